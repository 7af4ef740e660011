"""Notes on their way to the page: at their written length, in the ticks of `values`."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..score import UNWRITTEN, Note, Style, Written

PLAIN = Style()


class Tone(NamedTuple):
    start: int
    end: int
    pitch: int
    line: int  # which of the Score's voices it is in
    style: Style
    written: Written = UNWRITTEN
    graces: tuple["Tone", ...] = ()  # those that lead to it
    label: str = ""  # the names of the faults that are printed with it
    fifths: int = 0  # its spelling, once that is settled

    def at(self, start: int, end: int) -> "Tone":
        return Tone(start, end, *self[2:])

    def spelled(self, fifths: int) -> "Tone":
        return Tone(*self[:-1], fifths)


class Chord(NamedTuple):
    """Tones on one stem, from the bottom up. The chord's times overrule theirs."""

    start: int
    end: int
    tones: list[Tone]


def tone_of(note: Note, line: int) -> Tone:
    start, length, pitch, _, style = note
    if style and style.gate > 0:
        length = max(1, length // Fraction(style.gate))
    return Tone(start, start + length, pitch, line, style or PLAIN, note.written)


def in_order(tones: Iterable[Tone]) -> list[Tone]:
    return sorted(tones, key=lambda tone: tone.start)


def by_line(tones: Iterable[Tone]) -> list[list[Tone]]:
    lines = defaultdict(list)
    for tone in tones:
        lines[tone.line].append(tone)
    return list(lines.values())


def mean_pitch(tones: Iterable[Tone]) -> float:
    pitches = [tone.pitch for tone in tones]
    return sum(pitches) / len(pitches)
