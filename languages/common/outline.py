"""What an editor needs to know of a language at each key press, without parsing a whole file."""

from collections.abc import Callable, Container
from typing import NamedTuple


def _itself(name: str, bound: Container[str]) -> str | None:
    return name if name in bound else None


class Outline(NamedTuple):
    opening: str  # a pattern for the start of a line that may open a statement
    binding: str  # a pattern, with `^` at each line, whose last group is a name that is bound
    provider: Callable[[str, Container[str]], str | None] = _itself  # the binding that a name uses
