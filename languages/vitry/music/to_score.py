"""Turn events into Scores."""

from fractions import Fraction
from math import ceil

from ....synth.errors import TuttiError
from ....synth.score import PERCUSSION, Note, Score, Voice
from ...common.integers import gcd
from ..runtime.errors import fault
from ..runtime.numbers import add, nearest_integer
from ..runtime.show import mention
from ..runtime.values import REAL, Value
from .events import Event
from .tags import FINEST, PLAIN, Manner, Performer, listed, manner

# Steps to a quarter note, for times that are floats. With a factor that no tuplet has, a time that
# is not on a 64th shows itself as one that notation has to round.
HEARD_GRID, WRITTEN_GRID = 16 * 61, 16

_PIANO: Performer = ("Piano", 0)
_SLOWEST_ON_GRID = 30  # below this tempo the grid is made finer, to stay near a millisecond
_LEAST_BEND = 1e-6
_MOST_MANNERS = 256


class Transcriber:
    """Takes the events of a performance at `bpm`, and gives them back a Score at a time.

    Times are ticks, `resolution` of them to a quarter note at the tempo of `blank`. When a time
    falls between two ticks, the resolution and all that is held are multiplied up.
    """

    def __init__(self, blank: Score, bpm: Value, grid: int) -> None:
        self._heading = blank[3:]
        self._quarters = Fraction(4 * blank.tempo, bpm).as_integer_ratio()  # to a whole note
        self._fine_grid = HEARD_GRID * ceil(_SLOWEST_ON_GRID / blank.tempo)
        self._grid = self._fine_grid if grid == HEARD_GRID else grid
        self._voices: dict[Performer, list[Note]] = {}
        # By the identities of the tags, which are held so that those stay theirs.
        self._manners: dict[tuple[int, ...], tuple[Manner, list[Value]]] = {}
        self._pos: Value = 0
        self._resolution = 1
        self._origin = self._start = self._end = 0  # of this Score, the last event, and all events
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
        self._start, self._end = self._start * factor, self._end * factor
        for notes in self._voices.values():
            notes[:] = [Note(note[0] * factor, note[1] * factor, *note[2:]) for note in notes]
        return above * self._resolution // below

    def _time(self, above: int, below: int, is_float: bool) -> int:
        """Return `above / below` whole notes of the performance in ticks."""
        above, below = above * self._quarters[0], below * self._quarters[1]
        if is_float or (below > FINEST and below // gcd(above, below) > FINEST):
            grid = self._grid if is_float else self._fine_grid
            above, below = (2 * above * grid + below) // (2 * below), grid
        return self._ticks(above, below)

    def advance(self, pos: Value) -> bool:
        """Move to the position of the next event, and tell whether that is later than the last."""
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

    def add(self, event: Event) -> None:
        """Take the event that `advance` has moved to."""
        pos, dur, key, tags = event
        (a, b), (c, d) = pos.as_integer_ratio(), dur.as_integer_ratio()
        if c < 0:
            raise TuttiError(f"an event cannot last {mention(dur)}")
        is_float = type(pos) is float or type(dur) is float
        above, below = add(pos, dur).as_integer_ratio() if is_float else (a * d + c * b, b * d)
        end = self._time(above, below, is_float)
        self._end = max(self._end, end)
        how = self._manner(listed(tags))
        if type(key) is tuple and not key:
            self.rests += 1
            if how.performer:  # one who begins with a rest still keeps their place among the staves
                self._voices.setdefault(how.performer, [])
        else:
            length = end - self._start if end > self._start else self._ticks(1, self._grid)
            self._add_note(length, key, how)

    def _manner(self, tags: list[Value]) -> Manner:
        identities = tuple(map(id, tags))
        if identities not in self._manners:
            if len(self._manners) >= _MOST_MANNERS:
                self._manners.clear()
            self._manners[identities] = manner(tags), tags
        return self._manners[identities][0]

    def _add_note(self, length: int, key: Value, how: Manner) -> None:
        if type(key) not in REAL:
            raise fault(f"the key of an event is a number or `()`, not {mention(key)}", key)
        pitch = key if type(key) is int else nearest_integer(key)
        if not 0 <= pitch <= 127:
            raise TuttiError(f"the key {mention(key)} is outside MIDI's range of 0 to 127")
        who, style = how.performer or _PIANO, how.style
        if style and style.gate is not PLAIN.gate:
            above, below = style.gate.as_integer_ratio()
            length = self._ticks(length * above, self._resolution * below)
        if abs(key - pitch) > _LEAST_BEND and who[1] != PERCUSSION:
            style = (style or PLAIN)._replace(bend=float(key - pitch))
        note = Note(self._start - self._origin, length, pitch, how.velocity, style)
        self._voices.setdefault(who, []).append(note)
        self.notes += 1

    def close(self, ring: int | None = 0) -> Score:
        """Return the events since the last Score.

        It ends where `advance` has moved, or `ring` quarter notes later if a note lasts so long.
        With None it ends when they all have.
        """
        until = max(self._start, self._end)
        if ring is not None:
            until = min(until, self._start + ring * self._resolution)
        voices = tuple([Voice(*who, tuple(notes)) for who, notes in self._voices.items()])
        score = Score(voices, until - self._origin, self._resolution, *self._heading)
        self._voices, self._origin, self.notes, self.rests = {}, until, 0, 0
        return score
