"""What an event knows of where it was written, which no program can see.

It stands at the end of the event's list of tags. So it goes wherever they do, and changes neither
what a program prints nor what it draws by chance.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ....synth.limits import MAX_NOTES, check_notes
from ....synth.score import UNWRITTEN, Key, Metre, Voice, Written
from ..runtime.lazy import ENDLESS, List, force, known, linked
from ..runtime.types import as_list
from ..runtime.values import Value


class Rider(NamedTuple):
    """What happens between events, and travels with the one before it."""

    at: Fraction  # from that event's start, in its own lengths
    field: str  # of a Score, or of `VOICE_FIELDS`
    value: Any  # a change's new value, or what a mark holds beside its time


VOICE_FIELDS = {"controls": "controls", "voice events": "events"}


class Passage(NamedTuple):
    """What holds in a borrowed phrase at the start of an event."""

    phrase: object  # the same for all its events
    title: str
    pace: Fraction  # its tempo there, over its opening tempo
    metre: Metre
    key: Key
    is_upbeat: bool


class Origin(NamedTuple):
    written: Written = UNWRITTEN
    voice: Voice | None = None  # a borrowed one, without its music
    namesakes: int = 0  # how many such voices stand before it
    passage: Passage | None = None
    controllers: Mapping[int, int] = {}  # their values at the event's start
    riders: tuple[Rider, ...] = ()


NOWHERE = Origin()


class _End(tuple[Any, ...]):
    """The empty node that ends a list."""

    origin: Origin


def tagged(tags: Sequence[Value], origin: Origin) -> List:
    if origin is NOWHERE:
        return linked(tags)
    end = _End()
    end.origin = origin
    return linked(tags, known(end))


def untagged(tags: Value) -> tuple[list[Value], Origin]:
    items = as_list("tags", tags)
    found: list[Value] = []
    while node := items.value or force(items):
        if len(found) + items.size >= MAX_NOTES:
            check_notes(ENDLESS)
        found.append(node[0])
        items = node[1]
    return found, getattr(node, "origin", NOWHERE)


def with_tag(tag: tuple[Value, Value], tags: Value) -> List:
    """Return the tags with this one in place of any of its name, or else after the others."""
    found, origin = untagged(tags)
    for position, other in enumerate(found):
        if type(other) is tuple and other and other[0] is tag[0]:
            found[position] = tag
            return tagged(found, origin)
    return tagged([*found, tag], origin)


def with_controller(number: int, values: Sequence[int], tags: Value) -> List:
    """Return the tags of an event from whose start to whose end a controller takes these values."""
    found, origin = untagged(tags)
    riders = [r for r in origin.riders if r.field != "controls" or r.value[0] != number]
    riders += (
        Rider(Fraction(index, len(values) - 1), "controls", (number, value))
        for index, value in enumerate(values)
        if index and value != values[index - 1]
    )
    controllers = {**origin.controllers, number: values[0]}
    return tagged(found, origin._replace(controllers=controllers, riders=tuple(riders)))
