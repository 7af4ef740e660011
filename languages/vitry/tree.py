"""Vitry programs, once their runs have been given structure."""

from typing import NamedTuple

from ..common.source import Span
from .runtime.values import Value

Fixity = tuple[int, bool]  # the level, and whether it groups to the right


class Constant(NamedTuple):
    """A literal, as an expression or as a pattern."""

    value: Value
    span: Span


class Name(NamedTuple):
    """A name or an operator; as a pattern, it binds."""

    name: str
    span: Span


class Apply(NamedTuple):
    callee: "Expression"
    arguments: list["Expression"]
    span: Span


class Negation(NamedTuple):
    operand: "Expression"
    span: Span


class TypeTest(NamedTuple):
    value: "Expression"
    type: "Expression"
    span: Span


class Tuple(NamedTuple):
    parts: list["Expression"]
    span: Span


class Bracketed(NamedTuple):
    """Written brackets, which mean whatever their pair of delimiters is bound to."""

    delimiters: str
    members: list["Expression"]
    span: Span


class Clause(NamedTuple):
    """A function's clause, or an arm of a `match`."""

    parameters: list["Pattern"]
    body: "Expression"


class Lambda(NamedTuple):
    """`lazy` holds the positions of `~` parameters. A term may fill all of one that `spreads`."""

    name: str
    clauses: list[Clause]
    span: Span
    lazy: frozenset[int] = frozenset()
    spreads: bool = False


class Binding(NamedTuple):
    """One `=` as it is written. The value of a clause is a `Lambda` that bears the name."""

    target: "Pattern"
    value: "Expression"

    @property
    def is_clause(self) -> bool:
        return isinstance(self.value, Lambda) and self.value.name != ""


class Unpack(NamedTuple):
    """The tuple of the values that a pattern binds."""

    binding: Binding
    span: Span


class Part(NamedTuple):
    """One of the values of an `Unpack`."""

    whole: Name
    position: int
    span: Span


class Let(NamedTuple):
    definitions: dict[str, "Expression"]
    body: "Expression"
    span: Span


class Loop(NamedTuple):
    bindings: list[Binding]
    body: "Expression"
    span: Span


class Do(NamedTuple):
    statements: list["Binding | Expression"]
    span: Span


class If(NamedTuple):
    condition: "Expression"
    then: "Expression"
    otherwise: "Expression"
    span: Span


class Match(NamedTuple):
    subject: "Expression"
    arms: list[Clause]
    span: Span


class Delay(NamedTuple):
    body: "Expression"
    span: Span


Expression = (
    Constant | Name | Apply | Negation | TypeTest | Tuple | Bracketed | Lambda
    | Unpack | Part | Let | Loop | Do | If | Match | Delay
)  # fmt: skip


class Structure(NamedTuple):
    """The pattern of a tuple, a list or a term. A term's first part is its head."""

    kind: str
    parts: list["Pattern"]
    span: Span


class Typed(NamedTuple):
    pattern: "Pattern"
    type: Expression
    span: Span


Pattern = Constant | Name | Structure | Typed


class Import(NamedTuple):
    module: str
    alias: str | None
    span: Span


class Module(NamedTuple):
    """A file's own scope, or a module in it.

    What a program cannot name, such as a conversion, is defined under a name with a blank in it.
    """

    parent: str | None
    definitions: dict[str, Expression]
    imports: list[Import]


TOP = ""  # the name of a file's own scope
WILDCARD = "_"


class Program(NamedTuple):
    modules: dict[str, Module]
    expressions: list[Expression]
    conversions: list[tuple[str, str]]  # module and name, in order of writing
