"""Split Motif text into tokens. Adjacency decides whether digits are a count or a degree."""

import re
from collections.abc import Iterator

from ...synth.errors import quote, suggest
from ..common.errors import SourceError, located
from ..common.grammar import Token, match_at
from ..common.integers import parse_integer
from ..common.source import Source, Span
from .words import BLANKS, KEYWORDS

# A note yields to a longer name, and a name can never be longer than a note with `#` or `!`.
NOTE = r"[a-g1-7](?:##|#|!|(?:bb|b)?(?![A-Za-z0-9_]))"
NAME = r"[A-G]#[A-Za-z0-9_]*|[A-Za-z0-9_]+"
DECLARED = rf"[A-Za-z0-9_]++(?={BLANKS}=)"
TEMPLATE = r"\$::[A-Za-z0-9_]*"
OCTAVE = r"[-+](?:[0-9]++(?=[A-Za-z_~(\[{+-]|<(?!--)))?"
DURATION = r"[*'.][0-9]*"
REPEAT = r"%[ \t]*[0-9]+|%"
MARK = r"\^|\\[A-Za-z0-9_]*"
STRING = r'"(?:[^"\\\n]|\\.)*"|\u201c[^\u201d\n]*\u201d'

_BLANKS = re.compile(BLANKS)
_TOKEN = re.compile(
    rf"(?P<DECLARED>{DECLARED})|(?P<NOTE>{NOTE})|(?P<NAME>{NAME})|(?P<TEMPLATE>{TEMPLATE})"
    rf"|(?P<OCTAVE>{OCTAVE})|(?P<DURATION>{DURATION})|(?P<directive>@[A-Za-z0-9_]*)"
    rf"|(?P<REPEAT>{REPEAT})|(?P<MARK>{MARK})"
    r'|(?P<sign>[~()\[\]{}<>:=/$#!&|"])'
)
_ARGUMENT = re.compile(r"(?P<ARGUMENT>[A-Za-z0-9_#]+)")
_TONIC = re.compile(r"(?P<ARGUMENT>[A-G][#b]?(?=major|minor)|[A-Za-z0-9_#]+)")
_SLASH = re.compile(r"(?P<sign>/)")
_LEVELS = re.compile(r"(?P<ARGUMENT>[A-Za-z0-9_]+(?:[ \t]*\.\.[ \t]*[A-Za-z0-9_]+)?)")
_FRACTION = re.compile(r"(?P<ARGUMENT>[A-Za-z0-9_]+(?:[./][0-9]+)?)")
_STRING = re.compile(rf"(?P<STRING>{STRING})")
# Each directive's token type, and the tokens that follow it.
_DIRECTIVES = {
    "@key": ("KEY", (_TONIC, _ARGUMENT)),
    "@tempo": ("TEMPO", (_ARGUMENT,)),
    "@time": ("TIME", (_ARGUMENT, _SLASH, _ARGUMENT)),
    "@instrument": ("INSTRUMENT", (_ARGUMENT,)),
    "@play": ("INSTRUMENT", (_ARGUMENT,)),
    "@dynamic": ("DYNAMIC", (_LEVELS,)),
    "@pickup": ("PICKUP", (_FRACTION,)),
    "@title": ("TITLE", (_STRING,)),
}


def tokenize(source: Source) -> Iterator[Token]:
    code = source.code
    awaited: list[re.Pattern[str]] = []
    offset = 0
    while (offset := match_at(_BLANKS, source, offset).end()) < len(code):
        match = awaited.pop(0).match(code, offset) if awaited else None
        match = match or match_at(_TOKEN, source, offset)
        kind, text = str(match.lastgroup), match.group()
        span = Span(source, offset, match.end())
        offset = match.end()
        if kind == "sign":
            yield Token(text, span)
        elif kind == "directive":
            if text not in _DIRECTIVES:
                hint = suggest(text, KEYWORDS) or f"the directives are {' '.join(KEYWORDS)}"
                raise SourceError(f"no directive is called {quote(text)}", span, hint)
            kind, arguments = _DIRECTIVES[text]
            awaited = list(arguments)
            yield Token(kind, span)
        elif kind in ("OCTAVE", "DURATION"):
            yield Token(kind, span, (text[0], _count(text[1:], span) if text[1:] else 1))
        elif kind == "REPEAT":
            times = _count(text[1:].strip() or "0", span)
            if not times:
                raise SourceError("`%` needs a number of times, from 1", span, "as in `riff%4`")
            yield Token(kind, span, times)
        else:
            yield Token(kind, span)


def _count(digits: str, span: Span) -> int:
    with located(span):
        return parse_integer(digits)
