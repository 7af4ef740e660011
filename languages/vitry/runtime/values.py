"""Vitry's values. Numbers, strings and tuples are Python's own; lists are in `lazy`.

An exact number that is whole is always an `int`. No value is None, a `bool` or a Python list.
"""

from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, NamedTuple

Value = Any
Frame = list[Any]  # the enclosing frame, and then the values of one scope
Code = Callable[[Frame], Value]

EXACT = frozenset({int, Fraction})
REAL = EXACT | {float}
NUMBER = REAL | {complex}


def exact(fraction: Fraction) -> int | Fraction:
    return fraction.numerator if fraction.denominator == 1 else fraction


class Symbol:
    """There is one for each name: get it from `symbol`."""

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


_symbols: dict[str, Symbol] = {}


def symbol(name: str) -> Symbol:
    return _symbols.get(name) or _symbols.setdefault(name, Symbol(name))


TRUE, FALSE = symbol("true"), symbol("false")


def truth(condition: object) -> Symbol:
    return TRUE if condition else FALSE


class Term:
    """Inert data: a head, and then its arguments."""

    __slots__ = ("parts", "written")

    def __init__(
        self, parts: tuple[Value, ...], written: tuple[str, int | None] | None = None
    ) -> None:
        self.parts = parts
        self.written = written  # of a pitch: its name, and that token's place


class Quantity:
    """An amount of seconds to the power 1 or -1."""

    __slots__ = ("amount", "power")

    def __init__(self, amount: Value, power: int) -> None:
        self.amount = amount
        self.power = power

    @property
    def unit(self) -> str:
        return "sec" if self.power > 0 else "Hz"


class Minute(Quantity):
    """The unit `min`, which can also be applied."""

    __slots__ = ("function",)

    def __init__(self, function: "Function") -> None:
        super().__init__(60, 1)
        self.function = function


class Set:
    """Members in order of arrival, and the same again by a key that equal values share."""

    __slots__ = ("buckets", "members")

    def __init__(self) -> None:
        self.members: list[Value] = []
        self.buckets: dict[Hashable, list[Value]] = {}


class Compound:
    """A type that is made with `|`, `&` or `->`."""

    __slots__ = ("parts", "sign")

    def __init__(self, sign: str, parts: tuple[Value, ...]) -> None:
        self.sign = sign
        self.parts = parts


class NamedType:
    """A type such as `nat`. Two of them, `list` and `set`, can also be applied."""

    __slots__ = ("function", "name", "within")

    def __init__(self, name: str, parent: "NamedType | None" = None) -> None:
        self.name = name
        self.within: frozenset[NamedType] = frozenset({self, *(parent.within if parent else ())})
        self.function: Function | None = None


class Signature(NamedTuple):
    """How a function takes its arguments. `native` is the Python function behind a primitive."""

    name: str
    arity: int
    lazy: frozenset[int] = frozenset()
    variadic: bool = False
    spreads: bool = False
    native: Callable[..., Value] | None = None

    @property
    def plain_arity(self) -> int:
        """The arity if arguments need only be evaluated and put in a frame, else 0."""
        return 0 if self.lazy or self.variadic or self.spreads else self.arity


class Function:
    """Its code takes the frame `[outer, *held, *further arguments]`."""

    __slots__ = ("code", "held", "outer", "plain_arity", "signature")

    def __init__(
        self,
        code: Code,
        outer: Frame,
        signature: Signature,
        plain_arity: int,
        held: tuple[Value, ...] = (),
    ) -> None:
        self.code = code
        self.outer = outer
        self.signature = signature
        self.plain_arity = plain_arity
        self.held = held


class Music:
    """A function of the tempo. It gives events, or if `in_turn`, parts that follow one another."""

    __slots__ = ("in_turn", "recipe")

    def __init__(self, recipe: Value, in_turn: bool) -> None:
        self.recipe = recipe
        self.in_turn = in_turn
