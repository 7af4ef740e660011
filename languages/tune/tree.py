"""Tune's syntax tree. A node's span is the word or sign that an error in it points at."""

from typing import NamedTuple

from ..common.source import Span
from .melody import Melody


class Literal(NamedTuple):
    value: int | Melody


class Name(NamedTuple):
    text: str
    span: Span


class Prefix(NamedTuple):
    """`-`, `!` or `reverse`."""

    operator: str
    operand: "Expression"
    span: Span


class Binary(NamedTuple):
    """Arithmetic, a comparison, or `repeat`."""

    operator: str
    left: "Expression"
    right: "Expression"
    span: Span


class Logical(NamedTuple):
    operator: str
    left: "Expression"
    right: "Expression"
    span: Span


class Join(NamedTuple):
    left: "Expression"
    right: "Expression"
    span: Span


class Slice(NamedTuple):
    tune: "Expression"
    start: "Expression"
    stop: "Expression"
    span: Span


class Call(NamedTuple):
    function: "Expression"
    argument: "Expression"
    span: Span


class If(NamedTuple):
    condition: "Expression"
    consequent: "Expression"
    alternative: "Expression"
    span: Span


class Let(NamedTuple):
    name: str
    value: "Expression"
    body: "Expression"


class LetFun(NamedTuple):
    name: str
    parameter: str
    definition: "Expression"
    body: "Expression"


class Assignment(NamedTuple):
    target: Name
    value: "Expression"


class Binding(NamedTuple):
    """`name = value`, at the top level."""

    name: str
    value: "Expression"


class Series(NamedTuple):
    items: list["Expression"]


class Command(NamedTuple):
    """`show`, `read`, `write` or `run`: all that touches the world. A path is kept as typed."""

    word: str
    operand: "Expression | None"
    path: str
    span: Span


class Program(NamedTuple):
    body: Series
    span: Span  # the last token


Operation = Prefix | Binary | Logical | Join | Slice | Call | Command
Expression = Literal | Name | Operation | If | Let | LetFun | Assignment | Binding | Series
