"""Play the chunks of one source: a one-off phrase, or one version of a loop."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from ...devices.output import Part
from ...midi.constants import SUSTAIN
from ...score import Control, Note
from ..chunks import Buffer, Chunk
from ..events import ControlChange, Finished, NoteOff, NoteOn, PartEvent
from .queue import Queue, Rank, Task, Timebase


class Track(ABC):
    """`zero` is the timebase's beat at which the music's beat 0 falls."""

    def __init__(
        self, queue: Queue, source: int, buffer: Buffer, timebase: Timebase, zero: Fraction
    ) -> None:
        self.source = source
        self.timebase = timebase
        self.zero = zero
        self.missed: Fraction | None = None  # the beat of a chunk that has not come
        self.sounding: dict[int, Note] = {}
        self.is_over = False
        self._queue = queue
        self._buffer = buffer
        self._pedals: dict[Part, None] = {}
        self._next: tuple[Fraction, Rank, Callable[[Task], None]] | None = None

    @abstractmethod
    def _open(self, chunk: Chunk, now: Task) -> None:
        """Get ready for the items of a chunk."""

    @abstractmethod
    def _mark(self, field: str, value: Any, now: Task) -> None:
        """Take an entry of one of the Score's own fields."""

    @abstractmethod
    def _run_out(self, now: Task) -> None:
        """The music has come to its end, or has failed."""

    def _warp(self, beat: Fraction) -> Fraction:
        """Return the beat at which something that is written on `beat` is heard."""
        return beat

    def _shape(self, part: Part, note: Note, beat: Fraction) -> Note | None:
        return note

    def _passes(self, part: Part, control: Control, beat: Fraction) -> bool:
        return True

    def _stretch(self) -> Fraction:
        """Return how long a written second lasts."""
        return Fraction(1)

    def expect_chunk(self, beat: Fraction) -> None:
        self.missed = None
        self._await(beat, Rank.CHUNK, partial(self._turn, beat))

    def requeue(self) -> None:
        """Time the next item again, since `_warp` has changed."""
        if self._next and self._queue.cancel(self, Rank.CHUNK, Rank.NOTE):
            self._await(*self._next)

    def hush(self) -> None:
        """End the notes that sound."""
        for task in self._queue.cancel(self, Rank.RELEASE):
            task.action(task)
        self._lift_pedals()

    def ring_out(self, beat: Fraction) -> None:
        """Start no more notes, and end with the last of those that sound."""
        self._leave()
        end = max([beat, *(task.beat for task in self._queue.tasks_of(self))])
        self._queue.add(self.timebase, end, Rank.CHANGE, self, lambda _: self.end())

    def end(self, *, failed: bool = False) -> None:
        if not self.is_over:
            self.is_over = True
            self.hush()
            self._leave()
            self._queue.events.append(Finished(self.source, failed))

    def _leave(self) -> None:
        self.missed = None
        self._queue.cancel(self, Rank.CHANGE, Rank.CHUNK, Rank.NOTE)
        self._lift_pedals()

    def _lift_pedals(self) -> None:
        self._queue.events += [ControlChange(part, SUSTAIN, 0) for part in self._pedals]
        self._pedals.clear()

    def _await(self, beat: Fraction, rank: Rank, action: Callable[[Task], None]) -> None:
        self._next = beat, rank, action
        self._queue.add(self.timebase, self._warp(beat), rank, self, action)

    def _turn(self, beat: Fraction, now: Task) -> None:
        chunk = self._buffer.pop()
        if chunk is None:
            self.missed = beat
        elif chunk.last:
            if chunk.failed:
                self.end(failed=True)
            else:
                self.ring_out(beat)
            self._run_out(now)
        else:
            self._open(chunk, now)
            self._look_ahead(chunk, self.zero + chunk.origin, 0)

    def _look_ahead(self, chunk: Chunk, origin: Fraction, index: int) -> None:
        if index == len(chunk.items):
            self.expect_chunk(self.zero + chunk.end)
        else:
            beat = origin + chunk.tick * chunk.items[index][1][0]
            self._await(beat, Rank.NOTE, partial(self._play, chunk, origin, index, beat))

    def _play(self, chunk: Chunk, origin: Fraction, index: int, beat: Fraction, now: Task) -> None:
        """Play all that starts on one tick."""
        items, events = chunk.items, self._queue.events
        tick = items[index][1][0]
        while index < len(items) and items[index][1][0] == tick:
            part, item = items[index]
            if isinstance(part, str):
                self._mark(part, item[1], now)
            elif isinstance(item, Note):
                if note := self._shape(part, item, now.beat):
                    end = self._warp(beat + chunk.tick * note.duration)
                    self._strike(part, note, end, now, chunk.lengths.get(index))
            elif not isinstance(item, Control):
                events.append(PartEvent(part, item.data))
            elif self._passes(part, item, now.beat):
                events.append(ControlChange(part, item.number, item.value))
                if item.number == SUSTAIN and item.value:
                    self._pedals[part] = None
                elif item.number == SUSTAIN:
                    self._pedals.pop(part, None)
            index += 1
        self._look_ahead(chunk, origin, index)

    def _strike(
        self, part: Part, note: Note, end: Fraction, now: Task, length: Fraction | None
    ) -> None:
        number = next(self._queue.serials)
        self.sounding[number] = note
        release = partial(self._release, number)
        until = self._queue.add(self.timebase, end, Rank.RELEASE, self, release)
        seconds = float(length * self._stretch()) if length else until - now.seconds
        self._queue.events.append(NoteOn(number, part, note, seconds))

    def _release(self, number: int, now: Task) -> None:
        del self.sounding[number]
        self._queue.events.append(NoteOff(number))
