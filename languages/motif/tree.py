"""Motif's syntax tree."""

from collections.abc import Iterator
from typing import NamedTuple

from ..common.source import Span


class Word(NamedTuple):
    text: str
    span: Span


class Note(NamedTuple):
    step: str  # a letter, or the digit of a degree
    accidental: str
    span: Span


class Rest(NamedTuple):
    span: Span


class BarCheck(NamedTuple):
    span: Span


class Name(NamedTuple):
    text: str
    span: Span


class Shifted(NamedTuple):
    """An expression after a run of `+` and `-`."""

    item: "Expression"
    octaves: int
    span: Span


class Timing(NamedTuple):
    """A run of `*`, `'` and `.`."""

    doublings: int
    dots: int
    span: Span


class Repeat(NamedTuple):
    times: int
    span: Span


class Mark(NamedTuple):
    name: str
    span: Span


class Suffixed(NamedTuple):
    item: "Expression"
    suffixes: list[Timing | Repeat | Mark]
    span: Span


class Tied(NamedTuple):
    """Expressions with `&` between them, and perhaps bar checks."""

    items: list["Expression"]
    signs: list[Span]
    span: Span


class Fragment(NamedTuple):
    items: list["Expression"]
    span: Span


class Harmony(NamedTuple):
    items: list["Expression"]
    span: Span


class Scale(NamedTuple):
    tonic: Note
    items: list["Expression"]
    span: Span


class Block(NamedTuple):
    statements: list["Statement"]
    items: list["Expression"]
    span: Span


class Declaration(NamedTuple):
    name: str
    value: "Expression"
    span: Span  # of the name


class Template(NamedTuple):
    suffix: str
    body: Block


class KeyDirective(NamedTuple):
    tonic: Word
    mode: Word | None  # which may be left out at the very end


class TempoDirective(NamedTuple):
    tempo: Word


class TimeDirective(NamedTuple):
    beats: Word
    unit: Word


class InstrumentDirective(NamedTuple):
    instrument: Word


class DynamicDirective(NamedTuple):
    levels: Word


class PickupDirective(NamedTuple):
    units: Word


class TitleDirective(NamedTuple):
    title: str


Expression = (
    Note | Rest | BarCheck | Name | Shifted | Suffixed | Tied | Fragment | Harmony | Scale | Block
)
Directive = (
    KeyDirective
    | TempoDirective
    | TimeDirective
    | InstrumentDirective
    | DynamicDirective
    | PickupDirective
    | TitleDirective
)
Statement = Declaration | Template | Directive


def within(node: Expression) -> Iterator[Expression]:
    """Yield an expression and all those inside it, in the order of the text."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, Shifted | Suffixed):
            waiting.append(node.item)
        elif isinstance(node, Tied | Fragment | Harmony | Scale | Block):
            waiting += reversed(node.items)
        if isinstance(node, Block):
            waiting += (s.value for s in reversed(node.statements) if isinstance(s, Declaration))
