"""Apply values to arguments.

The code of a function may give back a call that is still to be made, so that a tail call takes no
stack. Such a call is the Python list `[code, frame, place, demand]`; `demand` is the `&&` or `||`
that needs the final result to be a boolean, with its place.
"""

from collections.abc import Sequence
from typing import Any

from ...common.source import Span
from .errors import FAULTS, fault, placed, wrong
from .lazy import List, forced, later, linked
from .numbers import multiply
from .show import mention
from .values import FALSE, NUMBER, TRUE, Code, Frame, Function, Quantity, Set, Symbol, Term, Value


def settle(result: Value) -> Value:
    """Make pending calls until there is a value."""
    place: Span | None = None
    demand: tuple[str, Span | None] | None = None
    try:
        while type(result) is list:
            code, frame, next_place, next_demand = result
            result.clear()  # or the caller would keep alive the head of a list that is walked
            place, demand = next_place or place, next_demand or demand
            result = code(frame)
        if demand:
            place = demand[1] or place
            boolean(demand[0], result)
        return result
    except FAULTS as error:
        raise placed(error, place) from None


def boolean(who: str, value: Value) -> Value:
    if value is not TRUE and value is not FALSE:
        raise wrong(who, "`true` or `false`", value)
    return value


def run_code(code: Code, frame: Frame) -> Value:
    """The step of a thunk that stands for an expression."""
    return code(frame)


def invoke(callee: Value, arguments: Sequence[Any], frame: Frame | None = None) -> Value:
    """Apply a value, leaving the last call pending. With a frame, the arguments are still code."""
    at, count = 0, len(arguments)
    while at < count:
        if type(callee) is list:
            callee = settle(callee)
        function = callee if type(callee) is Function else getattr(callee, "function", None)
        if function is None or function.signature.variadic:
            if function is None and type(callee) not in (*NUMBER, Symbol, Term):
                raise fault(f"{mention(callee)} is not a function, so it takes no argument")
            rest = arguments[at:] if frame is None else [code(frame) for code in arguments[at:]]
            if function is None:
                return _inert(callee, rest)
            return [function.code, [function.outer, _gathered(rest)], None, None]
        signature = function.signature
        held = list(function.held)
        while at < count and len(held) < signature.arity:
            argument = arguments[at]
            if frame is not None:
                is_lazy = len(held) in signature.lazy
                argument = later(run_code, argument, frame) if is_lazy else argument(frame)
            at += 1
            if signature.spreads and not held and _is_term_of(forced(argument), signature.arity):
                held = list(forced(argument).parts)
            else:
                held.append(argument)
        if len(held) < signature.arity:
            return Function(function.code, function.outer, signature, 0, tuple(held))
        callee = [function.code, [function.outer, *held], None, None]
    return callee


def _is_term_of(value: Value, size: int) -> bool:
    return type(value) is Term and len(value.parts) == size


def _inert(head: Value, arguments: Sequence[Value]) -> Value:
    if type(head) in NUMBER and isinstance(arguments[0], Quantity):
        return invoke(multiply(head, arguments[0]), arguments[1:])
    return Term((*head.parts, *arguments) if type(head) is Term else (head, *arguments))


def _gathered(arguments: Sequence[Value]) -> List:
    only = arguments[0] if len(arguments) == 1 else None
    if type(only) is List:
        return only
    return linked(only.members if type(only) is Set else arguments)


def call(callee: Value, argument: Value) -> Value:
    if type(callee) is Function and callee.plain_arity == 1:
        result = callee.code([callee.outer, argument])
    elif (
        type(callee) is Function and callee.held and callee.signature.arity == len(callee.held) + 1
    ):
        result = callee.code([callee.outer, *callee.held, argument])
    else:
        result = invoke(callee, (argument,))
    return settle(result) if type(result) is list else result


def call_with_two(callee: Value, first: Value, second: Value) -> Value:
    if type(callee) is Function and callee.plain_arity == 2:
        result = callee.code([callee.outer, first, second])
    else:
        result = invoke(callee, (first, second))
    return settle(result) if type(result) is list else result
