"""Motif's syntax tree."""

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


class Name(NamedTuple):
    text: str
    span: Span


class Shifted(NamedTuple):
    """An expression after a run of `+` and `-`."""

    item: "Expression"
    octaves: int
    span: Span


class Timed(NamedTuple):
    """An expression before a run of `*`, `'` and `.`."""

    item: "Expression"
    doublings: int
    dots: int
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


class Template(NamedTuple):
    suffix: str
    body: Block


class KeyDirective(NamedTuple):
    tonic: Word
    mode: Word


class TempoDirective(NamedTuple):
    tempo: Word


class TimeDirective(NamedTuple):
    beats: Word
    unit: Word


class InstrumentDirective(NamedTuple):
    instrument: Word


Expression = Note | Rest | Name | Shifted | Timed | Fragment | Harmony | Scale | Block
Directive = KeyDirective | TempoDirective | TimeDirective | InstrumentDirective
Statement = Declaration | Template | Directive
