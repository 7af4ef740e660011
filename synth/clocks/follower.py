"""Follow MIDI clock: count its pulses, and obey its transport. It reads no clock itself."""

from ..devices.input.received import Received
from .clock import USUAL_TEMPO, Reading
from .smoothing import PULSES, Smoother

_SIXTEENTH = PULSES // 4  # in which a song position is counted
_SILENCE_SECONDS, _SILENCE_PULSES = 0.5, 8  # without a pulse, after which they have ceased


class Follower:
    def __init__(self) -> None:
        self._smoother = Smoother(60 / float(USUAL_TEMPO) / PULSES)
        self._next = 0  # the number of the pulse to come
        self._position = 0  # in pulses, at which it falls in the song
        self._last_heard = 0.0
        self._running = self._is_starting = self._has_paused = False
        self._jumps = 0
        self.reading = self._read()

    def hear(self, received: Received) -> bool:
        """Take any message, and tell whether it has started, stopped or moved the song."""
        before = self.reading
        match received.kind:
            case "clock":
                self._pulse(received.time)
            case "start":
                self._running, self._is_starting = False, True
                self._jump(0)
            case "continue":
                self._is_starting = not self._running
            case "stop":
                self._running = self._is_starting = False
            case "songpos":
                self._jump(received.value * _SIXTEENTH)
        self.reading = self._read()
        return (before.running, before.jumps) != (self._running, self._jumps)

    def has_ceased(self, now: float) -> bool:
        """Tell whether the pulses have ended with no Stop. The reading keeps the last tempo."""
        return self._running and self._is_silent(now)

    def _is_silent(self, now: float) -> bool:
        patience = max(_SILENCE_SECONDS, _SILENCE_PULSES * self._smoother.line.step)
        return now > self._last_heard + patience

    def _jump(self, position: int) -> None:
        self._position = position
        self._jumps += 1
        self._has_paused = False

    def _pulse(self, time: float) -> None:
        smoother, before = self._smoother, self._smoother.line
        if self._running:
            self._has_paused |= self._is_silent(time)
        elif self._is_silent(time) or (
            self._is_starting and not smoother.expects(self._next, time)
        ):
            smoother.forget()  # a master may rest while it is stopped, or start between two pulses
            self._has_paused = False
        if smoother.add(self._next, time) and self._has_paused:
            # The music has gone on meanwhile. Pulses that were only held up have all come by now.
            self._position += max(0, round(before.error(self._next, time) / before.step))
            self._has_paused = False
        self._running |= self._is_starting
        self._is_starting = False
        self._position += self._running
        self._next += 1
        self._last_heard = time

    def _read(self) -> Reading:
        line = self._smoother.line
        position = self._position - (self._next - line.number if self._running else 0)
        tempo = 60 / line.step / PULSES
        return Reading(line.time, position / PULSES, tempo, self._running, self._jumps)
