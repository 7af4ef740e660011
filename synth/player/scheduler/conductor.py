"""Count the quarter notes of a whole performance, as the conductor track of a MIDI file does.

The count follows the loops, or with none the one-off phrase; through silence the last tempo holds.
"""

import math
from fractions import Fraction

from ...clocks.clock import Pulse
from ...score import Score
from ..events import Lead, Mark
from .queue import Queue, Task, Timebase

_FINEST = 960  # parts of a beat; a position that needs more is the chance moment of a keystroke
_WAVER = Fraction(1, 200)  # by which a followed tempo may stray and not count as another


class Conductor:
    """With `tidy`, music that enters at a chance moment is counted from a plain one nearby."""

    def __init__(self, queue: Queue, *, tidy: bool) -> None:
        self.leader: Timebase | None = None
        self._queue = queue
        self._tidy = tidy
        self._timebase = Timebase(Pulse())
        self._shift = Fraction(0)
        self._step: Fraction | None = None
        self._tempo: Fraction | None = None

    def position(self, time: Fraction) -> Fraction:
        return self._timebase.beat(time) + self._shift

    def position_of(self, task: Task) -> Fraction:
        if task.timebase is not self._timebase:
            return self.position(task.time)
        return task.beat + self._shift if self._shift else task.beat

    def follow(
        self, timebase: Timebase, time: Fraction, heading: Score, downbeat: Fraction, is_grid: bool
    ) -> None:
        is_opening = not self._tempo and not self._tidy  # its tempo is that of the silence before
        position = time / timebase.pulse.step if is_opening else self.position(time)
        shift = position - timebase.beat(time)
        line = downbeat + shift
        if self._tidy and line.denominator > _FINEST:
            plain = Fraction(round(line * 24), 24) if self.leader else Fraction(math.ceil(line))
            shift, line = shift + plain - line, plain
        self.leader, self._timebase, self._shift = timebase, timebase, shift
        self._queue.events.append(Lead(heading, line, is_grid))

    def let_go(self) -> None:
        if self.leader:
            self.leader, self._timebase = None, Timebase(self._timebase.pulse)

    def note_tempo(self, *, is_followed: bool) -> None:
        """Give out the leader's tempo, if it has changed."""
        if self.leader is None or self.leader.pulse.step is self._step:
            return
        self._step, tempo = self.leader.pulse.step, self.leader.pulse.tempo
        if is_followed:
            if self._tempo and abs(tempo / self._tempo - 1) < _WAVER:
                return
            tempo = Fraction(round(tempo * 10), 10) or tempo
        if tempo != self._tempo:
            self._tempo = tempo
            self._queue.events.append(Mark("tempos", tempo))
