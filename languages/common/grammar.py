"""What every lexer and PLY parser shares: tokens, bracket depth, syntax errors and tables."""

import io
import json
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NoReturn, TypeVar

from ply import yacc

from ...synth.errors import quote
from ...synth.limits import MAX_NESTING, check_nesting
from .errors import SourceError, UnfinishedError, located
from .source import Source, Span

Production = Any  # PLY's: `p[n]` is the n-th symbol's value, and a terminal's value is its Token
Tables = dict[str, Any]
Action = TypeVar("Action", bound=Callable[..., None])

_loaded: dict[type, Tables] = {}


class Token:
    """A word or sign. `type` is its name in the grammar, and `data` what the lexer made of it."""

    __slots__ = ("data", "lexer", "span", "type")

    def __init__(self, kind: str, span: Span, data: Any = None) -> None:
        self.type = kind
        self.span = span
        self.data = data

    @property
    def value(self) -> "Token":
        """What PLY hands to a grammar action."""
        return self

    @property
    def text(self) -> str:
        source, start, end = self.span
        return source.code[start:end]


def match_at(pattern: re.Pattern[str], source: Source, offset: int) -> re.Match[str]:
    """Match the next token, or refuse the character that starts none."""
    match = pattern.match(source.code, offset)
    if match is None:
        character = source.text[offset]
        shown = quote(character) if character.isprintable() else f"U+{ord(character):04X}"
        raise SourceError(
            f"the character {shown} has no meaning here", Span(source, offset, offset + 1)
        )
    return match


def rule(productions: str) -> Callable[[Action], Action]:
    """Give a `p_` method its productions. A docstring would do, but `python -OO` drops those."""

    def attach(action: Action) -> Action:
        action.__doc__ = re.sub(r"\s+\|\s", "\n| ", productions)
        return action

    return attach


class Grammar:
    """An LALR(1) grammar whose actions build a tree. Make an instance for each parse."""

    start: ClassVar[str]
    tokens: ClassVar[tuple[str, ...]] = ()  # signs of one character are quoted in the rules instead
    precedence: ClassVar[tuple[tuple[str, ...], ...]] = ()
    brackets: ClassVar[dict[str, str]] = {"(": ")", "[": "]", "{": "}"}  # by token type
    wording: ClassVar[dict[str, str]] = {}  # token type -> how to say that it is expected

    def __init__(self, source: Source) -> None:
        self.source = source
        self.open: list[Token] = []  # the brackets that are not yet closed
        self.previous: Token | None = None  # the token before the one that is being looked at
        self._parser: Any = None

    def parse(self, tokens: Iterable[Token]) -> Any:
        grammar = type(self)
        if grammar not in _loaded:
            _loaded[grammar] = _load_tables(grammar)
        tables = _loaded[grammar]
        table = yacc.LRTable()
        table.lr_action, table.lr_goto = tables["action"], tables["goto"]
        table.lr_productions = [yacc.MiniProduction(*row, "", 0) for row in tables["productions"]]
        table.bind_callables(
            {name: getattr(self, name) for *_, name in tables["productions"] if name}
        )
        self._parser = yacc.LRParser(table, self.p_error)
        return self._parser.parse(lexer=self, tokenfunc=partial(next, self._watch(tokens), None))

    def _watch(self, tokens: Iterable[Token]) -> Iterator[Token]:
        brackets, unclosed = self.brackets, self.open
        for token in tokens:
            yield token
            # The parser has accepted the token, or it would not be asking for another.
            self.previous = token
            if token.type in brackets:
                unclosed.append(token)
                if len(unclosed) > MAX_NESTING:
                    with located(token.span):
                        check_nesting(len(unclosed))
            elif unclosed and token.type == brackets[unclosed[-1].type]:
                unclosed.pop()

    def hint(self, token: Token | None) -> str | None:
        """Advise on a syntax error at `token`, which is None at the end of the text."""
        expected = [kind for kind in self._parser.action[self._parser.state] if kind != "$end"]
        if not all(kind in self.wording or len(kind) == 1 for kind in expected):
            return None
        words = list(dict.fromkeys(self.wording.get(kind, quote(kind)) for kind in expected))
        return f"expected {' or '.join(words)}" if 0 < len(words) <= 3 else None

    def p_error(self, token: Token | None) -> NoReturn:
        opener = self.open[-1] if self.open else None
        if token is None and opener:
            raise UnfinishedError(f"this {quote(opener.text)} is never closed", opener.span)
        if token is None:
            after = f" after {quote(self.previous.text)}" if self.previous else ""
            raise UnfinishedError(
                f"something is missing{after}", self.source.end(), self.hint(None)
            )
        hint = self.hint(token)
        if token.type in self.brackets.values():
            if opener is None:
                hint = "no bracket is open"
            elif token.type != self.brackets[opener.type]:
                hint = f"the {quote(opener.text)} on line {opener.span.line} is still open"
        what = quote(token.text) if token.text.strip() else "the end of the line"
        raise SourceError(f"{what} was not expected here", token.span, hint)


def _actions(grammar: type[Grammar]) -> list[str]:
    return [name for name in dir(grammar) if name.startswith("p_") and name != "p_error"]


def signature(grammar: type[Grammar]) -> int:
    rules = [(name, getattr(grammar, name).__doc__) for name in _actions(grammar)]
    return zlib.crc32(repr((grammar.start, grammar.precedence, rules)).encode())


def tables_path(grammar: type[Grammar]) -> Path:
    return Path(str(sys.modules[grammar.__module__].__file__)).with_name("tables.json")


def _load_tables(grammar: type[Grammar]) -> Tables:
    """Load the stored tables; while a grammar is being edited, build them in memory instead."""
    path = tables_path(grammar)
    tables: Tables = json.loads(path.read_bytes()) if path.exists() else {}
    if tables.get("signature") != signature(grammar):
        tables = build_tables(grammar)
    return tables | {part: dict(enumerate(tables[part])) for part in ("action", "goto")}


def build_tables(grammar: type[Grammar]) -> Tables:
    """Run PLY over a grammar, and refuse one that has a conflict or draws any other warning."""
    log = io.StringIO()
    try:
        parser = yacc.yacc(
            module=grammar(Source("")),
            write_tables=False,
            debug=True,  # or PLY keeps quiet about conflicts
            debuglog=yacc.NullLogger(),
            errorlog=yacc.PlyLogger(log),
        )
    except yacc.YaccError as error:
        raise ValueError(f"{grammar.__name__}: {log.getvalue()}") from error
    if complaints := log.getvalue().replace("Generating LALR tables\n", ""):
        raise ValueError(f"{grammar.__name__}: {complaints}")
    states = range(len(parser.action))
    return {
        "signature": signature(grammar),
        "action": [dict(sorted(parser.action[state].items())) for state in states],
        "goto": [dict(sorted(parser.goto[state].items())) for state in states],
        "productions": [[p.str, p.name, p.len, p.func] for p in parser.productions],
    }
