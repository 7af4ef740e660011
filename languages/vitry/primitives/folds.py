"""The functions that walk a list, to its end or to an answer.

Each lets go of the items that it has passed, so a long list that has no name takes no memory.
"""

from collections.abc import Callable

from ..runtime.calls import call, call_with_two
from ..runtime.comparison import compare, equal
from ..runtime.context import draw_below
from ..runtime.errors import wrong
from ..runtime.lazy import NIL, List, force, later, linked, steps, unlinked
from ..runtime.numbers import add, divide, multiply, natural, on_amount
from ..runtime.types import as_list, pair
from ..runtime.values import REAL, Function, Symbol, Value, truth
from .general import ORDERS
from .lists import first_where, like, missing, node_at, too_short
from .registry import native_function, primitive

_Combine = Callable[[Value, Value], Value]


def _fold(combine: _Combine, total: Value, held: list[List]) -> Value:
    """Fold the list that `held` hands over."""
    items = held.pop()
    for _ in steps(items.size):
        if not (node := force(items)):
            break
        item, items = node
        total = combine(total, item)
    return total


def _summary(usage: str, combine: _Combine, start: Value, finish: Callable[[Value], Value]) -> None:
    name = usage.split()[0]

    @primitive(usage)
    def run(items: Value) -> Value:
        held = [as_list(name, items)]
        del items
        total = _fold(combine, start, held)
        if total is None:
            raise missing(name, NIL)
        return finish(total)


def _same(value: Value) -> Value:
    return value


def _counted_sum(so_far: tuple[Value, int] | None, item: Value) -> tuple[Value, int]:
    if so_far is None or so_far[1] == 0:  # the first item sets the unit
        return on_amount("sum", _same, item), 1
    return add(so_far[0], item), so_far[1] + 1


def _extreme(order: int) -> _Combine:
    return lambda best, item: item if best is None or compare(item, best) == order else best


_summary("last xs", lambda previous, item: item, None, _same)
_summary("sum ...", _counted_sum, (0, 0), lambda total: total[0])
_summary("product ...", multiply, 1, _same)
_summary("mean ...", _counted_sum, None, lambda total: divide(total[0], total[1]))
_summary("maximum ...", _extreme(1), None, _same)
_summary("minimum ...", _extreme(-1), None, _same)


@primitive("length xs")
def _length(items: Value) -> Value:
    if type(items) is str:
        return len(items)
    held = [as_list("length", items)]
    del items
    return _fold(lambda count, item: count + 1, 0, held)


@primitive("foldl f z xs")
def _foldl(function: Value, start: Value, items: Value) -> Value:
    held = [as_list("foldl", items)]
    del items
    return _fold(lambda total, item: call_with_two(function, total, item), start, held)


@primitive("foldr f z xs")
def _foldr(function: Value, total: Value, items: Value) -> Value:
    items = as_list("foldr", items)
    if type(function) is Function and len(function.held) + 1 in function.signature.lazy:
        return _lazy_foldr((function, total), items)
    for item in reversed(unlinked(items)):
        total = call_with_two(function, item, total)
    return total


def _lazy_foldr(fold: tuple[Value, Value], items: List) -> Value:
    node = force(items)
    return call_with_two(fold[0], node[0], later(_lazy_foldr, fold, node[1])) if node else fold[1]


@primitive("isEmpty xs")
def _is_empty(items: Value) -> Symbol:
    return truth(not force(as_list("isEmpty", items)))


@primitive("index n xs")
def _index(position: Value, items: Value) -> Value:
    natural("index", position)
    is_text = type(items) is str
    node = items[position : position + 1] if is_text else node_at(position, as_list("index", items))
    if not node:
        raise too_short("index")
    return node[0]


@primitive("reverse xs")
def _reverse(items: Value) -> Value:
    return items[::-1] if type(items) is str else linked(unlinked(as_list("reverse", items))[::-1])


@primitive("any f xs")
def _any(test: Value, items: Value) -> Symbol:
    return truth(first_where(test, as_list("any", items), True)[0])


@primitive("all f xs")
def _all(test: Value, items: Value) -> Symbol:
    return truth(not first_where(test, as_list("all", items), False)[0])


@primitive("contains x xs")
def _contains(wanted: Value, items: Value) -> Symbol:
    test = native_function("contains item", lambda item: truth(equal(wanted, item)))
    return truth(first_where(test, as_list("contains", items), True)[0])


@primitive("find f xs")
def _find(test: Value, items: Value) -> Value:
    node = first_where(test, as_list("find", items), True)[0]
    return node[0] if node else ()


@primitive("findIndex f xs")
def _find_index(test: Value, items: Value) -> int:
    node, position = first_where(test, as_list("findIndex", items), True)
    return position if node else -1


@primitive("lookup k pairs")
def lookup(wanted: Value, pairs: Value) -> Value:
    pairs = as_list("lookup", pairs)
    while node := pairs.value or force(pairs):
        item, pairs = node
        name, value = pair("lookup", item)
        if name is wanted or (type(name) is not Symbol and equal(name, wanted)):
            return value
    return ()


@primitive("iter f n x")
def _iter(function: Value, count: Value, value: Value) -> Value:
    for _ in range(natural("iter", count)):
        value = call(function, value)
    return value


def _merge_sort(items: list[Value], is_larger: Callable[[Value, Value], bool]) -> list[Value]:
    if len(items) < 2:
        return items
    middle = len(items) // 2
    left, right = _merge_sort(items[:middle], is_larger), _merge_sort(items[middle:], is_larger)
    merged, taken = [], 0
    for item in left:
        while taken < len(right) and is_larger(item, right[taken]):
            merged.append(right[taken])
            taken += 1
        merged.append(item)
    return merged + right[taken:]


@primitive("sort xs")
def _sort(original: Value) -> Value:
    items = unlinked(as_list("sort", original))
    kinds = set(map(type, items))
    if kinds <= REAL or kinds == {str}:
        return like(original, linked(sorted(items)))
    return linked(_merge_sort(items, lambda a, b: compare(a, b) > 0))


@primitive("sortBy cmp xs")
def _sort_by(order: Value, original: Value) -> Value:
    def is_larger(a: Value, b: Value) -> bool:
        answer = call_with_two(order, a, b)
        if answer not in ORDERS.values():
            raise wrong("sortBy", "the answer `smaller`, `equal` or `larger`", answer)
        return answer is ORDERS[1]

    return like(original, linked(_merge_sort(unlinked(as_list("sortBy", original)), is_larger)))


@primitive("pick xs")
def _pick(original: Value) -> Value:
    if not (items := unlinked(as_list("pick", original))):
        raise missing("pick", original)
    return items[draw_below(len(items))]


@primitive("shuffle xs")
def _shuffle(original: Value) -> List:
    items = unlinked(as_list("shuffle", original))
    for last in range(len(items) - 1, 0, -1):
        other = draw_below(last + 1)
        items[last], items[other] = items[other], items[last]
    return linked(items)
