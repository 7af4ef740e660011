"""Play a script with no waiting, and keep what it played as a Score."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from ..arrange import chain, gather
from ..limits import MAX_STREAM_SECONDS, check_notes
from ..score import Music, Score, Stream
from .api import Status
from .chunks import Chunk
from .client.planner import Planner, Sources
from .client.sources import Takes
from .events import Finished
from .limits import check_seconds
from .plan import Cue
from .scheduler.timeline import Timeline
from .transcript import Transcript


class OfflinePlayer(Planner):
    """With `seconds`, the loops run on to that time, and all that comes later is left out."""

    def __init__(
        self, seconds: Fraction | None, notify: Callable[[str], None] = lambda text: None
    ) -> None:
        super().__init__()
        self._seconds = seconds
        self._notify = notify
        self._beat = self._grid_began = Fraction(0)
        self._transcript = Transcript()
        self._timeline = Timeline()
        self._chunks: dict[int, Iterator[Chunk]] = {}
        self._only_phrases: list[Music] | None = []  # while nothing else has happened

    @property
    def _time(self) -> Fraction:
        return self._pulse.time(self._beat)

    def wait(self, count: Fraction, *, bars: bool = False) -> None:
        self._run_to(self._beat + self._beats(count, bars=bars))

    def capture(self, bars: int | None = None) -> Score:
        now = self._timeline.conductor.position(min(self._time, self._seconds or self._time))
        return self._transcript.capture(now, bars, is_looping=self._plan.grid is not None)

    def status(self) -> Status:
        return self._plan.status(self._beat, self._pulse.tempo)

    def score(self) -> Score:
        """End the script, and return all that was played."""
        if self._only_phrases is not None:
            return gather(chain(self._only_phrases), self._seconds)
        if self._plan.grid:
            self._run_to(self._pulse.beat(self._seconds) if self._seconds else self._end_of_loops())
            self.end_loops()
        if self._seconds is None:
            self._refuse_endless_phrases()
            self._perform(None)
        else:
            self._perform(self._seconds)
            self._timeline.close(self._seconds)
            self._perform(self._seconds, cues_too=True)
        end = max(self._time, self._timeline.phrases.end)
        end = self._timeline.conductor.position(min(end, self._seconds or end))
        return self._transcript.score(end)

    def _now(self) -> Fraction:
        return self._beat

    def _opening(self, stream: Stream) -> Score | None:
        return next(stream.draw(), None)

    def _deliver(self, cue: Cue, sources: Sources) -> None:
        if cue.cut or cue.stop or cue.plan.loops or cue.plan.override:
            self._only_phrases = None
        if self._only_phrases is not None:
            self._only_phrases += [source.music for source in sources.values()]
        if cue.plan.grid != self._plan.grid:
            self._grid_began = cue.beat
        if self._seconds is None or self._time < self._seconds:
            self._chunks |= {n: new.chunks(Takes(new, self._notify)) for n, new in sources.items()}
            self._timeline.cue(cue, self._time)

    def _end_of_loops(self) -> Fraction:
        """Return the script's end, or if the loops have had no time, the end of their periods."""
        if self._grid_began < self._beat:
            return self._beat
        loops = self._plan.loops.items()
        return max(p.versions[-1].zero + gather(self._loops[n].music).quarters for n, p in loops)

    def _refuse_endless_phrases(self) -> None:
        self._perform(self._time, cues_too=True)
        for source in self._sources.values():
            if source.asked is None:
                gather(source.music)

    def _run_to(self, beat: Fraction) -> None:
        if beat <= self._beat:
            return
        self._only_phrases = None
        now, until = self._time, self._pulse.time(beat)
        until = min(until, self._seconds or until)
        if until > now:
            density = sum(self._loops[name].load.density for name in self._plan.loops)
            check_notes(self._transcript.count + int(density * (until - now) / self._pulse.step))
            check_seconds(until)
            if self._seconds is None and until - now > MAX_STREAM_SECONDS:
                self._refuse_endless_phrases()
            self._perform(until)
        self._beat = beat

    def _perform(self, until: Fraction | None, *, cues_too: bool = False) -> None:
        """Play all that comes before `until`; with `cues_too`, follow the cues at that time."""
        timeline = self._timeline
        while timeline.is_due(until, cues_too=cues_too):
            step = timeline.step()
            self._transcript.take(step)
            for event in step.events:
                if type(event) is Finished:
                    del self._chunks[event.source], self._sources[event.source]
            for track in () if step.events else timeline.starved():
                timeline.feed(track.source, next(self._chunks[track.source]), None)
