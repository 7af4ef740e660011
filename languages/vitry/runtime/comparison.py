"""Equality, order, and the sets that rest on equality."""

from collections.abc import Callable, Hashable, Iterable, Sequence

from .errors import fault
from .lazy import List, force, prefix
from .numbers import is_less
from .show import mention
from .values import NUMBER, REAL, Compound, Quantity, Set, Term, Value

_KEY_DEPTH, _KEY_WIDTH = 3, 8


def equal(a: Value, b: Value) -> bool:
    if a is b:
        return True
    kind = type(a)
    if kind in NUMBER:
        return type(b) in NUMBER and bool(a == b)
    if isinstance(a, Quantity):
        return isinstance(b, Quantity) and a.power == b.power and bool(a.amount == b.amount)
    if kind is not type(b):
        return False
    if kind is tuple:
        return part_by_part(equal, a, b)
    if kind is List:
        return _equal_lists(a, b)
    if kind is Term:
        return part_by_part(equal, a.parts, b.parts)
    if kind is Set:
        return len(a.members) == len(b.members) and _includes(a, b.members)
    if kind is Compound and a.sign == b.sign:
        if a.sign == "->":
            return part_by_part(equal, a.parts, b.parts)
        return equal(make_set(a.parts), make_set(b.parts))
    return kind is str and bool(a == b)


def part_by_part(
    test: Callable[[Value, Value], bool], these: Sequence[Value], those: Sequence[Value]
) -> bool:
    if len(these) != len(those):
        return False
    position = 0
    while position < len(these) and test(these[position], those[position]):
        position += 1
    return position == len(these)


def _equal_lists(a: List, b: List) -> bool:
    while a is not b:
        this, that = force(a), force(b)
        if not this or not that:
            return not this and not that
        if not equal(this[0], that[0]):
            return False
        a, b = this[1], that[1]
    return True


def compare(a: Value, b: Value) -> int:
    """Return -1, 0 or 1."""
    kind = type(a)
    if kind in REAL and type(b) in REAL:
        return -1 if is_less(a, b) else int(is_less(b, a))
    if kind is str and type(b) is str:
        return -1 if a < b else int(a != b)
    if isinstance(a, Quantity) and isinstance(b, Quantity) and a.power == b.power:
        return compare(a.amount, b.amount)
    if kind is tuple and type(b) is tuple:
        for left, right in zip(a, b, strict=False):
            if order := compare(left, right):
                return order
        return compare(len(a), len(b))
    if kind is not List or type(b) is not List:
        raise fault(f"{mention(a)} and {mention(b)} have no order", a, b)
    while True:
        this, that = force(a), force(b)
        if not this or not that:
            return compare(len(this), len(that))
        if order := compare(this[0], that[0]):
            return order
        a, b = this[1], that[1]


def _key(value: Value, depth: int = _KEY_DEPTH) -> Hashable:
    """Sum up the outside of a value, so that equal values agree and most others do not."""
    kind = type(value)
    if isinstance(value, Quantity):
        return value.amount, value.power
    if kind is Compound or (depth == 0 and kind in (tuple, Term, List, Set)):
        return None
    if kind is Set:
        return frozenset([_key(member, depth - 1) for member in value.members])
    if kind is tuple or kind is Term or kind is List:
        row = value.parts if kind is Term else value
        parts = prefix(row, _KEY_WIDTH) if kind is List else row
        return tuple([_key(part, depth - 1) for part in parts[:_KEY_WIDTH]])
    key: Hashable = value
    return key


def _among(value: Value, candidates: Iterable[Value]) -> bool:
    for candidate in candidates:  # noqa: SIM110 (`any` would recurse through C)
        if equal(value, candidate):
            return True
    return False


def _includes(whole: Set, values: list[Value]) -> bool:
    return not [value for value in values if not is_member(value, whole)]


def is_member(value: Value, whole: Set) -> bool:
    return _among(value, whole.buckets.get(_key(value), ()))


def make_set(values: Iterable[Value]) -> Set:
    whole = Set()
    for value in values:
        bucket = whole.buckets.setdefault(_key(value), [])
        if not _among(value, bucket):
            bucket.append(value)
            whole.members.append(value)
    return whole
