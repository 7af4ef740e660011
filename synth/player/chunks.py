"""Cut music into pages, small enough for the player to take one in between two notes.

Beats count from the start of the music, at the tempo of its first Score.
"""

from bisect import bisect_left
from collections import Counter, deque
from collections.abc import Iterator
from fractions import Fraction
from heapq import merge
from itertools import islice
from math import ceil
from typing import NamedTuple

from ..arrange import steady
from ..errors import TuttiError
from ..score import Control, Music, Note, Score, Voice
from .client.limits import Pace, check_score, check_seconds, event_count

PAGE_EVENTS = 128
WHOLE_LOOP_EVENTS = 4096  # a loop up to this size is handed over once, and needs the shell no more

Part = tuple[str, int, int]  # a voice's name and program, and its place among its namesakes
Event = tuple[Part, Note | Control]


class Page(NamedTuple):
    events: tuple[Event, ...]  # in order of time
    origin: Fraction  # the beat of tick 0
    tick: Fraction  # in beats
    end: Fraction  # the beat at which the next page is needed
    heading: Score = Score()  # the music's tempo, metre and key
    programs: frozenset[int] = frozenset()
    period: Fraction | None = None  # if given, the page comes round again after so many beats
    wraps: bool = False  # whether it is the last of those that come round
    last: bool = False
    failed: bool = False


class Shelf:
    """The pages of one reel that the player has in hand."""

    def __init__(self) -> None:
        self._pages: deque[Page] = deque()
        self._next_round: list[Page] = []

    def add(self, page: Page) -> None:
        self._pages.append(page)

    def take(self) -> Page | None:
        if not self._pages:
            return None
        page = self._pages.popleft()
        if period := page.period:
            self._next_round.append(
                page._replace(origin=page.origin + period, end=page.end + period)
            )
            if page.wraps:
                self._pages += self._next_round
                self._next_round.clear()
        return page


def closing_page(beat: Fraction, *, failed: bool = False) -> Page:
    return Page((), beat, Fraction(1), beat, last=True, failed=failed)


def no_length() -> TuttiError:
    return TuttiError("music of no length cannot loop")


def _parts(score: Score) -> Iterator[tuple[Part, Voice]]:
    namesakes: Counter[tuple[str, int]] = Counter()
    for voice in score.voices:
        namesakes[voice.name, voice.program] += 1
        yield (voice.name, voice.program, namesakes[voice.name, voice.program]), voice


def _events(
    part: Part, items: tuple[Note, ...] | tuple[Control, ...], tick: int
) -> Iterator[Event]:
    first = bisect_left(items, tick, key=lambda item: item[0])
    return ((part, items[index]) for index in range(first, len(items)))


class _Binder:
    """Lays Scores end to end, and keeps what lies from the beat `start` on."""

    def __init__(self, start: Fraction) -> None:
        self.start = start
        self.origin = Fraction(0)
        self._heading: Score | None = None
        self._pace = Pace()
        self._passed: dict[tuple[Part, int], int] = {}  # the controllers as they stand at `start`

    def bind(self, score: Score, period: Fraction | None = None) -> Iterator[Page]:
        score = steady(score)
        check_score(score)
        heading = self._heading = self._heading or score._replace(voices=())
        tick = heading.tempo / score.tempo / score.resolution
        origin = self.origin
        self.origin += score.length * tick
        first = max(0, ceil((self.start - origin) / tick))
        parts = list(_parts(score))
        for part, voice in parts:
            for control in voice.controls[: bisect_left(voice.controls, (first,))]:
                self._passed[part, control.number] = control.value
        if first and first >= score.length and self.origin <= self.start:
            self._pace.check(1, score.seconds)
            return
        programs = frozenset(voice.program for voice in score.voices)
        blank = Page((), origin, tick, self.origin, heading, programs, period)
        if self._passed:
            passed = tuple((p, Control(0, n, value)) for (p, n), value in self._passed.items())
            self._passed.clear()
            yield blank._replace(events=passed, origin=self.start, end=self.start, period=None)
        lines = [_events(p, items, first) for p, v in parts for items in (v.controls, v.notes)]
        events = merge(*lines, key=lambda event: event[1][0])
        page, reached, seconds = tuple(islice(events, PAGE_EVENTS)), first, score.tick_seconds
        while True:
            following = tuple(islice(events, PAGE_EVENTS))
            end = following[0][1][0] if following else score.length
            ends = (item[0] + item[1] for _, item in page if isinstance(item, Note))
            check_seconds(max(ends, default=0) * seconds)
            self._pace.check(len(page) + 1, (end - reached) * seconds)
            yield blank._replace(events=page, end=origin + end * tick, wraps=not following)
            if not following:
                return
            page, reached = following, end


def _scores(music: Music) -> Iterator[Score]:
    return iter([music]) if isinstance(music, Score) else music.draw()


def phrase_pages(music: Music, start: Fraction) -> Iterator[Page]:
    binder = _Binder(start)
    for score in _scores(music):
        yield from binder.bind(score)
    yield closing_page(max(start, binder.origin))


def goes_whole(music: Music) -> bool:
    return isinstance(music, Score) and event_count(music) <= WHOLE_LOOP_EVENTS


def loop_pages(music: Music, start: Fraction) -> Iterator[Page]:
    """Yield the music over and over, or until its pages can come round by themselves."""
    binder = _Binder(start)
    if isinstance(music, Score):
        music = steady(music)
        binder.origin = start - start % music.quarters
        if goes_whole(music):
            if binder.origin < start:
                yield from binder.bind(music)
            yield from binder.bind(music, music.quarters)
            return
    while True:
        began = binder.origin
        for score in _scores(music):
            yield from binder.bind(score)
        if binder.origin == began:
            raise no_length()
        binder.origin = max(binder.origin, start - (start - began) % (binder.origin - began))
