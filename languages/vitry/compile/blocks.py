"""Compile the forms that open a scope: functions, `let`, `loop`, `do` and `match`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from .. import tree
from ..runtime.calls import run_code
from ..runtime.errors import FAULTS, fault, placed
from ..runtime.lazy import force, later
from ..runtime.show import mention
from ..runtime.values import Code, Frame, Function, Signature, Value
from . import applications, matchers
from .scope import Routine, Scope, Slot

if TYPE_CHECKING:
    from .compiler import Compiler

_Binder = Callable[[Value, Frame], None]


def function(compiler: "Compiler", node: tree.Lambda, scope: Scope, tail: bool) -> Code:
    arity = len(node.clauses[0].parameters)
    routine = Routine(arity, node.lazy)
    clauses = []
    for parameters, body in node.clauses:
        inner = Scope(scope, arity, routine)
        tests: matchers.Tests = []
        for position, pattern in enumerate(parameters):
            slot = Slot(position + 1, position in node.lazy)
            if test := matchers.parameter(pattern, slot, inner, compiler.compile_type):
                tests.append((slot.position, test))
        clauses.append((tests, compiler.compile(body, inner, True)))
    code = routine.code = matchers.dispatcher(node, clauses)
    signature = Signature(node.name, arity, node.lazy, spreads=node.spreads)
    plain_arity = signature.plain_arity
    return lambda frame: Function(code, frame, signature, plain_arity)


def let(compiler: "Compiler", node: tree.Let, scope: Scope, tail: bool) -> Code:
    inner = Scope(scope)
    for name in node.definitions:
        inner.add(name, lazy=True)
    values, in_order = [], True
    for position, value in enumerate(node.definitions.values(), 1):
        inner.highest_used = 0
        values.append(compiler.compile(value, inner))
        in_order &= inner.highest_used < position + isinstance(value, tree.Lambda)
    body, place = compiler.compile(node.body, inner, tail), compiler.place(node.span)

    def run_in_order(outer: Frame) -> Value:
        frame = [outer]
        for value in values:
            frame.append(value(frame))
        return body(frame)

    def run_on_demand(outer: Frame) -> Value:
        frame: Frame = [outer]
        frame += [later(run_code, value, frame) for value in values]
        try:
            for position in range(1, len(frame)):
                frame[position] = force(frame[position])
        except FAULTS as error:
            raise placed(error, place) from None
        return body(frame)

    return run_in_order if in_order else run_on_demand


def _binder(compiler: "Compiler", pattern: tree.Pattern, slot: int, scope: Scope) -> _Binder | None:
    """Compile the left side of a binding whose value is put in `slot`; a name needs no code."""
    test = matchers.parameter(pattern, Slot(slot, False), scope, compiler.compile_type)
    if test is None:
        return None
    bind, place = matchers.binder(pattern, test), compiler.place(pattern.span)

    def run(value: Value, frame: Frame) -> None:
        try:
            bind(value, frame)
        except FAULTS as error:
            raise placed(error, place) from None

    return run


def unpack(compiler: "Compiler", node: tree.Unpack, scope: Scope, tail: bool) -> Code:
    value = compiler.compile(node.binding.value, scope)
    bind = _binder(compiler, node.binding.target, 0, Scope(scope))

    def run(outer: Frame) -> Value:
        frame, whole = [outer], value(outer)
        if bind:
            bind(whole, frame)
        return tuple(frame[1:])

    return run


def loop(compiler: "Compiler", node: tree.Loop, scope: Scope, tail: bool) -> Code:
    routine = Routine(len(node.bindings))
    inner = Scope(scope, routine.arity)
    starts = []
    for slot, (target, value) in enumerate(node.bindings, 1):
        start = compiler.compile(value, inner)
        starts.append((slot, start, _binder(compiler, target, slot, inner)))
    inner.routine = routine
    body = compiler.compile(node.body, inner, True)
    binders = [(slot, bind) for slot, _, bind in starts if bind]

    def again(frame: Frame) -> Value:
        for slot, bind in binders:
            bind(frame[slot], frame)
        return body(frame)

    def run(outer: Frame) -> Value:
        frame: Frame = [outer, *[None] * len(starts)]
        for slot, start, bind in starts:
            frame[slot] = start(frame)
            if bind:
                bind(frame[slot], frame)
        return body(frame)

    routine.code = again if binders else body
    return run if tail else applications.settled(run)


def do(compiler: "Compiler", node: tree.Do, scope: Scope, tail: bool) -> Code:
    inner = Scope(scope)
    statements = list(node.statements)
    if isinstance(last := statements[-1], tree.Binding):
        last = tree.Name(tree.WILDCARD, node.span)
    else:
        statements.pop()
    actions = []
    for statement in statements:
        if not isinstance(statement, tree.Binding):
            statement = tree.Binding(tree.Name(tree.WILDCARD, statement.span), statement)
        slot = inner.size + 1
        if statement.is_clause:  # it may call itself
            _binder(compiler, statement.target, slot, inner)
        value = compiler.compile(statement.value, inner)
        inner.add(tree.WILDCARD)
        actions.append((value, _binder(compiler, statement.target, slot, inner)))
    result = compiler.compile(last, inner, tail)

    def run(outer: Frame) -> Value:
        frame = [outer]
        for value, bind in actions:
            frame.append(value(frame))
            if bind:
                bind(frame[-1], frame)
        return result(frame)

    return run


def match(compiler: "Compiler", node: tree.Match, scope: Scope, tail: bool) -> Code:
    subject, place = compiler.compile(node.subject, scope), compiler.place(node.subject.span)
    arms = []
    for (pattern,), result in node.arms:
        inner = Scope(scope)
        test = matchers.matcher(pattern, inner, compiler.compile_type)
        arms.append((test, compiler.compile(result, inner, tail)))

    def run(outer: Frame) -> Value:
        value = subject(outer)
        try:
            for test, result in arms:
                if test(value, frame := [outer], False):
                    return result(frame)
            raise fault(f"no arm of this `match` fits {mention(value)}", value)
        except FAULTS as error:
            raise placed(error, place) from None

    return run
