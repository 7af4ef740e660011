"""Mix the tones that sound. Each step works on all of them at once, with a row for each."""

from collections.abc import Sequence
from math import inf, log, log10
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import RATE, SPAN
from .patches import Patch, Shape
from .takes import Colour, SharedTakes, Take, between, columns, extend, triangle
from .waves import FULL_SCALE, SPAN_FRAMES, Curve, Signal

BUSES = 3  # left, right, and what goes to the reverb
_LOUDNESS = 2 / FULL_SCALE
_INAUDIBLE = 4e-4  # a level at which a tone peaks at -66 dB at most
_LONGEST_SHARED, _LONGEST_OWN = 10 * RATE // SPAN, 32  # spans that a take keeps behind a tone
# Live mixes are too short to pay for numpy's calls, so takes are made ahead, in batches of spans.
_MOST_AHEAD, _BATCH = 24, 720


class Level(NamedTuple):
    gain: float
    pan: float  # from -0.5 to 0.5
    reverb: float  # from 0 to 1


class Controls(NamedTuple):
    """What a channel's controllers do to a tone."""

    level: Level
    colour: Colour


class Tone:
    """One layer of a note. Times are frames; `release` and `cut` are infinite until they come."""

    def __init__(
        self, patch: Patch, wave: NDArray[np.int64], key: int, frame: int, controls: Controls
    ) -> None:
        self.patch = patch
        self.key = key
        self.start = frame + patch.delay
        self.release = self.cut = inf
        self.fade = 2 * SPAN  # how long it takes to go, once it is cut
        self.lifted = False  # whether its key is up
        self.controls = controls  # at the start of the next mix
        self.changes: dict[int, Controls] = {}  # within the next mix, by span since frame 0
        self.over = False
        self.take = Take(patch, wave, controls.colour)
        self._shares = True

    @property
    def latest_controls(self) -> Controls:
        return next(reversed(self.changes.values()), self.controls)

    def choose_take(self, frame: int, shared: SharedTakes) -> None:
        """Find or start the take that is right from this frame on."""
        take, colour, release = self.take, self.controls.colour, inf
        age = frame - self.start if frame > self.start else 0
        begun = -(-age // SPAN)
        if self.patch.sweeps and self.release < inf:
            release = -((self.start - self.release) // SPAN)
        changes = self.changes and any(new.colour != colour for new in self.changes.values())
        if changes or (release != take.release and not self._shares):
            self._shares = False
            take = self.take = take.branch(age // SPAN, begun)
            take.colour, take.release = colour, release
            take.changes = {n - self.start // SPAN: new.colour for n, new in self.changes.items()}
        elif begun - take.first > (_LONGEST_SHARED if self._shares else _LONGEST_OWN):
            self._shares = False
            self.take = take.branch(age // SPAN, take.length if release == take.release else begun)
            self.take.release = release
        elif self._shares and (not take.length or release != take.release):
            key = self.patch.timbre, colour, release
            found = shared.find(key)
            if found is None or found.length < begun:
                found = shared.keep(key, take.branch(0, begun))
                found.release = release
            self.take = found


def ring(patch: Patch) -> float:
    """Return the most frames for which a patch is heard after its release."""
    shape: Shape[float] = Shape(*patch.shape.tolist())
    fall = shape.release * log10(max(1, shape.gain / _INAUDIBLE)) / 5
    return fall if shape.loop_start < shape.end else min(fall, shape.end / shape.speed)


def mix(tones: Sequence[Tone], first_span: int, spans: int, shared: SharedTakes) -> Signal:
    """Return the next spans of these tones as `[span, bus, frame]`, and move the tones on."""
    shape: Shape[Curve] = Shape(*np.array([tone.patch.shape for tone in tones]).T[..., None])
    start, release, cut, fade = columns([(t.start, t.release, t.cut, t.fade) for t in tones])
    edges = np.arange(first_span, first_span + spans + 1) * SPAN
    age = edges - start
    held = np.minimum(age, release - start)

    fall = between((held - shape.decay_start) / shape.decay, 0, shape.drop)
    level = shape.gain * np.exp(-5 * log(10) * (fall + (age - held) / shape.release))
    level *= between(1 - (edges - cut) / fade, 0, 1)
    level[level < _INAUDIBLE] = 0
    heard = np.minimum(np.count_nonzero(level, axis=1), spans)
    signal = _play_takes(tones, first_span * SPAN, spans, heard.tolist(), shared)
    _shape_attacks(signal, age, held, shape.attack)

    for tone, last in zip(tones, level[:, -1].tolist(), strict=True):
        tone.over = not last or (first_span + spans - tone.take.silent_from) * SPAN >= tone.start
    gain, pan, reverb = _take_levels(tones, first_span, spans)
    gain *= level
    if shape.wobble_to_volume.any():
        wobble = triangle(age, shape.wobble_delay, shape.wobble_period)
        gain *= np.exp(log(10) / 200 * wobble * shape.wobble_to_volume)
    return _blend(signal, gain, between(pan + shape.pan, -0.5, 0.5), reverb)


def _play_takes(
    tones: Sequence[Tone], frame: int, spans: int, heard: list[int], shared: SharedTakes
) -> Signal:
    """Return `[tone, span, frame]`, with silence after the number of spans that each is heard."""
    ends = [frame + count * SPAN - tone.start for tone, count in zip(tones, heard, strict=True)]
    short: dict[Take, int] = {}
    for tone, end in zip(tones, ends, strict=True):
        tone.choose_take(frame, shared)
        if (lack := -(-end // SPAN) - tone.take.length) > short.get(tone.take, 0):
            short[tone.take] = lack
    if short:
        steady = sum(take.is_steady for take in short)
        ahead = min(_MOST_AHEAD, _BATCH // len(short)) * steady // len(short)
        extend(list(short), most := max(ahead, *short.values()))
        shared.trim(len(short) * most)
    signal = np.zeros((len(tones), spans * SPAN), np.float32)
    for tone, end, row in zip(tones, ends, signal, strict=True):
        age, skipped = frame - tone.start, tone.take.first * SPAN
        if end > (begin := max(0, age)):
            row[begin - age : end - age] = tone.take.signal.ravel()[begin - skipped : end - skipped]
    return signal.reshape(len(tones), spans, SPAN)


def _take_levels(tones: Sequence[Tone], first_span: int, spans: int) -> Curve:
    """Return `[field of Level, tone, edge]`. A change is complete by the end of its span."""
    curves = columns([tone.controls.level for tone in tones]).repeat(spans + 1, axis=2)
    for row, tone in enumerate(tones):
        if tone.changes:
            for span, controls in tone.changes.items():
                curves[:, row, span - first_span + 1 :].T[:] = controls.level
            tone.controls, tone.changes = tone.latest_controls, {}
    return curves


def _shape_attacks(signal: Signal, age: Curve, held: Curve, attack: Curve) -> None:
    """Raise each tone from its start, frame by frame."""
    rows, spans = np.nonzero((held[:, :-1] < attack) & (age[:, 1:] > 0))
    if len(rows):
        rise = age[rows, spans, None].astype(np.float32) + SPAN_FRAMES
        np.minimum(rise, np.minimum(held[rows, -1:], attack[rows]).astype(np.float32), out=rise)
        rise /= attack[rows].astype(np.float32)
        signal[rows, spans] *= rise


def _blend(signal: Signal, gain: Curve, pan: Curve, reverb: Curve) -> Signal:
    """Sum the tones, each gliding from its levels at one edge to those at the next."""
    angle = ((pan.T + 0.5) * (np.pi / 2)).astype(np.float32)
    buses = np.stack((np.sin(np.pi / 2 - angle), np.sin(angle), reverb.T), axis=1, dtype=np.float32)
    buses *= (gain.T * _LOUDNESS)[:, None]
    weights = np.concatenate((buses[:-1], (buses[1:] - buses[:-1]) / SPAN), axis=1)
    sums = weights @ signal.swapaxes(0, 1)
    blend: Signal = sums[:, BUSES:] * SPAN_FRAMES
    blend += sums[:, :BUSES]
    return blend
