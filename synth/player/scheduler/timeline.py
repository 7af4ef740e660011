"""Turn cues and chunks into events, in order of time. It reads no clock, and never waits.

Whoever drives it asks for `next_seconds`, and calls `step` when that time has come.
"""

from collections import deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import islice

from ...clocks.clock import Pulse, Reading, pulse_through
from ..api import Port
from ..chunks import Buffer, Chunk
from ..events import Finished, Proposal, Step, Stop
from ..messages import Position
from ..plan import Cue, Plan
from .conductor import Conductor
from .loops import Looper, LoopTrack
from .midi_clock import ClockOut
from .phrases import Phrases
from .queue import Queue, Rank, Task, Timebase
from .sync import Sync
from .track import Track

_GRACE = Fraction(1, 2)  # seconds by which a loop's chunk may be late, and lose no note
_PHRASES_AHEAD = 8


class Timeline:
    """`master` has the beats of the loops and the cues. Its tempo is the timeline's own to set."""

    def __init__(self, *, live: bool = False) -> None:
        self.plan = Plan()
        self.master = Timebase(Pulse())
        self.sync: Sync | None = None
        self.cues_followed = 0
        self.loopers: dict[str, Looper] = {}
        self._queue = Queue()
        self._buffers: dict[int, Buffer] = {}
        self.phrases = Phrases(self._queue, self._buffers, self._conduct)
        self.conductor = Conductor(self._queue, tidy=live)
        self._seconds = Timebase(Pulse(step=Fraction(1)))
        self._cues: deque[Cue] = deque()
        self._clocks: dict[Port, ClockOut] = {}
        self._reached = Fraction(-1)  # the master's last beat on which anything was done

    @property
    def next_seconds(self) -> float | None:
        first = self._queue.first
        return first.seconds if first else None

    def is_due(self, time: Fraction | None, *, cues_too: bool = False) -> bool:
        """Tell whether a step comes before `time`, or with None, at all."""
        first = self._queue.first
        if first is None or time is None:
            return first is not None
        return first.time < time or (cues_too and first.rank <= Rank.CUE and first.time == time)

    def step(self) -> Step:
        task = self._queue.pop()
        if task.timebase is self.master:
            self._reached = task.beat
        task.action(task)
        is_master = self.conductor.leader is self.master
        self.conductor.note_tempo(is_followed=is_master and self.sync is not None)
        events, self._queue.events = self._queue.events, []
        for event in events:
            if type(event) is Finished:
                del self._buffers[event.source]
        return Step(task.seconds, self.conductor.position_of(task), events)

    def cue(self, cue: Cue, now: Fraction) -> None:
        self._buffers |= {source: Buffer() for source in cue.sources}
        self._cues.append(cue)
        if len(self._cues) == 1:
            self._await_cue(now)

    def feed(self, source: int, chunk: Chunk, time: Fraction | None) -> None:
        """Take a source's next chunk. If it is late, a phrase has paused, but a loop has run on."""
        if source not in self._buffers:
            return
        self._buffers[source].add(chunk)
        for track in self.starved():
            if track.source != source or track.missed is None:
                continue
            timebase = track.timebase
            if time and isinstance(track, LoopTrack):
                track.too_late = timebase.beat(time - _GRACE)
            elif time and track is self.phrases.current and timebase.beat(time) > track.missed:
                pulse = pulse_through(time, track.missed, timebase.pulse.tempo)
                self._queue.retime(timebase, pulse, timebase.halted)
            track.expect_chunk(track.missed)

    def starved(self) -> list[Track]:
        return [track for track in self._tracks() if track.missed is not None]

    def set_pulse(self, pulse: Pulse, now: Fraction) -> None:
        """Take up the beats of a player that has gone."""
        self._retime(pulse, None, now)

    def read(self, reading: Reading | None, now: Fraction) -> None:
        """Follow the latest reading of a clock from outside, or with None, cease to."""
        beat = self.master.beat(now)
        if reading is None:
            self.sync = None
            self._retime(pulse_through(now, beat, self.plan.tempo), None, now)
            return
        if self.sync is None:
            self.sync = Sync(reading, now, beat, self.plan.grid)
        else:
            self.sync.take(reading, now, beat, self.plan.grid)
        self._keep_sync(self.sync, beat, now)

    def pause(self, now: Fraction, *, is_paused: bool) -> None:
        self.phrases.pause(now, is_paused=is_paused)
        if self.sync is None:
            beat = self.master.beat(now)
            pulse = pulse_through(now, beat, self.master.pulse.tempo)
            self._retime(pulse, beat if is_paused else None, now)

    def restart_clock(self, port: Port, now: Fraction) -> None:
        """Start an output's clock anew, on a bar line."""

        def restart(time: Fraction) -> None:
            if clock := self._clocks.get(port):
                clock.stop()
            self._conduct(time)

        self._soon(now, restart)

    def close(self, time: Fraction) -> None:
        """End everything at a time, whatever the cues say."""

        def end(_: Fraction) -> None:
            self._cues.clear()
            self.plan = Plan()
            self._leave_grid()
            self.phrases.cut(time, on_grid_too=True)
            self._arrange_loops(Fraction(0))
            self._await_cue(time)

        self._soon(time, end)

    def positions(self, time: Fraction) -> dict[int, Position]:
        """Return the positions in the sources that play, or soon will."""
        tempo = float(self.master.pulse.tempo)
        waiting = islice(self.phrases.waiting, _PHRASES_AHEAD)
        found = {phrase.source: Position(float(phrase.start), tempo) for phrase in waiting}
        for track in self._tracks():
            beat = track.timebase.beat(time)
            if track is self.phrases.current and track.missed is not None:
                beat = track.missed
            tempo = float(track.timebase.pulse.tempo)
            found[track.source] = Position(float(beat - track.zero), tempo)
        return found

    def _tracks(self) -> Iterator[Track]:
        yield from self.phrases.tracks
        for looper in self.loopers.values():
            yield from (track for track in looper.tracks if not track.is_over)

    def _soon(self, now: Fraction, action: Callable[[Fraction], None]) -> None:
        """Do something in a step of its own, so that its events are given out."""
        self._queue.add(self._seconds, now, Rank.RELEASE, None, lambda task: action(task.time))

    def _await_cue(self, now: Fraction) -> None:
        """Queue the next cue. It does not wait for beats that have halted or been held back."""
        self._queue.cancel(self._cues, Rank.CUE)
        if self._cues:
            beat = self._cues[0].beat
            time = self.master.pulse.time(beat)
            if self.master.halted is not None:
                time = now
            elif self.sync and beat <= self._reached:
                time = min(time, now)
            self._queue.add(self._seconds, time, Rank.CUE, self._cues, self._follow)

    def _keep_sync(self, sync: Sync, beat: Fraction, now: Fraction) -> None:
        self._retime(sync.pulse(), max(beat, self._reached) if sync.is_halted else None, now)

    def _retime(self, pulse: Pulse, halted: Fraction | None, now: Fraction) -> None:
        stood = self.master.halted
        if halted is not None and self.conductor.leader is self.master:
            self.conductor.let_go()
        self._queue.retime(self.master, pulse, halted)
        self.phrases.keep_time_with(self.master)
        self._await_cue(now)
        if (halted is None) != (stood is None):
            first = self._queue.first
            self._soon(min(now, first.time) if first else now, partial(self._start_or_halt, stood))

    def _start_or_halt(self, stood: Fraction | None, time: Fraction) -> None:
        if stood is None:
            for looper in self.loopers.values():
                looper.hush()
        self._conduct(time, stood)

    def _follow(self, now: Task) -> None:
        cue, time = self._cues.popleft(), now.time
        old, self.plan = self.plan, cue.plan
        self._reached = cue.beat
        self.cues_followed += 1
        if cue.cut or cue.stop:
            self.phrases.cut(time, on_grid_too=cue.stop, source=cue.drop)
        if old.grid != self.plan.grid:
            self._leave_grid()
        self._set_tempo(cue, time, is_new_grid=old.grid != self.plan.grid)
        self._arrange_loops(cue.beat, cue.sources)
        if cue.stop:
            self._queue.events.append(Stop(cue.panic))
        self.phrases.set_override(self.plan.override, time)
        for phrase in cue.phrases:
            self.phrases.add(phrase, time, self.master)
        self._conduct(time)
        self._await_cue(time)

    def _set_tempo(self, cue: Cue, time: Fraction, *, is_new_grid: bool) -> None:
        sync, plan, master = self.sync, self.plan, self.master
        if sync is None:
            if cue.tempo:
                self._retime(master.pulse.changed(time, cue.tempo), master.halted, time)
            return
        if cue.tempo and (plan.override or (plan.grid and sync.reading.peers == 0)):
            self._queue.events.append(Proposal(cue.tempo))
        if cue.jumps is not None:
            sync.land(cue.jumps, cue.beat)
        elif is_new_grid and plan.grid:
            sync.begin(plan.grid, cue.beat, time)
        else:
            return
        self._keep_sync(sync, cue.beat, time)

    def _leave_grid(self) -> None:
        self.phrases.unlock()
        if self.conductor.leader is self.master:
            self.conductor.let_go()
        for clock in self._clocks.values():
            clock.stop()

    def _arrange_loops(self, beat: Fraction, sources: tuple[int, ...] = ()) -> None:
        grid, loops = self.plan.grid, self.plan.loops
        for name in [name for name in self.loopers if name not in loops]:
            self.loopers.pop(name).end()
        buffers = {source: self._buffers[source] for source in sources}
        for index, (name, loop) in enumerate(loops.items()):
            assert grid
            if is_new := name not in self.loopers:
                self.loopers[name] = Looper(name, loop, grid, self._queue, self.master)
            looper = self.loopers[name]
            looper.leads = not index
            if is_new or loop != looper.plan:
                looper.follow(loop, grid, buffers, beat)
        self._queue.cancel(self, Rank.CHANGE)
        if ends := [loop.end for loop in loops.values() if loop.end is not None]:
            self._queue.add(self.master, min(ends), Rank.CHANGE, self, self._end_loops)

    def _end_loops(self, now: Task) -> None:
        self.plan = self.plan.at(now.beat)
        if self.plan.grid is None:
            self._leave_grid()
        self._arrange_loops(now.beat)
        self._conduct(now.time)

    def _conduct(self, time: Fraction, stood: Fraction | None = None) -> None:
        """Have the count and the MIDI clocks follow the loops, or with none, the one-off phrase.

        Beats that have just been set going count from where they `stood`.
        """
        plan, phrase = self.plan, self.phrases.current
        timebase, grid, heading = self.master, plan.grid, plan.heading
        self.phrases.leader = None
        if grid is None and phrase and phrase.heading:
            timebase, grid, heading = phrase.timebase, phrase.bars(), phrase.heading
            self.phrases.leader = phrase
        beat = timebase.beat(time) if stood is None or timebase is not self.master else stood
        if grid is None or timebase.halted is not None:
            grid = None
            self.conductor.let_go()
        elif timebase is not self.conductor.leader:
            downbeat = grid.bar_from(beat)
            self.conductor.follow(timebase, time, heading, downbeat, is_grid=plan.grid is not None)
        for port in dict.fromkeys((*self._clocks, *plan.clock_ports)):
            clock = self._clocks.setdefault(port, ClockOut(self._queue, port))
            if grid is None or port not in plan.clock_ports:
                clock.stop()
            elif clock.timebase is not timebase:
                clock.start(timebase, grid, beat)
