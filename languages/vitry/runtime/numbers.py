"""The tower of numbers, and quantities."""

import operator
from cmath import isfinite
from collections.abc import Callable
from fractions import Fraction
from math import floor, log2

from ....synth.errors import TuttiError, quote
from ....synth.limits import MAX_BITS, check_bits
from . import ratios
from .errors import fault, wrong
from .show import mention
from .values import EXACT, NUMBER, REAL, Quantity, Value

_Operation = Callable[[Value, Value], Value]


def checked(number: Value) -> Value:
    """Return the result of an operation as Vitry keeps it, or refuse one that is too large."""
    if type(number) in EXACT:
        above, below = number.as_integer_ratio()
        check_bits(max(above.bit_length(), below.bit_length()))
        return above if below == 1 else number
    if not isfinite(number):
        raise overflow()
    return number


def overflow() -> TuttiError:
    return TuttiError("this number is too large for a float")


def _compute(operation: _Operation, left: Value, right: Value) -> Value:
    try:
        return checked(operation(left, right))
    except OverflowError:
        raise overflow() from None
    except ZeroDivisionError:
        raise TuttiError("this divides by zero") from None


def _additive(sign: str, operation: _Operation, a: Value, b: Value) -> Value:
    """Add or subtract what is not a pair of numbers."""
    if isinstance(a, Quantity) and isinstance(b, Quantity) and a.power == b.power:
        return Quantity(operation(a.amount, b.amount), a.power)
    _measure(sign, a)
    _measure(sign, b)
    raise fault(
        f"{quote(sign)} needs the same unit on both sides, not {mention(a)} and {mention(b)}"
    )


def add(a: Value, b: Value) -> Value:
    if type(a) in EXACT and type(b) in EXACT:
        return ratios.add(a, b)
    if type(a) in NUMBER and type(b) in NUMBER:
        return _compute(operator.add, a, b)
    return _additive("+", add, a, b)


def subtract(a: Value, b: Value) -> Value:
    if type(a) in EXACT and type(b) in EXACT:
        return ratios.add(a, -b)
    if type(a) in NUMBER and type(b) in NUMBER:
        return _compute(operator.sub, a, b)
    return _additive("-", subtract, a, b)


def _measure(who: str, value: Value) -> tuple[Value, int]:
    """Return an amount, and the power of seconds that it counts."""
    if type(value) in NUMBER:
        return value, 0
    if isinstance(value, Quantity):
        return value.amount, value.power
    raise wrong(who, "a number", value)


def _with_unit(amount: Value, power: int) -> Value:
    if abs(power) > 1:
        raise TuttiError(f"there is no such unit as {'sec' if power > 0 else 'Hz'} squared")
    return Quantity(amount, power) if power else amount


def multiply(a: Value, b: Value) -> Value:
    if type(a) is int and type(b) is int:
        check_bits(a.bit_length() + b.bit_length() - 1)
        return a * b
    if type(a) in EXACT and type(b) in EXACT:
        return ratios.multiply(a, b)
    if type(a) in NUMBER and type(b) in NUMBER:
        return _compute(operator.mul, a, b)
    (a, power), (b, other) = _measure("*", a), _measure("*", b)
    return _with_unit(multiply(a, b), power + other)


def divide(a: Value, b: Value) -> Value:
    if type(a) in NUMBER and type(b) in NUMBER:
        is_exact = type(a) in EXACT and type(b) in EXACT
        return _compute(ratios.divide if is_exact else operator.truediv, a, b)
    (a, power), (b, other) = _measure("/", a), _measure("/", b)
    return _with_unit(divide(a, b), power - other)


def remainder(a: Value, b: Value) -> Value:
    is_exact = type(a) in EXACT and type(b) in EXACT
    return _compute(ratios.remainder if is_exact else operator.mod, real("%", a), real("%", b))


def power(base: Value, exponent: Value) -> Value:
    base, exponent = number("^", base), number("^", exponent)
    if type(base) in EXACT and type(exponent) is int:
        largest = max(abs(base.numerator), base.denominator)
        check_bits(log2(largest) * min(abs(exponent), MAX_BITS + 1))
        return _compute(operator.pow, Fraction(base), exponent)
    return _compute(_inexact_power, base, exponent)


def _inexact_power(base: Value, exponent: Value) -> Value:
    base, exponent = (n if type(n) is complex else float(n) for n in (base, exponent))
    return base**exponent


def negate(value: Value) -> Value:
    return on_amount("-", operator.neg, value)


def on_amount(who: str, operation: Callable[[Value], Value], value: Value) -> Value:
    """Change a number, or the amount of a quantity."""
    amount, unit = _measure(who, value)
    try:
        return _with_unit(operation(amount), unit)
    except OverflowError:
        raise overflow() from None


def is_less(a: Value, b: Value) -> bool:
    """Order two real numbers."""
    above, below = a.as_integer_ratio()
    other, under = b.as_integer_ratio()
    return bool(above * under < other * below)


def nearest_integer(value: Value) -> int:
    """Round a real number, taking halves upwards."""
    below: int = floor(value)
    return below + 1 if 2 * (value - below) >= 1 else below


def number(who: str, value: Value) -> Value:
    if type(value) not in NUMBER:
        raise wrong(who, "a number", value)
    return value


def real(who: str, value: Value) -> Value:
    if type(value) not in REAL:
        raise wrong(who, "a real number", value)
    return value


def integer(who: str, value: Value) -> int:
    if type(value) is not int:
        raise wrong(who, "an integer", value)
    return value


def natural(who: str, value: Value, least: int = 0) -> int:
    if type(value) is not int or value < least:
        raise wrong(who, f"a whole number from {least} up", value)
    return value
