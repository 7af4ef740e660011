"""The shell's side of the player process: say what is to happen, and on what beat."""

import time
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from functools import partial
from threading import Condition
from typing import TYPE_CHECKING

from ...audio import Studio
from ...clocks.clock import Timing, exact
from ...devices.output import Output, Ports
from ...errors import quote
from ...score import Score, Stream, Voice
from ...subprocesses import Link
from ..api import ClockKind, Port, Progress, Status
from ..events import Finished
from ..limits import check_range
from ..messages import (
    Connect,
    Follow,
    Latency,
    Open,
    Pause,
    Ping,
    Report,
    Reserve,
    Thru,
)
from ..plan import Cue
from .history import History
from .planner import Planner, Sources
from .prefetch import Feeders, opening_of
from .restart import restarted
from .script_time import ScriptTime
from .sources import Source, describe
from .status import live_status
from .supervisor import Supervisor

if TYPE_CHECKING:
    from ...devices.input.recording import Recording

_TRANSIT = 0.003  # seconds for a cue to reach the process
_HEAD_START = 0.2  # a wait returns this much early, so that what follows it is cued on time
_LEAD_IN = Fraction(1, 20)  # before a first loop, so that a script's next commands catch its start
_POLL, _PAUSE_POLLS = 0.05, 50
_MOST_LATENCY = 1000  # milliseconds


class LivePlayer(Planner):
    def __init__(
        self,
        notify: Callable[[str], None],
        *,
        port: str | None,
        remembered: str | None,
        studio: Studio,
    ) -> None:
        super().__init__()
        self._notify = notify
        self._changed = Condition(self._lock)
        self._link: Link | None = None
        self._feeders = Feeders(self._warn)
        self._phrases: set[int] = set()  # the sources of one-off phrases that no cue has cut
        self._ports: set[Port] = {None}  # those that have been asked for
        self._error: Exception | None = None
        self._is_finishing = False
        self._cues = 0  # that this process has been sent
        self._latest = Fraction(0)  # cues never go back in time
        self._script = ScriptTime()
        self._history = History()
        self._recording: Recording | None = None
        order = Open(port, remembered, studio)
        self._supervisor = Supervisor(order, notify, self._hear, self._restore)
        self._supervisor.start()

    def output(self) -> Output:
        return self._supervisor.wait_for_output()

    def switch(self, request: str) -> Output:
        self._catch_up()
        return self._supervisor.switch(request)

    def ports(self) -> Ports:
        from ...devices.port_lister import list_ports

        return list_ports()

    def record(self) -> "Recording":
        """Take down what is played on the input of `set_thru`."""
        from ...devices.input.recording import Recording

        ping = partial(self._supervisor.ask, Ping())
        self._recording = Recording(lambda: Timing(self._pulse, self._plan.grid), ping)
        return self._recording

    def connect(self, port: str) -> str:
        name = str(self._supervisor.ask(Connect(port)))
        self._ports |= {port, name}
        return name

    def reserve(self, channels: Collection[tuple[Port, int]]) -> None:
        self._ports &= {None, *(port for port, _ in channels)}
        self._supervisor.tell(Reserve(frozenset(channels)), Reserve)

    def set_latency(self, port: str, seconds: float) -> str:
        check_range("a latency, in milliseconds,", seconds * 1000, -_MOST_LATENCY, _MOST_LATENCY)
        self._supervisor.tell(Latency(port, seconds), (Latency, port))
        if not self._supervisor.ready:
            return port
        self._supervisor.ask(Ping())
        names = [name for name in self._supervisor.report.outputs if port.lower() in name.lower()]
        return names[0] if len(names) == 1 else port

    def set_thru(self, port: str | None, voice: Voice | None) -> str:
        if voice and voice.port is not None:
            self.connect(voice.port)
        empty = voice and voice._replace(notes=(), controls=(), events=())
        return str(self._supervisor.ask(Thru(port, empty), Thru))

    def follow(self, clock: ClockKind, port: str | None = None) -> str:
        self._catch_up()
        return str(self._supervisor.ask(Follow(clock, port), Follow))

    def send_clock(self, ports: Collection[Port]) -> None:
        for port in ports:
            if port is not None:
                self.connect(port)
        with self._lock:
            self._issue(Cue(self._now(), self._plan._replace(clock_ports=tuple(ports))))

    def pause(self) -> None:
        # A signal handler may call this while the lock is held, so no answer can be counted on.
        self._supervisor.tell(Pause(True), Pause)
        for _ in range(_PAUSE_POLLS):
            time.sleep(_POLL / 5)
            if self._is_halted or self._is_following:
                return

    def resume(self) -> None:
        self._supervisor.tell(Pause(False), Pause)

    def set_idle(self, idle: bool) -> None:
        self._script.set_idle(idle)

    def wait(self, count: Fraction, *, bars: bool = False) -> None:
        with self._lock:
            beats, now = self._beats(count, bars=bars), self._now()
            target = (now if self._script.beat is None else self._script.beat) + beats
        while (left := (target - self._earliest()) * self._pulse.step - _HEAD_START) > 0:
            if self._is_halted and self._supervisor.failure:
                raise self._supervisor.failure
            time.sleep(_POLL if self._is_halted else min(left, _POLL))
        with self._lock:
            self._script.mark(target)

    def finish(self, progress: Callable[[Progress], None] | None = None) -> None:
        self._is_finishing = True
        try:
            while not self._await_phrases():
                if progress and (phrase := self.status().phrase):
                    progress(phrase)
        finally:
            self._is_finishing = False
        error, self._error = self._error, None
        if error:
            raise error

    def capture(self, bars: int | None = None) -> Score:
        with self._lock:
            asked = self._now()
        self._catch_up(asked)
        self._supervisor.ask(Ping())
        beat, position = self._supervisor.report.moment
        is_looping = self._plan.at(asked).grid is not None
        if is_looping and not self._is_halted:
            position -= beat - asked
        transcript, now = self._history.transcript(position)
        return transcript.capture(now, bars, is_looping=is_looping and not self._is_halted)

    def status(self) -> Status:
        supervisor, report = self._supervisor, self._supervisor.report
        now = self._pulse.beat(exact(time.perf_counter()))
        beat = max(self._halted or now, self._latest, self._script.beat or 0)
        phrase = self._sources.get(report.phrase) if report.phrase in self._phrases else None
        return live_status(self._plan, Fraction(beat), self._pulse.tempo, report, phrase)._replace(
            output=supervisor.output.name if supervisor.output else "none",
            connected=report.connected and not supervisor.failure,
        )

    def close(self) -> None:
        try:
            if not self._supervisor.failure:
                self.stop()
                self._catch_up()
        finally:
            self._supervisor.close()
            with self._lock:
                self._feeders.cancel()

    def _earliest(self) -> Fraction:
        """Return the first beat that a cue could reach the player in time for."""
        report = self._supervisor.report
        if self._halted is not None:
            return self._halted
        soonest = max(time.perf_counter() + report.lead + _TRANSIT, self._supervisor.settled)
        return exact(float(self._pulse.beat(exact(soonest))))

    def _now(self) -> Fraction:
        return self._script.now(max(self._earliest(), self._latest), self._pulse.step)

    def _entrance(self, *, looping: bool) -> Fraction:
        now = self._now()
        if self._plan.at(now).grid or (self._phrases and not looping):
            return now
        script, lead_in = self._script.beat or Fraction(0), _LEAD_IN / self._pulse.step
        if looping and now > script:
            with_phrase = self._phrases and now - script < lead_in
            now = max(script, self._latest) if with_phrase else now + exact(float(lead_in))
        self._script.mark(now)
        return now

    def _catch_up(self, beat: Fraction = Fraction(0)) -> None:
        """Let the music reach a beat, the script's time, and the last cue's."""
        if not self._is_halted:
            due = self._pulse.time(max(beat, self._latest, self._script.beat or beat))
            time.sleep(
                max(0.0, due - self._supervisor.report.lead + _TRANSIT - time.perf_counter())
            )

    def _opening(self, stream: Stream) -> Score | None:
        return opening_of(stream)

    def _open_ports(self, sources: Iterable[Source]) -> None:
        for port in {voice.port for source in sources for voice in source.opening.voices}:
            if port is not None and port not in self._ports:
                self.connect(port)

    def _issue(self, cue: Cue, sources: Sources | None = None) -> None:
        super()._issue(cue, sources)
        if self._link and (cue.beat - self._earliest()) * self._pulse.step < _TRANSIT:
            self._link.flush()

    def _deliver(self, cue: Cue, sources: Sources) -> None:
        if sources and self._supervisor.failure:
            raise self._supervisor.failure
        self._send(cue, sources, with_chunks=True)
        self._latest = cue.beat
        if cue.stop:
            self._phrases.clear()
        elif cue.cut:
            self._phrases = {n for n in self._phrases if self._sources[n].owner is not None}
        self._phrases.update(phrase.source for phrase in cue.phrases)

    def _send(self, cue: Cue, sources: Sources, *, with_chunks: bool) -> None:
        """If first chunks go with the cue, what is wrong in them is raised."""
        if self._link:
            tempo = float(cue.tempo or self._pulse.tempo)
            self._feeders.send(self._link, cue, sources, with_chunks=with_chunks)
            self._cues += 1
            self._feeders.set_off(
                cue, sources, tempo, is_queued=bool(self._phrases and not cue.cut)
            )

    def _warn(self, number: int, text: str) -> None:
        """Give a notice about a loop's source, unless that is on its way out."""
        loops = self._plan.loops.values()
        if any(loop.end is None and loop.versions[-1].source == number for loop in loops):
            self._notify(text)

    def _await_phrases(self) -> bool:
        with self._changed:
            if self._phrases and self._supervisor.failure:
                raise self._supervisor.failure
            return self._changed.wait_for(lambda: not self._phrases, _POLL)

    def _hear(self, news: Report | Finished) -> None:
        if isinstance(news, Report):
            self._take_report(news)
            return
        complaint = None
        with self._changed:
            source = self._sources.pop(news.source, None)
            self._phrases.discard(news.source)
            if (error := self._feeders.finish(news.source)) and source and news.failed:
                complaint = self._fail(news.source, source, error)
            name = str(source and source.owner)
            if self.is_looping(name) and self._plan.loops[name].versions[-1].source == news.source:
                self._revive(name)
            self._changed.notify_all()
        if complaint:
            self._notify(complaint)

    def _take_report(self, report: Report) -> None:
        if report.heard:
            self._history.add(report.heard)
        if self._recording:
            self._recording.hear(report.keys)
        self._feeders.follow(report.positions)
        beats = report.beats
        with self._lock:
            is_current, was_following = beats.cues == self._cues, self._is_following
            if self._link is not self._supervisor.link:
                return
            if is_current or beats.clock or was_following or self._is_halted:
                self._pulse = beats.pulse
            self._is_following, self._halted = beats.clock is not None, beats.halted
            if beats.jump and is_current:
                self._jump(*beats.jump)

    def _fail(self, number: int, source: Source, error: Exception) -> str | None:
        """Keep a stream's error for `finish`, and return it as a notice unless that is waiting."""
        loops = self._plan.loops
        others = {name: loop for name, loop in loops.items() if loop.versions[-1].source != number}
        if len(others) < len(loops):
            self._issue(Cue(self._now(), self._plan.with_loops(others)))
        is_first, self._error = self._error is None, self._error or error
        if is_first and self._is_finishing and not self._phrases:
            return None
        what = f"the loop {quote(source.owner)}" if source.asked else "the phrase"
        return f"{what} has stopped: {describe(error)}"

    def _restore(self) -> None:
        """Give a new process the loops where they are now, and the phrases where they stopped."""
        with self._lock:
            self._feeders.cancel()
            self._history.restart()
            self._link, self._cues, self._halted = self._supervisor.link, 0, None
            self._link.send(self._pulse)
            beat = self._latest = max(self._earliest(), self._latest)
            phrases = {number: self._sources[number] for number in sorted(self._phrases)}
            positions = self._supervisor.last_report.positions
            cue, self._sources = restarted(self._plan, beat, self._sources, phrases, positions)
            self._phrases = {phrase.source for phrase in cue.phrases}
            self._send(cue, self._sources, with_chunks=False)
