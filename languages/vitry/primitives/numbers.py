"""Arithmetic, and the functions of numbers."""

import cmath
import math
from collections.abc import Callable

from ....synth.errors import quote
from ...common.integers import gcd
from ..runtime import numbers as arithmetic
from ..runtime.calls import call
from ..runtime.context import draw_below
from ..runtime.errors import fault, wrong
from ..runtime.numbers import integer, natural, number, on_amount, overflow, real
from ..runtime.show import mention
from ..runtime.values import EXACT, Function, Quantity, Value, truth
from .registry import PRIMITIVES, primitive

PRIMITIVES.update(pi=math.pi, e=math.e, sec=Quantity(1, 1), Hz=Quantity(1, -1))


@primitive("+ a b")
def _plus(a: Value, b: Value) -> Value:
    return call(a, b) if type(a) is Function else arithmetic.add(a, b)


@primitive("sqrt x")
def _square_root(x: Value) -> Value:
    try:
        if type(number("sqrt", x)) is complex:
            return cmath.sqrt(x)
        return complex(0, math.sqrt(-x)) if x < 0 else math.sqrt(x)
    except OverflowError:
        raise overflow() from None


def _float_function(name: str, function: Callable[[Value], Value]) -> None:
    @primitive(f"{name} x")
    def run(x: Value) -> Value:
        try:
            return function(real(name, x))
        except OverflowError:
            raise overflow() from None
        except ValueError:
            raise fault(f"{quote(name)} is not defined for {mention(x)}") from None


def _sign(who: str, x: Value) -> int:
    above, _ = real(who, x.amount if isinstance(x, Quantity) else x).as_integer_ratio()
    return -1 if above < 0 else int(above != 0)


def _exact(who: str, x: Value) -> Value:
    if type(x) not in EXACT:
        raise wrong(who, "an exact number", x)
    return x


def _lcm(a: int, b: int) -> Value:
    return abs(arithmetic.multiply(a // gcd(a, b), b)) if a else 0


def _inexact(x: Value) -> Value:
    return x if type(x) is complex else float(x)


for _name in ("exp", "log2", "sin", "cos", "tan", "asin", "acos", "atan"):
    _float_function(_name, getattr(math, _name))
_float_function("ln", math.log)
_float_function("log", math.log10)
_float_function("cis", lambda x: complex(math.cos(x), math.sin(x)))

_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "- a b": arithmetic.subtract,
    "* a b": arithmetic.multiply,
    "/ a b": arithmetic.divide,
    "% a b": arithmetic.remainder,
    "^ a b": arithmetic.power,
    "negate x": arithmetic.negate,
    "abs x": lambda x: on_amount("abs", abs, x),
    "approx x": lambda x: on_amount("approx", _inexact, x),
    "recip x": lambda x: arithmetic.divide(1, x),
    "succ x": lambda x: arithmetic.add(number("succ", x), 1),
    "pred x": lambda x: arithmetic.subtract(number("pred", x), 1),
    "signum x": lambda x: _sign("signum", x),
    "gcd a b": lambda a, b: gcd(integer("gcd", a), integer("gcd", b)),
    "lcm a b": lambda a, b: _lcm(integer("lcm", a), integer("lcm", b)),
    "numerator x": lambda x: _exact("numerator", x).numerator,
    "denominator x": lambda x: _exact("denominator", x).denominator,
    "floor x": lambda x: math.floor(real("floor", x)),
    "ceil x": lambda x: math.ceil(real("ceil", x)),
    "round x": lambda x: arithmetic.nearest_integer(real("round", x)),
    "re z": lambda z: on_amount("re", complex, number("re", z)).real,
    "im z": lambda z: on_amount("im", complex, number("im", z)).imag,
    "isOdd n": lambda n: truth(integer("isOdd", n) % 2),
    "isEven n": lambda n: truth(not integer("isEven", n) % 2),
    "isZero x": lambda x: truth(x == 0 if type(x) is complex else not _sign("isZero", x)),
    "isPositive x": lambda x: truth(_sign("isPositive", x) > 0),
    "isNegative x": lambda x: truth(_sign("isNegative", x) < 0),
    "random n": lambda n: draw_below(natural("random", n, least=1)),
}
for _usage, _native in _FUNCTIONS.items():
    primitive(_usage)(_native)
