"""Vitry's grammar. It finds lines, brackets and keywords, and leaves each run of items flat."""

from typing import ClassVar, NoReturn

from ...synth.errors import quote
from ..common.errors import SourceError, UnfinishedError
from ..common.grammar import Grammar, Production, Token, rule
from ..common.source import Source
from .lexer import KEYWORD_TYPES
from .reader.indentation import lay_out
from .reader.runs import Form, Group, Run

_HINTS = {
    "THEN": "inside a condition, or between `then` and `else`, an `if` needs parentheses",
    "IN": "`in` starts a module; the body of a `let` needs no word before it",
}


class VitryGrammar(Grammar):
    start = "lines"
    tokens = (
        *("OPEN", "CLOSE", "OP", "NAME", "NUMBER", "STRING", "QUOTED"),
        *dict.fromkeys(KEYWORD_TYPES.values()),
    )
    wording: ClassVar = {"NAME": "a name"}

    def hint(self, token: Token | None) -> str | None:
        if token and token.type in _HINTS:
            return _HINTS[token.type]
        if token and token.type in KEYWORD_TYPES.values():
            return f"{quote(token.text)} is a keyword; if it starts a form, put that in parentheses"
        return super().hint(token)

    def p_error(self, token: Token | None) -> NoReturn:
        if token is None or token.type not in ("OPEN", "CLOSE"):
            super().p_error(token)
        if token.type == "OPEN":
            raise SourceError("a new line was not expected here", token.span, self.hint(token))
        expected = self._parser.action[self._parser.state]
        in_if = any(symbol.type == "THEN" for symbol in self._parser.symstack[-3:])
        what = "`else`" if in_if and "ELSE" in expected else "something"
        last = token.span.end == self.source.end().end
        error = UnfinishedError if last else SourceError
        raise error(f"{what} is missing at the end of this line", token.span)

    @rule("lines :")
    def p_no_lines(self, p: Production) -> None:
        p[0] = []

    @rule("run : item \n expr : form \n entry : phrase")
    def p_first(self, p: Production) -> None:
        p[0] = [p[1]]

    @rule("lines : lines line \n run : run item \n expr : run form \n entry : entry '=' phrase")
    def p_append(self, p: Production) -> None:
        p[0] = p[1]
        p[0].append(p[len(p) - 1])

    @rule(
        """body : entry
        phrase : expr
        expr : run
        item : OP | ',' | ':' | AS | NAME | NUMBER | STRING | QUOTED | line"""
    )
    def p_same(self, p: Production) -> None:
        p[0] = p[1]

    @rule("line : OPEN body CLOSE")
    def p_line(self, p: Production) -> None:
        p[0] = Group("line", p[2], p[1].span.to(p[3].span))

    @rule("item : '(' ')' | '[' ']' | '{' '}' | '(' entry ')' | '[' entry ']' | '{' entry '}'")
    def p_brackets(self, p: Production) -> None:
        p[0] = Group(p[1].type, p[2] if len(p) > 3 else [], p[1].span.to(p[len(p) - 1].span))

    @rule("body : IN NAME lines | MODULE NAME lines")
    def p_module(self, p: Production) -> None:
        p[0] = [[_form(p[1], [[p[2]]], p[3])]]

    @rule("body : IMPORT lines | TYPE lines | IMPLICIT lines | IMPLICIT TYPE lines")
    def p_declaration(self, p: Production) -> None:
        p[0] = [[_form(p[len(p) - 2], [], p[len(p) - 1])]]

    @rule("body : INFIX run")
    def p_infix(self, p: Production) -> None:
        p[0] = [[_form(p[1], [p[2]], [])]]

    @rule("phrase : phrase WHERE lines")
    def p_where(self, p: Production) -> None:
        last = p[3][-1] if p[3] else p[2]
        p[0] = [Form("where", [p[1]], p[3], p[1][0].span.to(last.span))]

    @rule("form : LET lines | LOOP lines | DO lines")
    def p_block(self, p: Production) -> None:
        p[0] = _form(p[1], [], p[2])

    @rule(
        """form : FN expr | DELAY expr | MATCH run
        | IF run | IF run ELSE expr | IF run THEN run ELSE expr"""
    )
    def p_form(self, p: Production) -> None:
        p[0] = _form(p[1], [p[index] for index in range(2, len(p), 2)], [])


def _form(keyword: Token, runs: list[Run], lines: list[Group]) -> Form:
    last = lines[-1] if lines else runs[-1][-1] if runs else keyword
    return Form(keyword.type.lower(), runs, lines, keyword.span.to(last.span))


def parse(source: Source) -> list[Group]:
    lines: list[Group] = VitryGrammar(source).parse(lay_out(source))
    return lines
