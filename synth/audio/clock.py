"""Tie the computer's clock to the audio device's, which runs at a slightly different speed."""

from collections import deque

from . import RATE

_WINDOW = 1.0  # seconds in which the device is expected to call on time at least once
_SLACK = 0.002  # seconds of error that are left alone, so that rhythms stay exact to the frame
_CATCH_UP = 4.0  # seconds over which a larger error is worked off
_BREAK = 0.015  # seconds; an error beyond this means that the device has stalled


class DeviceClock:
    """Turns times into frames, from the moments at which the device asks for them.

    A call can be late but hardly early, so the earliest recent call tells where frame 0 lies.
    """

    def __init__(self, now: float) -> None:
        self._origin = self._last = now  # the origin is the time of frame 0
        self._settled = now + _WINDOW
        self._origins: deque[tuple[float, float]] = deque()  # (when, origin), both rising

    def observe(self, now: float, frame: int) -> None:
        """Note that the device has just taken everything before `frame`."""
        origin = now - frame / RATE
        origins = self._origins
        while origins and origins[-1][1] >= origin:
            origins.pop()
        origins.append((now, origin))
        while origins[0][0] < now - _WINDOW:
            origins.popleft()
        error = origins[0][1] - self._origin
        if abs(error) > (_BREAK if now > self._settled else _SLACK):
            self._origin += error
        elif abs(error) > _SLACK:
            excess = error - _SLACK if error > 0 else error + _SLACK
            self._origin += excess * min(1, (now - self._last) / _CATCH_UP)
        self._last = now

    def frame(self, time: float) -> int:
        return round((time - self._origin) * RATE)
