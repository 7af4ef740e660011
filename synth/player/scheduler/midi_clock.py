"""MIDI clock for one output: a song position, start or continue, 24 pulses a beat, and stop."""

from fractions import Fraction

from ...clocks.clock import Grid
from ...midi.constants import CONTINUE, PULSE, PULSES_A_QUARTER, SONG_POSITION, START, STOP
from ..api import Port
from ..events import ClockMessage
from .queue import Queue, Rank, Task, Timebase

_STEP = Fraction(1, PULSES_A_QUARTER)
_SHORTEST_BEAT = Fraction(60, 4000)  # faster than this, no gear follows and pulses crowd out notes
_POSITIONS = 1 << 14  # sixteenths


class ClockOut:
    def __init__(self, queue: Queue, port: Port) -> None:
        self.timebase: Timebase | None = None
        self._queue = queue
        self._port = port
        self._running = False
        self._opening = START

    def start(self, timebase: Timebase, grid: Grid, beat: Fraction) -> None:
        """Join on the first bar line from `beat`. The position goes now, for gear to find it."""
        self.stop()
        self.timebase = timebase
        line = grid.bar_from(beat)
        longest = grid.bar * max(1, _POSITIONS // (4 * grid.bar))
        position = int((line - grid.origin) % longest * 4)
        self._opening = CONTINUE if position else START
        self._send(SONG_POSITION, position & 0x7F, position >> 7)
        self._queue.add(timebase, line, Rank.CLOCK, self, self._pulse)

    def stop(self) -> None:
        if self.timebase:
            self._queue.cancel(self, Rank.CLOCK)
        if self._running:
            self._send(STOP)
        self._running, self.timebase = False, None

    def _pulse(self, now: Task) -> None:
        if now.timebase.pulse.step < _SHORTEST_BEAT:
            self.stop()
            return
        if not self._running:
            self._running = True
            self._send(self._opening)
        self._send(PULSE)
        self._queue.add(now.timebase, now.beat + _STEP, Rank.CLOCK, self, self._pulse)

    def _send(self, *message: int) -> None:
        self._queue.events.append(ClockMessage(self._port, message))
