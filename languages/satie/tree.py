"""Satie's syntax tree."""

from typing import NamedTuple

from ...synth.score import Key
from ..common.source import Span
from .types import Type


class Literal(NamedTuple):
    type: str
    value: object  # as the evaluator holds it
    span: Span


class LastStep(NamedTuple):
    """The value of the predefined `end`."""

    span: Span


class Name(NamedTuple):
    text: str
    span: Span


class Call(NamedTuple):
    function: Name
    arguments: list["Expression"]
    span: Span


class ListOf(NamedTuple):
    elements: list["Expression"]
    span: Span


class Prefixed(NamedTuple):
    operator: str
    operand: "Expression"
    span: Span


class Binary(NamedTuple):
    """An operator between two operands, or `diads-of` or `interval-bt` before them."""

    operator: str
    left: "Expression"
    right: "Expression"
    place: Span  # of the operator
    span: Span


class Chain(NamedTuple):
    """A run of `and`, or a run of `or`."""

    operator: str
    operands: list["Expression"]
    span: Span


class Quantified(NamedTuple):
    operator: str
    name: Name
    sequence: "Expression"
    body: "Expression"
    span: Span


class Voices(NamedTuple):
    names: list[Name]
    span: Span


class Length(NamedTuple):
    steps: int
    span: Span


class Tonality(NamedTuple):
    key: Key
    span: Span


class Step(NamedTuple):
    unit: str
    span: Span


class Include(NamedTuple):
    file: Name
    span: Span


class Parameter(NamedTuple):
    name: Name
    type: Type | None


class Define(NamedTuple):
    name: Name
    parameters: list[Parameter]  # none for a constant
    body: "Expression"
    span: Span


class Rule(NamedTuple):
    body: "Expression"
    wanted: bool  # false for `DISALLOW:` and `AVOID:`
    weight: int | None  # None for a hard rule
    title: str  # empty if it has no name
    span: Span


Expression = Literal | LastStep | Name | Call | ListOf | Prefixed | Binary | Chain | Quantified
Statement = Voices | Length | Tonality | Step | Include | Define | Rule
