"""Values and list cells that are computed when they are first needed.

The prompt and the player may need the same one at once. Neither waits: both compute it, and the
first result is kept. So a step must change nothing but what it has made itself, and then it can
also simply be taken again after an error or Ctrl-C.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from ....synth.errors import TuttiError
from ....synth.limits import MAX_NOTES, check_notes
from .context import BRANCH, INCREMENT, MASK, MULTIPLIER, Context, local
from .values import Value

Step = Callable[[Any, Any], Value]
Node = tuple[Any, ...]  # an item and the list after it, or () at the end
ENDLESS = MAX_NOTES + 1


class Thunk:
    """Until `value` is known, `work` is a step, its two arguments and its state of chance."""

    __slots__ = ("forcer", "value", "work")

    def __init__(self, value: Value = None) -> None:
        self.value = value
        self.work: tuple[Step, Any, Any, int] | None = None
        self.forcer: Context | None = None


class List(Thunk):
    """A thunk whose value is a `Node`. It is known to have at least `size` items."""

    __slots__ = ("size",)

    size: int


class CircularError(TuttiError):
    """A value needs itself."""


def later(step: Step, first: Any, second: Any) -> Thunk:
    context = local.context
    chance = context.chance = (context.chance * MULTIPLIER + INCREMENT) & MASK
    thunk = Thunk()
    thunk.work = step, first, second, chance
    return thunk


_new = object.__new__  # cells are made so often that the call of `__init__` counts


def cell(step: Step, first: Any, second: Any, size: int = 0) -> List:
    """Return the list whose first node is `step(first, second)`."""
    context = local.context
    chance = context.chance = (context.chance * MULTIPLIER + INCREMENT) & MASK
    items = _new(List)
    items.value = items.forcer = None
    items.work = step, first, second, chance
    items.size = size
    return items


def known(node: Node, size: int = 0) -> List:
    items = _new(List)
    items.value = node
    items.work = items.forcer = None
    items.size = size
    return items


NIL = known(())


def force(thunk: Thunk) -> Value:
    work = thunk.work
    if work is None:
        return thunk.value
    context = local.context
    if thunk.forcer is context:
        raise CircularError("this value needs itself")
    step, first, second, chance = work
    outer = context.chance
    try:
        thunk.forcer = context
        context.chance = chance ^ BRANCH
        value = step(first, second)
        if thunk.value is None:
            thunk.value = value
        thunk.work = None
    finally:
        thunk.forcer = None
        context.chance = outer
    return thunk.value


def forced(value: Value) -> Value:
    """Return the value of a non-strict argument, which need not have been put off."""
    return force(value) if type(value) is Thunk else value


def linked(items: Sequence[Value], rest: List = NIL) -> List:
    for item in reversed(items):
        rest = known((item, rest), rest.size + 1)
    return rest


def _over_limit() -> Iterator[None]:
    check_notes(ENDLESS)
    yield None


def steps(size: int = 0) -> Iterator[None]:
    """Count the steps of a walk along a list, and refuse one that is, or will be, too long."""
    check_notes(size)
    return chain(repeat(None, MAX_NOTES + 1), _over_limit())


def unlinked(items: List) -> list[Value]:
    found: list[Value] = []
    while node := items.value or force(items):
        if len(found) + (items.size or 1) > MAX_NOTES:
            check_notes(ENDLESS)
        item, items = node
        found.append(item)
    return found


def prefix(items: List, count: int) -> list[Value]:
    """Return the first items, up to `count` of them."""
    found: list[Value] = []
    while len(found) < count and (node := force(items)):
        item, items = node
        found.append(item)
    return found
