"""Play a script with no waiting, and keep what it played as a Score."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from ..arrange import chain, gather
from ..limits import MAX_STREAM_SECONDS, check_notes
from ..score import Music, Score, Stream
from .api import Progress, Status
from .chunks import Page
from .client.limits import check_seconds
from .client.planner import Planner, Reel
from .plan import Cue, Plan
from .scheduler.timeline import Timeline
from .transcript import Transcript


class OfflinePlayer(Planner):
    """With `seconds`, the loops run on to that time, and all that comes later is left out."""

    def __init__(
        self, seconds: Fraction | None, notify: Callable[[str], None] = lambda text: None
    ) -> None:
        super().__init__()
        self._seconds = seconds
        self._time = Fraction(0)
        self._transcript = Transcript(self._forget)
        self._timeline = Timeline(self._transcript)
        self._pages: dict[int, Iterator[Page]] = {}
        self._only_phrases: list[Music] | None = []  # while nothing else has happened

    def wait(self, count: Fraction, *, bars: bool = False) -> None:
        beats = count * ((self._plan.grid.bar if self._plan.grid else 4) if bars else 1)
        pulse = self._plan.pulse
        self._run_to(pulse.time(pulse.beat(self._time) + beats))

    def finish(self, progress: Callable[[Progress], None] | None = None) -> None: ...
    def close(self) -> None: ...

    def status(self) -> Status:
        return self._plan.status(self._time)

    def score(self) -> Score:
        """End the script, and return all that was played."""
        if self._only_phrases is not None:
            return gather(chain(self._only_phrases), self._seconds)
        if self._plan.grid:
            self._run_to(self._seconds or self._end_of_loops())
            self._stop(None, cut=False)
        if self._seconds is None:
            self._refuse_endless_phrases()
            self._perform(None)
        else:
            self._perform(self._seconds)
            self._timeline.cue(Cue(self._seconds, Plan(), cut=True))
            self._perform(self._seconds, cues_too=True)
        length = max(self._time, self._timeline.phrases_end)
        return self._transcript.score(min(length, self._seconds or length))

    def _now(self) -> Fraction:
        return self._time

    def _opening(self, stream: Stream) -> Score | None:
        return next(stream.draw(), None)

    def _deliver(self, cue: Cue, reels: Mapping[int, Reel]) -> None:
        if cue.cut or cue.plan.loops or cue.plan.override:
            self._only_phrases = None
        if self._only_phrases is not None:
            self._only_phrases += [reel.music for reel in reels.values()]
        if self._seconds is None or cue.time < self._seconds:
            self._pages |= {number: reel.pages() for number, reel in reels.items()}
            self._timeline.cue(cue._replace(plan=cue.plan._replace(clock=False)))

    def _forget(self, reel: int) -> None:
        del self._pages[reel], self._reels[reel]

    def _end_of_loops(self) -> Fraction:
        """Return the script's end, or if the loops have had no time, the end of their periods."""
        plan = self._plan
        if plan.grid is None or plan.pulse.time(plan.grid.origin) < self._time:
            return self._time
        ends = (
            loop.origin + gather(self._reels[loop.takes[-1].reel].music).quarters
            for loop in plan.loops.values()
        )
        return plan.pulse.time(max(ends))

    def _refuse_endless_phrases(self) -> None:
        self._perform(self._time, cues_too=True)
        for reel in self._reels.values():
            if reel.loop is None:
                gather(reel.music)

    def _run_to(self, time: Fraction) -> None:
        if time <= self._time:
            return
        self._only_phrases = None
        until = min(time, self._seconds or time)
        if until > self._time:
            beats = (until - self._time) / self._plan.pulse.step
            expected = sum(load.density for load in self._loads.values()) * beats
            check_notes(self._transcript.count + int(expected))
            check_seconds(until)
            if self._seconds is None and until - self._time > MAX_STREAM_SECONDS:
                self._refuse_endless_phrases()
            self._perform(until)
        self._time = time

    def _perform(self, until: Fraction | None, *, cues_too: bool = False) -> None:
        """Play all that comes before `until`; with `cues_too`, follow the cues at that time."""
        timeline = self._timeline
        while timeline.is_due(until, cues_too=cues_too):
            timeline.step()
            for reel, missed in list(timeline.starved.items()):
                timeline.feed(reel, next(self._pages[reel]), missed.time)
