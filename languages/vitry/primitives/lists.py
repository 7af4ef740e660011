"""The functions that make lazy lists. Each checks its arguments, and leaves the work to a step."""

from collections.abc import Callable

from ....synth.errors import TuttiError, quote
from ..runtime.calls import call, call_with_two
from ..runtime.errors import wrong
from ..runtime.lazy import (
    ENDLESS,
    NIL,
    List,
    Node,
    Thunk,
    cell,
    force,
    forced,
    known,
    steps,
    unlinked,
)
from ..runtime.numbers import integer, natural
from ..runtime.show import check_text
from ..runtime.types import as_list, first_node, pair
from ..runtime.values import FALSE, Value
from .registry import primitive


def like(original: Value, items: List) -> Value:
    """Keep a string a string."""
    return "".join(unlinked(items)) if type(original) is str else items


def _put_off(who: str, items: Value) -> List:
    if type(items) is List:
        return items
    return cell(first_node, who, items, _size(items.value if type(items) is Thunk else items))


def _size(items: Value) -> int:
    return min(ENDLESS, items.size) if type(items) is List else 0


@primitive("single x")
def _single(item: Value) -> List:
    return known((item, NIL), 1)


@primitive("prepend x ~xs")
def _prepend(item: Value, items: Value) -> List:
    return known((item, _put_off("prepend", items)))


@primitive("++ xs ~ys")
def _plus_plus(first: Value, second: Value) -> Value:
    if type(first) is str:
        second = forced(second)
        if type(second) is str:
            check_text(len(first) + len(second))
            return first + second
    first, second = as_list("++", first), _put_off("++", second)
    return cell(_append, first, second, _size(first) + _size(second))


def _append(first: List, second: List) -> Value:
    # `(a ++ b) ++ c` is walked as `a ++ (b ++ c)`, or a list built at its end would be quadratic.
    while (work := first.work) and work[0] is _append:
        first, second = work[1], cell(_append, work[2], second)
    node = force(first)
    return (node[0], cell(_append, node[1], second)) if node else force(second)


@primitive("concat ...")
def _concat(parts: List) -> Value:
    strings, rest, length = [], parts, 0
    while (node := force(rest)) and type(node[0]) is str:
        string, rest = node
        strings.append(string)
        check_text(length := length + (len(string) or 1))
    if strings and not node:
        return "".join(strings)
    following = node and node[1].value
    size = sum(_size(each[0]) for each in (node, following) if each)
    return cell(_flatten, NIL, parts, size)


def _flatten(items: List, parts: List) -> Node:
    while not (node := force(items)):
        if not (following := force(parts)):
            return ()
        items, parts = as_list("concat", following[0]), following[1]
    return node[0], cell(_flatten, node[1], parts)


@primitive(".. a b")
def _range(start: Value, end: Value) -> List:
    return cell(_count, integer("..", start), integer("..", end), max(0, end - start))


def _count(start: int, end: int) -> Node:
    return (start, cell(_count, start + 1, end)) if start < end else ()


@primitive("repeat x n")
def _repeat(item: Value, count: Value) -> List:
    return cell(_copies, item, natural("repeat", count), count)


def _copies(item: Value, count: int) -> Node:
    return (item, cell(_copies, item, count - 1)) if count else ()


@primitive("cycle xs")
def _cycle(items: Value) -> List:
    def begin(first: List, _: None) -> Node:
        if not (node := force(first)):
            raise missing("cycle", items)
        return node[0], cell(_append, node[1], ring)

    ring = cell(begin, as_list("cycle", items), None, ENDLESS)
    return ring


@primitive("iterate f x")
def _iterate(function: Value, item: Value) -> List:
    return known((item, cell(_next_image, function, item)), ENDLESS)


def _next_image(function: Value, item: Value) -> Node:
    image = call(function, item)
    return image, cell(_next_image, function, image)


@primitive("unfold f s")
def _unfold(function: Value, state: Value) -> List:
    return cell(_next_state, function, state, ENDLESS)


def _next_state(function: Value, state: Value) -> Node:
    item, state = pair("unfold", call(function, state))
    return item, cell(_next_state, function, state)


@primitive("map f xs")
def _map(function: Value, items: Value) -> List:
    items = as_list("map", items)
    return cell(_image, function, items, items.size)


def _image(function: Value, items: List) -> Node:
    if not (node := force(items)):
        return ()
    item, rest = node
    return call(function, item), cell(_image, function, rest, rest.size)


@primitive("zipWith f xs ys")
def _zip_with(function: Value, these: Value, those: Value) -> List:
    lists = as_list("zipWith", these), as_list("zipWith", those)
    return cell(_joint_image, function, lists, min(lists[0].size, lists[1].size))


def _joint_image(function: Value, lists: tuple[List, List]) -> Node:
    if not (this := force(lists[0])) or not (that := force(lists[1])):
        return ()
    image = call_with_two(function, this[0], that[0])
    return image, cell(_joint_image, function, (this[1], that[1]))


@primitive("scanl f z xs")
def _scanl(function: Value, total: Value, items: Value) -> List:
    return known((total, cell(_running_total, (function, total), as_list("scanl", items))))


def _running_total(state: tuple[Value, Value], items: List) -> Node:
    if not (node := force(items)):
        return ()
    total = call_with_two(state[0], state[1], node[0])
    return total, cell(_running_total, (state[0], total), node[1])


@primitive("take n xs")
def _take(count: Value, items: Value) -> Value:
    natural("take", count)
    if type(items) is str:
        return items[:count]
    items = as_list("take", items)
    return cell(_first, count, items, min(count, items.size))


def _first(count: int, items: List) -> Node:
    node = force(items) if count else ()
    return (node[0], cell(_first, count - 1, node[1])) if node else ()


@primitive("drop n xs")
def _drop(count: Value, items: Value) -> Value:
    natural("drop", count)
    return items[count:] if type(items) is str else cell(node_at, count, as_list("drop", items))


def node_at(position: int, items: List) -> Value:
    for _ in steps(min(position, items.size)):
        if not (node := force(items)) or not position:
            break
        position, items = position - 1, node[1]
    return node


def _while_passing(test: Value, items: List) -> Node:
    node = force(items)
    if not node or call(test, node[0]) is FALSE:
        return ()
    return node[0], cell(_while_passing, test, node[1])


def first_where(test: Value, items: List, verdict: bool) -> tuple[Node, int]:
    """Return the first node, or else the end, whose item gets this verdict, and its position."""
    position = 0
    for _ in steps():
        if not (node := force(items)) or (call(test, node[0]) is not FALSE) is verdict:
            break
        position, items = position + 1, node[1]
    return node, position


def _after_passing(test: Value, items: List) -> Node:
    return first_where(test, items, False)[0]


def _passing(test: Value, items: List) -> Node:
    node = first_where(test, items, True)[0]
    return (node[0], cell(_passing, test, node[1])) if node else ()


def _failing(test: Value, items: List) -> Node:
    node = first_where(test, items, False)[0]
    return (node[0], cell(_failing, test, node[1])) if node else ()


def _selector(name: str, step: Callable[[Value, List], Node]) -> None:
    primitive(f"{name} f xs")(lambda f, xs: like(xs, cell(step, f, as_list(name, xs))))


_selector("takeWhile", _while_passing)
_selector("dropWhile", _after_passing)
_selector("retain", _passing)
_selector("filter", _failing)


def missing(who: str, items: Value) -> TuttiError:
    return wrong(who, "a list with something in it", items)


@primitive("head xs")
def _head(items: Value) -> Value:
    if not (node := force(as_list("head", items))):
        raise missing("head", items)
    return node[0]


@primitive("tail xs")
def _tail(items: Value) -> Value:
    if not (node := force(as_list("tail", items))):
        raise missing("tail", items)
    return items[1:] if type(items) is str else node[1]


@primitive("init xs")
def _init(items: Value) -> Value:
    if not (node := force(as_list("init", items))):
        raise missing("init", items)
    return items[:-1] if type(items) is str else cell(_unless_last, node[0], node[1])


def _unless_last(item: Value, rest: List) -> Node:
    node = force(rest)
    return (item, cell(_unless_last, node[0], node[1])) if node else ()


def too_short(who: str) -> TuttiError:
    return TuttiError(f"the list has no item where {quote(who)} looks", "positions count from 0")


@primitive("update n x xs")
def _update(position: Value, item: Value, items: Value) -> List:
    return cell(_replaced, (natural("update", position), item), as_list("update", items))


@primitive("remove n xs")
def _remove(position: Value, items: Value) -> Value:
    change = natural("remove", position), None
    return like(items, cell(_replaced, change, as_list("remove", items)))


def _replaced(change: tuple[int, Value], items: List) -> Value:
    """Put an item in the place of another, or if it is None, nothing."""
    position, item = change
    if not (node := force(items)):
        raise too_short("remove" if item is None else "update")
    if position:
        return node[0], cell(_replaced, (position - 1, item), node[1])
    return force(node[1]) if item is None else (item, node[1])


@primitive("partition n xs")
def _partition(size: Value, items: Value) -> List:
    return cell(_piece, natural("partition", size, least=1), as_list("partition", items))


def _piece(size: int, items: List) -> Node:
    if not force(items):
        return ()
    return cell(_first, size, items), cell(_piece, size, cell(node_at, size, items))


@primitive("interp y xs")
def _interp(between: Value, items: Value) -> List:
    return cell(_before_gap, between, as_list("interp", items))


def _before_gap(between: Value, items: List) -> Node:
    node = force(items)
    return (node[0], cell(_gap, between, node[1])) if node else ()


def _gap(between: Value, items: List) -> Node:
    return (between, cell(_before_gap, between, items)) if force(items) else ()
