"""Read bindings, and the forms that hold them: `let`, `where`, `loop` and `do`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ....synth.errors import plural, quote
from ...common.errors import SourceError
from .. import tree
from ..runtime.values import symbol
from . import patterns
from .runs import (
    Form,
    Group,
    Item,
    Run,
    enclosed_sign,
    has_comma,
    is_atom,
    is_binding_group,
    lone_item,
    span_of,
    word,
)

if TYPE_CHECKING:
    from .expressions import Shaper

Statement = tree.Binding | tree.Expression


def sides(group: Group) -> tuple[Run, Run]:
    """Return what stands on either side of a group's only `=`."""
    if len(group.parts) > 2:
        hint = "only a line of `let`, `loop` or `where` may hold several bindings"
        raise SourceError("this follows a second `=`", span_of(group.parts[2]), hint)
    return group.parts[0], group.parts[1]


def _binding(shaper: "Shaper", left: Run, right: Run) -> tree.Binding:
    first = left[0]
    name = word(first, "NAME") or word(first, "QUOTED") or enclosed_sign(first)
    if name is None or has_comma(left) or (left[1:] and left[1].type == ":"):
        return tree.Binding(patterns.pattern(shaper, left), shaper.expression(right))
    target = patterns.new_name(name, first)
    if len(left) == 1:
        return tree.Binding(target, shaper.expression(right))
    parameters, lazy = patterns.parameters(shaper, left[1:])
    clause = tree.Clause(parameters, shaper.expression(right))
    return tree.Binding(target, tree.Lambda(name, [clause], span_of(left), lazy))


def _last_atom(run: Run) -> tuple[Run, Item]:
    """Take a run's last atom off it, from inside a final form if need be."""
    last = run[-1]
    if isinstance(last, Form) and last.runs and not last.lines:
        inner, atom = _last_atom(last.runs[-1])
        return [*run[:-1], last._replace(runs=[*last.runs[:-1], inner])], atom
    if len(run) == 1 or not is_atom(last):
        hint = "between two `=` stand a value and then the next name: `a = 1 b = 2`"
        raise SourceError("a part of these bindings is missing", span_of(run), hint)
    return run[:-1], last


def _leading_groups(shaper: "Shaper", run: Run, found: list[tree.Binding]) -> Run:
    """Add the binding groups that start a run to `found`, and return the rest of it."""
    for at, item in enumerate(run):
        if not is_binding_group(item):
            return run[at:]
        _read_line(shaper, item, found, has_body=False)
    return []


def _read_line(shaper: "Shaper", line: Group, found: list[tree.Binding], *, has_body: bool) -> Run:
    """Add a line's bindings to `found`. Return what is left for the body, if it may have one."""
    rest = _leading_groups(shaper, line.parts[0], found)
    if len(line.parts) > 1:
        left = rest
        if not left:
            raise SourceError("this binding has no left side", line.span)
        for part in line.parts[1:-1]:
            right, following = _last_atom(part)
            found.append(_binding(shaper, left, right))
            left = [following]
        right = line.parts[-1]
        adjacent = (at for at in range(1, len(right)) if all(map(is_atom, right[at - 1 : at + 1])))
        end = next(adjacent, len(right)) if has_body else len(right)
        found.append(_binding(shaper, left, right[:end]))
        rest = _leading_groups(shaper, right[end:], found)
    if rest and not has_body:
        hint = "a binding is `NAME = VALUE`; only the last line of a `let` or `loop` is its body"
        raise SourceError("a binding is wanted here", span_of(rest), hint)
    return rest


def _block(shaper: "Shaper", form: Form) -> tuple[list[tree.Binding], Run]:
    found: list[tree.Binding] = []
    body: Run = []
    for line in form.lines:
        has_body = form.type != "where" and line is form.lines[-1]
        body = _read_line(shaper, line, found, has_body=has_body)
    return found, form.runs[0] if form.type == "where" else body


def local(shaper: "Shaper", form: Form) -> tree.Expression:
    """Shape a `let`, `where` or `loop`."""
    found, body = _block(shaper, form)
    return _with_body(shaper, form, found, body)


def _with_body(
    shaper: "Shaper", form: Form, found: list[tree.Binding], body: Run
) -> tree.Expression:
    if not body:
        hint = "after the bindings, write the value that they are for"
        raise SourceError(f"this {quote(form.type)} has no body", form.span, hint)
    definitions = gather(found)
    if form.type == "loop":
        return tree.Loop(found, shaper.expression(body), form.span)
    return tree.Let(definitions | rings(definitions), shaper.expression(body), form.span)


def statements(shaper: "Shaper", group: Group) -> list[Statement]:
    """Shape one statement of a file, module or `do`; a `let` with no body gives several."""
    item = lone_item(group)
    if isinstance(item, Form) and item.type == "let":
        found, body = _block(shaper, item)
        return [*found] if found and not body else [_with_body(shaper, item, found, body)]
    if len(group.parts) > 1:
        left, right = sides(group)
        return [_binding(shaper, left, right)]
    return [shaper.atom(group)]


def sequence(shaper: "Shaper", form: Form) -> tree.Do:
    groups = form.lines
    if not groups:
        raise SourceError("this `do` has no statements", form.span)
    while len(groups) == 1 and len(groups[0].parts) == 1:
        run = groups[0].parts[0]
        enclosed = [item for item in run if isinstance(item, Group) and item.type == "("]
        if len(enclosed) < len(run):
            break
        groups = enclosed
    groups = [item if (item := lone_item(g)) and is_binding_group(item) else g for g in groups]
    return tree.Do([each for group in groups for each in statements(shaper, group)], form.span)


def gather(found: list[tree.Binding]) -> dict[str, tree.Expression]:
    """Return what each name of one scope stands for: join clauses, and take patterns apart."""
    definitions: dict[str, tree.Expression] = {}
    functions: dict[str, tree.Lambda] = {}

    def define(name: tree.Name, value: tree.Expression) -> None:
        if name.name in definitions:
            raise patterns.bound_twice(name)
        definitions[name.name] = value

    for binding in found:
        target, value = binding
        if not isinstance(target, tree.Name) or target.name == tree.WILDCARD:
            names = patterns.bound_names(target)
            label = " ".join([name.name for name in names]) or len(definitions)
            whole = tree.Name(f"pattern {label}", target.span)
            for position, name in enumerate(names):
                define(name, tree.Part(whole, position, name.span))
            define(whole, tree.Unpack(binding, target.span))
        elif isinstance(value, tree.Lambda) and binding.is_clause:
            if functions.setdefault(target.name, value) is value:
                define(target, value)
            else:
                _add_clause(functions[target.name], value)
        else:
            define(target, value)
    return definitions


def _add_clause(function: tree.Lambda, more: tree.Lambda) -> None:
    wanted, given = (len(each.clauses[0].parameters) for each in (function, more))
    if given != wanted:
        raise SourceError(
            f"this clause of {quote(function.name)} has {plural(given, 'parameter')}",
            more.span,
            f"the one on line {function.span.line} has {wanted}",
        )
    function.clauses.extend(more.clauses)


def rings(definitions: Mapping[str, tree.Expression]) -> dict[str, tree.Expression]:
    """Give each name in a ring of plain names the symbol of the one that is written first."""
    aliases = {name: value for name, value in definitions.items() if isinstance(value, tree.Name)}
    order = {name: position for position, name in enumerate(aliases)}
    found: dict[str, tree.Expression] = {}
    for name in order:
        path = []
        while name in aliases:
            path.append(name)
            name = aliases.pop(name).name
        ring = path[path.index(name) :] if name in path else []
        first = min(ring, key=order.__getitem__, default="")
        found |= {each: tree.Constant(symbol(first), definitions[each].span) for each in ring}
    return found
