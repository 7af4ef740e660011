"""Play the one-off phrases: in turn and each in its own time, or in time with the loops."""

from collections import deque
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from ...clocks.clock import USUAL_TEMPO, Grid, pulse_through
from ...devices.output import Owner, Part
from ...score import Score
from ..chunks import VERBATIM, Buffer, Chunk
from ..events import Alone, Finished, Mark, Parts, Verbatim
from ..plan import Phrase
from .queue import Queue, Task, Timebase
from .track import Track


class PhraseTrack(Track):
    """`heading` and `downbeat` follow its changes of metre and key."""

    def __init__(self, phrases: "Phrases", phrase: Phrase, timebase: Timebase) -> None:
        zero, buffer = phrase.zero or Fraction(0), phrases.buffers[phrase.source]
        super().__init__(phrases.queue, phrase.source, buffer, timebase, zero)
        self.on_grid = phrase.zero is not None
        self.heading: Score | None = None
        self.downbeat = Fraction(0)
        self._owner: Owner = phrase.source if self.on_grid else None
        self._phrases = phrases
        self._tempo = USUAL_TEMPO  # as it is written
        self._parts: tuple[Part, ...] = ()
        self._is_alone = False
        self.expect_chunk(zero + phrase.start)

    def set_tempo(self, time: Fraction) -> None:
        """An override stands for the opening tempo, and the others keep their proportion to it."""
        if self.heading and not self.on_grid:
            pulse = self.timebase.pulse.changed(time, self._tempo / self._stretch())
            self._queue.retime(self.timebase, pulse, self.timebase.halted)

    def _stretch(self) -> Fraction:
        override = self._phrases.override
        return self.heading.tempo / override if override and self.heading else Fraction(1)

    def _open(self, chunk: Chunk, now: Task) -> None:
        if parts := tuple(part for part in chunk.parts if part not in self._parts):
            self._parts += parts
            self._queue.events.append(Parts(self._owner, self._parts))
        if self.heading is None:
            self.heading, self._tempo = chunk.heading, chunk.heading.tempo
            self.downbeat = Fraction(chunk.heading.pickup, chunk.heading.resolution)
            self.set_tempo(now.time)
            self._phrases.on_change(now.time)
            if chunk.is_file and self._phrases.leader is self:
                self._set_alone(True)
        elif not chunk.is_file:
            self._set_alone(False)

    def _set_alone(self, is_alone: bool) -> None:
        if is_alone != self._is_alone:
            self._is_alone = is_alone
            self._queue.events.append(Alone(is_alone))

    def _mark(self, field: str, value: Any, now: Task) -> None:
        assert self.heading
        if field == VERBATIM:
            if self._is_alone:
                self._queue.events.append(Verbatim(tuple(value)))
        elif field == "tempos":
            self._tempo = value
            self.set_tempo(now.time)
        else:
            if field == "metres" and value != self.heading.metre:
                self.heading, self.downbeat = self.heading._replace(metre=value), now.beat
            elif field == "keys":
                self.heading = self.heading._replace(key=value)
            if self._phrases.leader is self:
                self._queue.events.append(Mark(field, value))

    def _leave(self) -> None:
        super()._leave()
        self._set_alone(False)
        if self._parts:
            self._parts = ()
            self._queue.events.append(Parts(self._owner, ()))

    def _run_out(self, now: Task) -> None:
        self._phrases.give_way(self, now.time)

    def bars(self) -> Grid:
        assert self.heading
        return Grid(self.downbeat, self.heading.tempo, self.heading.metre)


class Phrases:
    """`on_change` is called when one begins or gives way. `leader` is the one that has the bars."""

    def __init__(
        self, queue: Queue, buffers: Mapping[int, Buffer], on_change: Callable[[Fraction], None]
    ) -> None:
        self.queue, self.buffers, self.on_change = queue, buffers, on_change
        self.override: Fraction | None = None
        self.current: PhraseTrack | None = None
        self.leader: PhraseTrack | None = None
        self.waiting: deque[Phrase] = deque()
        self.end = Fraction(0)  # the time at which the last of them gave way
        self._tracks: list[PhraseTrack] = []
        self._locked: list[PhraseTrack] = []  # to the loops' pulse

    @property
    def tracks(self) -> list[PhraseTrack]:
        self._tracks = [track for track in self._tracks if not track.is_over]
        return self._tracks

    def add(self, phrase: Phrase, time: Fraction, loops: Timebase) -> None:
        if phrase.zero is None:
            self.waiting.append(phrase)
            self._advance(time)
        else:
            timebase = Timebase(loops.pulse)
            timebase.halted = loops.halted
            self._locked.append(PhraseTrack(self, phrase, timebase))
            self.tracks.append(self._locked[-1])

    def cut(self, time: Fraction, *, on_grid_too: bool, source: int | None = None) -> None:
        self.queue.events += [Finished(phrase.source) for phrase in self.waiting]
        self.waiting.clear()
        for track in self.tracks:
            if on_grid_too or not track.on_grid or track.source == source:
                track.end()
                self.give_way(track, time)

    def give_way(self, track: PhraseTrack, time: Fraction) -> None:
        if track is self.current or track.on_grid:
            self.end = time
        if track is self.current:
            self.current = None
            self.on_change(time)
            self._advance(time)

    def set_override(self, override: Fraction | None, time: Fraction) -> None:
        if override != self.override:
            self.override = override
            for track in self.tracks:
                track.set_tempo(time)

    def keep_time_with(self, loops: Timebase) -> None:
        self._locked = [track for track in self._locked if not track.is_over]
        for track in self._locked:
            self.queue.retime(track.timebase, loops.pulse, loops.halted)
            if loops.halted is not None:
                track.hush()

    def unlock(self) -> None:
        """The grid has gone. Those that kept time with it play out at its last tempo."""
        for track in self._locked:
            if track.timebase.halted is not None:
                track.end()
        self._locked.clear()

    def pause(self, time: Fraction, *, is_paused: bool) -> None:
        for track in self.tracks:
            if track not in self._locked:
                beat, pulse = track.timebase.beat(time), track.timebase.pulse
                pulse = pulse_through(time, beat, pulse.tempo)
                self.queue.retime(track.timebase, pulse, beat if is_paused else None)

    def _advance(self, time: Fraction) -> None:
        if self.current is None and self.waiting:
            phrase = self.waiting.popleft()
            timebase = Timebase(pulse_through(time, phrase.start, USUAL_TEMPO))
            self.current = PhraseTrack(self, phrase, timebase)
            self.tracks.append(self.current)
