"""Compile a syntax tree to closures, each of which takes the running frame and returns a value.

Chains of operators become loops. Everything else recurses, but only from Python straight to
Python, which takes no room on the real stack.
"""

from collections.abc import Callable
from typing import Any

from ...synth.errors import TuttiError
from ..common.errors import SourceError, located
from ..common.source import Span
from . import operators, tree
from .scope import Scope
from .values import DEPTH, FIRST_SLOT, WORLD, Code, Frame, Function, Value, bulk, kind
from .world import World

MAX_CALLS = 250_000
_CALLS_PER_CHECK = 61  # a prime, so that each of some functions that call in turn gets checked
_BITS_PER_CALL = 1 << 14


def compile_expression(node: tree.Expression, scope: Scope) -> Code:
    return _COMPILERS[type(node)](node, scope)


def _placed(error: TuttiError, span: Span) -> SourceError:
    """Do as `located` does, for code that cannot afford a context manager."""
    return SourceError(error.message, span, error.hint)


def _literal(node: tree.Literal, scope: Scope) -> Code:
    value = node.value
    return lambda frame: value


def _name(node: tree.Name, scope: Scope) -> Code:
    return scope.reader(node)


def _assignment(node: tree.Assignment, scope: Scope) -> Code:
    return scope.writer(node.target, compile_expression(node.value, scope))


def _prefix(node: tree.Expression, scope: Scope) -> Code:
    steps = []
    while isinstance(node, tree.Prefix):
        steps.append((operators.PREFIX[node.operator], node.span))
        node = node.operand
    steps.reverse()
    operand = compile_expression(node, scope)

    def run(frame: Frame) -> Value:
        value = operand(frame)
        for operate, span in steps:
            try:
                value = operate(value)
            except TuttiError as error:
                raise _placed(error, span) from None
        return value

    return run


def _with_constant(node: tree.Binary, constant: Value, scope: Scope) -> Code:
    """Make a shorter way for the likes of `n - 1` and `n == 0`, which most recursion is made of."""
    operate, span = operators.BINARY[node.operator], node.span
    left = compile_expression(node.left, scope)

    def run(frame: Frame) -> Value:
        value = left(frame)
        try:
            return operate(value, constant)
        except TuttiError as error:
            raise _placed(error, span) from None

    return run


def _binary(node: tree.Expression, scope: Scope) -> Code:
    match node:
        case tree.Binary(left=tree.Name(), right=tree.Literal(constant)):
            return _with_constant(node, constant, scope)
    steps = []
    while isinstance(node, tree.Binary):
        right = compile_expression(node.right, scope)
        steps.append((operators.BINARY[node.operator], right, node.span))
        node = node.left
    steps.reverse()
    first = compile_expression(node, scope)

    def run(frame: Frame) -> Value:
        value = first(frame)
        for operate, right, span in steps:
            operand = right(frame)
            try:
                value = operate(value, operand)
            except TuttiError as error:
                raise _placed(error, span) from None
        return value

    return run


def _logical(node: tree.Logical, scope: Scope) -> Code:
    sign, operands = node.operator, []
    rest: tree.Expression = node
    while isinstance(rest, tree.Logical) and rest.operator == sign:
        operands.append((compile_expression(rest.right, scope), rest.span))
        rest = rest.left
    operands.append((compile_expression(rest, scope), operands[-1][1]))
    operands.reverse()
    decisive = sign == "||"

    def run(frame: Frame) -> Value:
        for operand, span in operands:
            value = operand(frame)
            if value is decisive:
                return decisive
            if type(value) is not bool:
                raise _placed(operators.mismatch(sign, "a boolean on each side", value), span)
        return not decisive

    return run


def _join(node: tree.Expression, scope: Scope) -> Code:
    operands, spans = [], []
    while isinstance(node, tree.Join):
        operands.append(compile_expression(node.left, scope))
        spans.append(node.span)
        node = node.right
    operands.append(compile_expression(node, scope))
    spans.reverse()

    def run(frame: Frame) -> Value:
        values = []
        for operand in operands:
            values.append(operand(frame))
        tune = values.pop()
        for span in spans:
            try:
                tune = operators.join(values.pop(), tune)
            except TuttiError as error:
                raise _placed(error, span) from None
        return tune

    return run


def _slice(node: tree.Slice, scope: Scope) -> Code:
    tune, start = compile_expression(node.tune, scope), compile_expression(node.start, scope)
    stop, span = compile_expression(node.stop, scope), node.span

    def run(frame: Frame) -> Value:
        operands = tune(frame), start(frame), stop(frame)
        try:
            return operators.cut(*operands)
        except TuttiError as error:
            raise _placed(error, span) from None

    return run


def _call(node: tree.Call, scope: Scope) -> Code:
    callee, span = compile_expression(node.function, scope), node.span
    argument = compile_expression(node.argument, scope)

    def run(frame: Frame) -> Value:
        function, value = callee(frame), argument(frame)
        if type(function) is not Function:
            raise SourceError(f"only a function can be called, not {kind(function)}", span)
        depth = frame[DEPTH] + 1
        if depth % _CALLS_PER_CHECK == 0:
            depth = _weighed(depth, frame, span)
        try:
            return function.body([function.frame, depth, frame[WORLD], value, *function.blanks])
        except (TuttiError, KeyboardInterrupt, MemoryError, RecursionError) as error:
            error.__traceback__ = None  # or it would keep a copy of every frame that it leaves
            raise

    return run


def _weighed(depth: int, frame: Frame, span: Span) -> int:
    """Count calls that hold huge numbers as many, or `f(n) = f(n * 2)` would fill the memory."""
    bits = sum(map(bulk, frame[FIRST_SLOT:]))
    depth += _CALLS_PER_CHECK * (bits // _BITS_PER_CALL)
    if depth > MAX_CALLS:
        raise too_deep(span)
    return depth


def too_deep(span: Span) -> SourceError:
    message = "this recursion is over the limit of depth, and may be endless"
    hint = f"calls nest {MAX_CALLS:,} deep, or less if they hold huge numbers"
    return SourceError(message, span, hint)


def _if(node: tree.Expression, scope: Scope) -> Code:
    branches = []
    while isinstance(node, tree.If):
        condition = compile_expression(node.condition, scope)
        branches.append((condition, compile_expression(node.consequent, scope), node.span))
        node = node.alternative
    otherwise = compile_expression(node, scope)

    def run(frame: Frame) -> Value:
        for condition, consequent, span in branches:
            holds = condition(frame)
            if holds is True:
                return consequent(frame)
            if holds is not False:
                raise _placed(operators.mismatch("if", "a boolean", holds), span)
        return otherwise(frame)

    return run


def _let(node: tree.Let, scope: Scope) -> Code:
    value = compile_expression(node.value, scope)
    slot = scope.bind(node.name)
    body = compile_expression(node.body, scope)
    scope.unbind(node.name)

    def run(frame: Frame) -> Value:
        frame[slot] = value(frame)
        return body(frame)

    return run


def _letfun(node: tree.LetFun, scope: Scope) -> Code:
    name, slot = node.name, scope.bind(node.name)
    scope.enter_function(node.parameter)
    definition = compile_expression(node.definition, scope)
    blanks = (None,) * scope.leave_function(node.parameter)
    body = compile_expression(node.body, scope)
    scope.unbind(name)

    def run(frame: Frame) -> Value:
        frame[slot] = Function(name, definition, blanks, frame)
        return body(frame)

    return run


def _binding(node: tree.Binding, scope: Scope) -> Code:
    compute = compile_expression(node.value, scope)
    slot = scope.bind(node.name)

    def run(frame: Frame) -> Value:
        value = frame[slot] = compute(frame)
        return value

    return run


def _series(node: tree.Series, scope: Scope) -> Code:
    *steps, last = [compile_expression(item, scope) for item in node.items]

    def run(frame: Frame) -> Value:
        for step in steps:
            step(frame)
        return last(frame)

    return run


def _command(node: tree.Command, scope: Scope) -> Code:
    command, span = _COMMANDS[node.word], node.span
    operand = node.operand and compile_expression(node.operand, scope)
    paths = [node.path] if node.path else []

    def run(frame: Frame) -> Value:
        values = [operand(frame)] if operand else []
        with located(span):
            return command(frame[WORLD], *values, *paths)

    return run


_COMMANDS: dict[str, Callable[..., Value]] = {
    "show": World.show,
    "read": World.read,
    "write": World.write,
    "run": World.run,
}
_COMPILERS: dict[type, Callable[[Any, Scope], Code]] = {
    tree.Literal: _literal,
    tree.Name: _name,
    tree.Assignment: _assignment,
    tree.Prefix: _prefix,
    tree.Binary: _binary,
    tree.Logical: _logical,
    tree.Join: _join,
    tree.Slice: _slice,
    tree.Call: _call,
    tree.If: _if,
    tree.Let: _let,
    tree.LetFun: _letfun,
    tree.Binding: _binding,
    tree.Series: _series,
    tree.Command: _command,
}
