"""Compile expressions to closures, each of which takes a frame and gives a value."""

from collections.abc import Callable
from typing import Any

from ....synth.errors import TuttiError, plural, quote, suggest
from ...common.source import Span
from .. import tree
from ..runtime.calls import call, run_code
from ..runtime.comparison import make_set
from ..runtime.context import world
from ..runtime.errors import FAULTS, placed
from ..runtime.lazy import NIL, CircularError, Thunk, cell, force, later
from ..runtime.numbers import negate
from ..runtime.types import ANYTHING, LIST, SET, first_node, has_type
from ..runtime.values import FALSE, Code, Frame, Function, Value, symbol, truth
from . import applications, blocks
from .scope import Scope

Resolver = Callable[[tree.Name], Thunk | None]
_Link = tuple[Code, Any]  # a member of a list literal, and the link after it or None


def constant(value: Value) -> Code:
    return lambda frame: value


class Compiler:
    """`resolve` finds globals. Code that is not `placed` leaves its errors to its callers."""

    def __init__(self, resolve: Resolver, *, placed: bool) -> None:
        self._resolve = resolve
        self._placed = placed
        self._in_type = False

    def place(self, span: Span) -> Span | None:
        return span if self._placed else None

    def compile(self, node: tree.Expression, scope: Scope, tail: bool = False) -> Code:
        """In `tail` position, the code may give a pending call in place of a value."""
        return _RULES[type(node)](self, node, scope, tail)

    def compile_type(self, node: tree.Expression, scope: Scope) -> Code:
        outer, self._in_type = self._in_type, True
        code = self.compile(node, scope)
        self._in_type = outer
        return code

    def _all(self, nodes: list[tree.Expression], scope: Scope) -> list[Code]:
        return [self.compile(node, scope) for node in nodes]

    def _bound(self, node: tree.Name, scope: Scope) -> Code | None:
        if variable := scope.variable(node.name):
            return variable
        thunk, place = self._resolve(node), self.place(node.span)
        if thunk is None:
            return None

        def run(frame: Frame) -> Value:
            if (value := thunk.value) is not None:
                return value
            try:
                return force(thunk)
            except FAULTS as error:
                if type(error) is CircularError:
                    error = TuttiError(f"the value of {quote(node.name)} needs itself")
                raise placed(error, place) from None

        return run

    def _name(self, node: tree.Name, scope: Scope, tail: bool) -> Code:
        name = node.name
        if self._in_type and name == tree.WILDCARD:
            return constant(ANYTHING)
        if code := self._bound(node, scope):
            return code
        if name == "recur":
            return self._recur([], node.span, scope, tail)
        if name.isidentifier():
            return constant(symbol(name))
        what = "name" if name[0].isalpha() else "operator"
        return self._failing(f"the {what} {quote(name)} is unbound", node.span, name)

    def _failing(self, message: str, span: Span, misspelt: str | None = None) -> Code:
        def run(frame: Frame) -> Value:
            hint = suggest(misspelt, world().known()) if misspelt else None
            raise placed(TuttiError(message, hint), self.place(span))

        return run

    def _apply(self, node: tree.Apply, scope: Scope, tail: bool) -> Code:
        callee, arguments, span = node
        is_operation = callee.span.start > span.start
        place = self.place(callee.span if is_operation else span)
        if isinstance(callee, tree.Name) and not scope.variable(callee.name):
            thunk = self._resolve(callee)
            if thunk is None and callee.name == "recur":
                return self._recur(arguments, span, scope, tail)
            known = thunk.value if thunk else None
            # Whether an alias is computed yet is a matter of timing, so it is never looked through.
            is_own_name = type(known) is Function and known.signature.name == callee.name
            if is_own_name and (code := self._primitive(known, node, scope, place, tail)):
                return code
        code = self.compile(callee, scope)
        return applications.application(code, self._all(arguments, scope), place, tail)

    def _primitive(
        self, function: Value, node: tree.Apply, scope: Scope, place: Span | None, tail: bool
    ) -> Code | None:
        """Compile a call straight to a primitive, if it is one and has just its arguments."""
        name, arity, lazy, variadic, _, native = function.signature
        if native is None or variadic or function.held or arity != len(node.arguments) or arity > 2:
            return None
        left, last = self.compile(node.arguments[0], scope), node.arguments[-1]
        if arity == 1:
            return applications.unary(native, left, place)
        if name in ("$", "&&", "||"):
            right = self.compile(last, scope, name != "$")
            code = applications.tail_operator(name, left, right, place)
            return code if tail else applications.settled(code)
        right = self._non_strict(last, scope) if lazy else self.compile(last, scope)
        return applications.binary(name, native, left, right, place)

    def _non_strict(self, node: tree.Expression, scope: Scope) -> Code:
        """Compile a non-strict argument. A name has its value, or a thunk for it, already."""
        if isinstance(node, tree.Name) and node.name != tree.WILDCARD:
            if variable := scope.variable(node.name, forcing=False):
                return variable
            if thunk := self._resolve(node):
                return constant(thunk)
        code = self.compile(node, scope)
        return lambda frame: later(run_code, code, frame)

    def _recur(self, nodes: list[tree.Expression], span: Span, scope: Scope, tail: bool) -> Code:
        found = scope.innermost_routine()
        if found is None:
            return self._failing("this `recur` is not inside a `loop` or a function", span)
        routine, outer = found
        if len(nodes) != routine.arity:
            wanted = plural(routine.arity, "argument")
            return self._failing(f"this `recur` needs {wanted}, not {len(nodes)}", span)
        arguments = [
            self._non_strict(node, scope) if position in routine.lazy else self.compile(node, scope)
            for position, node in enumerate(nodes)
        ]
        code = applications.recursion(routine, outer, arguments, self.place(span))
        return code if tail else applications.settled(code)

    def _negation(self, node: tree.Negation, scope: Scope, tail: bool) -> Code:
        return applications.unary(negate, self.compile(node.operand, scope), self.place(node.span))

    def _type_test(self, node: tree.TypeTest, scope: Scope, tail: bool) -> Code:
        value, wanted = self.compile(node.value, scope), self.compile_type(node.type, scope)
        return applications.binary(":", _test_type, value, wanted, self.place(node.span))

    def _tuple(self, node: tree.Tuple, scope: Scope, tail: bool) -> Code:
        return _tuple_of(self._all(node.parts, scope))

    def _bracketed(self, node: tree.Bracketed, scope: Scope, tail: bool) -> Code:
        delimiters, nodes, span = node
        meaning = self._bound(tree.Name(delimiters, span), scope)
        if meaning is None and delimiters == "()" and len(nodes) == 1:
            return self.compile(nodes[0], scope, tail)
        members, place = self._all(nodes, scope), self.place(span)
        content = members[0] if len(members) == 1 else _tuple_of(members)
        if meaning is None and delimiters == "()":
            return content
        as_list = content if delimiters == "[]" and _is_range(nodes) else _list_of(members)
        if meaning is None and delimiters == "[]":
            return as_list

        def run(frame: Frame) -> Value:
            function = meaning(frame) if meaning else SET
            try:
                if function is SET:
                    return make_set([member(frame) for member in members])
                return as_list(frame) if function is LIST else call(function, content(frame))
            except FAULTS as error:
                raise placed(error, place) from None

        return run

    def _if(self, node: tree.If, scope: Scope, tail: bool) -> Code:
        condition = self.compile(node.condition, scope)
        then = self.compile(node.then, scope, tail)
        otherwise = self.compile(node.otherwise, scope, tail)
        return lambda frame: otherwise(frame) if condition(frame) is FALSE else then(frame)

    def _delay(self, node: tree.Delay, scope: Scope, tail: bool) -> Code:
        body = self.compile(node.body, scope)
        first = applications.binary(
            "delay", first_node, constant("delay"), body, self.place(node.span)
        )
        return lambda frame: cell(run_code, first, frame)

    def _part(self, node: tree.Part, scope: Scope, tail: bool) -> Code:
        whole, position = self.compile(node.whole, scope), node.position
        return lambda frame: whole(frame)[position]


_RULES: dict[type, Callable[[Compiler, Any, Scope, bool], Code]] = {
    tree.Constant: lambda compiler, node, scope, tail: constant(node.value),
    tree.Name: Compiler._name,
    tree.Apply: Compiler._apply,
    tree.Negation: Compiler._negation,
    tree.TypeTest: Compiler._type_test,
    tree.Tuple: Compiler._tuple,
    tree.Bracketed: Compiler._bracketed,
    tree.If: Compiler._if,
    tree.Delay: Compiler._delay,
    tree.Part: Compiler._part,
    tree.Unpack: blocks.unpack,
    tree.Lambda: blocks.function,
    tree.Let: blocks.let,
    tree.Loop: blocks.loop,
    tree.Do: blocks.do,
    tree.Match: blocks.match,
}


def _test_type(value: Value, wanted: Value) -> Value:
    return truth(has_type(value, wanted))


def _is_range(members: list[tree.Expression]) -> bool:
    match members:
        case [tree.Apply(tree.Name("..", sign), [_, _], span)]:
            return sign.start > span.start
    return False


def _tuple_of(parts: list[Code]) -> Code:
    if len(parts) == 4:  # an event
        first, second, third, fourth = parts
        return lambda frame: (first(frame), second(frame), third(frame), fourth(frame))
    return lambda frame: tuple([part(frame) for part in parts])


def _list_of(members: list[Code]) -> Code:
    link: _Link | None = None
    for member in reversed(members):
        link = member, link
    size = len(members)
    return (lambda frame: cell(_next_member, link, frame, size)) if link else constant(NIL)


def _next_member(link: _Link, frame: Frame) -> Value:
    member, following = link
    return member(frame), cell(_next_member, following, frame) if following else NIL
