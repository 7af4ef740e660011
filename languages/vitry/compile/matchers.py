"""Compile patterns. A matcher appends the values that it binds to a frame, from left to right."""

from collections.abc import Callable, Sequence

from ....synth.errors import TuttiError, quote
from .. import tree
from ..runtime.comparison import equal
from ..runtime.errors import fault
from ..runtime.lazy import List, force, forced, prefix
from ..runtime.show import mention
from ..runtime.types import convert, has_type, is_empty
from ..runtime.values import Code, Frame, Term, Value
from .scope import Scope, Slot

Matcher = Callable[[Value, Frame, bool], bool]  # the last argument allows implicit conversions
TypeCompiler = Callable[[tree.Expression, Scope], Code]
Tests = list[tuple[int, Matcher]]  # for the parameters that are more than a name, by slot


def matcher(pattern: tree.Pattern, scope: Scope, compile_type: TypeCompiler) -> Matcher:
    if isinstance(pattern, tree.Name):
        if pattern.name == tree.WILDCARD:
            return lambda value, frame, converting: True
        scope.add(pattern.name)
        return _bind
    if isinstance(pattern, tree.Constant):
        return _literal(pattern.value)
    if isinstance(pattern, tree.Typed):
        wanted = compile_type(pattern.type, scope)
        return _typed(wanted, matcher(pattern.pattern, scope, compile_type))
    parts = [matcher(part, scope, compile_type) for part in pattern.parts]
    return _STRUCTURES[pattern.kind](parts)


def _bind(value: Value, frame: Frame, converting: bool) -> bool:
    frame.append(value)
    return True


def _literal(literal: Value) -> Matcher:
    kind = type(literal)
    return lambda value, frame, converting: (
        value == literal if type(value) is kind else equal(value, literal)
    )


def _typed(wanted: Code, inner: Matcher) -> Matcher:
    def match(value: Value, frame: Frame, converting: bool) -> bool:
        kind = wanted(frame)
        if not has_type(value, kind):
            value = convert(value, kind) if converting else None
        return value is not None and inner(value, frame, converting)

    return match


def _row(parts: list[Matcher]) -> Callable[[Sequence[Value], Frame, bool], bool]:
    size = len(parts)
    only_names = all(part is _bind for part in parts)

    def match(values: Sequence[Value], frame: Frame, converting: bool) -> bool:
        if len(values) != size:
            return False
        if only_names:
            frame += values
            return True
        position = 0
        while position < size and parts[position](values[position], frame, converting):
            position += 1
        return position == size

    return match


def _tuple(parts: list[Matcher]) -> Matcher:
    row, size = _row(parts), len(parts)

    def match(value: Value, frame: Frame, converting: bool) -> bool:
        if type(value) is tuple:
            return row(value, frame, converting)
        if size == 2 and type(value) is List:
            return row(force(value), frame, converting)
        if size == 2 and type(value) is str:
            return value != "" and row((value[0], value[1:]), frame, converting)
        return size == 0 and is_empty(value)

    return match


def _list(parts: list[Matcher]) -> Matcher:
    row, enough = _row(parts), len(parts) + 1

    def match(value: Value, frame: Frame, converting: bool) -> bool:
        if type(value) is List:
            return row(prefix(value, enough), frame, converting)
        return type(value) is str and row(value, frame, converting)

    return match


def _term(parts: list[Matcher]) -> Matcher:
    row = _row(parts)
    return lambda value, frame, converting: (
        type(value) is Term and row(value.parts, frame, converting)
    )


_STRUCTURES = {"tuple": _tuple, "list": _list, "term": _term}


def parameter(
    pattern: tree.Pattern, slot: Slot, scope: Scope, compile_type: TypeCompiler
) -> Matcher | None:
    """Compile the pattern for a value that is in the frame already; a name needs no matcher."""
    if isinstance(pattern, tree.Name):
        if pattern.name != tree.WILDCARD:
            scope.slots[pattern.name] = slot
        return None
    match = matcher(pattern, scope, compile_type)
    if slot.lazy:
        return lambda value, frame, converting: match(forced(value), frame, converting)
    return match


def binder(pattern: tree.Pattern, match: Matcher) -> Callable[[Value, Frame], None]:
    """Return what matches the left side of a binding, converting if need be, or else fails."""

    def bind(value: Value, frame: Frame) -> None:
        size = len(frame)
        for converting in (False, True):
            if match(value, frame, converting):
                return
            del frame[size:]
        raise fault(f"{mention(value)} does not match {quote(pattern.span.text)}", value)

    return bind


def dispatcher(function: tree.Lambda, clauses: list[tuple[Tests, Code]]) -> Code:
    """Return the code that runs a function's first clause that fits."""
    if not clauses[0][0]:
        return clauses[0][1]
    size = len(function.clauses[0].parameters) + 1
    trials = [(tests, body, converting) for converting in (False, True) for tests, body in clauses]

    def run(frame: Frame) -> Value:
        for tests, body, converting in trials:
            for position, match in tests:
                if not match(frame[position], frame, converting):
                    del frame[size:]
                    break
            else:
                return body(frame)
        raise _misfit(function, frame, position)

    return run


def _misfit(function: tree.Lambda, frame: Frame, position: int) -> TuttiError:
    who = quote(function.name) if function.name else "this function"
    value = forced(frame[position])
    if len(function.clauses) > 1:
        given = [each for at, each in enumerate(frame[1:]) if at not in function.lazy] or [value]
        shown = " and ".join([mention(each) for each in given[:4]])
        return fault(f"no clause of {who} fits {shown}", value)
    pattern = function.clauses[0].parameters[position - 1]
    return fault(f"{who} needs {quote(pattern.span.text)}, not {mention(value)}", value)
