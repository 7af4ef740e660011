"""A hall's reverb: the sound is convolved with decaying noise, which loses its treble as it goes.

The noise is cut into parts of equal length, and each is applied as a product of spectra.
"""

from functools import cache
from random import Random

import numpy as np
from numpy.typing import NDArray

from . import RATE
from .waves import Signal

PRE_DELAY = 1024  # frames before the first echo, in which a part this long can be gathered
_LENGTH = 80 * 1024  # frames
RING = PRE_DELAY + _LENGTH

_BANDS = ((200, 1.9), (1000, 1.7), (3500, 1.2), (8000, 0.7))  # hertz; seconds to fall by 60 dB
_LOWEST, _HIGHEST = 120, 12_000  # hertz
_BUILD_UP = RATE // 40
_WETNESS = 0.6  # the level of the echo over that of a sound, with controller 91 at its highest


@cache
def _echo() -> Signal:
    """Return `[side, frame]`. Its level is even across the middle of the range."""
    hertz = np.fft.rfftfreq(_LENGTH, 1 / RATE)
    phases = np.frombuffer(Random(0).randbytes(2 * len(hertz)), np.uint8).reshape(2, -1)
    tone = hertz / np.hypot(hertz, _LOWEST) * np.maximum(1 - (hertz / _HIGHEST) ** 2, 0) ** 2
    angles = 2 * np.pi / 256 * np.arange(256)
    circle = np.cos(angles) + 1j * np.sin(angles)  # Wine has no complex `exp`
    noise = (circle[phases] * tone).astype(np.complex64)
    frames = np.arange(_LENGTH, dtype=np.float32)
    echo = np.zeros((2, _LENGTH), np.float32)
    centres = [centre for centre, _ in _BANDS]
    for (_, seconds), own in zip(_BANDS, np.eye(len(_BANDS)), strict=True):
        band = np.fft.irfft(noise * np.interp(hertz, centres, own).astype(np.float32), norm="ortho")
        echo += band * np.exp(frames * np.float32(-np.log(1000) / seconds / RATE))
    echo *= np.minimum(np.minimum(frames / _BUILD_UP, 1), (_LENGTH - frames) / (_LENGTH / 8))
    middle = np.abs(np.fft.rfft(echo, norm="ortho")[:, (hertz > 250) & (hertz < 2000)])
    scale = _WETNESS / np.sqrt(2 * _LENGTH * np.mean(middle**2))
    return echo * np.float32(scale)


class Reverb:
    """A longer `part` is quicker, but past `PRE_DELAY` the sound must come in whole parts."""

    def __init__(self, part: int) -> None:
        self._part = part
        self._bins = 2 * part * _HIGHEST // RATE
        parts = _echo().reshape(2, -1, part).swapaxes(0, 1)[::-1]
        # Oldest first, as the history is. Scaled transforms are the ones that stay in float32.
        self._spectra = np.ascontiguousarray(self._spectrum(parts) * (2 * part) ** 0.5)
        self.clear()

    def clear(self) -> None:
        self.ringing = 0  # frames
        self._history = np.zeros((len(self._spectra) - 1, self._bins), np.complex64)
        self._sent: Signal = np.zeros(
            self._part, np.float32
        )  # the last part, and what has followed
        self._ready: Signal = np.zeros((2, PRE_DELAY), np.float32)

    def answer(self, sent: Signal) -> Signal | None:
        """Return `[side, frame]` for as many frames as are sent, or None for silence."""
        if sent.any():
            self.ringing = len(sent) + RING + self._part
        elif not self.ringing:
            return None
        self._sent = np.concatenate((self._sent, sent))
        if count := len(self._sent) // self._part - 1:
            self._ready = np.concatenate((self._ready, *self._convolve(count)), axis=1)
        echo, self._ready = self._ready[:, : len(sent)], self._ready[:, len(sent) :]
        self.ringing -= len(sent)
        if self.ringing <= 0:
            self.clear()
        return echo

    def _spectrum(self, signal: Signal) -> NDArray[np.complex64]:
        padded = np.zeros((*signal.shape[:-1], 2 * self._part), np.float32)
        padded[..., : signal.shape[-1]] = signal
        return np.fft.rfft(padded, norm="ortho")[..., : self._bins].astype(np.complex64, copy=False)

    def _convolve(self, count: int) -> Signal:
        """Return `[part, side, frame]`, by overlap and save."""
        part, depth = self._part, len(self._spectra)
        pairs = np.lib.stride_tricks.sliding_window_view(self._sent, 2 * part)[::part]
        history = np.concatenate((self._history, self._spectrum(pairs)))
        self._history, self._sent = history[count:], self._sent[count * part :]
        sums = np.zeros((count, 2, part + 1), np.complex64)
        for index, total in enumerate(sums):
            products = self._spectra * history[index : index + depth, None]
            products.sum(axis=0, out=total[:, : self._bins])
        echo: Signal = np.fft.irfft(sums, norm="ortho")[..., part:].astype(np.float32, copy=False)
        return echo
