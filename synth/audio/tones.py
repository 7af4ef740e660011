"""Mix the tones that sound. Each step works on all of them at once, with a row for each."""

from collections.abc import Sequence
from math import inf, log10
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import RATE, SPAN
from .lowpass import MEMORY, lowpass
from .patches import LOWEST_HERTZ, Patch, Shape
from .waves import FULL_SCALE, MAX_SPEED, SPAN_FRAMES, Curve, Signal, resample

_LOUDNESS = 2 / FULL_SCALE
_INAUDIBLE = 4e-4  # a level at which a tone peaks at -66 dB at most
_HIGHEST_CUTOFF = 0.45 * RATE


class Controls(NamedTuple):
    """What a channel's controllers do to a tone."""

    gain: float
    pan: float  # from -0.5 to 0.5
    bend: float  # cents
    vibrato: float  # cents


class Tone:
    """One layer of a note. Times are frames; `release` and `cut` are infinite until they come."""

    def __init__(
        self, patch: Patch, wave: NDArray[np.int64], key: int, frame: int, controls: Controls
    ) -> None:
        self.patch = patch
        self.wave = wave
        self.key = key
        self.start = frame + patch.delay
        self.release = self.cut = inf
        self.fade = 2 * SPAN  # how long it takes to go, once it is cut
        self.lifted = False  # whether its key is up
        self.controls = controls  # at the start of the next mix
        self.changes: dict[int, Controls] = {}  # within the next mix, by span since frame 0
        self.position = 0.0  # in the wave
        self.memory: Signal = np.zeros(MEMORY, np.float32)
        self.over = False

    @property
    def latest_controls(self) -> Controls:
        return next(reversed(self.changes.values()), self.controls)


def ring(patch: Patch) -> float:
    """Return the most frames for which a patch is heard after its release."""
    shape: Shape[float] = Shape(*patch.shape.tolist())
    fall = shape.release * log10(max(1, shape.gain / _INAUDIBLE)) / 5
    return fall if shape.loop_start < shape.end else min(fall, shape.end / shape.speed)


def mix(tones: Sequence[Tone], first_span: int, spans: int) -> Signal:
    """Return the next spans of these tones as `[span, frame, side]`, and move the tones on."""
    shape: Shape[Curve] = Shape(*np.array([tone.patch.shape for tone in tones]).T[..., None])
    states = np.array([(t.start, t.release, t.cut, t.fade, t.position) for t in tones])
    start, release, cut, fade, position = states.T[..., None]
    gain, pan, bend, vibrato = _take_controls(tones, first_span, spans)

    edges = np.arange(first_span, first_span + spans + 1) * SPAN
    age = edges - start
    held = np.minimum(age, release - start)
    released = age - held
    sweep = _sweep(shape, held, released)
    wobble = _triangle(age, shape.wobble_delay, shape.wobble_period)
    bend += sweep * shape.sweep_to_pitch + wobble * shape.wobble_to_pitch
    vibrato += shape.vibrato_to_pitch
    bend += vibrato * _triangle(age, shape.vibrato_delay, shape.vibrato_period)
    speeds = np.minimum(shape.speed * np.exp2(bend[:, 1:] / 1200), MAX_SPEED)
    reached = position + np.cumsum(speeds * _between(age[:, 1:], 0, SPAN), axis=1)
    signal = resample([tone.wave for tone in tones], _wrap(shape, reached - speeds * SPAN), speeds)
    _shape_attacks(signal, age, held, shape.attack)

    cutoff = shape.cutoff + sweep * shape.sweep_to_cutoff + wobble * shape.wobble_to_cutoff
    hertz = _between(LOWEST_HERTZ * np.exp2(cutoff[:, 1:] / 1200), 20, _HIGHEST_CUTOFF)
    memory = np.array([tone.memory for tone in tones])
    signal = lowpass(signal, hertz, shape.quality, memory)

    fall = _between((held - shape.decay_start) / shape.decay, 0, shape.drop)
    level = shape.gain * 10 ** (-5 * (fall + released / shape.release))
    level *= _between(1 - (edges - cut) / fade, 0, 1)
    level[level < _INAUDIBLE] = 0
    ran_out = (shape.loop_start == shape.end) & (
        reached[:, -1:] >= shape.end + SPAN * speeds[:, -1:]
    )
    over = ran_out[:, 0] | (level[:, -1] == 0)
    positions = _wrap(shape, reached[:, -1:])[:, 0].tolist()
    for tone, *state in zip(tones, positions, memory, over.tolist(), strict=True):
        tone.position, tone.memory, tone.over = state
    gain *= level * 10 ** (wobble * shape.wobble_to_volume / 200)
    return _blend(signal, gain, _between(pan + shape.pan, -0.5, 0.5))


def _between(values: Curve, lowest: float, highest: float | Curve) -> Curve:
    """Do as `np.clip`, which takes several times as long on arrays this small."""
    return np.minimum(np.maximum(values, lowest), highest)


def _take_controls(tones: Sequence[Tone], first_span: int, spans: int) -> Curve:
    """Return `[control, tone, edge]`. A change is complete by the end of the span it comes in."""
    curves = np.array([tone.controls for tone in tones]).T[..., None].repeat(spans + 1, axis=2)
    for row, tone in enumerate(tones):
        if tone.changes:
            for span, controls in tone.changes.items():
                curves[:, row, span - first_span + 1 :].T[:] = controls
            tone.controls, tone.changes = tone.latest_controls, {}
    return curves


def _sweep(shape: Shape[Curve], held: Curve, released: Curve) -> Curve:
    """Return the modulation envelope, from 0 to 1. Its attack is convex."""
    held = held - shape.sweep_delay
    rise = 1 + 5 / 12 * np.log10(_between(held / shape.sweep_attack, 1e-3, 1))
    fall = _between((held - shape.sweep_decay_start) / shape.sweep_decay, 0, shape.sweep_drop)
    sweep: Curve = np.maximum(rise - fall - released / shape.sweep_release, 0)
    return sweep


def _triangle(age: Curve, delay: Curve, period: Curve) -> Curve:
    """Return a wave between -1 and 1 that rises from 0 after its delay."""
    return np.abs((np.maximum(age - delay, 0) / period - 0.25) % 1 * 4 - 2) - 1


def _wrap(shape: Shape[Curve], positions: Curve) -> Curve:
    """Bring positions past the end back into the loop, where there is one."""
    loop = shape.end - shape.loop_start
    turns = np.maximum((positions - shape.loop_start) // np.maximum(loop, 1), 0)
    return positions - turns * loop


def _shape_attacks(signal: Signal, age: Curve, held: Curve, attack: Curve) -> None:
    """Silence each tone before its start, and raise it from there, frame by frame."""
    rows, spans = np.nonzero(held[:, :-1] < attack)
    if len(rows):
        ages = age[rows, spans, None].astype(np.float32) + SPAN_FRAMES
        highest = np.minimum(held[rows, -1:], attack[rows]).astype(np.float32)
        rise = np.maximum(np.minimum(ages, highest), 0)
        signal[rows, spans] *= rise / attack[rows].astype(np.float32)


def _blend(signal: Signal, gain: Curve, pan: Curve) -> Signal:
    """Sum the tones, each gliding from its gain and pan at one edge to those at the next."""
    angle = (pan.T + 0.5) * (np.pi / 2)
    sides = np.stack((np.cos(angle), np.sin(angle)), axis=1) * (gain.T * _LOUDNESS)[:, None]
    weights = np.concatenate((sides[:-1], (sides[1:] - sides[:-1]) / SPAN), axis=1)
    sums = weights.astype(np.float32) @ signal.swapaxes(0, 1)
    blend: Signal = (sums[:, :2] + sums[:, 2:] * SPAN_FRAMES).swapaxes(1, 2)
    return blend
