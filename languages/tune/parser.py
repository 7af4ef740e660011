"""Tune's grammar."""

from collections.abc import Container
from typing import ClassVar, NoReturn

from ...synth.errors import quote
from ..common.errors import SourceError, UnfinishedError
from ..common.grammar import Grammar, Production, Token, rule
from ..common.source import Source
from . import tree
from .lexer import CLOSERS, OPENERS, tokenize
from .words import KEYWORDS, RESERVED, USAGE

_LOOSE_FORMS = ("IF", "SHOW", "REPEAT", "REVERSE", "WRITE", "RUN", "!")
_FORMS = USAGE | {"[": "TUNE[FROM:TO]"}


class TuneGrammar(Grammar):
    start = "program"
    tokens = (
        *("INT", "NOTE", "NAME", "PATH", "BREAK", "ASSIGN", "COMPARISON", "AND", "OR"),
        *map(str.upper, KEYWORDS),
    )
    precedence = (
        ("left", "OR"),
        ("left", "AND"),
        ("right", "!"),
        ("right", "|"),
        ("left", "+", "-"),
        ("left", "*", "/"),
        ("right", "NEGATION"),
    )
    brackets: ClassVar = {"(": ")", "[": "]"}
    wording: ClassVar = {"NAME": "a name", "PATH": "the name of a file"}

    def p_error(self, token: Token | None) -> NoReturn:
        if token is None and self.previous is None:
            raise SourceError("this program is empty", self.source.end(), "try `(A, 1) | (B, 2)`")
        if token is None and (form := self._open_form()) and form.type not in self.brackets:
            missing = "else" if form.type == "IF" else "end"
            message = f"this {quote(form.text)} has no `{missing}`"
            raise UnfinishedError(message, form.span, self.hint(None))
        super().p_error(token)

    def hint(self, token: Token | None) -> str | None:
        expected = self._parser.action[self._parser.state]
        if token and (advice := self._advice(token, expected)):
            return advice
        if advice := super().hint(token):
            return advice
        form = self._open_form()
        if form and form.text in _FORMS:
            return f"the form is `{_FORMS[form.text]}`"
        return "expected a value" if "INT" in expected else None

    def _advice(self, token: Token, expected: Container[str]) -> str | None:
        previous = self.previous.text if self.previous else ""
        if token.text in RESERVED and "NAME" in expected and "INT" not in expected:
            return f"{quote(token.text)} is reserved, and cannot be a name"
        if token.type in _LOOSE_FORMS and "INT" in expected:
            return f"put parentheses around the whole {quote(token.text)}"
        if "OR" not in expected:  # the rest is for what follows a whole value
            return None
        if token.type == "NOTE" and previous.isidentifier():
            return f"a call with a note needs two pairs of parentheses: `{previous}({token.text})`"
        return {
            "NOTE": "join notes with `|`",
            "COMPARISON": "comparisons do not chain; use `&&`",
            "=": "`NAME = ...` is for the top level; `let` binds, `:=` assigns and `==` compares",
        }.get(token.type)

    def _open_form(self) -> Token | None:
        """Return the innermost bracket, `let`, `letfun` or `if` that still waits for a part."""
        forms = []
        for symbol in self._parser.symstack:
            if symbol.type in OPENERS or symbol.type == "IF":
                forms.append(symbol)
            elif symbol.type in CLOSERS or symbol.type == "ELSE":
                forms.pop()
        return forms[-1] if forms else None

    @rule("program : items")
    def p_program(self, p: Production) -> None:
        assert self.previous
        p[0] = tree.Program(tree.Series(p[1]), self.previous.span)

    @rule("items : item \n statements : statement")
    def p_first(self, p: Production) -> None:
        p[0] = [p[1]]

    @rule("items : items ';' item | items BREAK item \n statements : statements ';' statement")
    def p_append(self, p: Production) -> None:
        p[0] = p[1]
        p[0].append(p[3])

    @rule("expression : statements")
    def p_series(self, p: Production) -> None:
        p[0] = p[1][0] if len(p[1]) == 1 else tree.Series(p[1])

    @rule(
        "item : statement \n statement : logic \n logic : command \n command : term \n"
        "term : call | slice \n call : name"
    )
    def p_same(self, p: Production) -> None:
        p[0] = p[1]

    @rule("item : NAME '=' statement")
    def p_binding(self, p: Production) -> None:
        p[0] = tree.Binding(p[1].text, p[3])

    @rule("statement : IF expression THEN expression ELSE statement")
    def p_if(self, p: Production) -> None:
        p[0] = tree.If(p[2], p[4], p[6], p[1].span)

    @rule("statement : name ASSIGN statement")
    def p_assignment(self, p: Production) -> None:
        p[0] = tree.Assignment(p[1], p[3])

    @rule("statement : SHOW statement")
    def p_show(self, p: Production) -> None:
        p[0] = tree.Command("show", p[2], "", p[1].span)

    @rule("logic : logic OR logic | logic AND logic")
    def p_logical(self, p: Production) -> None:
        p[0] = tree.Logical(p[2].text, p[1], p[3], p[2].span)

    @rule("logic : '!' logic \n command : REVERSE term \n term : '-' term %prec NEGATION")
    def p_prefix(self, p: Production) -> None:
        p[0] = tree.Prefix(p[1].text, p[2], p[1].span)

    @rule(
        "logic : command COMPARISON command \n"
        "term : term '+' term | term '-' term | term '*' term | term '/' term"
    )
    def p_binary(self, p: Production) -> None:
        p[0] = tree.Binary(p[2].text, p[1], p[3], p[2].span)

    @rule("command : REPEAT term ':' term")
    def p_repeat(self, p: Production) -> None:
        p[0] = tree.Binary("repeat", p[2], p[4], p[1].span)

    @rule("command : WRITE term ':' PATH")
    def p_write(self, p: Production) -> None:
        p[0] = tree.Command("write", p[2], p[4].span.text, p[1].span)

    @rule("command : RUN PATH")
    def p_run(self, p: Production) -> None:
        p[0] = tree.Command("run", None, p[2].span.text, p[2].span)

    @rule("term : term '|' term")
    def p_join(self, p: Production) -> None:
        p[0] = tree.Join(p[1], p[3], p[2].span)

    @rule(
        "slice : call '[' expression ':' expression ']' | slice '[' expression ':' expression ']'"
    )
    def p_slice(self, p: Production) -> None:
        p[0] = tree.Slice(p[1], p[3], p[5], p[2].span.to(p[6].span))

    @rule("call : call '(' expression ')'")
    def p_call(self, p: Production) -> None:
        span = p[1].span if isinstance(p[1], tree.Name) else p[2].span.to(p[4].span)
        p[0] = tree.Call(p[1], p[3], span)

    @rule("name : NAME")
    def p_name(self, p: Production) -> None:
        p[0] = tree.Name(p[1].text, p[1].span)

    @rule("call : INT | NOTE")
    def p_literal(self, p: Production) -> None:
        p[0] = tree.Literal(p[1].data)

    @rule("call : TRUE | FALSE")
    def p_boolean(self, p: Production) -> None:
        p[0] = tree.Literal(p[1].type == "TRUE")

    @rule("call : READ")
    def p_read(self, p: Production) -> None:
        p[0] = tree.Command("read", None, "", p[1].span)

    @rule("call : '(' expression ')'")
    def p_group(self, p: Production) -> None:
        p[0] = p[2]

    @rule("call : LET NAME '=' expression IN expression END")
    def p_let(self, p: Production) -> None:
        p[0] = tree.Let(p[2].text, p[4], p[6])

    @rule("call : LETFUN NAME '(' NAME ')' '=' expression IN expression END")
    def p_letfun(self, p: Production) -> None:
        p[0] = tree.LetFun(p[2].text, p[4].text, p[7], p[9])


def parse(source: Source, bound: Container[str] = ()) -> tree.Program:
    """Parse a program, in which any command word among the `bound` names is a name."""
    program: tree.Program = TuneGrammar(source).parse(tokenize(source, bound))
    return program
