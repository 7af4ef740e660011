"""Bud's syntax tree: a program is a list of instructions."""

from typing import Any, NamedTuple

from ..common.source import Span


class Argument(NamedTuple):
    value: Any  # the text of a name, a colour or a path; an integer; or a voice's atoms
    span: Span


class Instruction(NamedTuple):
    keyword: str
    arguments: list[Argument]  # those of `colorize` in the order of 2020
    span: Span
    free: bool  # whether it is in the layout of 2023
