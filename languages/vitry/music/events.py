"""Lists of events: perform music, one part after another or several at once.

An event is `(pos, dur, key, tags)`, with its times in whole notes.
"""

from operator import itemgetter
from typing import Any

from ....synth.limits import MAX_STREAM_NOTES, LimitError
from ..runtime.calls import call
from ..runtime.context import Context, local
from ..runtime.errors import fault
from ..runtime.lazy import ENDLESS, NIL, List, Node, cell, force, linked, unlinked
from ..runtime.numbers import add, is_less
from ..runtime.show import mention
from ..runtime.types import as_list, as_music
from ..runtime.values import REAL, Music, Value

Event = tuple[Value, Value, Value, Value]
_Agenda = tuple[List, Any] | None  # the parts to come in the innermost sequence, then in the others

# An event costs far more than a note of a Score, and endless music has to be refused in seconds.
_MOST_EVENTS = 500_000
_MOST_PARTS = MAX_STREAM_NOTES


def as_event(value: Value) -> Event:
    if (
        type(value) is tuple
        and len(value) == 4
        and type(value[0]) in REAL
        and type(value[1]) in REAL
    ):
        return value
    error = fault(f"{mention(value)} is not an event")
    error.hint = "an event is `(pos, dur, key, tags)`, and its times are numbers of whole notes"
    raise error


def perform(bpm: Value, music: Music) -> List:
    if music.in_turn:
        return cell(_next_in_turn, NIL, (bpm, 0, 0, (linked([music]), None), 0))
    return as_list("score", call(music.recipe, bpm))


def _next_in_turn(events: List, state: tuple[Value, Value, Value, _Agenda, int]) -> Node:
    """Give the next event of the part that began at `start`, or else of those on the agenda.

    Sequences within sequences are opened here rather than performed, so that however deep they
    nest, and even if they recurse for ever, an event is moved only once. `size` becomes
    `ENDLESS` once the parts are known to be, so that what needs the end can refuse at once.
    """
    bpm, start, end, agenda, size = state
    opened = 0
    while not (node := force(events)):
        if agenda is None:
            return ()
        parts, agenda = agenda
        if not (following := force(parts)):
            continue
        if (opened := opened + 1) > _MOST_EVENTS:
            raise LimitError(
                f"this music is over the limit of {_MOST_EVENTS:,} parts in a row with no event",
                "it may repeat silence for ever",
            )
        music = as_music(following[0])
        size = ENDLESS if parts.size >= ENDLESS else size
        if following[1] is not NIL:
            agenda = following[1], agenda
        if music.in_turn:
            agenda = as_list("line", call(music.recipe, bpm)), agenda
        else:
            events, start = perform(bpm, music), end
    pos, dur, key, tags = as_event(node[0])
    at_once = type(pos) is int and pos == 0
    pos = start if at_once else add(start, pos)
    finish = add(pos, dur)
    if (at_once and start is end) or is_less(end, finish):
        end = finish
    size = ENDLESS if node[1].size >= ENDLESS else size
    return (pos, dur, key, tags), cell(
        _next_in_turn, node[1], (bpm, start, end, agenda, size), size
    )


def merged(lists: List) -> List:
    return cell(_begin_merge, lists, None)


def _begin_merge(lists: List, _: None) -> Value:
    """Find the first event. The parts of all the merges that this begins count towards a limit."""
    context = local.context
    before = context.parts
    try:
        parts = _parts(lists, context)
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=False)
            odd_one = parts[len(parts) & ~1 :]
            parts = [cell(_earlier, first, second) for first, second in pairs] + odd_one
        return force(parts[0]) if parts else ()
    finally:
        if not before:
            context.parts = 0


def _parts(lists: List, context: Context) -> list[List]:
    parts, waiting = [], [lists]
    while waiting:
        lists = waiting.pop()
        if context.parts + lists.size > _MOST_PARTS:
            raise LimitError(f"this music is over the limit of {_MOST_PARTS:,} parts at once")
        if not (node := force(lists)):
            continue
        events = as_list("mergeAll", node[0])
        waiting.append(node[1])
        if (work := events.work) and work[0] is _begin_merge:
            waiting.append(work[1])  # or a long chain of `<>` would be quadratic
        else:
            parts.append(events)
            context.parts += 1
    return parts


def _earlier(first: List, second: List) -> Value:
    this, that = force(first), force(second)
    if not this or not that:
        return this or that
    if is_less(as_event(that[0])[0], as_event(this[0])[0]):
        event, second = that
    else:
        event, first = this
    return event, cell(_earlier, first, second, max(first.size, second.size))


def read_whole(events: List) -> tuple[List, Value]:
    """Compute all of a performance; return it and its length."""
    rest, length = events, 0
    for _ in range(_MOST_EVENTS + 1):
        if not (node := force(rest)):
            return events, length
        if rest.size > _MOST_EVENTS:
            break
        pos, dur, _, _ = as_event(node[0])
        rest, end = node[1], add(pos, dur)
        length = end if is_less(length, end) else length
    raise too_long(f"{_MOST_EVENTS:,} events read at once")


def too_long(limit: str) -> LimitError:
    message = f"this music may be endless: it is over the limit of {limit}"
    return LimitError(message, "shorten it with `cut`")


def in_order(events: List) -> List:
    return linked(sorted(unlinked(events), key=itemgetter(0)))
