"""One performance of a piece, as the Scores that the rest of tutti plays and writes."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from ....synth import score as synth
from ....synth.arrange import gather, sequence, without_idle_voices
from ....synth.errors import TuttiError
from ....synth.limits import MAX_STREAM_NOTES, MAX_STREAM_SECONDS
from ....synth.score import Score, Stream
from ...common.source import Span
from ..runtime.context import World
from ..runtime.errors import running
from ..runtime.lazy import ENDLESS, NIL, force
from ..runtime.values import Music, Value, exact
from .events import as_event, perform, too_long
from .origin import untagged
from .tags import USUAL_TEMPO, heading
from .to_score import HEARD_GRID, WRITTEN_GRID, Transcriber

_QUARTERS = 4  # a Score ends at the first event that starts this far into it,
_NOTES = 64  # or that starts a new moment after this many notes,
_CROWD = 1024  # or after this many, even within one moment


class Trial(NamedTuple):
    """How far music is tried out before it is handed over."""

    notes: int  # within which it may prove to end
    quarters: int  # within which a fault is raised at once, and not when the player reaches it


AT_ONCE = Trial(128, 4)  # for an entry, whose first note must not wait
PROGRAM = Trial(2048, 4)
PHRASE = Trial(2048, 64)  # an end gives a loop its period, and a fault leaves the old one playing


class _Reading:
    """A place in a performance. It holds no event that it has passed."""

    def __init__(self, music: Music, bpm: Value, grid: int) -> None:
        self._events = perform(bpm, music)
        first = force(self._events)
        tags, origin = untagged(as_event(first[0])[3] if first else NIL)
        self.blank = heading(tags)
        if origin.passage and not self.blank.title and grid == HEARD_GRID:
            self.blank = self.blank._replace(title=origin.passage.title)
        self._transcriber = Transcriber(self.blank, bpm, grid)
        self._at_this_moment = 0
        self._count = 0
        self.over = False

    @property
    def least_count(self) -> int:
        """How many events the whole performance is known to have."""
        return self._count + self._events.size

    def next_score(self) -> Score:
        transcriber = self._transcriber
        while node := force(self._events):
            event = as_event(node[0])
            tags, origin = untagged(event[3])
            if transcriber.advance(event[0], origin):
                self._at_this_moment = 0
                if transcriber.quarters >= _QUARTERS or transcriber.notes >= _NOTES:
                    return transcriber.close()
            # Those who limit a stream count notes and Scores, so rests have to make Scores.
            if transcriber.notes >= _CROWD or transcriber.rests > 2 * transcriber.notes:
                return transcriber.close()
            self._at_this_moment += 1
            if self._at_this_moment > MAX_STREAM_NOTES:
                raise too_long(f"{MAX_STREAM_NOTES:,} events at one moment")
            transcriber.add(event, tags, origin)
            self._events, self._count = node[1], self._count + 1
        return self.finish(None)

    def finish(self, ring: int | None) -> Score:
        self._events, self.over = NIL, True
        return self._transcriber.close(ring)


class Performance:
    """`chance` fixes every draw, so the notes are the same however often they are asked for."""

    def __init__(self, music: Music, world: World, chance: int, span: Span | None = None) -> None:
        self._music, self._world, self._chance = music, world, chance
        self._span = span or world.entry
        self._begun: list[Iterator[Score]] = []  # the trial, which the first listener carries on

    def _begin(self, bpm: Value, grid: int) -> _Reading:
        with running(self._world, self._chance, self._span):
            return _Reading(self._music, bpm, grid)

    def _scores(self, reading: _Reading) -> Iterator[Score]:
        while not reading.over:
            try:
                with running(self._world, self._chance, self._span):
                    score = reading.next_score()
            except TuttiError:
                yield reading.finish(1)  # what came before the fault is still heard
                raise
            yield score

    def _draw(self) -> Iterator[Score]:
        try:
            scores = self._begun.pop()
        except IndexError:
            scores = self._scores(self._begin(USUAL_TEMPO, HEARD_GRID))
        yield from scores

    def music(self, trial: Trial) -> synth.Music:
        """Return a Score if the piece ends within the trial, and else a Stream."""
        reading = self._begin(USUAL_TEMPO, HEARD_GRID)
        scores = self._scores(reading)
        opening: list[Score] = []
        notes, quarters = 0, Fraction(0)
        try:
            for score in scores:
                opening.append(score)
                notes, quarters = notes + (score.note_count or 1), quarters + score.quarters
                is_endless = reading.least_count >= ENDLESS
                if notes > trial.notes or (is_endless and quarters > trial.quarters):
                    break
            else:
                if (whole := sequence(opening)).seconds <= MAX_STREAM_SECONDS:
                    return without_idle_voices(whole)
        except TuttiError:
            if quarters <= trial.quarters:
                raise
        else:
            self._begun.append(chain(opening, scores))
        return Stream(self._draw, reading.least_count >= ENDLESS)

    def as_heard(self) -> Score:
        return self._whole(self._begin(USUAL_TEMPO, HEARD_GRID))

    def as_written(self) -> Score:
        """Return the piece as performed at the tempo of its first event, with plain note values."""
        reading = self._begin(USUAL_TEMPO, WRITTEN_GRID)
        if (tempo := reading.blank.tempo) != USUAL_TEMPO:
            reading = self._begin(exact(tempo), WRITTEN_GRID)
        return self._whole(reading)

    def _whole(self, reading: _Reading) -> Score:
        def draw() -> Iterator[Score]:
            for score in self._scores(reading):
                if reading.least_count > MAX_STREAM_NOTES:
                    raise too_long(f"{MAX_STREAM_SECONDS} seconds or {MAX_STREAM_NOTES:,} events")
                yield score

        return gather(Stream(draw))
