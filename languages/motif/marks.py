"""Notes in the making, and what dynamics, marks and ties do to them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...synth.score import ACCENT, VELOCITY, Style, Written

STACCATO = Fraction(1, 2)
PLAIN = Style()


class Marks(NamedTuple):
    levels: tuple[int, int] | None = None  # of the first note and of the last
    gate: Fraction | None = None
    accent: bool = False
    slur: bool = False
    fermata: bool = False

    def around(self, inner: "Marks") -> "Marks":
        if self is NO_MARKS or inner is NO_MARKS:
            return inner if self is NO_MARKS else self
        return Marks._make(near or far for far, near in zip(self, inner, strict=True))


NO_MARKS = Marks()
MARKS = {
    "accent": Marks(accent=True),
    "staccato": Marks(gate=STACCATO),
    "legato": Marks(gate=PLAIN.gate, slur=True),
    "fermata": Marks(fermata=True),
}


class Sound:
    """A note of one part. Its `gate` is one that a mark has set, and has yet to shorten it."""

    __slots__ = ("end", "gate", "part", "pitch", "start", "style", "velocity", "written")

    def __init__(self, part: Hashable, start: int, end: int, pitch: int, written: Written) -> None:
        self.part, self.start, self.end, self.pitch, self.written = part, start, end, pitch, written
        self.velocity = VELOCITY
        self.style: Style | None = None
        self.gate: Fraction | None = None


def mark(sounds: Sequence[Sound], marks: Marks) -> None:
    """Mark the sounds of an expression. A level or a gate that one has already is kept."""
    if marks.levels and sounds:
        _set_levels(sounds, *marks.levels)
    for sound in sounds if marks.accent or marks.gate else ():
        style = sound.style or PLAIN
        if marks.accent and not style.accent:
            sound.velocity = min(127, sound.velocity + ACCENT)
            sound.style = style = style._replace(accent=True)
        if marks.gate and not sound.gate and style.gate == 1:
            sound.gate = marks.gate
            if marks.gate != 1:
                sound.style = style._replace(gate=marks.gate)
    if marks.slur or marks.fermata:
        lines = defaultdict(list)
        for sound in sounds:
            lines[sound.part].append(sound)
        for line in lines.values():
            _mark_ends(line, marks)


def ramp(opening: int, closing: int, time: int, span: int) -> int:
    return opening + (2 * (closing - opening) * time + span) // (2 * span)


def _set_levels(sounds: Sequence[Sound], opening: int, closing: int) -> None:
    first = min(sound.start for sound in sounds)
    span = max(sound.start for sound in sounds) - first or 1
    for sound in sounds:
        style = sound.style or PLAIN
        accent = ACCENT * style.accent
        if style.dynamic is None and sound.velocity == VELOCITY + accent:
            level = ramp(opening, closing, sound.start - first, span)
            sound.velocity, sound.style = min(127, level + accent), style._replace(dynamic=level)


def _mark_ends(line: Sequence[Sound], marks: Marks) -> None:
    first, last = min(sound.start for sound in line), max(sound.start for sound in line)
    for sound in line:
        if marks.fermata and sound.start == last:
            sound.written = sound.written._replace(fermata=True)
        if marks.slur and first < last:
            ends = sound.start == first, sound.start == last
            style = sound.style or PLAIN
            if (style.slur_start, style.slur_end) != ends:
                sound.style = style._replace(slur_start=ends[0], slur_end=ends[1])


def tie(held: Iterable[Sound], following: Iterable[Sound], time: int) -> list[Sound]:
    """Lengthen the held sounds by those of their pitch that start at `time`; return the others."""
    waiting = defaultdict(list)
    for sound in held:
        waiting[sound.pitch].append(sound)
    untied = []
    for sound in following:
        if sound.start != time or not (unison := waiting[sound.pitch]):
            untied.append(sound)
            continue
        first = unison.pop(next((i for i, s in enumerate(unison) if s.part == sound.part), 0))
        first.end = sound.end
        if sound.written.fermata:
            first.written = first.written._replace(fermata=True)
        if sound.style and sound.style.slur_end:
            first.style = (first.style or PLAIN)._replace(slur_end=True)
    return untied
