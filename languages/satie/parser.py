"""Satie's grammar."""

import re
from typing import ClassVar

from ...synth.errors import quote, suggest
from ...synth.pitch import key_of, spelling_of
from ..common.errors import SourceError
from ..common.grammar import Grammar, Production, Token, rule
from ..common.source import Source
from . import tree, types, values
from .lexer import SPELLINGS, tokenize
from .words import BEAT, HEADS, KEYWORDS, NOTE, TYPES

_RESERVED = KEYWORDS + TYPES
_KEY_HINT = "write a tonic and `major` or `minor`, as in `DECLARE KEY: F# minor`"
_HEAD_WORDS = {head.split()[0].removesuffix(":") for head in HEADS}


class SatieGrammar(Grammar):
    start = "program"
    tokens = (*SPELLINGS, "NAME", "FILE", "TITLE", "INTEGER", "PITCH", "INTERVAL", "TIMESTEP")
    precedence = (
        ("right", "ARROW"),
        ("left", "OR"),
        ("left", "AND"),
        ("left", "=", "EQUALITY"),
        ("left", "ORDER"),
        ("left", "SUM"),
        ("left", "MOD"),
        ("left", "LOOKUP", "IN"),
    )
    wording: ClassVar = {
        "NAME": "a name",
        "FILE": "the name of a file",
        "INTEGER": "a whole number",
        "SCALAR": "a type",
        "SEQUENCE": "a type",
        "IN": "`in`",
        "OF": "`of`",
    }

    def hint(self, token: Token | None) -> str | None:
        before = self.previous.type if self.previous else None
        if any(symbol.type == "KEY" for symbol in self._parser.symstack[-2:]):
            return _KEY_HINT
        if token is None:
            return super().hint(token)
        if token.type == "TITLE":
            return 'a name comes first in its rule, as in `DISALLOW: "wide leap", ...`'
        if token.text in _HEAD_WORDS or before is None:
            return f"a statement starts with exactly one of {', '.join(map(quote, HEADS))}"
        if token.type in ("FORALL", "EXISTS") and before != "NAME":
            return "a quantifier that is an operand needs parentheses"
        if self.brackets.get(before) == token.type:
            return "there are no empty lists, and no calls without arguments"
        if token.text == "-":
            return "there is no unary minus; a falling interval is written as in `3i down`"
        if token.text == "=" and before == "=":
            return "equality is a single `=`"
        usual = super().hint(token)
        if usual and "a name" in usual and token.text in _RESERVED:
            return f"{quote(token.text)} is a reserved word, so it cannot be a name"
        return (suggest(token.text, _RESERVED) or usual) if token.type == "NAME" else usual

    @rule("program :")
    def p_no_statements(self, p: Production) -> None:
        p[0] = []

    @rule("names : name \n parameters : parameter \n exprs : expr \n bindings : binding")
    def p_first(self, p: Production) -> None:
        p[0] = [p[1]]

    @rule(
        """program : program statement
        names : names ',' name
        parameters : parameters ',' parameter
        exprs : exprs ',' expr
        bindings : bindings ',' binding"""
    )
    def p_append(self, p: Production) -> None:
        p[0] = p[1]
        p[0].append(p[len(p) - 1])

    @rule("name : NAME")
    def p_name(self, p: Production) -> None:
        p[0] = tree.Name(p[1].data, p[1].span)

    @rule("statement : VOICES names")
    def p_voices(self, p: Production) -> None:
        p[0] = tree.Voices(p[2], p[1].span.to(p[2][-1].span))

    @rule("statement : LENGTH INTEGER")
    def p_length(self, p: Production) -> None:
        p[0] = tree.Length(p[2].data, p[1].span.to(p[2].span))

    @rule("statement : KEY NAME NAME")
    def p_key(self, p: Production) -> None:
        tonic, mode = p[2].data, p[3].data.lower()
        if not re.fullmatch("[A-Ga-g][#b]?", tonic):
            raise SourceError(f"{quote(tonic)} is not a tonic", p[2].span, _KEY_HINT)
        if mode not in ("major", "minor"):
            raise SourceError(f"{quote(p[3].data)} is not a mode", p[3].span, _KEY_HINT)
        spelling = spelling_of(tonic[0], tonic[1:].count("#") - tonic[1:].count("b"))
        p[0] = tree.Tonality(key_of(spelling, mode == "minor").written, p[1].span.to(p[3].span))

    @rule("statement : KEY PITCH")
    def p_key_by_number(self, p: Production) -> None:
        message = "a key that is given as a pitch is not supported"
        raise SourceError(message, p[1].span.to(p[2].span), _KEY_HINT)

    @rule("statement : STEP NAME")
    def p_step(self, p: Production) -> None:
        if p[2].data not in (BEAT, NOTE):
            raise SourceError(f"a step is a `{BEAT}` or a `{NOTE}`", p[2].span)
        p[0] = tree.Step(p[2].data, p[1].span.to(p[2].span))

    @rule("statement : INCLUDE FILE")
    def p_include(self, p: Production) -> None:
        p[0] = tree.Include(tree.Name(p[2].data, p[2].span), p[1].span.to(p[2].span))

    @rule("statement : DEFINE name '=' expr | DEFINE name '(' parameters ')' '=' expr")
    def p_define(self, p: Production) -> None:
        body = p[len(p) - 1]
        p[0] = tree.Define(p[2], p[4] if len(p) > 5 else [], body, p[1].span.to(body.span))

    @rule("parameter : name | name type")
    def p_parameter(self, p: Production) -> None:
        p[0] = tree.Parameter(p[1], p[2] if len(p) > 2 else None)

    @rule("type : SCALAR")
    def p_scalar_type(self, p: Production) -> None:
        p[0] = p[1].data

    @rule("type : SEQUENCE OF type")
    def p_sequence_type(self, p: Production) -> None:
        p[0] = types.SequenceOf(types.INTEGER if p[1].data == "List" else types.TIMESTEP, p[3])

    @rule(
        """statement : HARD expr | HARD TITLE ',' expr | SOFT expr | SOFT TITLE ',' expr
        | SOFT WEIGHT INTEGER ',' expr | SOFT TITLE ',' WEIGHT INTEGER ',' expr
        | SOFT WEIGHT INTEGER ',' TITLE ',' expr"""
    )
    def p_rule(self, p: Production) -> None:
        body = p[len(p) - 1]
        said = {p[index].type: p[index].data for index in range(1, len(p) - 1)}
        weight = None if "HARD" in said else said.get("INTEGER", 1)
        wanted = p[1].data in ("REQUIRE:", "PREFER:")
        p[0] = tree.Rule(body, wanted, weight, said.get("TITLE", ""), p[1].span.to(body.span))

    @rule("expr : FORALL binders ',' expr | EXISTS binders WHERE expr")
    def p_quantified(self, p: Production) -> None:
        p[0] = p[4]
        for name, sequence in reversed(p[2]):
            p[0] = tree.Quantified(p[1].data, name, sequence, p[0], p[1].span.to(p[4].span))

    @rule("binders : binding | '[' bindings ']'")
    def p_binders(self, p: Production) -> None:
        p[0] = p[2] if len(p) > 2 else [p[1]]

    @rule("binding : name IN expr")
    def p_binding(self, p: Production) -> None:
        p[0] = p[1], p[3]

    @rule("expr : binary \n binary : operand \n operand : name")
    def p_same(self, p: Production) -> None:
        p[0] = p[1]

    @rule("binary : binary OR binary | binary AND binary")
    def p_chain(self, p: Production) -> None:
        goes_on = isinstance(p[1], tree.Chain) and p[1].operator == p[2].data
        operands = p[1].operands if goes_on else [p[1]]
        operands.append(p[3])
        p[0] = tree.Chain(p[2].data, operands, p[1].span.to(p[3].span))

    @rule(
        """binary : binary ARROW binary | binary '=' binary | binary EQUALITY binary
        | binary ORDER binary | binary SUM binary | binary MOD binary
        | binary LOOKUP binary | binary IN binary"""
    )
    def p_binary(self, p: Production) -> None:
        p[0] = tree.Binary(p[2].data, p[1], p[3], p[2].span, p[1].span.to(p[3].span))

    @rule("operand : PREFIX operand")
    def p_prefixed(self, p: Production) -> None:
        p[0] = tree.Prefixed(p[1].data, p[2], p[1].span.to(p[2].span))

    @rule("operand : BETWEEN '(' expr ',' expr ')'")
    def p_between(self, p: Production) -> None:
        p[0] = tree.Binary(p[1].data, p[3], p[5], p[1].span, p[1].span.to(p[6].span))

    @rule("operand : name '(' exprs ')'")
    def p_call(self, p: Production) -> None:
        p[0] = tree.Call(p[1], p[3], p[1].span.to(p[4].span))

    @rule("operand : '[' exprs ']'")
    def p_list(self, p: Production) -> None:
        p[0] = tree.ListOf(p[2], p[1].span.to(p[3].span))

    @rule("operand : '(' expr ')'")
    def p_parenthesised(self, p: Production) -> None:
        p[0] = p[2]._replace(span=p[1].span.to(p[3].span))

    @rule("operand : INTEGER | TIMESTEP")
    def p_count(self, p: Production) -> None:
        of = types.INTEGER if p[1].type == "INTEGER" else types.TIMESTEP
        p[0] = tree.Literal(of, p[1].data, p[1].span)

    @rule("operand : PITCH")
    def p_pitch(self, p: Production) -> None:
        p[0] = tree.Literal(types.PITCH, (values.PITCH, p[1].data), p[1].span)

    @rule("operand : INTERVAL")
    def p_plain_interval(self, p: Production) -> None:
        p[0] = tree.Literal(types.INTERVAL, (values.PLAIN, p[1].data), p[1].span)

    @rule("operand : INTERVAL DIRECTION")
    def p_written_interval(self, p: Production) -> None:
        size = p[1].data if p[2].data == "up" else -p[1].data
        p[0] = tree.Literal(types.INTERVAL, (values.WRITTEN, size), p[1].span.to(p[2].span))

    @rule("operand : TRUTH")
    def p_truth(self, p: Production) -> None:
        p[0] = tree.Literal(types.BOOLEAN, p[1].data == "true", p[1].span)

    @rule("operand : DIRECTION")
    def p_direction(self, p: Production) -> None:
        p[0] = tree.Literal(types.DIRECTION, p[1].data, p[1].span)


def parse(source: Source) -> list[tree.Statement]:
    statements: list[tree.Statement] = SatieGrammar(source).parse(tokenize(source))
    return statements
