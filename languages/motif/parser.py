"""Motif's grammar."""

import re
from functools import lru_cache
from typing import ClassVar

from ..common.errors import SourceError
from ..common.grammar import Grammar, Production, Token, rule
from ..common.source import Source, Span
from . import tree
from .lexer import tokenize

_DIRECTIVES = ("KEY", "TEMPO", "TIME", "INSTRUMENT", "DYNAMIC", "PICKUP", "TITLE")
_STATEMENTS = ("DECLARED", "TEMPLATE", *_DIRECTIVES)
_OPERATORS = ("OCTAVE", "DURATION", "REPEAT", "MARK")


class MotifGrammar(Grammar):
    start = "program"
    tokens = (*_STATEMENTS, *_OPERATORS, "ARGUMENT", "STRING", "NOTE", "NAME")
    brackets: ClassVar = Grammar.brackets | {"<": ">"}
    wording: ClassVar = {
        "NOTE": "a note",
        "ARGUMENT": "the directive's value",
        "STRING": 'a title in double quotes, as in `@title "Waltz"`',
    }

    def hint(self, token: Token | None) -> str | None:
        if token is None:
            return super().hint(token)
        if self.previous and self.previous.type == "TITLE":
            return super().hint(token)
        if token.type in _STATEMENTS and (not self.previous or self.previous.type != "="):
            return "declarations and directives go in `{ }` or at the top, before the music"
        if token.type in "#!":
            return "a note takes one accidental, right after its letter; comments start with `//`"
        if token.type == "/":
            return "`'` halves a length, and `( )` shares a beat among its notes"
        if token.type == ":" and self.source.code[token.span.start - 1 :].startswith(("|:", ":|")):
            return "`%` repeats, as in `{c d e f}%2`"
        if token.type == "&":
            return "`&` stands between two notes, and before any bar check: `c & | c`"
        if self.previous and self.brackets.get(self.previous.type) == token.type:
            return "brackets cannot be empty; a rest is `~`"
        return super().hint(token)

    @rule("program : statements | statements items")
    def p_program(self, p: Production) -> None:
        items = p[2] if len(p) > 2 else []
        span = items[0].span.to(items[-1].span) if items else Span(self.source, 0, 0)
        p[0] = tree.Block(p[1], _with_music(items), span)

    @rule("program : statements KEY word")
    def p_closing_key(self, p: Production) -> None:
        p[0] = tree.Block([*p[1], tree.KeyDirective(p[3], None)], [], Span(self.source, 0, 0))

    @rule("statements :")
    def p_no_statements(self, p: Production) -> None:
        p[0] = []

    @rule("items : expr | bar")
    def p_first_item(self, p: Production) -> None:
        p[0] = [p[1]]

    @rule("statements : statements statement \n items : items expr | items bar")
    def p_append(self, p: Production) -> None:
        p[0] = p[1]
        p[0].append(p[2])

    @rule("statement : DECLARED '=' expr")
    def p_declaration(self, p: Production) -> None:
        p[0] = tree.Declaration(p[1].text, p[3], p[1].span)

    @rule("statement : TEMPLATE '=' '<' '$' ':' items '>'")
    def p_template(self, p: Production) -> None:
        body = tree.Block([], _with_music(p[6]), p[3].span.to(p[7].span))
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

    @rule("statement : DYNAMIC word")
    def p_dynamic(self, p: Production) -> None:
        p[0] = tree.DynamicDirective(p[2])

    @rule("statement : PICKUP word")
    def p_pickup(self, p: Production) -> None:
        p[0] = tree.PickupDirective(p[2])

    @rule("statement : TITLE STRING")
    def p_title(self, p: Production) -> None:
        p[0] = tree.TitleDirective(re.sub(r'\\(["\\])', r"\1", p[2].span.text[1:-1]))

    @rule("word : ARGUMENT")
    def p_word(self, p: Production) -> None:
        p[0] = tree.Word(p[1].text, p[1].span)

    @rule("expr : term | tied \n term : primary | suffixed")
    def p_same(self, p: Production) -> None:
        p[0] = p[1]

    @rule("tied : expr '&' term | expr '&' bar term")
    def p_tied(self, p: Production) -> None:
        items, signs = p[1][:2] if isinstance(p[1], tree.Tied) else ([p[1]], [])
        items += [p[index] for index in range(3, len(p))]
        signs.append(p[2].span)
        p[0] = tree.Tied(items, signs, p[1].span.to(items[-1].span))

    @rule("term : OCTAVE term")
    def p_shifted(self, p: Production) -> None:
        sign, count = p[1].data
        item, octaves = (p[2].item, p[2].octaves) if isinstance(p[2], tree.Shifted) else (p[2], 0)
        octaves += count if sign == "+" else -count
        p[0] = tree.Shifted(item, octaves, p[1].span.to(p[2].span))

    @rule("suffixed : primary suffix")
    def p_first_suffix(self, p: Production) -> None:
        p[0] = tree.Suffixed(p[1], [p[2]], p[1].span.to(p[2].span))

    @rule("suffixed : suffixed suffix")
    def p_suffix(self, p: Production) -> None:
        item, suffixes, span = p[1]
        last, new = suffixes[-1], p[2]
        if isinstance(last, tree.Timing) and isinstance(new, tree.Timing):
            doublings, dots = last.doublings + new.doublings, last.dots + new.dots
            suffixes[-1] = tree.Timing(doublings, dots, last.span.to(new.span))
        else:
            suffixes.append(new)
        p[0] = tree.Suffixed(item, suffixes, span.to(new.span))

    @rule("suffix : DURATION")
    def p_timing(self, p: Production) -> None:
        sign, count = p[1].data
        doublings = {"*": count, "'": -count}.get(sign, 0)
        p[0] = tree.Timing(doublings, count * (sign == "."), p[1].span)

    @rule("suffix : REPEAT")
    def p_repeat(self, p: Production) -> None:
        p[0] = tree.Repeat(p[1].data, p[1].span)

    @rule("suffix : MARK")
    def p_mark(self, p: Production) -> None:
        p[0] = tree.Mark("accent" if p[1].text == "^" else p[1].text[1:], p[1].span)

    @rule("bar : '|'")
    def p_bar(self, p: Production) -> None:
        p[0] = tree.BarCheck(p[1].span)

    @rule("primary : NOTE \n note : NOTE")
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
        p[0] = tree.Fragment(_with_music(p[2]), p[1].span.to(p[3].span))

    @rule("primary : '[' items ']'")
    def p_harmony(self, p: Production) -> None:
        for item in p[2]:
            if isinstance(item, tree.BarCheck):
                hint = "put it in a voice, as in `[{c d | e} {a b | c}]`"
                raise SourceError("a bar check cannot stand directly in `[ ]`", item.span, hint)
        p[0] = tree.Harmony(p[2], p[1].span.to(p[3].span))

    @rule("primary : '{' statements items '}'")
    def p_block(self, p: Production) -> None:
        p[0] = tree.Block(p[2], _with_music(p[3]), p[1].span.to(p[4].span))

    @rule("primary : '<' note ':' items '>'")
    def p_scale(self, p: Production) -> None:
        p[0] = tree.Scale(p[2], _with_music(p[4]), p[1].span.to(p[5].span))


def _with_music(items: list[tree.Expression]) -> list[tree.Expression]:
    if items and type(items[0]) is tree.BarCheck and set(map(type, items)) == {tree.BarCheck}:
        raise SourceError("a bar check needs music beside it", items[0].span, "a rest is `~`")
    return items


@lru_cache(1)  # dispatch reads an entry before it is evaluated
def parse(source: Source) -> tree.Block:
    """Parse a block that may have no expressions, as an entry may."""
    block: tree.Block = MotifGrammar(source).parse(tokenize(source))
    return block
