"""What a loop's effects do to beats and notes. Each is a function of the beat."""

import math
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

from ..clocks.clock import Grid
from ..score import Note
from .loop import Swing

Value = TypeVar("Value")


class Setting(NamedTuple, Generic[Value]):
    """A value that may be waiting for a bar line: it is `after` from `beat` on."""

    before: Value
    after: Value
    beat: Fraction = Fraction(0)

    def at(self, beat: Fraction) -> Value:
        return self.after if self.before is self.after or beat >= self.beat else self.before

    def changed(self, value: Value, now: Fraction, beat: Fraction) -> "Setting[Value]":
        """Return the setting that has `value` from `beat` on, in place of any that waits."""
        return self if value == self.after else Setting(self.at(now), value, beat)


def fixed(value: Value) -> Setting[Value]:
    return Setting(value, value)


class Ramp(NamedTuple):
    """A straight line from `first` at the beat `start` to `last` at `end`, which it then holds."""

    first: Fraction | int
    last: Fraction | int
    start: Fraction
    end: Fraction

    def at(self, beat: Fraction) -> Fraction | int:
        if self.first == self.last or beat >= self.end or self.start == self.end:
            return self.last
        done = max(Fraction(0), beat - self.start) / (self.end - self.start)
        return self.first + (self.last - self.first) * done

    def step_at(self, beat: Fraction) -> int:
        """Return the last whole value that it has reached."""
        return (math.floor if self.last > self.first else math.ceil)(self.at(beat))

    def next_step(self, beat: Fraction) -> Fraction | None:
        """Return the beat at which it reaches the whole value after that."""
        reached = self.step_at(beat)
        if reached == self.last:
            return None
        following = reached + (1 if self.last > reached else -1)
        done = Fraction(following - self.first, self.last - self.first)
        return self.start + (self.end - self.start) * done


def swung(beat: Fraction, swing: Swing, grid: Grid) -> Fraction:
    """Stretch the first half of each pair and squeeze the second, so that no two notes cross."""
    percent, unit = swing
    if percent == 50:
        return beat
    in_bar = (beat - grid.origin) % grid.bar
    in_pair = in_bar % (2 * unit)
    if in_bar - in_pair + 2 * unit > grid.bar:  # the odd unit at the end of a bar has no pair
        return beat
    return beat + (percent - 50) / 50 * min(in_pair, 2 * unit - in_pair)


def shaped(note: Note, level: Fraction | int, semitones: int) -> Note | None:
    """Return a note at a level and transposed, unless that silences it or takes it off the keys."""
    if level == 100 and not semitones:
        return note
    pitch = note.pitch + semitones
    if not level or not 0 <= pitch <= 127:
        return None
    velocity = min(127, max(1, round(Fraction(note.velocity * level, 100))))
    return Note(note.start, note.duration, pitch, velocity, note.style, note.written)
