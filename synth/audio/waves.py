"""Recordings laid out for quick reading at any speed, and the reading of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import SPAN

Signal = NDArray[np.float32]
Curve = NDArray[np.float64]  # a row for each tone, with one column or one for each span

MAX_SPEED = 64  # frames of a recording to one frame of output
FULL_SCALE = 32768
SPAN_FRAMES = np.arange(SPAN, dtype=np.float32)
_CACHED_SPANS = 192  # as many as can be worked on within the processor's cache
_FADE = 64  # frames; some recordings stop short of silence


class Region(NamedTuple):
    """The frames of a font that a zone plays. With no loop, `loop_start` is `end`."""

    start: int
    loop_start: int
    end: int
    compressed: range | None = None  # the bytes of the recording that they count in, if it is


def lay_out(data: memoryview, region: Region) -> NDArray[np.int64]:
    """Return each frame packed with its neighbours, one before and two after.

    The loop is written out for as long as a span can read, so that reading never has to wrap.
    """
    frames = np.frombuffer(data[2 * region.start : 2 * region.end], "<i2").astype(np.int16)
    loop = frames[region.loop_start - region.start :]
    if len(loop):
        reach = SPAN * MAX_SPEED + 4
        sequel = np.tile(loop[:reach], reach // len(loop) + 1)[:reach]
    else:
        ending = frames[-_FADE:]
        ending[:] = ending * np.linspace(1, 0, len(ending))
        sequel = np.zeros(4, np.int16)
    padded = np.concatenate((np.zeros(1, np.int16), frames, sequel))
    return np.ndarray(len(padded) - 3, np.int64, padded, strides=(2,)).copy()


def resample(waves: Sequence[NDArray[np.int64]], positions: Curve, speeds: Curve) -> Signal:
    """Read a span from each position at its speed, by cubic (Catmull-Rom) interpolation."""
    signal = np.empty((*positions.shape, SPAN), np.float32)
    rows = max(1, _CACHED_SPANS // positions.shape[1])
    for first in range(0, len(waves), rows):
        some = slice(first, first + rows)
        _interpolate(waves[some], positions[some], speeds[some], signal[some])
    return signal


def _interpolate(
    waves: Sequence[NDArray[np.int64]], positions: Curve, speeds: Curve, signal: Signal
) -> None:
    whole = np.floor(positions)
    between: Signal = speeds.astype(np.float32)[..., None] * SPAN_FRAMES
    between += (positions - whole).astype(np.float32)[..., None]
    passed = np.floor(between)
    between -= passed
    indices = passed.astype(np.int32)
    indices += whole.astype(np.int32)[..., None]
    packed = np.empty(indices.shape, np.int64)
    for wave, wanted, row in zip(waves, indices, packed, strict=True):
        wave.take(wanted, out=row, mode="clip")
    neighbours = packed.view(np.int16).reshape(-1, 4).T.astype(np.float32, order="C")
    before, here, after, beyond = (neighbours[n].reshape(packed.shape) for n in range(4))
    # The straight line from `here` to `after`, bent by how far each slope departs from it.
    after -= here
    before -= here
    before += after
    beyond -= here
    beyond -= after
    beyond -= after
    beyond -= before
    beyond *= between
    beyond += before
    np.subtract(between, 1, out=passed)
    beyond *= passed
    beyond *= 0.5
    beyond += after
    beyond *= between
    np.add(beyond, here, out=signal)


def sixteen_bit(signal: Signal) -> NDArray[np.int16]:
    scaled = signal * FULL_SCALE
    whole: NDArray[np.int16] = np.rint(scaled, out=scaled).astype("<i2")
    return whole
