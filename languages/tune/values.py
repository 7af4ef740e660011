"""Tune's four types, and how they print. Integers and booleans are Python's own."""

from collections.abc import Callable
from functools import cache
from typing import Any

from ...synth.errors import plural
from ..common.integers import brief_integer, show_integer
from .melody import Melody
from .notes import PITCHES

# One call or entry: the frame around its function, its depth in calls, its World, its variables.
Frame = list[Any]
OUTER, DEPTH, WORLD, FIRST_SLOT = range(4)
Code = Callable[[Frame], "Value"]


class Function:
    """One evaluation of a `letfun`. `blanks` fill the slots of the variables in its body."""

    __slots__ = ("blanks", "body", "frame", "name")

    def __init__(self, name: str, body: Code, blanks: tuple[None, ...], frame: Frame) -> None:
        self.name = name
        self.body = body
        self.blanks = blanks
        self.frame = frame


Value = int | Melody | Function

_KINDS = {int: "an integer", bool: "a boolean", Melody: "a tune", Function: "a function"}


def kind(value: Value) -> str:
    return _KINDS[type(value)]


def bulk(value: Value | None) -> int:
    """Estimate the binary digits that a value shares with no other."""
    if isinstance(value, Melody):
        return value.bulk
    return value.bit_length() if isinstance(value, int) else 0


def printed(value: Value) -> str:
    if isinstance(value, Melody):
        text = cache(_printed_note)
        return f"[{','.join([text(pitch, units, by) for pitch, units, by, _ in value])}]"
    if isinstance(value, Function):
        return f"<function {value.name}>"
    return show_integer(value)


def _printed_note(pitch: int, units: int, divisor: int) -> str:
    below = "" if divisor == 1 else f"/{show_integer(divisor)}"
    return f"({PITCHES[pitch]}, {show_integer(units)}{below})"


def summary(value: Value) -> str:
    if isinstance(value, Melody):
        return plural(value.length, "note")
    return "function" if isinstance(value, Function) else brief_integer(value)
