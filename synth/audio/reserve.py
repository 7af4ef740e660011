"""The sound that is ready for the audio device, handed from one thread to another."""

import threading
from time import perf_counter

from . import SPAN
from .clock import DeviceClock
from .device import FRAME_BYTES

_LEAST_SPARE, _MOST_SPARE = 6 * SPAN, 24 * SPAN  # frames beyond what the device takes at once


class Reserve:
    """Frames are counted as they are put in. Each time it runs dry it keeps a little more."""

    def __init__(self) -> None:
        self.underruns = 0
        self._sound = bytearray()
        self._taken = threading.Condition()
        self._clock = DeviceClock(perf_counter())
        self._device_frames = 0  # all that the device has had
        self._filler = 0  # those of them that were never put in, less those put in and dropped
        self._helping = 2 * SPAN  # what it asked for last
        self._spare = _LEAST_SPARE
        self._flowing = False

    @property
    def size(self) -> int:
        """The frames that it tries to hold."""
        return self._helping + self._spare

    def frame(self, time: float) -> int:
        """Return the frame that the device will reach at a time on `perf_counter`."""
        with self._taken:
            return self._clock.frame(time) - self._filler

    def restart(self) -> None:
        """Hold nothing but silence, and enough of it."""
        with self._taken:
            self._filler += self.size - len(self._sound) // FRAME_BYTES
            self._sound = bytearray(self.size * FRAME_BYTES)
            self._flowing = True

    def wait_for_room(self, seconds: float) -> bool:
        with self._taken:
            return self._taken.wait_for(lambda: len(self._sound) < self.size * FRAME_BYTES, seconds)

    def put(self, sound: bytes) -> None:
        with self._taken:
            self._sound += sound

    def take(self, frames: int) -> bytes:
        """Give the device exactly so many frames, with silence for any that are not ready."""
        now = perf_counter()
        with self._taken:
            sound = bytes(self._sound[: frames * FRAME_BYTES])
            del self._sound[: len(sound)]
            if missing := frames - len(sound) // FRAME_BYTES:
                self._filler += missing
                if self._flowing:
                    self.underruns += 1
                    self._spare = min(_MOST_SPARE, self._spare + SPAN)
            self._device_frames += frames
            self._helping = frames
            self._clock.observe(now, self._device_frames)
            self._taken.notify()
        return sound.ljust(frames * FRAME_BYTES, b"\0")
