"""The monoids: how the degree of a beat combines with the degrees that replace it."""

from collections.abc import Callable
from math import log2
from operator import add
from typing import NamedTuple

from ...synth.errors import TuttiError, quote
from ...synth.limits import MAX_BITS, check_bits
from ..common.integers import brief_integer, show_integer

Combine = Callable[[int, int], int]


def multiply(left: int, right: int) -> int:
    if left and right:
        check_bits(left.bit_length() + right.bit_length() - 1)
    return left * right


class Monoid(NamedTuple):
    """All of them are commutative, so only the number of times that a degree is met counts."""

    name: str = "add"
    number: int = 0  # the modulus of `cyclic` and `mul-mod`, or the floor of `max`

    def __str__(self) -> str:
        bare = self.name in ("add", "mul")
        return self.name if bare else f"{self.name} {show_integer(self.number)}"

    @property
    def modular(self) -> bool:
        return self.name in ("cyclic", "mul-mod")

    @property
    def unit(self) -> int:
        if self.name == "mul-mod":
            return 1 % self.number
        return {"mul": 1, "max": self.number}.get(self.name, 0)

    @property
    def combine(self) -> Combine:
        modulus = self.number
        operations: dict[str, Combine] = {
            "add": add,
            "mul": multiply,
            "cyclic": lambda left, right: (left + right) % modulus,
            "mul-mod": lambda left, right: left * right % modulus,
            "max": max,
        }
        return operations[self.name]

    def power(self, degree: int, count: int) -> int:
        """Combine a degree with itself, `count` of them in all and at least one."""
        if self.name == "add":
            return multiply(degree, count)
        if self.name == "cyclic":
            return degree * (count % self.number) % self.number
        if self.name == "mul-mod":
            return pow(degree, count, self.number)
        if self.name == "max":
            return degree
        if abs(degree) <= 1:
            return degree if count % 2 else abs(degree)
        check_bits(log2(abs(degree)) * min(count, MAX_BITS + 1))
        return int(degree**count)

    def allows(self, degree: int) -> bool:
        if self.modular:
            return 0 <= degree < self.number
        return self.name != "max" or degree >= self.number

    def check(self, degrees: tuple[int, ...], holder: str) -> None:
        for degree in degrees:
            if not self.allows(degree):
                top = brief_integer(self.number - self.modular)
                raise TuttiError(
                    f"{holder} has the degree {brief_integer(degree)}, "
                    f"which the monoid {quote(self)} does not allow",
                    f"its degrees are 0 to {top}"
                    if self.modular
                    else f"its degrees start at {top}",
                )
