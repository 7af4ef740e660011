"""What the parser gives: runs of items, flat, since their structure depends on fixities."""

from typing import NamedTuple, TypeGuard

from ...common.errors import SourceError
from ...common.grammar import Token
from ...common.source import Span


class Group(NamedTuple):
    """A line, or a pair of brackets. `parts` is what it holds, split at each `=`."""

    type: str  # "line", or the opening bracket
    parts: list["Run"]
    span: Span


class Form(NamedTuple):
    """A keyword with the runs and lines that it governs: a special form or a declaration."""

    type: str  # the keyword
    runs: list["Run"]
    lines: list[Group]
    span: Span


Item = Token | Group | Form
Run = list[Item]

_SIGNS = frozenset({"OP", ",", ":", "AS"})


def span_of(run: Run) -> Span:
    return run[0].span if len(run) == 1 else run[0].span.to(run[-1].span)


def is_atom(item: Item) -> bool:
    return item.type not in _SIGNS


def is_binding_group(item: Item) -> TypeGuard[Group]:
    return isinstance(item, Group) and item.type in ("line", "(") and len(item.parts) > 1


def has_comma(run: Run) -> bool:
    return any(item.type == "," for item in run)


def split_at_commas(run: Run) -> list[Run]:
    parts: list[Run] = [[]]
    for item in run:
        if item.type != ",":
            parts[-1].append(item)
        elif parts[-1]:
            parts.append([])
        else:
            raise SourceError("something is missing before this comma", item.span)
    if not parts[-1]:
        raise SourceError("something is missing after this comma", run[-1].span)
    return parts


def word(item: Item, kind: str) -> str | None:
    """Return the text of a token of this kind, less any quote sign."""
    return str(item.data) if isinstance(item, Token) and item.type == kind else None


def lone_item(group: Group) -> Item | None:
    """Return the item that is all that a group holds."""
    parts = group.parts
    return parts[0][0] if len(parts) == 1 and len(parts[0]) == 1 else None


def enclosed_sign(item: Item) -> str | None:
    """Return the operator of `(op)`, `(,)` or `(:)`."""
    sign = lone_item(item) if isinstance(item, Group) and item.type == "(" else None
    return str(sign.data) if isinstance(sign, Token) and sign.type in ("OP", ",", ":") else None
