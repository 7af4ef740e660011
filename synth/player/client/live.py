"""The shell's side of the player process: say what is to happen, and at what time."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from pathlib import Path
from threading import Condition
from typing import TYPE_CHECKING

from ...errors import quote
from ...score import Score, Stream
from ...subprocesses import Link
from ..api import Output, Ports, Progress, Status
from ..chunks import Page, goes_whole
from ..messages import Feed, Finished, Open, Position, Report
from ..plan import Cue, Loop, Phrase, exact_time
from .planner import Planner, Reel
from .prefetch import SCORE_SECONDS_AHEAD, STREAM_SECONDS_AHEAD, Feeder, describe, opening_of
from .supervisor import Supervisor

if TYPE_CHECKING:
    from ...devices.input.recording import Recording

_TRANSIT = 0.003  # seconds for a cue to reach the process
_HEAD_START = 0.2  # a wait returns this much early, so that what follows it is cued on time
_UPBEAT = Fraction(1, 20)  # before a first loop, so that a script's next commands catch its start
_IDLE = 0.5  # a shell that rests for this long is not running a script
_BUSY = 0.25  # the share of a processor that counts as work
_POLL = 0.1
_FIRST_PAGES = 2


class _Rest:
    """Adds up the time for which this process has had next to nothing to do."""

    def __init__(self) -> None:
        self._total = 0.0
        self._last = self._reading()

    def seconds(self) -> float:
        last, self._last = self._last, self._reading()
        self._total += max(0.0, self._last - last)
        return self._total

    @staticmethod
    def _reading() -> float:
        return time.perf_counter() - time.process_time() / _BUSY


class LivePlayer(Planner):
    """A script has a time of its own, which only `wait` moves; its commands are cued for then."""

    def __init__(
        self,
        notify: Callable[[str], None],
        *,
        port: str | None,
        remembered: str | None,
        soundfont: Path | None,
    ) -> None:
        super().__init__()
        self._notify = notify
        self._changed = Condition(self._lock)
        self._link: Link | None = None
        self._feeders: dict[int, Feeder] = {}
        self._phrases: set[int] = set()  # the reels of one-off phrases that no cue has cut
        self._error: Exception | None = None
        self._is_finishing = False
        self._latest = Fraction(0)  # cues never go back in time
        self._script_beat = Fraction(0)  # until the first music or wait begins the script's time
        self._rest = _Rest()  # since the script reached that beat
        order = Open(port, remembered, None if soundfont is None else str(soundfont))
        self._supervisor = Supervisor(order, notify, self._hear, self._restore)
        self._supervisor.start()

    def output(self) -> Output:
        return self._supervisor.wait_for_output()

    def switch(self, request: str) -> Output:
        with self._errand():
            self._catch_up()
            return self._supervisor.switch(request)

    def ports(self) -> Ports:
        from ...devices.port_lister import list_ports

        with self._errand():
            return list_ports()

    def record(self, request: str | None) -> "Recording":
        from ...devices.input.recording import Recording

        return Recording(request, lambda: self._plan)

    def wait(self, count: Fraction, *, bars: bool = False) -> None:
        beats = count * ((self._plan.grid.bar if self._plan.grid else 4) if bars else 1)
        with self._lock:
            now = self._now()
            target = (self._script_beat or self._plan.pulse.beat(now)) + beats
        while (left := self._plan.pulse.time(target) - self._earliest() - _HEAD_START) > 0:
            time.sleep(min(left, _POLL))
        with self._lock:
            self._mark(target)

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

    def status(self) -> Status:
        plan, supervisor = self._plan, self._supervisor
        report, output = supervisor.report, supervisor.output
        now = max(exact_time(time.perf_counter()), self._latest, plan.pulse.time(self._script_beat))
        status = plan.status(now)._replace(
            output=output.name if output else "none",
            connected=report.connected and not supervisor.failure,
            sounding=report.sounding,
        )
        if report.phrase not in self._phrases or not (reel := self._reels.get(report.phrase)):
            return status
        beat, tempo = report.positions[report.phrase]
        score = reel.music if isinstance(reel.music, Score) else None
        total = float(score.quarters) * 60 / tempo if score else None
        status = status._replace(phrase=Progress(max(0.0, beat) * 60 / tempo, total))
        return status if plan.grid else status._replace(tempo=tempo, metre=(score or Score()).metre)

    def close(self) -> None:
        try:
            if not self._supervisor.failure:
                self.stop()
                self._catch_up()
        finally:
            self._supervisor.close()
            with self._lock:
                self._cancel_feeders()

    def _earliest(self) -> Fraction:
        supervisor = self._supervisor
        return exact_time(max(time.perf_counter() + supervisor.lead + _TRANSIT, supervisor.settled))

    def _now(self) -> Fraction:
        earliest = max(self._earliest(), self._latest)
        script = self._plan.pulse.time(self._script_beat)
        # A script that is behind because it had work to do keeps its time, and catches up.
        if self._script_beat and self._rest.seconds() > _IDLE and earliest - script > _IDLE:
            self._mark(self._plan.pulse.beat(earliest))
        return max(earliest, script)

    def _entrance(self, *, looping: bool) -> Fraction:
        now = self._now()
        if self._plan.grid or (self._phrases and not looping):
            return now
        script = self._plan.pulse.time(self._script_beat)
        if looping and now > script:
            with_phrase = self._phrases and now - script < _UPBEAT
            now = max(script, self._latest) if with_phrase else now + _UPBEAT
        self._mark(self._plan.pulse.beat(now))
        return now

    def _mark(self, beat: Fraction) -> None:
        self._script_beat, self._rest = beat, _Rest()

    @contextmanager
    def _errand(self) -> Iterator[None]:
        """Count the wait for another process as a script's work, not as rest."""
        with self._lock:
            self._now()
        try:
            yield
        finally:
            self._rest = _Rest()

    def _catch_up(self) -> None:
        """Let the music reach the script's time, and the last cue's."""
        due = max(self._latest, self._plan.pulse.time(self._script_beat))
        time.sleep(max(0.0, due - self._supervisor.lead + _TRANSIT - time.perf_counter()))

    def _opening(self, stream: Stream) -> Score | None:
        return opening_of(stream)

    def _issue(self, cue: Cue, reels: Mapping[int, Reel] = {}) -> None:
        super()._issue(cue, reels)
        if self._link and cue.time < self._earliest() + _TRANSIT:
            self._link.flush()

    def _deliver(self, cue: Cue, reels: Mapping[int, Reel]) -> None:
        if reels and self._supervisor.failure:
            raise self._supervisor.failure
        self._send(cue, reels, first_pages=True)
        self._latest = cue.time
        if cue.cut:
            self._phrases.clear()
        self._phrases.update(phrase.reel for phrase in cue.phrases)

    def _send(self, cue: Cue, reels: Mapping[int, Reel], *, first_pages: bool) -> None:
        """With `first_pages`, a Score's go with the cue, and what is wrong in them is raised."""
        link = self._link
        if link is None:
            return
        feeds: list[Feed] = []
        feeders = {}
        for number, reel in reels.items():
            pages, reached, is_score = reel.pages(), reel.start, isinstance(reel.music, Score)
            if is_score and first_pages:
                is_whole = reel.loop is not None and goes_whole(reel.music)
                feeds += [
                    Feed(number, p) for p in islice(pages, None if is_whole else _FIRST_PAGES)
                ]
                if is_whole or feeds[-1].page.last:
                    continue
                reached = feeds[-1].page.end
            ahead = SCORE_SECONDS_AHEAD if is_score else STREAM_SECONDS_AHEAD
            feeders[number] = Feeder(pages, reached, ahead, _sender(link, number))
        link.send(cue, *feeds)
        self._feeders |= feeders
        for number, feeder in feeders.items():
            if reels[number].loop is not None or cue.cut or not self._phrases:
                feeder.follow(Position(float(reels[number].start), float(cue.plan.pulse.tempo)))

    def _await_phrases(self) -> bool:
        with self._changed:
            if self._phrases and self._supervisor.failure:
                raise self._supervisor.failure
            return self._changed.wait_for(lambda: not self._phrases, _POLL)

    def _hear(self, news: Report | Finished) -> None:
        if isinstance(news, Report):
            for number, position in news.positions.items():
                if feeder := self._feeders.get(number):
                    feeder.follow(position)
            return
        complaint = None
        with self._changed:
            reel, feeder = self._reels.pop(news.reel, None), self._feeders.pop(news.reel, None)
            self._phrases.discard(news.reel)
            if feeder:
                feeder.cancel()
                if reel and news.failed and feeder.error:
                    complaint = self._fail(news.reel, reel, feeder.error)
            self._changed.notify_all()
        if complaint:
            self._notify(complaint)

    def _fail(self, number: int, reel: Reel, error: Exception) -> str | None:
        """Keep a stream's error for `finish`, and return it as a notice unless that is waiting."""
        loop = None if reel.loop is None else self._plan.loops.get(reel.loop)
        if loop and loop.takes[-1].reel == number:
            self.stop(reel.loop)
        is_first, self._error = self._error is None, self._error or error
        if is_first and self._is_finishing and not self._phrases:
            return None
        what = "the phrase" if reel.loop is None else f"the loop {quote(reel.loop)}"
        return f"{what} has stopped: {describe(error)}"

    def _cancel_feeders(self) -> None:
        while self._feeders:
            self._feeders.popitem()[1].cancel()

    def _restore(self) -> None:
        """Give a new process the loops where they are now, and the phrases where they stopped."""
        with self._lock:
            self._cancel_feeders()
            self._link = self._supervisor.link
            now = max(self._earliest(), self._latest)
            beat = self._plan.pulse.beat(now)
            reels, loops, phrases = {}, {}, []
            for name, loop in self._plan.loops.items():
                takes = dict.fromkeys([loop.take_at(beat), loop.takes[-1]])
                left = [
                    t._replace(start=max(t.start, beat)) for t in takes if t.reel in self._reels
                ]
                loops[name] = Loop(loop.origin, tuple(left))
                for take in left:
                    reels[take.reel] = self._reels[take.reel]._replace(
                        start=take.start - loop.origin
                    )
            for number in sorted(self._phrases):
                position = self._supervisor.report.positions.get(number)
                start = exact_time(max(0.0, position.beat)) if position else Fraction(0)
                reels[number] = self._reels[number]._replace(start=start)
                phrases.append(Phrase(number, start))
            self._reels, self._latest = reels, now
            plan = self._plan._replace(loops=loops)
            self._send(
                Cue(now, plan, tuple(reels), phrases=tuple(phrases)), reels, first_pages=False
            )


def _sender(link: Link, reel: int) -> Callable[[Page], None]:
    return lambda page: link.send(Feed(reel, page))
