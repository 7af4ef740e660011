"""A piece as it stands on the page. Times are quarter notes from the start of a bar."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from ...score import Metre

ZERO = Fraction(0)
MOST_VERSES = 50

Mark = Literal["accent", "staccato", "fermata", "slur_start", "slur_end"]
Kind = Literal["tempo", "key", "marker", "numeral", "level", "hairpin", "accent", "control"]


@dataclass(slots=True)
class Tone:
    """One notehead, at sounding pitch."""

    start: Fraction
    length: Fraction
    pitch: int
    spelling: int | None
    line: Hashable  # its written voice, among those of its part
    program: int | None = None
    staff: int = 0
    tied: bool = False  # to the next of its pitch
    grace: int = 0  # its place, from 1, among the grace notes that lead to `start`
    bend: float = 0.0
    velocity: int | None = None
    marks: frozenset[Mark] = frozenset()
    lyrics: tuple[str, ...] = ()


class Change(NamedTuple):
    """A hairpin's value is 1, -1 or, at its end, 0. A control's is its number and value."""

    start: Fraction
    kind: Kind
    value: Any = None
    staff: int | None = None


@dataclass(slots=True)
class Signs:
    """What steers a player into a bar, and out of it."""

    opens: bool = False
    ending: frozenset[int] = frozenset()  # the passes of an ending that begins here
    segno: bool = False
    coda: bool = False
    times: int = 0  # that a repeat which closes here is played
    double: bool = False  # whether a double bar line, or the end of a bracket, follows
    to_coda: bool = False
    fine: bool = False
    da_capo: bool = False
    dal_segno: bool = False


@dataclass(slots=True, eq=False)
class Bar:
    metre: Metre | None = None  # None where the music is unmeasured
    length: Fraction = ZERO
    tones: list[Tone] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    signs: Signs = field(default_factory=Signs)
    section: int = 0


@dataclass(slots=True, eq=False)
class Part:
    name: str = ""
    bars: list[Bar] = field(default_factory=list)
    kit: int | None = None
    transposes: bool = False
    joins: "Part | None" = None  # an earlier one, with which it is printed as one


class Piece(NamedTuple):
    title: str
    parts: list[Part]
    left_out: set[str]
    sections: tuple[int, ...] = (0,)  # in the order of playing


def bar_length(metre: Metre) -> Fraction:
    return Fraction(4 * metre[0], metre[1])


def one_line(text: str) -> str:
    """Return words with nothing in them that a terminal would obey."""
    words = " ".join(text[:1000].split())
    return words if words.isprintable() else "".join(filter(str.isprintable, words))
