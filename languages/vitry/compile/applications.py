"""The closures that apply functions, with short ways for the commonest cases.

`place` is None in the library. In `tail` position the closure may return a pending call.
"""

import operator
from collections.abc import Callable

from ...common.source import Span
from ..runtime.calls import boolean, invoke, settle
from ..runtime.errors import FAULTS, placed
from ..runtime.values import FALSE, TRUE, Code, Frame, Function, Value
from .scope import Routine

_SUMS = {"+": operator.add, "-": operator.sub}
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_DECISIVE = {"&&": FALSE, "||": TRUE}


def application(callee: Code, arguments: list[Code], place: Span | None, tail: bool) -> Code:
    count, first, last = len(arguments), arguments[0], arguments[-1]

    def run(frame: Frame) -> Value:
        try:
            function = callee(frame)
            if type(function) is not Function or function.plain_arity != count:
                result = invoke(function, arguments, frame)
                if tail and type(result) is list:
                    result[2] = place
                    return result
                return settle(result)
            if count == 1:
                inner = [function.outer, first(frame)]
            elif count == 2:
                inner = [function.outer, first(frame), last(frame)]
            else:
                inner = [function.outer]
                for argument in arguments:
                    inner.append(argument(frame))
            if tail:
                return [function.code, inner, place, None]
            result = function.code(inner)
            del inner
            return settle(result) if type(result) is list else result
        except FAULTS as error:
            raise placed(error, place) from None

    return run


def settled(code: Code) -> Code:
    return lambda frame: settle(code(frame))


def recursion(routine: Routine, outer: Code, arguments: list[Code], place: Span | None) -> Code:
    def run(frame: Frame) -> Value:
        inner = [outer(frame)]
        for argument in arguments:
            inner.append(argument(frame))
        return [routine.code, inner, place, None]

    return run


def unary(native: Callable[[Value], Value], operand: Code, place: Span | None) -> Code:
    def run(frame: Frame) -> Value:
        try:
            return native(operand(frame))
        except FAULTS as error:
            raise placed(error, place) from None

    return run


def binary(
    name: str, native: Callable[[Value, Value], Value], left: Code, right: Code, place: Span | None
) -> Code:
    """Call the primitive `name` with two arguments, or for integers, do its work here."""
    on_integers = _SUMS.get(name) or _COMPARISONS.get(name)
    is_test = name in _COMPARISONS

    def run(frame: Frame) -> Value:
        try:
            return native(left(frame), right(frame))
        except FAULTS as error:
            raise placed(error, place) from None

    if on_integers is None:
        return run

    def run_on_integers(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        if type(a) is int and type(b) is int:
            if is_test:
                return TRUE if on_integers(a, b) else FALSE
            return on_integers(a, b)
        try:
            return native(a, b)
        except FAULTS as error:
            raise placed(error, place) from None

    return run_on_integers


def tail_operator(name: str, left: Code, right: Code, place: Span | None) -> Code:
    """Compile `$`, `&&` or `||`, which end in a tail call: that of the whole, or of `right`."""
    decisive, demand = _DECISIVE.get(name), (name, place)

    def run(frame: Frame) -> Value:
        try:
            first = left(frame)
            if decisive is None:
                result = invoke(first, (right(frame),))
                if type(result) is list:
                    result[2] = place
                return result
            if boolean(name, first) is decisive:
                return first
            result = right(frame)
            if type(result) is not list:
                return boolean(name, result)
            result[3] = result[3] or demand
            return result
        except FAULTS as error:
            raise placed(error, place) from None

    return run
