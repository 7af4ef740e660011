"""Split Tune text into tokens. What went before decides about paths, commands and line breaks."""

import re
from collections import deque
from collections.abc import Container, Iterator
from typing import NoReturn

from ...synth.errors import quote
from ...synth.pitch import pitch_class, spelling_of
from ...synth.score import Written
from ..common.errors import SourceError, UnfinishedError, located
from ..common.grammar import Token, match_at
from ..common.integers import parse_integer
from ..common.source import Source, Span
from .melody import Melody
from .notes import PITCHES
from .words import BLANKS, COMMANDS, NAME, NOTE, RESERVED

PATH = r"[^ \t\n;)]+"
OPENERS = frozenset(("(", "[", "LET", "LETFUN"))
CLOSERS = frozenset((")", "]", "END"))

_SHOWN = 20_000  # characters
_BLANKS = re.compile(BLANKS)
_PATH = re.compile(rf"(?P<PATH>{PATH})")
_TOKEN = re.compile(
    rf"(?P<NOTE>{NOTE})|(?P<NAME>{NAME})|(?P<INT>[0-9]+)"
    rf"|(?P<bad_note>\({BLANKS}(?P<word>[A-Ha-hR]#+[0-9]*|\w++){BLANKS},)"
    r"|(?P<OR>\|\|)|(?P<AND>&&)|(?P<ASSIGN>:=)|(?P<COMPARISON>[=!]=|[<>]=?)"
    r"|(?P<sign>[-+*/!=;:()\[\]|])"
)
_BINDING = re.compile(rf"{BLANKS}=(?!=)")
_DURATION_SO_FAR = re.compile(rf"{BLANKS}(?:[0-9]++{BLANKS}(?:/{BLANKS}[0-9]*+{BLANKS})?)?")
_ATOMS = frozenset(("INT", "NOTE", "NAME", "TRUE", "FALSE", "READ"))
_ENDERS = _ATOMS | CLOSERS | {"PATH"}
_STARTERS = _ATOMS | {"(", "!", "IF", "LET", "LETFUN", *map(str.upper, COMMANDS)}


def tokenize(source: Source, bound: Container[str] = ()) -> Iterator[Token]:
    """Yield the tokens. A command word that is among the `bound` names is a name from the start."""
    code = source.code
    keywords = {word: word.upper() for word in RESERVED + COMMANDS if word not in bound}
    literals: dict[str, int | Melody] = {}
    recent = deque([""] * 3, maxlen=3)  # the last types of token
    writes: list[int] = []  # the depth of each `write` whose `:` is still to come
    depth, offset, wants_path = 0, 0, False
    while (start := match_at(_BLANKS, source, offset).end()) < len(code):
        match = (wants_path and _PATH.match(code, start)) or match_at(_TOKEN, source, start)
        kind, text, span = str(match.lastgroup), match.group(), Span(source, start, match.end())
        data = None
        if kind == "sign":
            kind = text
        elif kind in ("NOTE", "INT"):
            # Only a short text is ever shown as it plays, so only its notes need their own places.
            if (data := literals.get(text)) is None or len(code) < _SHOWN:
                data = literals[text] = _literal(match, span)
        elif kind == "NAME":
            if text in COMMANDS and (
                _names_part_of_letfun(recent) or _BINDING.match(code, span.end)
            ):
                keywords.pop(text, None)
            kind = keywords.get(text, kind)
        elif kind == "bad_note":
            _refuse_note(match, source)
        if not depth and kind in _STARTERS and recent[-1] in _ENDERS:
            line_end = code.find("\n", offset, start)
            if line_end >= 0:
                yield Token("BREAK", Span(source, line_end, line_end + 1))
        yield Token(kind, span, data)
        offset, wants_path = span.end, kind == "RUN"
        recent.append(kind)
        if kind in OPENERS:
            depth += 1
        elif kind in CLOSERS:
            depth -= 1
        elif kind == "WRITE":
            writes.append(depth)
        elif kind == ":" and writes and writes[-1] == depth:
            writes.pop()
            wants_path = True


def _names_part_of_letfun(recent: deque[str]) -> bool:
    return recent[-1] == "LETFUN" or tuple(recent) == ("LETFUN", "NAME", "(")


def _literal(match: re.Match[str], span: Span) -> int | Melody:
    with located(span):
        if match["INT"]:
            return parse_integer(match["INT"])
        divisor = parse_integer(match["divisor"] or "1")
        if divisor == 0:
            place = Span(span.source, *match.span("divisor"))
            raise SourceError("a duration cannot be divided by 0", place)
        name = match["pitch"]
        spelling = None if name == "R" else spelling_of(name[0], len(name) - 1)
        written = Written(spelling, span.place)
        return Melody.of_note(PITCHES.index(name), parse_integer(match["units"]), divisor, written)


def _refuse_note(opening: re.Match[str], source: Source) -> NoReturn:
    """Say what is wrong with a text that starts like a note. No other text holds a comma."""
    if opening["word"] not in PITCHES:
        hint = f"a comma belongs in a note, and the pitches are {' '.join(PITCHES)} (a rest)"
        if meant := re.fullmatch("([A-Ga-g])(#*|b*)[0-9]*", opening["word"]):
            spelling = spelling_of(meant[1], meant[2].count("#") - meant[2].count("b"))
            pitch = quote(PITCHES[pitch_class(spelling)])
            hint = f"Tune has capitals and sharps, and no flats or octaves: write {pitch}"
        word = Span(source, *opening.span("word"))
        raise SourceError(f"{quote(word.text)} is not a pitch", word, hint)
    fault = match_at(_DURATION_SO_FAR, source, opening.end()).end()
    if fault == len(source.code):
        raise UnfinishedError("this note is never closed", Span(source, *opening.span()))
    raise SourceError(
        "a note ends with a duration in digits, as in `(A, 2)` or `(A, 3/2)`",
        Span(source, fault, fault + 1),
        "to compute a duration, slow a note down: `(A, 1) / n` lasts `n` units",
    )
