"""Keep the mix below full scale by turning it down smoothly, just before each peak."""

import numpy as np

from . import RATE, SPAN
from .waves import SPAN_FRAMES, Signal

CEILING = 0.89  # -1 dB leaves room for the peaks between frames
_RECOVERY = 10 ** (12 / 20 * SPAN / RATE)  # in one span, at 12 dB a second
_HOLD = RATE // 20 // SPAN  # spans; longer than the slowest wave, whose shape must not change


class Limiter:
    """Looks one span ahead, so the first call returns one span less than it was given."""

    def __init__(self) -> None:
        self._waiting: Signal = np.zeros((2, 0, SPAN), np.float32)
        self._gain: float | None = None
        self._holding = 0

    def limit(self, mix: Signal) -> Signal:
        """Take `mix[side, span, frame]`, and return `[frame, side]`."""
        spans = np.concatenate((self._waiting, mix), axis=1)
        ready, self._waiting = spans[:, :-1], spans[:, -1:]
        if self._gain != 1 or max(spans.max(), -spans.min()) > CEILING:
            ready *= self._gains(np.abs(spans).max(axis=2).max(axis=0))
        else:
            self._holding = 0
        return np.stack(tuple(ready), axis=-1).reshape(-1, 2)

    def _gains(self, peaks: Signal) -> Signal:
        """Return `[span, frame]` for all spans but the last."""
        allowed = (CEILING / np.maximum(peaks, CEILING)).tolist()
        gains = [allowed[0] if self._gain is None else self._gain]
        for most in map(min, allowed, allowed[1:]):
            self._holding = _HOLD if most < min(1, gains[-1] * _RECOVERY) else self._holding - 1
            gains.append(min(most, gains[-1] * (1 if self._holding > 0 else _RECOVERY)))
        self._gain = gains[-1]
        edges = np.array(gains, np.float32)[:, None]
        ramps = edges[:-1] + np.diff(edges, axis=0) * (SPAN_FRAMES / SPAN)
        return ramps.astype(np.float32, copy=False)
