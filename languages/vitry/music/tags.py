"""What the tags of an event mean for the sound and for the printed page."""

from fractions import Fraction
from typing import NamedTuple

from ....synth.errors import TuttiError
from ....synth.score import ACCENT, PERCUSSION, VELOCITY, Key, Metre, Score, Style
from ..runtime.errors import fault
from ..runtime.numbers import nearest_integer
from ..runtime.show import mention
from ..runtime.types import pair
from ..runtime.values import REAL, TRUE, Symbol, Term, Value, symbol

Performer = tuple[str, int]
USUAL_TEMPO = 120
FINEST = 20_000  # the largest denominator of a tempo, a gate or a time that is kept exactly
PLAIN = Style()
_MAJOR, _MINOR = symbol("major"), symbol("minor")


class Setting(NamedTuple):
    """The tempo of an event, with any metre and key that it states."""

    tempo: Fraction
    block: Value  # the tag itself, which is one object for all that one `tempo` holds
    metre: Metre | None
    key: Key | None


class Manner(NamedTuple):
    """How the notes with certain tags are played. The bend is not in it, but in each key."""

    performer: Performer | None
    velocity: int
    style: Style | None
    setting: Setting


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


def _metre(value: Value) -> Metre | None:
    is_pair = type(value) is tuple and len(value) == 2
    return value if is_pair and all(type(n) is int and n > 0 for n in value) else None


def _key(value: Value) -> Key | None:
    sharps, mode = value if type(value) is tuple and len(value) == 2 else (value, _MAJOR)
    is_valid = type(sharps) is int and abs(sharps) <= 7 and mode in (_MAJOR, _MINOR)
    return Key(sharps, mode is _MINOR) if is_valid else None


def heading(pairs: list[Value]) -> Score:
    """Return the empty Score that the tags of a first event describe."""
    tags = _by_name(pairs)
    title = tags.get("title", "")
    if type(title) is not str:
        raise _bad_tag("title", "a string", title)
    if not (metre := _metre(tags.get("meter", (4, 4)))):
        raise _bad_tag("meter", "a pair such as `(3, 4)`", tags["meter"])
    if not (key := _key(tags.get("keySig", 0))):
        raise _bad_tag("keySig", "a whole number from -7 to 7", tags["keySig"])
    return Score(tempo=_positive(tags, "bpm", USUAL_TEMPO), metre=metre, key=key, title=title)


def _setting(pairs: list[Value], tags: dict[str, Value]) -> Setting:
    """Only the first event's tags have to make sense; a later one that does not is ignored."""
    tempo, block = Fraction(USUAL_TEMPO), None
    if type(tags.get("bpm")) in REAL and tags["bpm"] > 0:
        tempo = _positive(tags, "bpm", USUAL_TEMPO)
        block = next(tag for tag in pairs if tag[0] is symbol("bpm"))
    return Setting(tempo, block, _metre(tags.get("meter")), _key(tags.get("keySig")))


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
    return Manner(
        who, _within_midi(velocity), None if style == PLAIN else style, _setting(pairs, tags)
    )


def _within_midi(velocity: int) -> int:
    return min(127, max(1, velocity))
