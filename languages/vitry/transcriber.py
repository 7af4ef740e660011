"""Turn events into Scores. Times here are exact quarter notes at the Score's tempo."""

from fractions import Fraction
from math import ceil, lcm
from typing import NamedTuple

from ...synth.errors import TuttiError
from ...synth.score import PERCUSSION, VELOCITY, Key, Note, Score, Style, Voice
from .arithmetic import add, nearest_integer
from .events import Event
from .faults import fault
from .kinds import as_list
from .lazy import unlinked
from .primitives.general import pair
from .printer import mention
from .values import REAL, TRUE, Symbol, Term, Value, symbol

Performer = tuple[str, int]
PIANO: Performer = ("Piano", 0)
ACCENT = 16  # what an accent adds to the velocity
USUAL_TEMPO = 120
HEARD_GRID, WRITTEN_GRID = 960, 16  # steps to a quarter note, for times that are floats

_PLAIN = Style()
_FINEST = 20_000  # an exact time with a larger denominator goes to the grid too
_SLOWEST_ON_GRID = 30  # below this tempo the grid is made finer, to stay near a millisecond
_LEAST_BEND = 1e-6


class _Sound(NamedTuple):
    start: Fraction
    duration: Fraction
    pitch: int
    velocity: int
    style: Style | None


def read_tags(tags: Value) -> dict[str, Value]:
    """Return the tags that have a value, by name."""
    found: dict[str, Value] = {}
    for tag in unlinked(as_list("tags", tags)):
        name, value = pair("tags", tag)
        if type(name) is Symbol and (type(value) is not tuple or value):
            found.setdefault(name.name, value)
    return found


def _bad_tag(name: str, wanted: str, value: Value) -> TuttiError:
    return fault(f"the tag `{name}` needs {wanted}, not {mention(value)}", value)


def _number(tags: dict[str, Value], name: str, default: Value = None) -> Value:
    value = tags.get(name, default)
    if value is not None and type(value) not in REAL:
        raise _bad_tag(name, "a real number", value)
    return value


def _positive(tags: dict[str, Value], name: str, default: int) -> Fraction:
    value = _number(tags, name, default)
    if value <= 0:
        raise _bad_tag(name, "a number above 0", value)
    return Fraction(value).limit_denominator(_FINEST) or Fraction(1, _FINEST)


def heading(tags: dict[str, Value]) -> Score:
    """Return the empty Score that the tags of a first event describe."""
    title, metre = tags.get("title", ""), tags.get("meter", (4, 4))
    sharps = tags.get("keySig", 0)
    if type(title) is not str:
        raise _bad_tag("title", "a string", title)
    counts = [n for n in metre if type(n) is int and n > 0] if type(metre) is tuple else []
    if len(counts) != 2 or len(metre) != 2:
        raise _bad_tag("meter", "a pair such as `(3, 4)`", metre)
    if type(sharps) is not int or abs(sharps) > 7:
        raise _bad_tag("keySig", "a whole number from -7 to 7", sharps)
    tempo = _positive(tags, "bpm", USUAL_TEMPO)
    return Score(tempo=tempo, metre=metre, key=Key(sharps), title=title)


def _performer(who: Value) -> Performer:
    match who.parts if type(who) is Term else ():
        case (head, str(name), int(program)) if head is symbol("performer"):
            if 0 <= program <= PERCUSSION:
                return name, program
    raise _bad_tag("performer", 'one such as `performer "Flute" 73`, from 0 to 128', who)


def _style(tags: dict[str, Value]) -> tuple[int, Style]:
    """Return the velocity of a note with these tags, and all of its style but the bend."""
    level, pan, slur = _number(tags, "velocity"), _number(tags, "pan"), tags.get("slur")
    dynamic = None if level is None else nearest_integer(level)
    accent = tags.get("accent") is TRUE
    velocity = (VELOCITY if dynamic is None else dynamic) + ACCENT * accent
    return _within_midi(velocity), Style(
        pan=None if pan is None else nearest_integer(Fraction(127, 2) * (min(1, max(-1, pan)) + 1)),
        gate=_positive(tags, "gate", 1) if "gate" in tags else _PLAIN.gate,
        dynamic=None if dynamic is None else _within_midi(dynamic),
        accent=accent,
        slur_start=slur == 0,
        slur_end=slur == 1,
    )


def _within_midi(velocity: int) -> int:
    return min(127, max(1, velocity))


class Transcriber:
    """Takes the events of a performance at `bpm`, and gives them back a Score at a time."""

    def __init__(self, blank: Score, bpm: Value, grid: int) -> None:
        self._blank = blank
        self._quarters = 4 * blank.tempo / bpm  # to a whole note of the performance
        self._grid = grid
        self._finest_grid = HEARD_GRID * ceil(_SLOWEST_ON_GRID / blank.tempo)
        self._voices: dict[Performer, list[_Sound]] = {}
        self._latest_pos: Value = 0
        self.origin = self.start = self.end = Fraction(0)  # of this Score, the last event, and all
        self.notes = self.rests = 0  # in this Score

    def _time(self, wholes: Value) -> Fraction:
        if type(wholes) is float:
            grid = self._finest_grid if self._grid == HEARD_GRID else self._grid
            return _on_grid(Fraction(wholes) * self._quarters, grid)
        time: Fraction = self._quarters * wholes
        return time if time.denominator <= _FINEST else _on_grid(time, self._finest_grid)

    def advance(self, pos: Value) -> bool:
        """Move to the position of the next event, and tell whether that is later than the last."""
        if pos is self._latest_pos:
            return False
        start = self._time(pos)
        if start > self.start:
            self.start, self._latest_pos = start, pos
            return True
        if pos < self._latest_pos - Fraction(1, _FINEST):  # floats may stray a little
            hint = "events must come in order of `pos`, from 0"
            raise TuttiError(f"the event at {mention(pos)} comes too late", hint)
        return False

    def add(self, event: Event) -> None:
        """Take the event that `advance` has moved to."""
        pos, dur, key, tag_list = event
        if dur < 0:
            raise TuttiError(f"an event cannot last {mention(dur)}")
        end = self._time(add(pos, dur))
        length, tags = end - self.start, read_tags(tag_list)
        who = _performer(tags["performer"]) if "performer" in tags else None
        if type(key) is tuple and not key:
            self.rests += 1
            if who:  # one who begins with a rest still keeps their place among the staves
                self._voices.setdefault(who, [])
        else:
            length = length if length > 0 else Fraction(1, self._grid)
            sound = self._sound(length, key, tags, who or PIANO)
            self._voices.setdefault(who or PIANO, []).append(sound)
            self.notes += 1
        self.end = max(self.end, end)

    def _sound(
        self, length: Fraction, key: Value, tags: dict[str, Value], who: Performer
    ) -> _Sound:
        if type(key) not in REAL:
            raise fault(f"the key of an event is a number or `()`, not {mention(key)}", key)
        pitch = nearest_integer(key)
        if not 0 <= pitch <= 127:
            raise TuttiError(f"the key {mention(key)} is outside MIDI's range of 0 to 127")
        velocity, style = _style(tags) if tags else (VELOCITY, _PLAIN)
        if type(key) is not int and abs(key - pitch) > _LEAST_BEND and who[1] != PERCUSSION:
            style = style._replace(bend=float(key - pitch))
        heard = length * style.gate if "gate" in tags else length
        return _Sound(self.start, heard, pitch, velocity, None if style == _PLAIN else style)

    def close(self, until: Fraction) -> Score:
        """Return the Score of the events since the last one; the next begins at `until`."""
        below = {time.denominator for v in self._voices.values() for s in v for time in s[:2]}
        resolution = lcm(self.origin.denominator, until.denominator, *below)

        def ticks(time: Fraction) -> int:
            return time.numerator * (resolution // time.denominator)

        origin = ticks(self.origin)
        voices = tuple(
            Voice(*who, tuple(Note(ticks(s[0]) - origin, ticks(s[1]), *s[2:]) for s in sounds))
            for who, sounds in self._voices.items()
        )
        self._voices, self.origin, self.notes, self.rests = {}, until, 0, 0
        return Score(voices, ticks(until) - origin, resolution, *self._blank[3:])


def _on_grid(time: Fraction, grid: int) -> Fraction:
    return Fraction(nearest_integer(time * grid), grid)
