"""MIDI clock: start, 24 pulses to a quarter note, and stop."""

from fractions import Fraction

from .queue import Agenda, Appointment, Lane, Rank
from .track import Listener

PULSE, START, STOP = 0xF8, 0xFA, 0xFC
_STEP = Fraction(1, 24)
_SHORTEST_BEAT = Fraction(60, 4000)  # faster than this, no gear follows and pulses crowd out notes


class Clock:
    def __init__(self, agenda: Agenda, listener: Listener) -> None:
        self._agenda = agenda
        self._listener = listener
        self._running = False
        self.lane: Lane | None = None

    def start(self, lane: Lane, beat: Fraction) -> None:
        self.stop()
        self.lane = lane
        self._agenda.add(lane, beat, Rank.CLOCK, self, self._pulse)

    def stop(self) -> None:
        if self.lane:
            self._agenda.cancel(self, Rank.CLOCK)
        if self._running:
            self._listener.clock(STOP)
        self._running, self.lane = False, None

    def _pulse(self, now: Appointment) -> None:
        if now.lane.pulse.step < _SHORTEST_BEAT:
            self.stop()
            return
        if not self._running:
            self._running = True
            self._listener.clock(START)
        self._listener.clock(PULSE)
        self._agenda.add(now.lane, now.beat + _STEP, Rank.CLOCK, self, self._pulse)
