"""Motif's grammar."""

from typing import ClassVar

from ..common.grammar import Grammar, Production, Token, rule
from ..common.source import Source, Span
from . import tree
from .lexer import tokenize

_DIRECTIVES = ("KEY", "TEMPO", "TIME", "INSTRUMENT")
_STATEMENTS = ("DECLARED", "TEMPLATE", *_DIRECTIVES)


class MotifGrammar(Grammar):
    start = "program"
    tokens = (*_STATEMENTS, "ARGUMENT", "NOTE", "NAME", "OCTAVE", "DURATION")
    brackets: ClassVar = Grammar.brackets | {"<": ">"}
    wording: ClassVar = {"NOTE": "a note", "ARGUMENT": "the directive's value"}

    def hint(self, token: Token | None) -> str | None:
        if token is None:
            return super().hint(token)
        if token.type in _STATEMENTS and (not self.previous or self.previous.type != "="):
            return "declarations and directives go in `{ }` or at the top, before the music"
        if token.type in "#!":
            return "a note takes one accidental, right after its letter; comments start with `//`"
        if self.previous and self.brackets.get(self.previous.type) == token.type:
            return "brackets cannot be empty; a rest is `~`"
        return super().hint(token)

    @rule("program : statements | statements items")
    def p_program(self, p: Production) -> None:
        items = p[2] if len(p) > 2 else []
        span = items[0].span.to(items[-1].span) if items else Span(self.source, 0, 0)
        p[0] = tree.Block(p[1], items, span)

    @rule("statements :")
    def p_no_statements(self, p: Production) -> None:
        p[0] = []

    @rule("items : expr")
    def p_first_item(self, p: Production) -> None:
        p[0] = [p[1]]

    @rule("statements : statements statement \n items : items expr")
    def p_append(self, p: Production) -> None:
        p[0] = p[1]
        p[0].append(p[2])

    @rule("statement : DECLARED '=' expr")
    def p_declaration(self, p: Production) -> None:
        p[0] = tree.Declaration(p[1].text, p[3])

    @rule("statement : TEMPLATE '=' '<' '$' ':' items '>'")
    def p_template(self, p: Production) -> None:
        body = tree.Block([], p[6], p[3].span.to(p[7].span))
        p[0] = tree.Template(p[1].text.removeprefix("$::"), body)

    @rule("statement : KEY word word")
    def p_key(self, p: Production) -> None:
        p[0] = tree.KeyDirective(p[2], p[3])

    @rule("statement : TEMPO word")
    def p_tempo(self, p: Production) -> None:
        p[0] = tree.TempoDirective(p[2])

    @rule("statement : TIME word '/' word")
    def p_time(self, p: Production) -> None:
        p[0] = tree.TimeDirective(p[2], p[4])

    @rule("statement : INSTRUMENT word")
    def p_instrument(self, p: Production) -> None:
        p[0] = tree.InstrumentDirective(p[2])

    @rule("word : ARGUMENT")
    def p_word(self, p: Production) -> None:
        p[0] = tree.Word(p[1].text, p[1].span)

    @rule("expr : primary | timed \n primary : note")
    def p_same(self, p: Production) -> None:
        p[0] = p[1]

    @rule("expr : OCTAVE expr")
    def p_shifted(self, p: Production) -> None:
        sign, count = p[1].data
        item, octaves = (p[2].item, p[2].octaves) if isinstance(p[2], tree.Shifted) else (p[2], 0)
        octaves += count if sign == "+" else -count
        p[0] = tree.Shifted(item, octaves, p[1].span.to(p[2].span))

    @rule("timed : primary DURATION | timed DURATION")
    def p_timed(self, p: Production) -> None:
        item, doublings, dots = p[1][:3] if isinstance(p[1], tree.Timed) else (p[1], 0, 0)
        sign, count = p[2].data
        if sign == ".":
            dots += count
        else:
            doublings += count if sign == "*" else -count
        p[0] = tree.Timed(item, doublings, dots, p[1].span.to(p[2].span))

    @rule("note : NOTE")
    def p_note(self, p: Production) -> None:
        text = p[1].text
        p[0] = tree.Note(text[0], text[1:], p[1].span)

    @rule("primary : NAME")
    def p_name(self, p: Production) -> None:
        p[0] = tree.Name(p[1].text, p[1].span)

    @rule("primary : '~'")
    def p_rest(self, p: Production) -> None:
        p[0] = tree.Rest(p[1].span)

    @rule("primary : '(' items ')'")
    def p_fragment(self, p: Production) -> None:
        p[0] = tree.Fragment(p[2], p[1].span.to(p[3].span))

    @rule("primary : '[' items ']'")
    def p_harmony(self, p: Production) -> None:
        p[0] = tree.Harmony(p[2], p[1].span.to(p[3].span))

    @rule("primary : '{' statements items '}'")
    def p_block(self, p: Production) -> None:
        p[0] = tree.Block(p[2], p[3], p[1].span.to(p[4].span))

    @rule("primary : '<' note ':' items '>'")
    def p_scale(self, p: Production) -> None:
        p[0] = tree.Scale(p[2], p[4], p[1].span.to(p[5].span))


def parse(source: Source) -> tree.Block:
    """Parse a block that may have no expressions, as an entry may."""
    block: tree.Block = MotifGrammar(source).parse(tokenize(source))
    return block
