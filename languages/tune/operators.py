"""What each operator does. Types are tested exactly, since to Python a boolean is an integer."""

import operator
from collections.abc import Callable

from ...synth.errors import TuttiError
from ...synth.limits import MAX_BITS, check_bits
from .melody import Melody
from .notes import Change
from .values import Value, kind

Operator = Callable[[Value, Value], Value]

_BACKWARDS = Change(backwards=True)


def mismatch(sign: str, wanted: str, *operands: Value, hint: str | None = None) -> TuttiError:
    found = " and ".join(map(kind, operands))
    return TuttiError(f"`{sign}` needs {wanted}, not {found}", hint)


def _not_arithmetic(sign: str, left: Value, right: Value) -> TuttiError:
    hint = None
    if type(right) is Melody:
        hint = "`|` joins tunes" if type(left) is Melody else "the tune goes on the left"
    return mismatch(sign, "two integers, or a tune and an integer", left, right, hint=hint)


def _additive(sign: str, combine: Callable[[int, int], int]) -> Operator:
    def apply(left: Value, right: Value) -> Value:
        if type(right) is int:
            if type(left) is int:
                result = combine(left, right)
                if result.bit_length() > MAX_BITS:
                    check_bits(result.bit_length())
                return result
            if type(left) is Melody:
                return left.changed(Change(semitones=combine(0, right) % 12))
        raise _not_arithmetic(sign, left, right)

    return apply


def _faster(tune: Melody, factor: int) -> Melody:
    if factor == 0:
        hint = "`t * 2` is twice as fast, and `t / 2` half as fast"
        raise TuttiError("the speed of a tune cannot be changed by 0", hint)
    return tune.changed(Change(below=factor) if factor > 0 else Change(above=-factor))


def _multiply(left: Value, right: Value) -> Value:
    if type(right) is int:
        if type(left) is int:
            check_bits(left.bit_length() + right.bit_length() - 1)
            product = left * right
            check_bits(product.bit_length())
            return product
        if type(left) is Melody:
            return _faster(left, right)
    raise _not_arithmetic("*", left, right)


def _divide(left: Value, right: Value) -> Value:
    if type(right) is int:
        if type(left) is int:
            if right == 0:
                raise TuttiError("an integer cannot be divided by 0")
            return left // right
        if type(left) is Melody:
            return _faster(left, -right)
    raise _not_arithmetic("/", left, right)


def _ordering(sign: str, compare: Callable[[int, int], bool]) -> Operator:
    def apply(left: Value, right: Value) -> Value:
        if type(left) is int and type(right) is int:
            return compare(left, right)
        raise mismatch(sign, "two integers", left, right)

    return apply


def _equal(left: Value, right: Value) -> bool:
    if type(left) is Melody and type(right) is Melody:
        return left.equals(right)
    return type(left) is type(right) and left == right


def _repeat(times: Value, tune: Value) -> Value:
    if type(times) is int and type(tune) is Melody:
        return tune.repeat(times)
    raise mismatch("repeat", "an integer and a tune", times, tune)


def join(left: Value, right: Value) -> Value:
    if type(left) is Melody and type(right) is Melody:
        return left.join(right)
    hint = "the logical or is `||`" if type(left) is type(right) is bool else None
    raise mismatch("|", "two tunes", left, right, hint=hint)


def cut(tune: Value, start: Value, stop: Value) -> Value:
    if type(tune) is not Melody:
        raise TuttiError(f"only a tune can be sliced, not {kind(tune)}")
    if type(start) is int and type(stop) is int:
        return tune.slice(start, stop)
    raise mismatch("[:]", "two integers", start, stop)


def _negate(value: Value) -> Value:
    if type(value) is int:
        return -value
    raise mismatch("-", "an integer", value)


def _deny(value: Value) -> Value:
    if type(value) is bool:
        return not value
    raise mismatch("!", "a boolean", value)


def _reverse(value: Value) -> Value:
    if type(value) is Melody:
        return value.changed(_BACKWARDS)
    raise mismatch("reverse", "a tune", value)


PREFIX = {"-": _negate, "!": _deny, "reverse": _reverse}
BINARY: dict[str, Operator] = {
    "+": _additive("+", operator.add),
    "-": _additive("-", operator.sub),
    "*": _multiply,
    "/": _divide,
    "<": _ordering("<", operator.lt),
    ">": _ordering(">", operator.gt),
    "<=": _ordering("<=", operator.le),
    ">=": _ordering(">=", operator.ge),
    "==": _equal,
    "!=": lambda left, right: not _equal(left, right),
    "repeat": _repeat,
}
