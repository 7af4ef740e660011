"""What the tags of an event mean for the sound and for the printed page."""

from fractions import Fraction
from typing import NamedTuple

from ....synth.errors import TuttiError
from ....synth.score import PERCUSSION, VELOCITY, Key, Score, Style
from ..runtime.errors import fault
from ..runtime.lazy import unlinked
from ..runtime.numbers import nearest_integer
from ..runtime.show import mention
from ..runtime.types import as_list, pair
from ..runtime.values import REAL, TRUE, Symbol, Term, Value, symbol

Performer = tuple[str, int]
ACCENT = 16  # what an accent adds to the velocity
USUAL_TEMPO = 120
FINEST = 20_000  # the largest denominator of a tempo, a gate or a time that is kept exactly
PLAIN = Style()


class Manner(NamedTuple):
    """How the notes with certain tags are played. The bend is not in it, but in each key."""

    performer: Performer | None
    velocity: int
    style: Style | None


def listed(tags: Value) -> list[Value]:
    return unlinked(as_list("tags", tags))


def _by_name(tags: list[Value]) -> dict[str, Value]:
    """Return the tags that have a value."""
    found: dict[str, Value] = {}
    for tag in tags:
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
    return Fraction(value).limit_denominator(FINEST) or Fraction(1, FINEST)


def heading(pairs: list[Value]) -> Score:
    """Return the empty Score that the tags of a first event describe."""
    tags = _by_name(pairs)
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


def manner(pairs: list[Value]) -> Manner:
    tags = _by_name(pairs)
    level, pan, slur = _number(tags, "velocity"), _number(tags, "pan"), tags.get("slur")
    dynamic = None if level is None else nearest_integer(level)
    accent = tags.get("accent") is TRUE
    velocity = (VELOCITY if dynamic is None else dynamic) + ACCENT * accent
    style = Style(
        pan=None if pan is None else nearest_integer(Fraction(127, 2) * (min(1, max(-1, pan)) + 1)),
        gate=_positive(tags, "gate", 1) if "gate" in tags else PLAIN.gate,
        dynamic=None if dynamic is None else _within_midi(dynamic),
        accent=accent,
        slur_start=slur == 0,
        slur_end=slur == 1,
    )
    who = _performer(tags["performer"]) if "performer" in tags else None
    return Manner(who, _within_midi(velocity), None if style == PLAIN else style)


def _within_midi(velocity: int) -> int:
    return min(127, max(1, velocity))
