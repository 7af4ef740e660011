"""The sound of a tone before its volume: its wave, pitched and filtered.

That is most of the work, and music repeats its notes, so tones that would sound alike share one
take. A take's spans count from its own start. Each step works on many takes, with a row for each.
"""

from collections.abc import Hashable, Sequence
from itertools import chain
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import RATE, SPAN
from .lowpass import MEMORY, lowpass
from .patches import FLAT_QUALITY, LOWEST_HERTZ, OPEN_CUTOFF, Patch, Shape
from .waves import MAX_SPEED, Curve, Signal, resample

MOST_RESONANCE = 18  # decibels that controller 71 adds
_HIGHEST_CUTOFF = 0.45 * RATE
_CLOSED_CUTOFF = 5400  # cents, about 185 Hz: where controller 74 ends
_SETTLING_SPANS = 16
_MOST_SPANS = 32_000  # that are kept for sharing; each is a kilobyte


class Colour(NamedTuple):
    """What a channel's controllers do to a take."""

    bend: float  # cents
    vibrato: float  # cents
    brightness: float  # from -1 to 1
    resonance: float  # likewise


class Take:
    """It holds the spans from `first` up to `length`, and the state at the start of each."""

    def __init__(self, patch: Patch, wave: NDArray[np.int64], colour: Colour) -> None:
        self.patch, self.wave, self.colour = patch, wave, colour
        self.changes: dict[int, Colour] = {}  # by span
        self.release = inf  # a span
        self.silent_from = inf  # a span, once a wave with no loop has run out
        self.first = self.length = 0
        self.signal: Signal = np.empty((0, SPAN), np.float32)
        self.states: Curve = np.zeros((1, 1 + MEMORY))  # the place in the wave, and the filter's

    @property
    def is_steady(self) -> bool:
        """Whether its controls have stood still of late, so that work ahead may be of use."""
        return not self.changes or next(reversed(self.changes)) < self.length - _SETTLING_SPANS

    def branch(self, first: int, length: int) -> "Take":
        """Return a take that holds these spans of this one, and may go on differently."""
        new = Take.__new__(Take)
        vars(new).update(vars(self), first=first, length=length)
        new.signal = self.signal[first - self.first : length - self.first]
        new.states = self.states[first - self.first : length - self.first + 1]
        if self.silent_from > length:
            new.silent_from = inf
        return new

    def add(self, signal: Signal, states: Curve) -> None:
        held = self.length - self.first
        total = held + len(signal)
        if total > len(self.signal):
            old, size = (self.signal[:held], self.states[: held + 1]), total + held // 2 + 8
            self.signal = np.empty((size, SPAN), np.float32)
            self.states = np.empty((size + 1, 1 + MEMORY))
            self.signal[:held], self.states[: held + 1] = old
        self.signal[held:total], self.states[held + 1 : total + 1] = signal, states
        self.length += len(signal)


class SharedTakes:
    """The takes that were used last."""

    def __init__(self) -> None:
        self._takes: dict[Hashable, Take] = {}
        self._spans_added = 0

    def find(self, key: Hashable) -> Take | None:
        if take := self._takes.pop(key, None):
            self._takes[key] = take
        return take

    def keep(self, key: Hashable, take: Take) -> Take:
        self._takes[key] = take
        return take

    def trim(self, spans_added: int) -> None:
        self._spans_added += spans_added
        if self._spans_added > _MOST_SPANS // 8:
            self._spans_added = 0
            excess = sum(take.length + 1 for take in self._takes.values()) - _MOST_SPANS
            while excess > 0:
                excess -= self._takes.pop(next(iter(self._takes))).length + 1


def extend(takes: Sequence[Take], spans: int) -> None:
    """Add so many spans to each take."""
    shape: Shape[Curve] = Shape(*np.array([take.patch.shape for take in takes]).T[..., None])
    length, release = columns([(take.length, take.release) for take in takes])
    last = np.array([take.states[take.length - take.first] for take in takes])
    bend, vibrato, brightness, resonance = _colours(takes, spans)

    age = (length + np.arange(1, spans + 1)) * SPAN
    held = np.minimum(age, release * SPAN)
    sweep = _sweep(shape, held, age - held)
    wobble = triangle(age, shape.wobble_delay, shape.wobble_period)
    bend += sweep * shape.sweep_to_pitch + wobble * shape.wobble_to_pitch
    vibrato += shape.vibrato_to_pitch
    bend += vibrato * triangle(age, shape.vibrato_delay, shape.vibrato_period)
    speeds = np.minimum(shape.speed * np.exp2(bend / 1200), MAX_SPEED)
    reached = last[:, :1] + np.cumsum(speeds * SPAN, axis=1)
    signal = resample([take.wave for take in takes], _wrap(shape, reached - speeds * SPAN), speeds)

    cutoff = shape.cutoff + sweep * shape.sweep_to_cutoff + wobble * shape.wobble_to_cutoff
    goal = np.where(brightness < 0, np.minimum(cutoff, _CLOSED_CUTOFF), OPEN_CUTOFF)
    cutoff += (goal - cutoff) * np.abs(brightness)
    hertz = between(LOWEST_HERTZ * np.exp2(cutoff / 1200), 20, _HIGHEST_CUTOFF)
    rise = np.where(resonance < 0, shape.quality / FLAT_QUALITY, 10 ** (MOST_RESONANCE / 20))
    states = np.empty((len(takes), spans, 1 + MEMORY))
    states[..., 0], states[..., 1:3] = _wrap(shape, reached), signal[..., -2:]
    signal = lowpass(signal, hertz, shape.quality * rise**resonance, last[:, 1:].astype(np.float32))
    states[..., 3:] = signal[..., -2:]

    ran_out = (shape.loop_start == shape.end) & (reached >= shape.end + SPAN * speeds)
    for row in np.flatnonzero(ran_out[:, -1]).tolist():
        take = takes[row]
        take.silent_from = min(take.silent_from, take.length + int(ran_out[row].argmax()) + 1)
    for take, own_signal, own_states in zip(takes, signal, states, strict=True):
        take.add(own_signal, own_states)


def columns(rows: Sequence[tuple[float, ...]]) -> Curve:
    """Return `[field, row, 1]`. `np.array` is slow on named tuples."""
    return np.fromiter(chain.from_iterable(rows), float).reshape(len(rows), -1).T[..., None]


def between(values: Curve, lowest: float, highest: float | Curve) -> Curve:
    """Do as `np.clip`, which takes several times as long on arrays this small."""
    return np.minimum(np.maximum(values, lowest), highest)


def triangle(age: Curve, delay: Curve, period: Curve) -> Curve:
    """Return a wave between -1 and 1 that rises from 0 after its delay."""
    turns = np.maximum(age - delay, 0) / period - 0.25
    wave: Curve = np.abs((turns - np.floor(turns)) * 4 - 2) - 1
    return wave


def _colours(takes: Sequence[Take], spans: int) -> Curve:
    """Return `[field of Colour, take, span]`."""
    curves = columns([take.colour for take in takes]).repeat(spans, axis=2)
    for row, take in enumerate(takes):
        for span, colour in take.changes.items():
            curves[:, row, max(0, span - take.length) :].T[:] = colour
    return curves


def _sweep(shape: Shape[Curve], held: Curve, released: Curve) -> Curve:
    """Return the modulation envelope, from 0 to 1. Its attack is convex."""
    held = held - shape.sweep_delay
    rise = 1 + 5 / 12 * np.log10(between(held / shape.sweep_attack, 1e-3, 1))
    fall = between((held - shape.sweep_decay_start) / shape.sweep_decay, 0, shape.sweep_drop)
    sweep: Curve = np.maximum(rise - fall - released / shape.sweep_release, 0)
    return sweep


def _wrap(shape: Shape[Curve], positions: Curve) -> Curve:
    """Bring positions past the end back into the loop, where there is one."""
    loop = shape.end - shape.loop_start
    turns = np.maximum(np.floor((positions - shape.loop_start) / np.maximum(loop, 1)), 0)
    wrapped: Curve = positions - turns * loop
    return wrapped
