"""What the loops are to do, as immutable data. Times are exact seconds, and beats are quarters."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..score import Score
from .api import LoopStatus, Status

USUAL_TEMPO = Score().tempo


def exact_time(seconds: float) -> Fraction:
    """Round a clock's reading to a microsecond, which keeps the fractions small."""
    return Fraction(round(seconds * 1_000_000), 1_000_000)


class Pulse(NamedTuple):
    """A steady tempo: beat 0 falls at `zero`, and each beat lasts `step`."""

    zero: Fraction = Fraction(0)
    step: Fraction = 60 / USUAL_TEMPO

    @property
    def tempo(self) -> Fraction:
        return 60 / self.step

    def time(self, beat: Fraction) -> Fraction:
        return self.zero + beat * self.step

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
    metre: tuple[int, int]

    @property
    def bar(self) -> Fraction:
        return Score(metre=self.metre).bar

    def bar_after(self, beat: Fraction) -> Fraction:
        return self.origin + (math.floor((beat - self.origin) / self.bar) + 1) * self.bar

    def bar_from(self, beat: Fraction) -> Fraction:
        """Return the first bar line at or after `beat`."""
        return self.origin + max(0, math.ceil((beat - self.origin) / self.bar)) * self.bar


class Take(NamedTuple):
    """One version of a loop's music, heard from the beat `start` until the next take starts."""

    reel: int  # the number under which its pages come
    period: Fraction | None  # None for a stream
    programs: tuple[int, ...]
    start: Fraction = Fraction(0)


class Loop(NamedTuple):
    origin: Fraction  # the beat at which it began
    takes: tuple[Take, ...]  # the one in force, and perhaps one that waits for a bar line

    def take_at(self, beat: Fraction) -> Take:
        return self.takes[-1] if self.takes[-1].start <= beat else self.takes[0]

    def status(self, name: str, beat: Fraction) -> LoopStatus:
        take = self.take_at(beat)
        position = max(Fraction(0), beat - self.origin)
        return LoopStatus(
            name,
            float(position % take.period if take.period else position),
            float(take.period) if take.period else None,
            take.programs,
            started=beat >= self.origin,
            swapping=take is not self.takes[-1],
        )


class Plan(NamedTuple):
    """The pulse runs on whether or not there are loops, so that `:wait` can count its beats."""

    pulse: Pulse = Pulse()
    override: Fraction | None = None
    grid: Grid | None = None
    loops: Mapping[str, Loop] = {}
    muted: frozenset[str] = frozenset()
    clock: bool = False

    def with_override(self, time: Fraction, override: Fraction | None) -> "Plan":
        tempo = override or (self.grid.tempo if self.grid else USUAL_TEMPO)
        return self._replace(pulse=self.pulse.changed(time, tempo), override=override)

    def with_takes(self, time: Fraction, takes: Mapping[str, Take], first: Score) -> "Plan":
        """Start or swap loops on the next bar line; with no grid, at once and in `first`'s time."""
        beat = self.pulse.beat(time)
        grid = self.grid or Grid(beat, first.tempo, first.metre)
        start = grid.bar_after(beat) if self.grid else beat
        loops = dict(self.loops)
        for name, take in takes.items():
            old = loops.get(name)
            new = take._replace(start=start)
            if old and old.origin <= beat:
                loops[name] = Loop(old.origin, (old.take_at(beat), new))
            else:
                loops[name] = Loop(start, (new,))
        return self._replace(grid=grid, loops=loops).with_override(time, self.override)

    def without(self, time: Fraction, name: str | None) -> "Plan":
        """Stop one loop, or with None, all."""
        loops = {other: loop for other, loop in self.loops.items() if name not in (None, other)}
        plan = self._replace(
            grid=self.grid if loops else None, loops=loops, muted=self.muted.intersection(loops)
        )
        return plan.with_override(time, self.override)

    def status(self, time: Fraction) -> Status:
        if self.grid is None:
            return Status(tempo=float(self.override) if self.override else None)
        beat = max(self.grid.origin, self.pulse.beat(time))
        return Status(
            tempo=float(self.pulse.tempo),
            metre=self.grid.metre,
            beat=float(beat - self.grid.origin),
            loops=tuple(loop.status(name, beat) for name, loop in self.loops.items()),
        )


class Phrase(NamedTuple):
    """A one-off phrase, to be played from the beat `start`."""

    reel: int
    start: Fraction = Fraction(0)


class Cue(NamedTuple):
    """An order to follow `plan` from `time` on. It comes before any note that starts then."""

    time: Fraction
    plan: Plan
    reels: tuple[int, ...] = ()  # those that are new; their pages follow
    cut: bool = False  # whether to end the one-off phrases under way
    phrases: tuple[Phrase, ...] = ()
    panic: bool = False
