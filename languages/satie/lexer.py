"""Split Satie text into tokens."""

import re
from collections.abc import Iterator

from ...synth.errors import quote
from ..common.errors import SourceError, located
from ..common.grammar import Token, match_at
from ..common.integers import parse_integer
from ..common.source import Source, Span
from .words import (
    BLANKS,
    HEAD,
    HYPHENATED,
    REFUSED_HEADS,
    SCALAR_TYPES,
    SEQUENCE_TYPES,
    SETTINGS,
    TITLE,
)

LETTER = r"[A-Za-z0-9#_]"
NUMBER = rf"[0-9]++[pitPIT]?(?!{LETTER})"
SIGN = r"<=>|=>|[<>!]=|[-+=<>]"
FILE = r"[^\s;]+"

# Each token type of the grammar, and its spellings.
SPELLINGS = {
    "VOICES": ("DECLARE VOICES:",),
    "LENGTH": ("DECLARE LENGTH:",),
    "KEY": ("DECLARE KEY:",),
    "STEP": ("DECLARE STEP:",),
    "DEFINE": ("DEFINE:",),
    "INCLUDE": ("INCLUDE:",),
    "HARD": ("REQUIRE:", "DISALLOW:"),
    "SOFT": ("PREFER:", "AVOID:"),
    "ARROW": ("=>", "<=>"),
    "EQUALITY": ("!=", "is", "is-not"),
    "ORDER": ("<", "<=", ">", ">="),
    "SUM": ("+", "-"),
    "LOOKUP": ("at", "contains"),
    "PREFIX": ("not", "flatten", "pitches-of", "contour-of", *SETTINGS),
    "BETWEEN": ("diads-of", "interval-bt"),
    "TRUTH": ("true", "false"),
    "DIRECTION": ("up", "down"),
    "SCALAR": SCALAR_TYPES,
    "SEQUENCE": SEQUENCE_TYPES,
    **{
        word.upper(): (word,)
        for word in ("and", "or", "in", "mod", "forall", "exists", "where", "weight", "of")
    },
}
_TYPES = {text: kind for kind, texts in SPELLINGS.items() for text in texts}
_NUMBER_TYPES = {"p": "PITCH", "i": "INTERVAL", "t": "TIMESTEP"}

_BLANKS = re.compile(BLANKS)
_TOKEN = re.compile(
    rf"{HEAD}|{'|'.join(HYPHENATED)}|(?:{'|'.join(SETTINGS)})(?!{LETTER})|(?P<number>{NUMBER})"
    rf"|(?P<word>{LETTER}+)|{SIGN}|[()\[\],]|(?P<title>{TITLE})"
)
_FILE = re.compile(FILE)


def tokenize(source: Source) -> Iterator[Token]:
    code = source.code
    kind, offset = "", 0
    while (offset := match_at(_BLANKS, source, offset).end()) < len(code):
        match = match_at(_FILE if kind == "INCLUDE" else _TOKEN, source, offset)
        text, span = match.group(), Span(source, offset, match.end())
        offset = match.end()
        if kind == "INCLUDE":
            token = _file(span)
        elif match.lastgroup == "number":
            with located(span):
                value = parse_integer(text.rstrip("pitPIT"))
            token = Token(_NUMBER_TYPES.get(text[-1].lower(), "INTEGER"), span, value)
        elif match.lastgroup == "title":
            token = Token("TITLE", span, " ".join(span.text[1:-1].split()))
        elif text in REFUSED_HEADS:
            raise SourceError(f"{quote(text)} is not supported", span)
        else:
            token = Token(_TYPES.get(text, "NAME" if match.lastgroup else text), span, text)
        kind = token.type
        yield token


def _file(span: Span) -> Token:
    name = span.text
    if name[0] in "\"'\u2018\u201c":
        hint = "write it bare, as in `INCLUDE: stdlib.rules`; it cannot hold a space"
        raise SourceError("the name of an included file takes no quotes", span, hint)
    if "." not in name[1:-1]:
        hint = "give its ending too, as in `INCLUDE: stdlib.rules`; it cannot hold a space"
        raise SourceError(f"{quote(name)} is not the name of a file", span, hint)
    return Token("FILE", span, name)
