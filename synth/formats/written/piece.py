"""A piece as it stands on the page. Times are quarter notes from the start of a bar."""

from collections.abc import Hashable
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple

from ...score import Metre

ZERO = Fraction(0)
MOST_VERSES = 50

Mark = Literal["accent", "staccato", "fermata", "slur_start", "slur_end"]
Kind = Literal["tempo", "key", "marker", "numeral", "level", "hairpin", "accent", "control"]


class Tone:
    """One notehead, at sounding pitch."""

    pitch = 0
    spelling: int | None = None
    program: int | None = None
    staff = 0
    tied = False  # to the next of its pitch
    grace = 0  # its place, from 1, among the grace notes that lead to `start`
    bend = 0.0
    velocity: int | None = None
    marks: frozenset[Mark] = frozenset()
    lyrics: tuple[str, ...] = ()

    def __init__(self, start: Fraction, length: Fraction, line: Hashable) -> None:
        self.start, self.length = start, length
        self.line = line  # its written voice, among those of its part


class Change(NamedTuple):
    """A hairpin's value is 1, -1 or, at its end, 0. A control's is its number and value."""

    start: Fraction
    kind: Kind
    value: Any = None
    staff: int | None = None


class Signs(SimpleNamespace):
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


class Bar:
    metre: Metre | None = None  # None where the music is unmeasured
    length = ZERO

    def __init__(self, signs: Signs | None = None, section: int = 0) -> None:
        self.signs, self.section = signs or Signs(), section
        self.tones: list[Tone] = []
        self.changes: list[Change] = []


class Part:
    name = ""
    kit: int | None = None
    transposes = False
    waits_for_graces = False  # whether those that open the piece delay their note
    joins: "Part | None" = None  # an earlier one, with which it is printed as one

    def __init__(self) -> None:
        self.bars: list[Bar] = []


class Piece(NamedTuple):
    title: str
    parts: list[Part]
    left_out: set[str]
    sections: tuple[int, ...] = (0,)  # in the order of playing
