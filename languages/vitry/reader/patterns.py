"""Read runs as patterns and as parameter lists."""

from fractions import Fraction
from typing import TYPE_CHECKING

from ....synth.errors import quote
from ...common.errors import SourceError
from ...common.grammar import Token
from .. import tree
from ..runtime.values import Value, exact, symbol
from .runs import Group, Item, Run, is_atom, span_of, split_at_commas, word

if TYPE_CHECKING:
    from .expressions import Shaper


def pattern(shaper: "Shaper", run: Run) -> tree.Pattern:
    whole = _pattern(shaper, run)
    _check_distinct([whole])
    return whole


def parameters(shaper: "Shaper", run: Run) -> tuple[list[tree.Pattern], frozenset[int]]:
    """Return the parameters' patterns, and the positions of those that are not strict."""
    found: list[tree.Pattern] = []
    lazy: set[int] = set()
    at = 0
    while at < len(run):
        if word(run[at], "OP") == "~" and run[at + 1 : at + 2] and run[at + 1].type == "NAME":
            lazy.add(len(found))
            at += 1
        elif not is_atom(run[at]):
            raise SourceError(
                f"{quote(run[at].span.text)} cannot stand among parameters",
                run[at].span,
                "a longer pattern or type needs parentheses; an operator is defined as `(+) a b`",
            )
        end = at + (3 if is_typed_parameter(run, at) else 1)
        found.append(_pattern(shaper, run[at:end]))
        at = end
    _check_distinct(found)
    return found, frozenset(lazy)


def is_typed_parameter(run: Run, at: int) -> bool:
    return at + 2 < len(run) and run[at + 1].type == ":" and all(map(is_atom, run[at : at + 3 : 2]))


def bound_names(whole: tree.Pattern) -> list[tree.Name]:
    """List the names that a pattern binds, from left to right."""
    if isinstance(whole, tree.Typed):
        return bound_names(whole.pattern)
    if isinstance(whole, tree.Structure):
        return [name for part in whole.parts for name in bound_names(part)]
    return [whole] if isinstance(whole, tree.Name) and whole.name != tree.WILDCARD else []


def bound_twice(name: tree.Name) -> SourceError:
    return SourceError(f"{quote(name.name)} is bound twice in one scope", name.span)


def new_name(name: str, item: Item) -> tree.Name:
    if name in (",", ":") or (name[0].isupper() and "." in name):
        raise SourceError(f"{quote(name)} cannot be bound", item.span)
    return tree.Name(name, item.span)


def _check_distinct(row: list[tree.Pattern]) -> None:
    seen = set()
    for name in [name for whole in row for name in bound_names(whole)]:
        if name.name in seen:
            raise bound_twice(name)
        seen.add(name.name)


def _pattern(shaper: "Shaper", run: Run) -> tree.Pattern:
    span = span_of(run)
    if len(parts := split_at_commas(run)) > 1:
        return tree.Structure("tuple", [_pattern(shaper, part) for part in parts], span)
    colon = max((at for at, item in enumerate(run) if item.type == ":"), default=0)
    if 0 < colon < len(run) - 1:
        return tree.Typed(_pattern(shaper, run[:colon]), shaper.expression(run[colon + 1 :]), span)
    if (number := _number(run)) is not None:
        return tree.Constant(number, span)
    if len(run) == 1:
        return _atom(shaper, run[0])
    head = word(run[0], "NAME") or word(run[0], "QUOTED")
    if head is None or not all(map(is_atom, run)):
        raise _not_a_pattern(run)
    arguments = [_atom(shaper, item) for item in run[1:]]
    return tree.Structure("term", [tree.Constant(symbol(head), run[0].span), *arguments], span)


def _atom(shaper: "Shaper", item: Item) -> tree.Pattern:
    if isinstance(item, Token) and is_atom(item):
        if item.type == "QUOTED" or word(item, "NAME") in ("true", "false"):
            return tree.Constant(symbol(item.data), item.span)
        if item.type == "NAME":
            return new_name(item.data, item)
        return tree.Constant(item.data, item.span)
    if not isinstance(item, Group) or item.type == "{" or len(item.parts) > 1:
        raise _not_a_pattern([item])
    if item.type == "[":
        parts = split_at_commas(item.parts[0]) if item.parts else []
        return tree.Structure("list", [_pattern(shaper, part) for part in parts], item.span)
    return _pattern(shaper, item.parts[0]) if item.parts else tree.Structure("tuple", [], item.span)


def _number(run: Run) -> Value:
    """Return the value of `2`, `-1` or `1/2`, or else None."""
    negative = word(run[0], "OP") == "-"
    rest = run[negative:]
    numbers = [item.data for item in rest if isinstance(item, Token) and item.type == "NUMBER"]
    if len(rest) == len(numbers) == 1:
        return -numbers[0] if negative else numbers[0]
    is_fraction = len(rest) == 3 and word(rest[1], "OP") == "/"
    if is_fraction and [type(number) for number in numbers] == [int, int] and numbers[1]:
        return exact(Fraction(-numbers[0] if negative else numbers[0], numbers[1]))
    return None


def _not_a_pattern(run: Run) -> SourceError:
    return SourceError(f"{quote(span_of(run).text)} is not a pattern", span_of(run))
