"""Turn cues and pages into notes, in order of time. It reads no clock, and never waits.

Whoever drives it asks for `next_seconds`, and calls `step` when that time has come.
"""

from collections import deque
from fractions import Fraction
from functools import partial
from itertools import islice, zip_longest

from ...score import PERCUSSION, Score
from ..chunks import Page, Shelf
from ..messages import Position
from ..plan import Cue, Grid, Phrase, Plan, Pulse, pulse_through
from .midi_clock import Clock
from .queue import Agenda, Appointment, Lane, Rank
from .track import Listener, Track

_GRACE = Fraction(1, 2)  # seconds by which a loop's page may be late, and lose no note
_PHRASES_AHEAD = 8


class Timeline:
    def __init__(self, listener: Listener) -> None:
        self.plan = Plan()
        self.starved: dict[int, Appointment] = {}  # by reel: the page that has not come
        self.phrase: Track | None = None
        self.phrases_end = Fraction(0)  # the time at which the last phrase gave way
        self._listener = listener
        self._agenda = Agenda()
        self._clock = Clock(self._agenda, listener)
        self._seconds = Lane(Pulse(step=Fraction(1)))
        self._loops = Lane(self.plan.pulse)
        self._shelves: dict[int, Shelf] = {}
        self._tracks: dict[int, Track] = {}
        self._headings: dict[int, Score] = {}  # of the phrases that have begun
        self._queue: deque[Phrase] = deque()

    @property
    def next_seconds(self) -> float | None:
        first = self._agenda.first
        return first.seconds if first else None

    def is_due(self, time: Fraction | None, *, cues_too: bool = False) -> bool:
        """Tell whether a step comes before `time`, or with None, at all."""
        first = self._agenda.first
        if first is None or time is None:
            return first is not None
        return first.time < time or (cues_too and first.time == time and first.rank <= Rank.CUE)

    def step(self) -> None:
        self._agenda.keep_first()

    def cue(self, cue: Cue) -> None:
        for reel in cue.reels:
            self._shelves[reel] = Shelf()
        self._agenda.add(self._seconds, cue.time, Rank.CUE, None, partial(self._follow, cue))

    def feed(self, reel: int, page: Page, time: Fraction) -> None:
        """Take a reel's next page. If it is late, a phrase has paused, but a loop has run on."""
        if reel not in self._shelves:
            return
        self._shelves[reel].add(page)
        if missed := self.starved.pop(reel, None):
            track = self._tracks[reel]
            pulse = track.lane.pulse
            if track.loop is not None:
                track.too_late = pulse.beat(time - _GRACE)
            elif time > pulse.time(missed.beat):
                self._agenda.retime(track.lane, pulse_through(time, missed.beat, pulse.tempo))
            track.expect_page(missed.beat)

    def restart_clock(self, time: Fraction) -> None:
        """Stop the clock, and start it again on a bar line."""
        self._clock.stop()
        self._drive_clock(time)

    def positions(self, time: Fraction) -> dict[int, Position]:
        """Return the positions in the reels that play, or soon will."""
        tempo = float(self.plan.pulse.tempo)
        found = {
            p.reel: Position(float(p.start), tempo) for p in islice(self._queue, _PHRASES_AHEAD)
        }
        for reel, track in self._tracks.items():
            pulse, missed = track.lane.pulse, self.starved.get(reel)
            beat = missed.beat if missed and track.loop is None else pulse.beat(time)
            found[reel] = Position(float(beat - track.origin), float(pulse.tempo))
        return found

    def program_count(self) -> int:
        pages = (track.page for track in self._tracks.values() if track.page)
        return len({program for page in pages for program in page.programs} - {PERCUSSION})

    def _follow(self, cue: Cue, now: Appointment) -> None:
        old, self.plan = self.plan, cue.plan
        if old.grid != self.plan.grid:
            self._clock.stop()
        self._agenda.retime(self._loops, self.plan.pulse)
        if cue.cut:
            self._cut_phrases(cue.time)
        if old.override != self.plan.override:
            for reel in self._headings:
                self._set_tempo(self._tracks[reel], cue.time)
        if old.loops != self.plan.loops or old.muted != self.plan.muted:
            self._arrange_loops(cue)
        if cue.panic:
            self._listener.panic()
        self._queue.extend(cue.phrases)
        self._next_phrase(cue.time)
        self._drive_clock(cue.time)

    def _arrange_loops(self, cue: Cue) -> None:
        wanted = set()
        for name, loop in self.plan.loops.items():
            for take, following in zip_longest(loop.takes, loop.takes[1:]):
                wanted.add(take.reel)
                if take.reel in cue.reels:
                    self._add_track(take.reel, name, self._loops, loop.origin, take.start)
                if (track := self._tracks.get(take.reel)) is None:
                    continue
                track.muted = name in self.plan.muted
                if track.muted:
                    track.hush(cue.time)
                self._agenda.cancel(track, Rank.ENDING)
                if following:
                    self._end_at(track, following.start)
        for track in list(self._tracks.values()):
            if track.loop is not None and track.reel not in wanted:
                self._end(track, cue.time)

    def _add_track(
        self, reel: int, loop: str | None, lane: Lane, origin: Fraction, start: Fraction
    ) -> Track:
        track = Track(self._agenda, self._listener, reel, loop, lane, origin, self._turn_page)
        self._tracks[reel] = track
        track.expect_page(start)
        return track

    def _next_phrase(self, time: Fraction) -> None:
        if self.phrase is None and self._queue:
            reel, start = self._queue.popleft()
            lane = Lane(pulse_through(time, start, self.plan.pulse.tempo))
            self.phrase = self._add_track(reel, None, lane, Fraction(0), start)

    def _cut_phrases(self, time: Fraction) -> None:
        while self._queue:
            self._forget(self._queue.popleft().reel)
        for track in [track for track in self._tracks.values() if track.loop is None]:
            self._end(track, time)

    def _set_tempo(self, track: Track, time: Fraction) -> None:
        tempo = self.plan.override or self._headings[track.reel].tempo
        self._agenda.retime(track.lane, track.lane.pulse.changed(time, tempo))

    def _turn_page(self, track: Track, now: Appointment) -> None:
        page = self._shelves[track.reel].take()
        if page is None:
            self.starved[track.reel] = now
        elif page.failed:
            self._end(track, now.time, failed=True)
            self._next_phrase(now.time)
        elif page.last:
            self._give_way(track, now.time)
            self._end_at(track, max(now.beat, track.last_release))
            self._next_phrase(now.time)
        else:
            if track.page is None:
                self._begin(track, page.heading, now.time)
            track.open(page)

    def _begin(self, track: Track, heading: Score, time: Fraction) -> None:
        if track.loop is None:
            self._headings[track.reel] = heading
            self._set_tempo(track, time)
            self._drive_clock(time)
        self._listener.begin(heading._replace(tempo=track.lane.pulse.tempo))

    def _give_way(self, track: Track, time: Fraction) -> None:
        track.leave(time)
        if track is self.phrase:
            self.phrase, self.phrases_end = None, time
            self._drive_clock(time)

    def _end_at(self, track: Track, beat: Fraction) -> None:
        self._agenda.add(
            track.lane, beat, Rank.ENDING, track, lambda now: self._end(track, now.time)
        )

    def _end(self, track: Track, time: Fraction, *, failed: bool = False) -> None:
        track.hush(time)
        self._give_way(track, time)
        self._forget(track.reel, failed=failed)

    def _forget(self, reel: int, *, failed: bool = False) -> None:
        for by_reel in (self._tracks, self._shelves, self._headings, self.starved):
            by_reel.pop(reel, None)
        self._listener.finish(reel, failed=failed)

    def _drive_clock(self, time: Fraction) -> None:
        """Have the clock follow the loops, or with none, the one-off phrase."""
        lane, grid = self._loops, self.plan.grid
        if grid is None and self.phrase and (heading := self._headings.get(self.phrase.reel)):
            lane, grid = self.phrase.lane, Grid(Fraction(0), heading.tempo, heading.metre)
        if grid is None or not self.plan.clock:
            self._clock.stop()
        elif self._clock.lane is not lane:
            self._clock.start(lane, grid.bar_from(lane.pulse.beat(time)))
