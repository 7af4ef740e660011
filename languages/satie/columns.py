"""Numbers and truths that have a value at every step, so that one evaluation serves them all."""

from collections.abc import Sequence
from functools import lru_cache
from operator import add, sub
from typing import Any, NoReturn

from .values import Condition, Measure, Ranges, Truth, among

_LARGE = 1 << 62


class Irregular(Exception):
    """What is asked differs too much from step to step, so each must be evaluated alone."""


class Column(Measure):
    """A number for each step. If it is the step itself and so many more, that is its `shift`."""

    __slots__ = ("_hash", "_sums", "numbers", "shift")

    def __init__(self, numbers: Sequence[int], shift: int | None = None) -> None:
        self.numbers = tuple(numbers)
        self.shift = shift
        self._hash = hash(self.numbers)
        self._sums: dict[int, Column] = {}

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Column)
            and self.shift == other.shift
            and self.numbers == other.numbers
        )

    def plus(self, other: "Column | int", sign: int) -> "Column":
        if isinstance(other, Column):
            if max(max(other.numbers), -min(other.numbers)) > _LARGE:
                raise Irregular
            return Column(tuple(map(add if sign > 0 else sub, self.numbers, other.numbers)))
        added = sign * other
        if added and added not in self._sums:
            if abs(added) > _LARGE:
                raise Irregular
            shift = None if self.shift is None else self.shift + added
            self._sums[added] = Column([number + added for number in self.numbers], shift)
        return self._sums[added] if added else self

    def __neg__(self) -> "Column":
        return Column([-number for number in self.numbers])

    def __mod__(self, divisor: int) -> "Column":
        if not isinstance(divisor, int) or abs(divisor) > _LARGE:
            raise Irregular
        return Column([number % divisor for number in self.numbers])

    def __rmod__(self, dividend: int) -> NoReturn:
        raise Irregular

    def among(self, ranges: Ranges) -> Truth:
        flags = bytes(map(_answers(ranges).__getitem__, self.numbers))
        return _mask(int.from_bytes(flags), len(flags))


def shifted(numbers: Sequence[int], step: Column) -> Column:
    """Look a step up in a series. Beyond its ends, where instances are dropped, anything serves."""
    assert step.shift is not None
    inside = numbers[max(0, step.shift) : max(0, len(step.numbers) + step.shift)]
    padding = [numbers[0]] * (len(step.numbers) - len(inside))
    return Column([*padding, *inside] if step.shift < 0 else [*inside, *padding])


class _Answers(dict[int, bool]):
    def __init__(self, ranges: Ranges) -> None:
        self._ranges = ranges

    def __missing__(self, number: int) -> bool:
        answer = self[number] = among(number, self._ranges) is True
        return answer


_answers = lru_cache(1024)(_Answers)


class Mask(Condition):
    """A truth for each step, as a byte of an integer. It is true at some steps, but not at all."""

    __slots__ = ("_bits", "_steps", "flags")

    def __init__(self, bits: int, steps: int) -> None:
        self._bits = bits
        self._steps = steps
        self.flags = bits.to_bytes(steps)

    def __hash__(self) -> int:
        return hash(self.flags)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mask) and self.flags == other.flags

    def negated(self) -> "Mask":
        return Mask(self._bits ^ _everywhere(self._steps), self._steps)

    def join(self, every: bool, conditions: list[Any]) -> Truth:
        bits = self._bits
        for condition in conditions:
            if not isinstance(condition, Mask):  # it is the solver's, which can hold masks too
                joined: Truth = condition.join(every, conditions)
                return joined
            bits = bits & condition._bits if every else bits | condition._bits
        return _mask(bits, self._steps)


@lru_cache(8)
def _everywhere(steps: int) -> int:
    return int.from_bytes(b"\1" * steps)


def _mask(bits: int, steps: int) -> Truth:
    return Mask(bits, steps) if 0 < bits < _everywhere(steps) else bool(bits)
