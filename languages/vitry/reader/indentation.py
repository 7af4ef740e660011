"""Rewrite indentation to the invisible parentheses OPEN and CLOSE."""

from collections.abc import Iterator

from ....synth.errors import TuttiError, quote
from ...common.errors import SourceError, UnfinishedError
from ...common.grammar import Grammar, Token
from ...common.source import Source, Span
from ..lexer import KEYWORD_TYPES, tokenize

_OPENERS = Grammar.brackets
_CLOSERS = frozenset(_OPENERS.values())
_JOINS_NEXT_LINE = frozenset({"OP", ",", ":", "("})
_CONTINUES = frozenset({",", "THEN", "ELSE", "WHERE"})
_CONTINUES_IF_APART = frozenset({"OP", ":", "="})
_OPENS_GROUP = frozenset({"LET", "LOOP", "DO", "WHERE", "TYPE", "IMPLICIT", "IMPORT"})
_ASKS_FOR_MORE = frozenset({"OP", ",", ":", "=", *KEYWORD_TYPES.values()})


class _Layout:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.brackets: list[Token] = []
        self.groups: list[list[int]] = [[]]  # columns: outside all brackets, then inside each
        self.line: list[Token] = []  # the tokens of the line so far
        self.indent = 0  # the column of the first of them

    def tokens(self) -> Iterator[Token]:
        code = self.source.code
        margin = end = 0  # the offsets of column 0 and of the last token's end
        for token in tokenize(self.source):
            start, kind = token.span.start, token.type
            line_break = code.rfind("\n", end, start)
            if line_break >= 0 or not self.line:
                margin = margin if line_break < 0 else line_break + 1
                yield from self._begin_line(token, start - margin)
                self.line, self.indent = [], start - margin
            elif self.line[-1].type in _OPENS_GROUP and kind != "TYPE" and kind not in _CLOSERS:
                yield self._open(token, start - margin)
            if kind in _OPENERS:
                self.brackets.append(token)
                self.groups.append([])
            elif kind in _CLOSERS:
                self._check_partner(token)
                yield from self._close(0, end)
                self.brackets.pop()
                self.groups.pop()
            yield token
            self.line.append(token)
            end = token.span.end
            if kind == "STRING" and (line_break := code.rfind("\n", start, end)) >= 0:
                margin = line_break + 1
        if self.brackets:
            opener = self.brackets[-1]
            raise UnfinishedError(f"this {quote(opener.text)} is never closed", opener.span)
        yield from self._close(0, end)

    def _begin_line(self, token: Token, column: int) -> Iterator[Token]:
        kind = token.type
        if not self.line:
            yield self._open(token, column)
            return
        previous = self.line[-1]
        in_list = self.brackets and self.brackets[-1].type != "("
        if in_list or previous.type in _JOINS_NEXT_LINE or kind in _CLOSERS:
            return
        apart = not self.source.code[token.span.end : token.span.end + 1].strip()
        if kind in _CONTINUES or (kind in _CONTINUES_IF_APART and apart):
            yield from self._close(column + 1, previous.span.end)
            return
        if column != self.indent or not self._is_function_head():
            yield from self._close(column, previous.span.end)
        yield self._open(token, column)

    def _is_function_head(self) -> bool:
        if self.line[0].type != "FN":
            return False
        kinds = [token.type for token in self.line]
        return kinds == ["FN", "[", *["NAME"] * (len(kinds) - 3), "]"]

    def _open(self, token: Token, column: int) -> Token:
        self.groups[-1].append(column)
        return Token("OPEN", Span(self.source, token.span.start, token.span.start), "(")

    def _close(self, column: int, offset: int) -> Iterator[Token]:
        groups = self.groups[-1]
        while groups and groups[-1] >= column:
            groups.pop()
            yield Token("CLOSE", Span(self.source, offset, offset), ")")

    def _check_partner(self, closer: Token) -> None:
        if not self.brackets:
            hint = "no bracket is open"
        elif _OPENERS[(opener := self.brackets[-1]).type] != closer.type:
            hint = f"the {quote(opener.text)} on line {opener.span.line} is still open"
        else:
            return
        raise SourceError(f"{quote(closer.text)} closes nothing here", closer.span, hint)


def lay_out(source: Source) -> Iterator[Token]:
    return _Layout(source).tokens()


def rewrite(source: Source) -> str:
    """Return the text with its invisible parentheses written out."""
    words: list[str] = []
    previous = "("
    for token in lay_out(source):
        word = token.span.text or token.data
        tight = previous in _OPENERS or word in _CLOSERS or word == ","
        words.append(word if tight else f" {word}")
        previous = word
    return "".join(words)


def goes_on(source: Source) -> bool:
    """Tell whether an entry at the prompt takes another line."""
    code = source.code
    ends_empty = not code.rpartition("\n")[2].strip()
    depth, end, waiting = 0, 0, False
    try:
        for token in tokenize(source):
            if waiting and not ends_empty and code.find("\n", end, token.span.start) >= 0:
                return True
            depth += (token.type in _OPENERS) - (token.type in _CLOSERS)
            if depth < 0:
                return False
            end, waiting = token.span.end, depth > 0 or token.type in _ASKS_FOR_MORE
    except TuttiError as error:
        return isinstance(error, UnfinishedError)
    return depth > 0 or (waiting and not ends_empty)
