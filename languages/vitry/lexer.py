"""Split Vitry text into tokens. A token's data is a literal's value, or else its name."""

import re
from collections.abc import Iterator
from math import isinf

from ...synth.errors import quote
from ..common.errors import SourceError, UnfinishedError, located
from ..common.grammar import Token, match_at
from ..common.integers import parse_integer
from ..common.source import Source, Span
from .words import KEYWORDS

COMMENT = r";.*|#\|[\s\S]*?\|#"
NAME = r"(?:[A-Z][A-Za-z0-9_]*+\.(?=[A-Za-z_]))*+[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?(?:i(?![A-Za-z0-9_]))?"
_SIGN = r"[-!#$%&*+./:<=>?@\\^|~]"
OPERATOR = rf"(?![=:](?!{_SIGN})){_SIGN}+"
QUOTED = rf"[`'](?:{NAME}|{OPERATOR}|\(\)|\[\]|\{{\}})"
# Curly quotes are text inside straight ones, and delimiters only where one opens the string.
STRING = (
    r'"(?:[^"\\]++|\\[\s\S])*+"|[\u201c-\u201e](?:[^"\u201c\u201d\\]++|\\[\s\S])*+["\u201c\u201d]'
)
UNCLOSED = r'["\u201c-\u201e]|#\|'

KEYWORD_TYPES = {word: word.upper() for word in KEYWORDS} | {"imply": "IMPLICIT"}

_BLANKS = re.compile(rf"(?:\s+|{COMMENT})*+")
_TOKEN = re.compile(
    rf"(?P<NAME>{NAME})|(?P<NUMBER>{NUMBER})|(?P<STRING>{STRING})|(?P<unclosed>{UNCLOSED})"
    rf"|(?P<OP>{OPERATOR})|(?P<sign>[=:,()\[\]{{}}])|(?P<QUOTED>{QUOTED})"
)
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|[0-7]{1,3}|[\s\S])")
_ESCAPED = dict(zip("\"'\\btnfr", "\"'\\\b\t\n\f\r", strict=True))


def tokenize(source: Source) -> Iterator[Token]:
    code = source.code
    offset = 0
    while (offset := match_at(_BLANKS, source, offset).end()) < len(code):
        match = match_at(_TOKEN, source, offset)
        kind, text = str(match.lastgroup), match.group()
        span = Span(source, offset, match.end())
        offset = span.end
        if kind == "NAME":
            yield Token(KEYWORD_TYPES.get(text, kind), span, text)
        elif kind == "sign":
            yield Token(text, span, text)
        elif kind == "NUMBER":
            yield Token(kind, span, _number(text, span))
        elif kind == "STRING":
            yield Token(kind, span, _string(span))
        elif kind == "unclosed":
            what = "comment" if text == "#|" else "string"
            raise UnfinishedError(f"this {what} is never closed", span)
        else:
            yield Token(kind, span, text[1:] if kind == "QUOTED" else text)


def _number(text: str, span: Span) -> int | float | complex:
    if text.isdigit():
        if len(text) < 20:
            return int(text)
        with located(span):
            return parse_integer(text)
    size = float(text.removesuffix("i"))
    if isinf(size):
        raise SourceError("this number is too large for a float", span)
    return complex(0, size) if text.endswith("i") else size


def _string(span: Span) -> str:
    def unescape(match: re.Match[str]) -> str:
        escape = match[1]
        if escape in _ESCAPED:
            return _ESCAPED[escape]
        if len(escape) == 5:
            return chr(int(escape[1:], 16))
        if escape[0] in "01234567":
            return chr(int(escape, 8))
        start = span.start + 1 + match.start()
        raise SourceError(
            f"{quote(match[0].rstrip())} is not an escape",
            Span(span.source, start, start + 2),
            r"write `\\` for a backslash",
        )

    text = _ESCAPE.sub(unescape, span.text[1:-1])
    # Two `\u` escapes may be the halves of one character.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
