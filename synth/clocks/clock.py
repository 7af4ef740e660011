"""Beats and seconds, and what a clock from outside offers the player. Beats are quarter notes."""

import math
from fractions import Fraction
from typing import NamedTuple, Protocol

from ..score import Metre, Score

USUAL_TEMPO = Score().tempo


def exact(reading: float) -> Fraction:
    """Round a clock's reading to a millionth, which keeps the fractions small."""
    return Fraction(round(reading * 1_000_000), 1_000_000)


class Pulse(NamedTuple):
    """A steady tempo: beat 0 falls at `zero`, and each beat lasts `step`."""

    zero: Fraction = Fraction(0)
    step: Fraction = 60 / USUAL_TEMPO

    @property
    def tempo(self) -> Fraction:
        return 60 / self.step

    def time(self, beat: Fraction) -> Fraction:
        # `zero + beat * step`, with one reduction: this is most of the scheduler's work.
        zero, step = self
        below = beat.denominator * step.denominator
        above = zero.numerator * below + beat.numerator * step.numerator * zero.denominator
        return Fraction(above, below * zero.denominator)

    def beat(self, time: Fraction) -> Fraction:
        return (time - self.zero) / self.step

    def changed(self, time: Fraction, tempo: Fraction) -> "Pulse":
        """Return the pulse that carries on from this one at `time`, with no jump."""
        return pulse_through(time, self.beat(time), tempo)


def pulse_through(time: Fraction, beat: Fraction, tempo: Fraction) -> Pulse:
    step = Fraction(60) / tempo
    return Pulse(time - beat * step, step)


class Grid(NamedTuple):
    """The bars that all loops share. The first begins at the beat `origin`."""

    origin: Fraction
    tempo: Fraction
    metre: Metre

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.metre[0], self.metre[1])

    def bar_after(self, beat: Fraction, bars: int = 1) -> Fraction:
        """Return the first bar line after `beat` that is a multiple of `bars` from the origin."""
        span = self.bar * bars
        return self.origin + max(0, math.floor((beat - self.origin) / span) + 1) * span

    def bar_from(self, beat: Fraction, bars: int = 1) -> Fraction:
        """Return the first such bar line at or after `beat`."""
        span = self.bar * bars
        return self.origin + max(0, math.ceil((beat - self.origin) / span)) * span


class Timing(NamedTuple):
    """Where the beats fall on `time.perf_counter()`, and the bars if there are loops."""

    pulse: Pulse = Pulse()
    grid: Grid | None = None


class Reading(NamedTuple):
    """`beat` falls at `time`, on `time.perf_counter()`; bar lines fall on multiples of a bar."""

    time: float
    beat: float
    tempo: float
    running: bool = True  # if not, `beat` is the one from which it will go on
    jumps: int = 0  # how often a Start or a song position has moved it; loops then move too
    peers: int | None = None


class Clock(Protocol):
    """Someone else's time. It is opened and closed on one thread, and read on another."""

    name: str

    def read(self) -> Reading:
        """Answer at once. It is asked every few milliseconds."""

    def propose(self, tempo: float) -> None:
        """Ask for a tempo; a clock that only leads ignores it."""

    def close(self) -> None: ...
