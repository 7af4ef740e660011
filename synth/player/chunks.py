"""Cut music into chunks, small enough for the player to take one in between two notes.

Beats count from the start of the music.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import merge
from itertools import islice
from math import ceil
from typing import Any, NamedTuple

from ..arrange import parts_of, steady
from ..devices.output import Owner, Part, part_of
from ..midi.constants import META, PORT
from ..midi.controllers import Controllers
from ..midi.parts import channel_parts
from ..score import Control, Event, Note, Score
from .limits import Pace, check_score, check_seconds

CHUNK_ITEMS = 128
VERBATIM = "tracks"
_TRACK_HEAD = 32  # events, among which a track names its port
_STANDING = ("tempos", "metres", "keys")  # the fields whose entries hold until the next

# A part with a note, control or event; or the name of a Score's field with one of its entries.
Item = tuple[Part | str, Any]
Line = tuple[Part | str, Sequence[Any]]


class Chunk(NamedTuple):
    items: tuple[Item, ...]  # in order of time
    origin: Fraction  # the beat of tick 0
    tick: Fraction  # in beats
    end: Fraction  # the beat at which the next chunk is needed
    heading: Score = Score()  # the tempo, metre, key and upbeat with which the music opens
    parts: tuple[Part, ...] = ()
    is_file: bool = False  # whether it has its file's own messages too
    # By index, for notes that are held through a change of tempo: seconds at the written tempos.
    lengths: Mapping[int, Fraction] = {}
    period: Fraction | None = None  # if given, the chunk comes round again after so many beats
    wraps: bool = False  # whether it is the last of those that come round
    last: bool = False
    failed: bool = False


class Buffer:
    """The chunks of one source that the player has in hand."""

    def __init__(self) -> None:
        self._chunks: deque[Chunk] = deque()
        self._next_round: list[Chunk] = []

    def add(self, chunk: Chunk) -> None:
        self._chunks.append(chunk)

    def pop(self) -> Chunk | None:
        if not self._chunks:
            return None
        chunk = self._chunks.popleft()
        if period := chunk.period:
            self._next_round.append(
                chunk._replace(origin=chunk.origin + period, end=chunk.end + period)
            )
            if chunk.wraps:
                self._chunks += self._next_round
                self._next_round.clear()
        return chunk


def closing_chunk(beat: Fraction, *, failed: bool = False) -> Chunk:
    return Chunk((), beat, Fraction(1), beat, last=True, failed=failed)


def heading_of(score: Score) -> Score:
    return Score((), 0, *score[2:], pickup=score.pickup)


def _index(entries: Sequence[Any], tick: int) -> int:
    return bisect_left(entries, tick, key=lambda entry: entry[0])


def _items(line: Line, tick: int) -> Iterator[Item]:
    who, entries = line
    return ((who, entries[index]) for index in range(_index(entries, tick), len(entries)))


def _suits_one_port(score: Score) -> bool:
    """Tell whether a Score has its file's tracks, and they ask for no more than 16 channels."""
    openings = (event.data for track in score.tracks for event in track[:_TRACK_HEAD])
    ports = {data[3:] for data in openings if data[:2] == bytes((META, PORT))}
    return bool(score.tracks) and len(ports) <= 1


class Cutter:
    """Cuts Scores that follow one another, and keeps what lies from the beat `start` on.

    On the grid, changes of tempo are folded into beats at the tempo with which a pass opens.
    """

    def __init__(self, owner: Owner, start: Fraction, *, on_grid: bool) -> None:
        self.origin = Fraction(0)
        self._owner = owner
        self._start = start
        self._on_grid = on_grid
        self._heading: Score | None = None
        self._pace = Pace()
        # What stands at `start`.
        self._controllers: dict[Part, Controllers] = {}
        self._standing: dict[str, Any] = {}

    def begin_pass(self) -> None:
        self._heading = None

    def cut(self, score: Score, period: Fraction | None = None) -> Iterator[Chunk]:
        score = steady(score) if self._on_grid else score.unfolded or score
        check_score(score)
        heading = self._heading = self._heading or heading_of(score)
        tick = Fraction(heading.tempo / score.tempo if self._on_grid else 1, score.resolution)
        origin = self.origin
        self.origin += score.length * tick
        first = max(0, ceil((self._start - origin) / tick))
        voices = zip(channel_parts(score), parts_of(score), strict=True)
        parts = [
            (part_of(self._owner, key, voice, who), voice) for (key, voice), (who, _) in voices
        ]
        lines = list(self._marks(score, is_first=not origin))
        is_file = not self._on_grid and not first and _suits_one_port(score)
        if is_file:
            lines += [(VERBATIM, track) for track in score.tracks]
        lines += [(part, line) for part, v in parts for line in (v.controls, v.events, v.notes)]
        if first:
            self._pass_over(lines, first)
        if first and first >= score.length and self.origin <= self._start:
            self._pace.check(1, score.seconds)
            return
        blank = Chunk((), origin, tick, self.origin, heading, tuple(part for part, _ in parts))
        if standing := tuple(self._take_standing()):
            yield blank._replace(items=standing, origin=self._start, end=self._start)
        items = merge(*(_items(line, first) for line in lines), key=lambda item: item[1][0])
        sent = (item for item in items if item[0] != VERBATIM or item[1].data[0] != META)
        yield from self._slices(score, sent, first, blank._replace(period=period, is_file=is_file))

    def _marks(self, score: Score, *, is_first: bool) -> Iterator[Line]:
        yield "keys", tuple(score.key_map().items())
        yield "markers", score.markers
        yield "numerals", score.numerals
        if not self._on_grid:
            opening = () if is_first else ((score.pickup, score.metre),)
            yield "metres", sorted((*opening, *score.metres), key=lambda entry: entry[0])
            yield "tempos", tuple(({0: score.tempo} | dict(score.tempos)).items())
            yield "events", score.events

    def _pass_over(self, lines: Iterable[Line], tick: int) -> None:
        for who, entries in lines:
            if not (passed := _index(entries, tick)):
                continue
            if isinstance(who, str):
                if who in _STANDING:
                    self._standing[who] = entries[passed - 1][1]
            elif isinstance(entries[0], Control):
                controllers = self._controllers.setdefault(who, Controllers())
                for _, number, value in entries[:passed]:
                    controllers.take(number, value)

    def _take_standing(self) -> Iterator[Item]:
        yield from ((field, (0, value)) for field, value in self._standing.items())
        for part, controllers in self._controllers.items():
            changes = Controllers().adopt(controllers.values)
            yield from ((part, Control(0, *change)) for change in changes)
        self._standing, self._controllers = {}, {}

    def _slices(
        self, score: Score, items: Iterator[Item], reached: int, blank: Chunk
    ) -> Iterator[Chunk]:
        times = score.tempo_map()
        taken = tuple(islice(items, CHUNK_ITEMS))
        while True:
            following = tuple(islice(items, CHUNK_ITEMS))
            end = following[0][1][0] if following else score.length
            notes = [(i, n[0], n[0] + n[1]) for i, (_, n) in enumerate(taken) if type(n) is Note]
            check_seconds(times.seconds(max((until for *_, until in notes), default=0)))
            count = sum(type(item) is not Event and type(who) is Part for who, item in taken)
            self._pace.check(count + 1, times.seconds(end) - times.seconds(reached))
            lengths = {
                index: times.seconds(until) - times.seconds(start)
                for index, start, until in (notes if score.tempos else ())
                if _index(score.tempos, start + 1) != _index(score.tempos, until)
            }
            beat = blank.origin + end * blank.tick
            yield blank._replace(items=taken, end=beat, lengths=lengths, wraps=not following)
            if not following:
                return
            taken, reached = following, end
