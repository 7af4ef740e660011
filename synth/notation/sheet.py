"""What the writers are given: music with every choice of notation made. Times are in ticks."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ..pitch import LETTERS
from ..score import Key, Metre
from .values import QUARTER, WHOLE, bar_length

FAULT_COLOUR = "#D01818"

Sign = TypeVar("Sign")
Signs = tuple[tuple[int, Sign], ...]  # in order, each with its place in the bar


class Conventions(NamedTuple):
    """The rules that a sheet is laid out by."""

    literal: bool = False  # a staff a performer, and fixed rules in place of an engraver's taste
    hymn: bool = False  # four voices on two staves
    nested_tuplets: bool = True
    octave_signs: bool = True  # on clefs, and as ottava lines
    keys_within_bars: bool = True  # or else a bar is split at a change of key
    tempos_within_notes: bool = True  # or else the top voice is tied over a change of tempo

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
    faulty: bool = False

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


class Syllable(NamedTuple):
    text: str  # empty where a verse has none for this note
    continues: bool = False  # a word that has begun
    goes_on: bool = False


class Marks(NamedTuple):
    dynamic: str = ""
    dynamic_above: bool = False
    hairpin: str = ""  # `<` or `>`, if one starts here
    hairpin_end: str = ""
    staccato: bool = False
    accent: bool = False
    slur_start: bool = False
    slur_end: bool = False
    fermata: bool = False
    fault: str = ""  # the names of broken rules
    lyrics: tuple[Syllable, ...] = ()  # by verse


class Entry(NamedTuple):
    """A note, a chord from the bottom up, or with no heads a rest."""

    slot: Slot
    heads: tuple[Head, ...] = ()
    tied_from: bool = False
    tied_on: bool = False
    marks: Marks = Marks()
    hidden: bool = False
    graces: Sequence["Entry"] = ()  # before it; their slots have no length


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

    def verse_count(self, voice: int) -> int:
        entries = (entry for bar in self.bars for entry in bar.get(voice, ()))
        return max((len(entry.marks.lyrics) for entry in entries), default=0)


class Part(NamedTuple):
    name: str
    program: int
    staves: list[Staff]
    drums: tuple[int, ...] = ()  # the pitches of a part that is on a drum staff
    short_name: str = ""  # for the systems after the first, where there are several parts


class Tempo(NamedTuple):
    quarters: Fraction  # a minute
    dotted: bool = False  # whether its metronome mark counts dotted quarters
    marked: bool = True  # whether it has a metronome mark; the steps of a gradual change have none
    words: str = ""

    @property
    def beats(self) -> int:
        return round(self.quarters * 2 / 3 if self.dotted else self.quarters)


class Measure(NamedTuple):
    """What all staves share in one bar. Places count from its first beat, as those of slots do."""

    number: int  # 0 for an upbeat
    origin: int  # the time of its first beat, which an upbeat lacks
    start: int
    end: int  # early, where the bar is cut short
    metre: Metre
    new_metre: bool = False
    key: Key = Key()  # at its start
    keys: Signs[Key] = ()  # the changes, and in the first bar the opening key
    tempos: Signs[Tempo] = ()
    markers: Signs[str] = ()
    numerals: Signs[str] = ()

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def short(self) -> bool:
        return self.length < bar_length(self.metre)

    @property
    def new_key(self) -> bool:
        return bool(self.keys) and self.keys[0][0] == self.start

    @property
    def inner_keys(self) -> Signs[Key]:
        return self.keys[self.new_key :]


class Sheet(NamedTuple):
    title: str
    measures: list[Measure]
    parts: list[Part]

    @property
    def top(self) -> Staff:
        """The staff that tempos and markers stand over."""
        return self.parts[0].staves[0]

    @property
    def bass(self) -> Staff:
        """The staff that numerals stand under."""
        return ([part for part in self.parts if not part.drums] or self.parts)[-1].staves[-1]

    def double_bar_after(self, index: int) -> bool:
        """Say whether the signature changes at a bar's end."""
        this, *later = self.measures[index : index + 2]
        last = this.keys[-1][1] if this.keys else this.key
        return bool(later) and later[0].key.sharps != last.sharps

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


def during(entries: list[Entry], signs: Signs[Sign]) -> Iterator[tuple[int, int, Sign]]:
    """Yield each sign after the index of the entry that it falls in, and how far into it."""
    for place, sign in signs:
        index = bisect_right(entries, place, key=lambda entry: entry.slot.start) - 1
        yield index, place - entries[index].slot.start, sign
