"""What the writers are given: music with every choice of notation made. Times are in ticks."""

from fractions import Fraction
from typing import NamedTuple

from ..score import Key
from .values import QUARTER, WHOLE

LETTERS = "CDEFGAB"


class Conventions(NamedTuple):
    """The rules that a sheet is laid out by."""

    literal: bool = False  # a staff a performer, and fixed rules in place of an engraver's taste
    nested_tuplets: bool = True
    octave_signs: bool = True  # on clefs, and as ottava lines

    @property
    def shortest(self) -> int:
        return WHOLE // (1024 if self.literal else 128)


class Clef(NamedTuple):
    name: str
    sign: str
    line: int
    middle: int  # the step that sounds on the middle line
    octave: int = 0  # how far it sounds from the plain clef
    ottava: int = 0  # octaves that a line over or under the notes moves them by


class Head(NamedTuple):
    """A spelled pitch."""

    pitch: int
    step: int  # white keys above C0
    alteration: int = 0
    accidental: bool = False  # whether the alteration has to be printed

    @property
    def letter(self) -> str:
        return LETTERS[self.step % 7]

    @property
    def octave(self) -> int:
        return self.step // 7


class Tuplet(NamedTuple):
    """`actual` notes of the value `unit` in the time of `normal`."""

    actual: int
    normal: int
    unit: int


class Slot(NamedTuple):
    """The place and shape of one written note or rest."""

    start: int  # from the bar line
    length: int  # as it sounds
    value: int  # as it looks, without the dot; 0 for the rest that fills any bar
    dotted: bool = False
    tuplets: tuple[Tuplet, ...] = ()  # those around it, outermost first
    opens: int = 0  # how many of them start here
    closes: int = 0
    beamed: bool = False  # to the next

    @property
    def opened(self) -> tuple[Tuplet, ...]:
        return self.tuplets[len(self.tuplets) - self.opens :]


class Marks(NamedTuple):
    dynamic: str = ""
    staccato: bool = False
    accent: bool = False
    slur_start: bool = False
    slur_end: bool = False


class Entry(NamedTuple):
    """A note, a chord from the bottom up, or with no heads a rest."""

    slot: Slot
    heads: tuple[Head, ...] = ()
    tied_from: bool = False
    tied_on: bool = False
    marks: Marks = Marks()
    hidden: bool = False


# The voices that a staff has in one bar, by number. Each fills the bar, and voice 0 is always
# there. Where there are several, the even ones have their stems up.
Bar = dict[int, list[Entry]]


class Staff(NamedTuple):
    bars: list[Bar]
    clefs: list[Clef]  # one for each bar

    def changes_clef(self, bar: int) -> bool:
        return bar > 0 and self.clefs[bar].name != self.clefs[bar - 1].name

    def ottava(self, bar: int) -> int:
        return self.clefs[bar].ottava if 0 <= bar < len(self.bars) else 0

    @property
    def voice_count(self) -> int:
        return 1 + max(map(max, self.bars))


class Part(NamedTuple):
    name: str
    program: int
    staves: list[Staff]
    drums: tuple[int, ...] = ()  # the pitches of a part that is on a drum staff
    short_name: str = ""  # for the systems after the first, where there are several parts


class Heading(NamedTuple):
    """What holds for the whole piece."""

    title: str
    key: Key
    metre: tuple[int, int]
    tempo: Fraction  # quarter notes a minute
    dotted_beat: bool  # whether the metronome mark counts dotted quarters
    upbeat: int = 0  # the length of a short first bar

    @property
    def bar(self) -> int:
        return WHOLE * self.metre[0] // self.metre[1]

    @property
    def beats_a_minute(self) -> int:
        return round(self.tempo * 2 / 3 if self.dotted_beat else self.tempo)

    def bar_length(self, number: int) -> int:
        return self.upbeat if self.upbeat and not number else self.bar


class Sheet(NamedTuple):
    heading: Heading
    parts: list[Part]

    @property
    def bracketed(self) -> bool:
        """Whether a bracket joins the staves, as in music for a choir or a quartet."""
        return len(self.parts) > 1 and all(len(part.staves) == 1 for part in self.parts)


def flags(value: int) -> int:
    """Return the number of flags or beams on a note of this value."""
    return (QUARTER // value).bit_length() - 1 if 0 < value < QUARTER else 0


def in_tuplet(entries: list[Entry], first: int) -> list[Entry]:
    """Return the entries from `first` to the next end of a tuplet."""
    last = next(index for index in range(first, len(entries)) if entries[index].slot.closes)
    return entries[first : last + 1]
