"""Find the steady pulse in the times, in seconds, at which jittery pulses came."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

PULSES = 24  # to a beat
_SHORTEST, _LONGEST = 60 / 1200 / PULSES, 60 / 5 / PULSES
_WINDOWS = (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 144, 192)  # pulses
_FEWEST = _WINDOWS[0]
_AGREEMENT = 3.0  # standard errors within which two windows tell the same story
_STRAY = 5.0  # times the jitter, beyond which a pulse has to be borne out by those that follow
_USUAL_JITTER, _LEAST_JITTER = 0.0015, 0.0005
_JITTER_MEMORY = 48  # pulses


class Line(NamedTuple):
    """Pulse `number` falls at `time`, and the others `step` apart."""

    number: int
    time: float
    step: float

    def error(self, number: int, time: float) -> float:
        return time - self.time - (number - self.number) * self.step


def _fits(pulses: Sequence[tuple[int, float]]) -> Iterator[tuple[int, Line]]:
    """Yield the least-squares lines through ever more of the pulses, which come newest first."""
    x = y = xx = xy = 0.0
    last, latest = pulses[0]
    for size, (number, time) in enumerate(pulses, 1):
        across, up = number - last, time - latest
        x, y, xx, xy = x + across, y + up, xx + across * across, xy + across * up
        if size > 1 and (size in _WINDOWS or size == len(pulses)):
            step = min(max((size * xy - x * y) / (size * xx - x * x), _SHORTEST), _LONGEST)
            yield size, Line(last, latest + (y - step * x) / size, step)


class Smoother:
    """Fits a line to as many of the last pulses as agree with the very last ones.

    So a steady tempo is averaged over eight beats, and a new one is taken from a few pulses.
    """

    def __init__(self, step: float) -> None:
        self.line = Line(0, 0.0, step)
        self._knows_step = False
        self._pulses: deque[tuple[int, float]] = deque(maxlen=_WINDOWS[-1])  # newest first
        self._strays: deque[tuple[int, float]] = deque(maxlen=_FEWEST)
        self._times: deque[float] = deque(maxlen=3)
        self._jitter = _USUAL_JITTER

    def expects(self, number: int, time: float) -> bool:
        return abs(self.line.error(number, time)) < _STRAY * self._jitter

    def forget(self) -> None:
        """Take the phase anew from the next pulse, and keep the tempo until there are more."""
        self._pulses.clear()
        self._times.clear()

    def add(self, number: int, time: float) -> bool:
        """Take a pulse, and tell whether it was believed. Those that a stall held up are not."""
        self._measure_jitter(time)
        if len(self._pulses) < _FEWEST or self.expects(number, time):
            self._pulses.appendleft((number, time))
        else:
            self._strays.appendleft((number, time))
            if not self._strays_agree():
                return False
            self._pulses.extendleft(reversed(self._strays))
        self._strays.clear()
        self._fit()
        return True

    def _measure_jitter(self, time: float) -> None:
        self._times.append(time)
        if len(self._times) == 3:
            first, second, third = self._times
            # The difference of two gaps is blind to the tempo, and about twice the jitter.
            sample = min(abs(first - 2 * second + third) / 2, _STRAY * self._jitter)
            self._jitter += (sample - self._jitter) / _JITTER_MEMORY
            self._jitter = max(self._jitter, _LEAST_JITTER)

    def _strays_agree(self) -> bool:
        if len(self._strays) < _FEWEST:
            return False
        ((_, line),) = _fits(self._strays)
        worst = max(abs(line.error(*pulse)) for pulse in self._strays)
        return line.step > _SHORTEST and worst < _AGREEMENT * self._jitter

    def _fit(self) -> None:
        self._knows_step |= len(self._pulses) >= _FEWEST
        if len(self._pulses) < (_FEWEST if self._knows_step else 2):
            self.line = Line(*self._pulses[0], self.line.step)
            return
        earliest, latest = -math.inf, math.inf
        for size, line in _fits(self._pulses):
            if not earliest <= line.time <= latest:
                break
            if line.step == _SHORTEST:  # a burst
                continue
            self.line = line
            doubt = _AGREEMENT * self._jitter * 2 / math.sqrt(size)
            earliest, latest = max(earliest, line.time - doubt), min(latest, line.time + doubt)
