"""Turn events into Scores."""

from fractions import Fraction
from math import ceil
from typing import NamedTuple

from ....synth.errors import TuttiError
from ....synth.score import PERCUSSION, Note, Score, Voice
from ...common.integers import gcd
from ..runtime.errors import fault
from ..runtime.numbers import add, nearest_integer
from ..runtime.show import mention
from ..runtime.values import REAL, Value
from .conductor import Conductor
from .events import Event
from .origin import NOWHERE, Origin
from .tags import FINEST, PLAIN, Manner, Performer, manner

# Steps to a quarter note, for times that are floats. With a factor that no tuplet has, a time that
# is not on a 64th shows itself as one that notation has to round.
HEARD_GRID, WRITTEN_GRID = 16 * 61, 16

_PIANO: Performer = ("Piano", 0)
_SLOWEST_ON_GRID = 30  # below this tempo the grid is made finer, to stay near a millisecond
_LEAST_BEND = 1e-6
_MOST_MANNERS = 256
# Changes of tempo give times large denominators, which have to stay exact to count the beats again.
_FINEST_FOLDED = 1 << 512
_RIDER_GRID = 960


class _Who(NamedTuple):
    """What tells one voice from another."""

    name: str
    program: int
    setup: tuple[object, ...] = (None,) * 4  # a borrowed voice's bank, kit, channel and port
    namesakes: int = 0


class Transcriber:
    """Takes the events of a performance at `bpm`, and gives them back a Score at a time.

    Times are ticks, `resolution` of them to a quarter note at the tempo of `blank`. When a time
    falls between two ticks, the resolution and all that is held are multiplied up. On the
    written grid only the first event's tags count, and nothing is kept of an event's origin.
    """

    def __init__(self, blank: Score, bpm: Value, grid: int) -> None:
        self._heading = blank[3:]
        self._quarters = Fraction(4 * blank.tempo, bpm).as_integer_ratio()  # to a whole note
        self._fine_grid = HEARD_GRID * ceil(_SLOWEST_ON_GRID / blank.tempo)
        self._grid = self._fine_grid if grid == HEARD_GRID else grid
        self._conductor = Conductor(blank) if grid == HEARD_GRID else None
        self._voices: dict[_Who, list[Note]] = {}
        self._blanks: dict[_Who, Voice] = {}
        # By the identities of the tags, which are held so that those stay theirs.
        self._manners: dict[tuple[int, ...], tuple[Manner, list[Value]]] = {}
        self._pos: Value = 0
        self._resolution = 1
        self._origin = self._start = self._end = 0  # of this Score, the last event, and all events
        self._led = 0  # the end of the event that leads
        self._finest = FINEST
        self.notes = self.rests = 0  # in this Score

    @property
    def quarters(self) -> int:
        """How far into this Score the last event starts."""
        return (self._start - self._origin) // self._resolution

    def _ticks(self, above: int, below: int) -> int:
        """Return `above / below` quarter notes in ticks."""
        ticks, left = divmod(above * self._resolution, below)
        if not left:
            return ticks
        factor = below // gcd(left, below)
        self._resolution, self._origin = self._resolution * factor, self._origin * factor
        self._start, self._end, self._led = (
            self._start * factor,
            self._end * factor,
            self._led * factor,
        )
        for notes in self._voices.values():
            notes[:] = [note.at(note[0] * factor, note[1] * factor) for note in notes]
        return above * self._resolution // below

    def _time(self, above: int, below: int, is_float: bool) -> int:
        """Return `above / below` whole notes of the performance in ticks."""
        above, below = above * self._quarters[0], below * self._quarters[1]
        if is_float or (below > self._finest and below // gcd(above, below) > self._finest):
            grid = self._grid if is_float else self._fine_grid
            above, below = (2 * above * grid + below) // (2 * below), grid
        return self._ticks(above, below)

    def advance(self, pos: Value, origin: Origin) -> bool:
        """Move to the position of the next event, and tell whether that is later than the last."""
        if self._conductor:
            is_folded = origin.passage or self._conductor.has_changed_tempo
            self._finest = _FINEST_FOLDED if is_folded else FINEST
        if pos is self._pos:
            return False
        above, below = pos.as_integer_ratio()
        start = self._time(above, below, type(pos) is float)
        if start > self._start:
            self._start, self._pos = start, pos
            return True
        # Floats may stray a little.
        if start < self._start and pos < self._pos - Fraction(1, FINEST):
            hint = "events must come in order of `pos`, from 0"
            raise TuttiError(f"the event at {mention(pos)} comes too late", hint)
        return False

    def add(self, event: Event, tags: list[Value], origin: Origin) -> None:
        """Take the event that `advance` has moved to."""
        pos, dur, key, _ = event
        (a, b), (c, d) = pos.as_integer_ratio(), dur.as_integer_ratio()
        if c < 0:
            raise TuttiError(f"an event cannot last {mention(dur)}")
        is_float = type(pos) is float or type(dur) is float
        above, below = add(pos, dur).as_integer_ratio() if is_float else (a * d + c * b, b * d)
        end = self._time(above, below, is_float)
        self._end = max(self._end, end)
        how = self._manner(tags)
        origin = origin if self._conductor else NOWHERE
        who = self._voice(how.performer, origin)
        if self._conductor:
            self._conduct(self._conductor, end, how, origin, who, is_float)
        if type(key) is tuple and not key:
            self.rests += 1
            if how.performer:  # one who begins with a rest still keeps their place among the staves
                self._voices.setdefault(who, [])
        else:
            length = end - self._start if end > self._start else self._ticks(1, self._grid)
            self._add_note(length, key, how, who, origin)

    def _voice(self, performer: Performer | None, origin: Origin) -> _Who:
        """Tell who plays. A borrowed voice stays itself, unless another performer has taken it."""
        own = origin.voice
        if own and (performer == own[:2] if performer else not own.program):
            who = _Who(*own[:2], (own.bank, own.kit, own.channel, own.port), origin.namesakes)
        else:
            who, own = _Who(*(performer or _PIANO), namesakes=origin.namesakes), None
        if who not in self._blanks:
            self._blanks[who] = own or Voice(who.name, who.program, ())
        if performer and not own and not self._blanks[who].explicit:
            self._blanks[who] = self._blanks[who]._replace(explicit=True)
        return who

    def _conduct(
        self, conductor: Conductor, end: int, how: Manner, origin: Origin, who: _Who, is_float: bool
    ) -> None:
        leads = is_next = self._start >= self._led
        setting, known = how.setting, conductor.setting
        if origin.passage or not known or setting != known or conductor.is_in_phrase:
            times = Fraction(self._start, self._resolution), Fraction(end, self._resolution)
            leads = conductor.follow(*times, setting, origin.passage, is_next)
        if leads and is_next:
            self._led = end
        if origin.riders or origin.controllers:
            start = Fraction(self._start, self._resolution)
            length = Fraction(end - self._start, self._resolution)
            rides = [self._near(start + rider.at * length, is_float) for rider in origin.riders]
            conductor.carry(start, rides, origin, who, leads)

    def _near(self, time: Fraction, is_float: bool) -> Fraction:
        """Round a rider's time if it needs a new kind of tick, as each of them might."""
        if is_float or self._resolution * _RIDER_GRID % time.denominator:
            return Fraction(round(time * _RIDER_GRID), _RIDER_GRID)
        return time

    def _manner(self, tags: list[Value]) -> Manner:
        identities = tuple(map(id, tags))
        if identities not in self._manners:
            if len(self._manners) >= _MOST_MANNERS:
                self._manners.clear()
            self._manners[identities] = manner(tags), tags
        return self._manners[identities][0]

    def _add_note(self, length: int, key: Value, how: Manner, who: _Who, origin: Origin) -> None:
        if type(key) not in REAL:
            raise fault(f"the key of an event is a number or `()`, not {mention(key)}", key)
        pitch = key if type(key) is int else nearest_integer(key)
        if not 0 <= pitch <= 127:
            raise TuttiError(f"the key {mention(key)} is outside MIDI's range of 0 to 127")
        style = how.style
        if style and style.gate is not PLAIN.gate:
            above, below = style.gate.as_integer_ratio()
            length = self._ticks(length * above, self._resolution * below)
        if abs(key - pitch) > _LEAST_BEND and who[1] != PERCUSSION:
            style = (style or PLAIN)._replace(bend=float(key - pitch))
        note = Note(self._start - self._origin, length, pitch, how.velocity, style, origin.written)
        self._voices.setdefault(who, []).append(note)
        self.notes += 1

    def close(self, ring: int | None = 0) -> Score:
        """Return the events since the last Score.

        It ends where `advance` has moved, or `ring` quarter notes later if a note lasts so long.
        With None it ends when they all have.
        """
        conductor = self._conductor
        due = []
        if conductor and conductor.pending:
            due = conductor.due(
                None if ring is None else Fraction(self._until(ring), self._resolution)
            )
            for time, *_ in due:
                self._ticks(*time.as_integer_ratio())
        until = self._until(ring)
        for _, who, *_ in due:
            if who in self._blanks:
                self._voices.setdefault(who, [])
        whos = self._in_order()
        voices = tuple(
            [self._blanks[w]._replace(notes=tuple(self._voices.get(w, ()))) for w in whos]
        )
        score = Score(voices, until - self._origin, self._resolution, *self._heading)
        if conductor and (due or conductor.has_changed):
            ticks = [(max(0, int(t * self._resolution) - self._origin), *rest) for t, *rest in due]
            score = conductor.completed(score, whos, ticks)
        self._voices, self._origin, self.notes, self.rests = {}, until, 0, 0
        return score

    def _until(self, ring: int | None) -> int:
        until = max(self._start, self._end)
        return until if ring is None else min(until, self._start + ring * self._resolution)

    def _in_order(self) -> list[_Who]:
        """List those who play. Namesakes are told apart by their order, so none may be missing."""
        whos: dict[_Who, None] = {}
        for who in self._voices:
            for earlier in range(who.namesakes):
                other = who._replace(namesakes=earlier)
                whos.setdefault(other)
                self._blanks.setdefault(other, self._blanks[who])
            whos.setdefault(who)
        return list(whos)
