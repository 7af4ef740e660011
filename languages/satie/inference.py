"""Infer the types in one statement, and note which definitions its names mean."""

from heapq import heappop, heappush
from typing import NamedTuple

from ...synth.errors import plural, quote, suggest
from ...synth.limits import check_nesting
from ..common.errors import SourceError, located
from ..common.source import Span
from . import tree
from .types import (
    BOOLEAN,
    INTEGER,
    INTERVAL,
    NUMBERS,
    PITCH,
    SCALARS,
    TIMESTEP,
    VOICE,
    SequenceOf,
    Type,
    Unknown,
    describe,
    layers,
    resolve,
)

# The types that an operator's two operands may share.
_SHARED = {
    "mod": NUMBERS,
    **dict.fromkeys(("=", "!="), SCALARS),
    **dict.fromkeys(("<", "<=", ">", ">="), (*NUMBERS, VOICE)),
    **dict.fromkeys(("is", "is-not"), (PITCH, INTERVAL)),
}
# The type of an operator's operands, and of its result.
_FIXED: dict[str, tuple[Type, Type]] = {
    **dict.fromkeys(("not", "and", "or", "=>", "<=>"), (BOOLEAN, BOOLEAN)),
    **dict.fromkeys(("contour-of", "diads-of"), (VOICE, SequenceOf(TIMESTEP, INTERVAL))),
    "pitches-of": (VOICE, SequenceOf(TIMESTEP, PITCH)),
    "key-of": (VOICE, PITCH),
    "mode-of": (VOICE, SequenceOf(INTEGER, INTERVAL)),
    **dict.fromkeys(("strength-of", "phrase-of"), (VOICE, SequenceOf(TIMESTEP, INTEGER))),
    "interval-bt": (PITCH, INTERVAL),
}
_SUFFIXES = {PITCH: "p", INTERVAL: "i", TIMESTEP: "t"}


class Scope(NamedTuple):
    constants: dict[str, "Definition"]
    functions: dict[str, "Definition"]


class Definition:
    """A constant or a function. `scope` has the definitions that its body names."""

    __slots__ = ("body", "name", "parameters", "scope", "type")

    def __init__(
        self,
        name: tree.Name,
        parameters: dict[str, Type],
        result: Type,
        body: tree.Expression,
        scope: Scope,
    ) -> None:
        self.name = name
        self.parameters = parameters
        self.type = result
        self.body = body
        self.scope = scope


class Variable(NamedTuple):
    """A free variable, at its first use."""

    name: tree.Name
    type: Type


class _Sum(NamedTuple):
    node: tree.Binary
    left: Type
    right: Type
    result: Type


class Inference:
    def __init__(self, visible: Scope, parameters: dict[str, Type], operators: set[str]) -> None:
        """`operators` gains those that are met."""
        self._operators = operators
        self._visible = visible
        self._bound = dict(parameters)
        self._depth = 0  # of quantifiers
        self._sums: list[_Sum] = []
        self._awake: list[int] = []  # the sums of which something new is known
        self._choices: list[tuple[Type, tuple[str, ...], str, Span]] = []
        self.used = Scope({}, {})
        self.free: dict[str, Variable] = {}

    def expect(self, node: tree.Expression, wanted: Type, user: str) -> None:
        found = self.infer(node)
        if not self._unify(found, wanted):
            message = f"{user} needs {describe(wanted)}, but this is {describe(found)}"
            raise SourceError(message, node.span, _advice(node, found, wanted, user))

    def infer(self, node: tree.Expression) -> Type:
        match node:
            case tree.Literal():
                return node.type
            case tree.LastStep():
                return TIMESTEP
            case tree.Name():
                return self._name(node)
            case tree.Call():
                return self._call(node)
            case tree.ListOf():
                element = self.infer(node.elements[0])
                for other in node.elements[1:]:
                    self.expect(other, element, "the list")
                with located(node.span):
                    check_nesting(len(layers(element)))
                return SequenceOf(INTEGER, element)
            case tree.Prefixed(operator="flatten"):
                operand = self.infer(node.operand)
                self._choices.append((operand, (PITCH, INTERVAL), "`flatten`", node.operand.span))
                return operand
            case tree.Prefixed():
                return self._fixed(node.operator, [node.operand])
            case tree.Chain():
                return self._fixed(node.operator, node.operands)
            case tree.Binary():
                return self._binary(node)
            case tree.Quantified():
                return self._quantified(node)

    def _name(self, node: tree.Name) -> Type:
        if node.text in self._bound:
            return self._bound[node.text]
        if definition := self._visible.constants.get(node.text):
            self.used.constants[node.text] = definition
            return definition.type
        return self.free.setdefault(node.text, Variable(node, Unknown())).type

    def _call(self, node: tree.Call) -> Type:
        name = node.function.text
        function = self._visible.functions.get(name)
        if function is None:
            hint = suggest(name, self._visible.functions) or (
                "a function is known only after its `DEFINE:`, "
                "and the library's only after `INCLUDE: stdlib.rules`"
            )
            raise SourceError(f"no function is called {quote(name)}", node.function.span, hint)
        self.used.functions[name] = function
        if len(node.arguments) != len(function.parameters):
            count = plural(len(function.parameters), "argument")
            raise SourceError(
                f"{quote(name)} takes {count}, not {len(node.arguments)}",
                node.span,
                f"its parameters are {quote(', '.join(function.parameters))}",
            )
        for argument, wanted in zip(node.arguments, function.parameters.values(), strict=True):
            self.expect(argument, wanted, quote(name))
        return function.type

    def _fixed(self, operator: str, operands: list[tree.Expression]) -> Type:
        self._operators.add(operator)
        wanted, result = _FIXED[operator]
        for operand in operands:
            self.expect(operand, wanted, f"`{operator}`")
        return result

    def _binary(self, node: tree.Binary) -> Type:
        operator, user = node.operator, f"`{node.operator}`"
        if operator in _FIXED:
            return self._fixed(operator, [node.left, node.right])
        self._operators.add(operator)
        if operator in ("+", "-"):
            return self._sum(_Sum(node, self.infer(node.left), self.infer(node.right), Unknown()))
        if operator in _SHARED:
            shared = self.infer(node.left)
            self.expect(node.right, shared, f"to match its left side, {user}")
            self._choices.append((shared, _SHARED[operator], user, node.span))
            return shared if operator == "mod" else BOOLEAN
        sequence = SequenceOf(Unknown(), Unknown())
        whole, part = (node.right, node.left) if operator == "in" else (node.left, node.right)
        self.expect(whole, sequence, user)
        if operator == "at":
            self.expect(part, sequence.key, f"{describe(sequence)}'s index")
            self._choices.append((sequence.key, (INTEGER, TIMESTEP), user, part.span))
            return sequence.element
        self.expect(part, sequence.element, user)
        self._choices.append((sequence.element, SCALARS, user, part.span))
        return BOOLEAN

    def _quantified(self, node: tree.Quantified) -> Type:
        sequence, name = SequenceOf(Unknown(), Unknown()), node.name.text
        self.expect(node.sequence, sequence, f"`{node.operator}`")
        self._depth += 1
        with located(node.name.span):
            check_nesting(self._depth)
        hidden = self._bound.get(name)
        self._bound[name] = sequence.element
        self.expect(node.body, BOOLEAN, f"`{node.operator}`")
        if hidden is None:
            del self._bound[name]
        else:
            self._bound[name] = hidden
        self._depth -= 1
        return BOOLEAN

    def _unify(self, first: Type, second: Type) -> bool:
        first, second = resolve(first), resolve(second)
        if first is second:
            return True
        if isinstance(first, SequenceOf) and isinstance(second, SequenceOf):
            return self._unify(first.key, second.key) and self._unify(first.element, second.element)
        if isinstance(second, Unknown) and (
            not isinstance(first, Unknown) or len(first.sums) > len(second.sums)
        ):
            first, second = second, first
        if not isinstance(first, Unknown):
            return first == second
        for layer in layers(second):
            if layer is first or (isinstance(layer, SequenceOf) and resolve(layer.key) is first):
                return False
        first.found = second
        (second.sums if isinstance(second, Unknown) else self._awake).extend(first.sums)
        return True

    def _sum(self, new: _Sum) -> Type:
        for part in map(resolve, new[1:]):
            if isinstance(part, Unknown):
                part.sums.append(len(self._sums))
        self._awake.append(len(self._sums))
        self._sums.append(new)
        self._conclude(new)
        return new.result

    def _conclude(self, total: _Sum) -> None:
        """Draw the conclusions about a `+` or `-` that leave no choice."""
        node = total.node
        left, right, result = map(resolve, total[1:])
        agrees = all(isinstance(part, Unknown) or part in NUMBERS for part in (left, right, result))
        if {TIMESTEP, INTEGER} & {part for part in (left, right, result) if isinstance(part, str)}:
            agrees = agrees and self._unify(left, right) and self._unify(left, result)
        elif result == INTERVAL or left == right == INTERVAL:
            agrees = agrees and all(self._unify(part, INTERVAL) for part in (left, right, result))
        elif PITCH in (left, right):
            agrees = agrees and self._unify(result, PITCH)
            agrees = agrees and (node.operator, left) != ("-", INTERVAL)
        elif result == PITCH and INTERVAL in (left, right):
            agrees = agrees and self._unify(right if left == INTERVAL else left, PITCH)
        if not agrees:
            raise _bad_sum(node, left, right, result)

    def finish(self) -> None:
        """Settle every `+` and `-`, and then check the operators that take several types."""
        lopsided: list[tuple[int, int]] = []  # sums that had one known operand, leftmost first
        while self._awake or lopsided:
            number = self._awake.pop() if self._awake else None
            total = self._sums[heappop(lopsided)[1] if number is None else number]
            self._conclude(total)
            if isinstance(resolve(total.left), Unknown) != isinstance(
                resolve(total.right), Unknown
            ):
                if number is None:
                    self._unify(total.left, total.right)
                else:
                    heappush(lopsided, (total.node.place.start, number))
        for found, allowed, user, span in self._choices:
            if not isinstance(resolve(found), Unknown) and resolve(found) not in allowed:
                hint = f"it takes {', '.join(allowed[:-1])} or {allowed[-1]}"
                raise SourceError(f"{user} cannot take {describe(found)}", span, hint)


def _bad_sum(node: tree.Binary, left: Type, right: Type, result: Type) -> SourceError:
    outcome = "" if isinstance(result, Unknown) else f" and give {describe(result)}"
    hint = _advice(node.right, right, left, "")
    if isinstance(node.left, tree.Binary) and node.left.operator == "at" and right == TIMESTEP:
        hint = "`at` binds tightly, so a sum after it needs parentheses, as in `at (t + 1t)`"
    message = f"`{node.operator}` cannot take {describe(left)} and {describe(right)}{outcome}"
    return SourceError(message, node.span, hint)


def _advice(node: tree.Expression, found: Type, wanted: Type, user: str) -> str | None:
    wanted = resolve(wanted)
    if isinstance(node, tree.Literal) and found == INTEGER and isinstance(wanted, str):
        suffix = _SUFFIXES.get(wanted)
        return suffix and f"{describe(wanted)} is written as in {quote(node.span.text + suffix)}"
    if isinstance(node, tree.Binary) and node.operator in ("+", "-"):
        return _advice(node.right, resolve(found), wanted, user)
    if user == "`not`":
        return "`not` binds tightly, so a comparison after it needs parentheses"
    return None
