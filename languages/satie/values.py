"""What the operators do.

A voice, a time step and an integer are `int`s, and a direction is its word. A pitch or an interval
is an `Amount`: its kind and its semitones. When the notes are given, semitones are `int`s and
truths are `bool`s. The solver and the explainer pass a `Measure` for each note instead, and get a
`Condition` back, so all three share one meaning.
"""

import operator
from collections.abc import Callable, Iterable
from math import inf
from typing import Any, Self

from ...synth.errors import TuttiError
from ..common.integers import brief_integer

PITCH, PLAIN, WRITTEN, MEASURED = "written pitch", "plain", "written", "measured"
PITCHES = 128
OCTAVE = 12

Ranges = tuple[tuple[float, float], ...]  # the lowest and the highest number of each


class Condition:
    """A truth that depends on the notes."""

    __slots__ = ()

    def negated(self) -> "Condition":
        raise NotImplementedError

    def join(self, every: bool, conditions: list[Self]) -> "Truth":
        """Return the `and`, or else the `or`, of several conditions like this one."""
        raise NotImplementedError


class Measure:
    """A number that depends on the notes, or on the step."""

    __slots__ = ()

    def plus(self, other: Self | int, sign: int) -> "Number":
        """Return `self + sign * other`."""
        raise NotImplementedError

    def __neg__(self) -> Self:
        raise NotImplementedError

    def __mod__(self, divisor: int) -> "Number":
        raise NotImplementedError

    def among(self, ranges: Ranges) -> "Truth":
        raise NotImplementedError


Truth = bool | Condition
Number = int | Measure
Amount = tuple[str, Number]
Value = Any  # of any of Satie's types, which inference has already matched with the operators


class Elements:
    """A List or a TimeSeries. An element is evaluated when it is first read."""

    __slots__ = ("_all", "_make", "_read", "ranges", "size")

    def __init__(self, size: int, make: Callable[[Value], Value]) -> None:
        self.size = size
        self._make = make
        self._read: dict[Number, Value] = {}
        self._all: list[Value] | None = None
        self.ranges: Ranges | None = None  # what a measured value must be to equal an element

    def at(self, index: Number) -> Value:
        value = self._read.get(index)
        if value is None:
            value = self._read[index] = self._make(index)
        return value

    def all(self) -> list[Value]:
        if self._all is None:
            self._all = [self.at(index) for index in range(self.size)]
        return self._all


def negate(truth: Truth) -> Truth:
    return not truth if isinstance(truth, bool) else truth.negated()


def join(every: bool, truths: Iterable[Truth]) -> Truth:
    """Return the `and` of the truths if `every`, and otherwise their `or`."""
    conditions = []
    for truth in truths:
        if not isinstance(truth, bool):
            conditions.append(truth)
        elif truth is not every:
            return truth
    if len(conditions) > 1:
        return conditions[0].join(every, conditions)
    return conditions[0] if conditions else every


def implies(premise: Truth, conclusion: Truth) -> Truth:
    return join(False, (negate(premise), conclusion))


def equivalent(left: Truth, right: Truth) -> Truth:
    return join(True, (implies(left, right), implies(right, left)))


def combine(left: Number, right: Number, sign: int) -> Number:
    """Return `left + sign * right`."""
    if not isinstance(left, int):
        return left.plus(right, sign)
    if isinstance(right, int):
        return left + sign * right
    return (right if sign > 0 else -right).plus(left, 1)


def add(left: Value, right: Value, sign: int) -> Value:
    if not isinstance(left, tuple):
        return combine(left, right, sign)
    kinds = left[0], right[0]
    total = combine(left[1], right[1], sign)
    if MEASURED in kinds:
        return MEASURED, total
    if PITCH in kinds:
        if isinstance(total, int) and not 0 <= total < PITCHES:
            raise TuttiError(f"this gives the pitch {brief_integer(total)}, outside 0 to 127")
        return PITCH, total
    if left[0] != right[0]:
        raise TuttiError(
            "an interval with a direction and one without cannot be added or subtracted",
            "write `up` or `down` after both, or after neither",
        )
    return left[0], total


def remainder(left: Value, right: Value) -> Value:
    kind, divisor = right if isinstance(right, tuple) else (None, right)
    if kind == MEASURED:
        raise TuttiError("the right side of `mod` cannot be measured from notes")
    if divisor == 0:
        raise TuttiError("the right side of `mod` is zero")
    return left % divisor if kind is None else reduce(left, abs(divisor))


def reduce(amount: Amount, divisor: int = OCTAVE) -> Amount:
    kind, size = amount
    if kind == WRITTEN and isinstance(size, int) and size < 0:
        return kind, -(-size % divisor)
    return kind, size % divisor


_COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MIRRORED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


def _ranges(sign: str, bound: int, by_size: bool) -> Ranges:
    """Return the numbers that stand on the left of `sign bound` truly."""
    bound = abs(bound) if by_size else bound
    low = -inf if "<" in sign else bound + (sign == ">")
    high = inf if ">" in sign else bound - (sign == "<")
    if not by_size:
        return ((low, high),)
    return ((-high, high),) if "<" in sign else ((-high, -low), (low, high))


def compare(left: Value, right: Value, sign: str = "=") -> Truth:
    if not isinstance(left, tuple):
        if isinstance(left, Condition) or isinstance(right, Condition):
            return equivalent(left, right)
        if isinstance(left, Measure) or isinstance(right, Measure):
            return among(combine(left, right, -1), _ranges(sign, 0, False))
        return _COMPARISONS[sign](left, right)
    by_size = left[0] == PLAIN or right[0] == PLAIN
    first, second = left[1], right[1]
    if not isinstance(second, int):
        if isinstance(first, int):
            first, second, sign = second, first, _MIRRORED[sign]
        else:  # both are measured, so neither is plain
            first, second = first.plus(second, -1), 0
    if isinstance(first, Measure):
        return first.among(_ranges(sign, second, by_size))
    if by_size:
        return _COMPARISONS[sign](abs(first), abs(second))
    return _COMPARISONS[sign](first, second)


def alike(left: Amount, right: Amount) -> Truth:
    """Evaluate `is`."""
    if left[0] == PLAIN or right[0] == PLAIN:
        return compare(reduce(left), reduce(right))
    if isinstance(left[1], int):
        left, right = right, left
    return compare((MEASURED, combine(left[1], right[1], -1) % OCTAVE), (WRITTEN, 0))


def contains(sequence: Elements, value: Value) -> Truth:
    elements = sequence.all()
    if isinstance(value, tuple) and value[0] == MEASURED:
        if sequence.ranges is None and all(isinstance(size, int) for _, size in elements):
            sequence.ranges = tuple(
                span for kind, size in elements for span in _ranges("=", size, kind == PLAIN)
            )
        if sequence.ranges:
            return among(value[1], sequence.ranges)
    return join(False, [compare(element, value) for element in elements])


def among(number: Number, ranges: Ranges) -> Truth:
    if isinstance(number, int):
        return any(low <= number <= high for low, high in ranges)
    return number.among(ranges)
