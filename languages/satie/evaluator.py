"""Evaluate rules on a piece, one instance at a time. Each expression becomes a closure."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from ...synth.errors import TuttiError
from ...synth.limits import MAX_INSTANCES, LimitError, check_bits, check_instances
from ...synth.pitch import pitch_class, tonic
from ...synth.score import Key
from ..common.errors import SourceError, located
from ..common.integers import brief_integer
from ..common.source import Span
from . import tree, types, values
from .inference import Definition, Scope
from .program import Rule
from .values import MEASURED, PITCH, PLAIN, Elements, Number, Truth, Value

MAX_CALLS = 500_000  # with different arguments, in one instance
_KEPT_CALLS = 200_000
_LARGE = 1 << 1024  # a sum above this is charged like a call for each time that it is as long
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10))  # major and minor

Frame = tuple[Value, ...]  # the values of the parameters or free variables, then the quantified
Code = Callable[[Frame], Value]

_CHOICES: dict[types.Type, Sequence[Value]] = {
    types.INTEGER: range(256),
    types.BOOLEAN: (False, True),
    types.DIRECTION: ("up", "down"),
    types.INTERVAL: [(MEASURED, size) for size in range(-127, 128)],
}
_OPERATORS: dict[str, Callable[[Value, Value], Value]] = {
    "=": values.compare,
    "!=": lambda left, right: values.negate(values.compare(left, right)),
    **{sign: partial(values.compare, sign=sign) for sign in ("<", "<=", ">", ">=")},
    "is": values.alike,
    "is-not": lambda left, right: values.negate(values.alike(left, right)),
    "=>": values.implies,
    "<=>": values.equivalent,
    "contains": values.contains,
    "in": lambda value, sequence: values.contains(sequence, value),
    "interval-bt": lambda left, right: (MEASURED, values.combine(right[1], left[1], -1)),
}


class Size(NamedTuple):
    voices: int
    steps: int

    def choices(self, of: types.Type) -> int:
        """Count the values that a free variable takes."""
        if of in _CHOICES:
            return len(_CHOICES[of])
        return (1 if of == types.TIMESTEP else self.voices) * (
            1 if of == types.VOICE else self.steps
        )


class Layout(NamedTuple):
    """All that is known of a piece's steps before its pitches are."""

    notes: Sequence[Sequence[int]]  # for each voice and step, which of that voice's notes sounds
    key: Key = Key()
    strengths: Sequence[int] = ()
    left: Sequence[int] = ()  # steps, until the end of the phrase

    @property
    def size(self) -> Size:
        return Size(len(self.notes), len(self.notes[0]))


def count_instances(rules: Iterable[Rule], size_by: Callable[[str | None], Size]) -> int:
    """Count the instances, dropped ones too, or refuse the rule that passes the limit."""
    total = 0
    for rule in rules:
        with located(rule.statement.span):
            count, size = 1, size_by(rule.step)
            for variable in rule.variables:
                count *= size.choices(variable.type)
                check_instances(count)
            total += count
            check_instances(total)
    return total


class OutOfRange(Exception):
    def __init__(self, span: Span, index: int, size: int) -> None:
        self.span, self.index, self.size = span, index, size


class _Names(NamedTuple):
    slots: dict[str, int]  # places in the frame
    depth: int
    scope: Scope


def _names(bound: Sequence[str], scope: Scope) -> _Names:
    return _Names({name: slot for slot, name in enumerate(bound)}, len(bound), scope)


class Evaluator:
    def __init__(self, layout: Layout, note: Callable[[int, Value], Number]) -> None:
        """`note` gives the pitch that a voice has at a step."""
        self._size, self._note = layout.size, note
        self._kept_calls = _KEPT_CALLS
        self._constants: dict[Definition, Value] = {}
        self._functions: dict[Definition, Code] = {}
        self._results: dict[tuple[Code, Frame], Value] = {}
        self._calls = 0
        self._rounds = 1  # the product of the sizes of the quantifiers under way
        self._pitches = cache(self._pitches_of)
        self._contour = cache(self._contour_of)
        self._diads = cache(self._diads_of)
        scale = [(PLAIN, size) for size in _SCALES[layout.key.minor]]
        self._settings: dict[str, Value] = {
            "key-of": (PITCH, pitch_class(tonic(layout.key))),
            "mode-of": Elements(len(scale), scale.__getitem__),
            "strength-of": self._series(layout.strengths),
            "phrase-of": self._series(layout.left),
        }

    def constant(self, definition: Definition) -> Value:
        if definition not in self._constants:
            self._calls, self._rounds = 0, 1
            try:
                with located(definition.body.span):
                    code = self._compile(definition.body, _names((), definition.scope))
                    self._constants[definition] = code(())
            except OutOfRange as fault:
                index, last = brief_integer(fault.index), fault.size - 1
                message = f"the index {index} is out of range, in a constant"
                hint = f"the indices here are 0 to {last}" if fault.size else "this series is empty"
                raise SourceError(message, fault.span, hint) from None
        return self._constants[definition]

    def instances(
        self, rule: Rule, only: Iterable[int] | None = None
    ) -> Iterator[tuple[int, Truth]]:
        """Yield the number of each instance that is not dropped, and whether it is as wanted."""
        frames: Iterable[tuple[int, Frame]]
        if only is None:
            frames = enumerate(product(*[self._choices(of) for _, of in rule.variables]))
        else:
            frames = ((number, self.frame(rule, number)) for number in only)
        return self._evaluate(rule, frames)

    def _evaluate(
        self, rule: Rule, frames: Iterable[tuple[int, Frame]]
    ) -> Iterator[tuple[int, Truth]]:
        statement = rule.statement
        variables = [variable.name.text for variable in rule.variables]
        code = self._compile(statement.body, _names(variables, rule.scope))
        with located(statement.span):
            for number, frame in frames:
                self._begin()
                try:
                    truth = code(frame)
                except OutOfRange:
                    continue
                yield number, truth if statement.wanted else values.negate(truth)

    def _begin(self) -> None:
        self._calls, self._rounds = 0, 1
        if len(self._results) > self._kept_calls:
            self._results.clear()

    def frame(self, rule: Rule, number: int) -> Frame:
        """Return the values of the free variables in one instance."""
        backwards = []
        for _, of in reversed(rule.variables):
            number, index = divmod(number, self._size.choices(of))
            backwards.append(self._choice(of, index))
        return tuple(reversed(backwards))

    def _choices(self, of: types.Type) -> list[Value]:
        return [self._choice(of, index) for index in range(self._size.choices(of))]

    def _choice(self, of: types.Type, index: int) -> Value:
        if of == types.PITCH:
            return MEASURED, self._note(*divmod(index, self._size.steps))
        return _CHOICES[of][index] if of in _CHOICES else index

    def _series(self, numbers: Sequence[int]) -> Elements:
        return Elements(len(numbers), numbers.__getitem__)

    def _pitches_of(self, voice: int) -> Elements:
        return Elements(self._size.steps, lambda step: (MEASURED, self._note(voice, step)))

    def _contour_of(self, voice: int) -> Elements:
        return self._intervals(voice, voice, 1)

    def _diads_of(self, first: int, second: int) -> Elements:
        return self._intervals(first, second, 0)

    def _intervals(self, first: int, second: int, later: int) -> Elements:
        def measure(step: Number) -> Value:
            start, end = self._note(first, step), self._note(second, values.combine(step, later, 1))
            return MEASURED, values.combine(end, start, -1)

        return Elements(self._size.steps - later, measure)

    def _compile(self, node: tree.Expression, names: _Names) -> Code:
        match node:
            case tree.Name(text) if text in names.slots:
                slot = names.slots[text]
                return lambda frame: frame[slot]
            case tree.Name(text):
                return _always(self.constant(names.scope.constants[text]))
            case tree.Literal():
                return _always(node.value)
            case tree.LastStep():
                return _always(self._size.steps - 1)
            case tree.Call():
                return self._call(node, names)
            case tree.ListOf():
                return self._list(node, names)
            case tree.Prefixed():
                return self._prefixed(node.operator, self._compile(node.operand, names))
            case tree.Chain():
                every = node.operator == "and"
                operands = [self._compile(operand, names) for operand in node.operands]
                return lambda frame: values.join(every, [code(frame) for code in operands])
            case tree.Binary():
                left, right = self._compile(node.left, names), self._compile(node.right, names)
                return self._binary(node, left, right)
            case tree.Quantified():
                return self._quantified(node, names)

    def _call(self, node: tree.Call, names: _Names) -> Code:
        function = names.scope.functions[node.function.text]
        if function not in self._functions:
            inside = _names(list(function.parameters), function.scope)
            self._functions[function] = self._compile(function.body, inside)
        body, apply = self._functions[function], self._apply
        arguments = [self._compile(argument, names) for argument in node.arguments]
        return lambda frame: apply(body, tuple([code(frame) for code in arguments]))

    def _apply(self, body: Code, frame: Frame) -> Value:
        key = body, frame
        result = self._results.get(key)
        if result is None:
            self._charge(1)
            result = self._results[key] = body(frame)
        return result

    def _charge(self, calls: int) -> None:
        self._calls += calls
        if self._calls > MAX_CALLS:
            raise LimitError(f"this is over the limit of {MAX_CALLS:,} calls in one rule instance")

    def _list(self, node: tree.ListOf, names: _Names) -> Code:
        elements = [self._compile(element, names) for element in node.elements]
        fixed = all(
            isinstance(element, tree.Literal)
            or (isinstance(element, tree.Name) and element.text not in names.slots)
            for element in node.elements
        )
        make = partial(self._elements, elements)
        return _always(make(())) if fixed else make

    def _elements(self, elements: list[Code], frame: Frame) -> Elements:
        return Elements(len(elements), lambda index: elements[index](frame))

    def _prefixed(self, operator: str, operand: Code) -> Code:
        if operator in self._settings:
            setting = self._settings[operator]
            return lambda frame: (operand(frame), setting)[1]  # the voice may drop the instance
        operations: dict[str, Callable[[Value], Value]] = {
            "not": values.negate,
            "flatten": values.reduce,
            "pitches-of": self._pitches,
            "contour-of": self._contour,
        }
        operation = operations[operator]
        return lambda frame: operation(operand(frame))

    def _binary(self, node: tree.Binary, left: Code, right: Code) -> Code:
        operator, span = node.operator, node.span
        if operator == "at":
            at = self._at
            return lambda frame: at(left(frame), right(frame), span)
        if operator in ("+", "-", "mod"):
            return self._arithmetic(node, left, right)
        operation = self._diads if operator == "diads-of" else _OPERATORS[operator]
        return lambda frame: operation(left(frame), right(frame))

    def _at(self, sequence: Elements, index: Value, span: Span) -> Value:
        if 0 <= index < sequence.size:
            return sequence.at(index)
        raise OutOfRange(span, index, sequence.size)

    def _arithmetic(self, node: tree.Binary, left: Code, right: Code) -> Code:
        sign = {"+": 1, "-": -1}.get(node.operator)

        def calculate(frame: Frame) -> Value:
            first, second = left(frame), right(frame)
            try:
                result = (
                    values.add(first, second, sign) if sign else values.remainder(first, second)
                )
                number = result[1] if isinstance(result, tuple) else result
                if isinstance(number, int) and abs(number) > _LARGE:
                    check_bits(number.bit_length())
                    self._charge(number.bit_length() // _LARGE.bit_length())
            except TuttiError as error:
                raise SourceError(error.message, node.span, error.hint) from None
            return result

        return calculate

    def _quantified(self, node: tree.Quantified, names: _Names) -> Code:
        every, sequence = node.operator == "forall", self._compile(node.sequence, names)
        slots = names.slots | {node.name.text: names.depth}
        body = self._compile(node.body, _Names(slots, names.depth + 1, names.scope))

        def quantify(frame: Frame) -> Truth:
            elements, outer = sequence(frame).all(), self._rounds
            self._rounds *= len(elements)
            if self._rounds > MAX_INSTANCES:
                check_instances(self._rounds)
            truths = [body((*frame, element)) for element in elements]
            self._rounds = outer
            return values.join(every, truths)

        return quantify


def _always(value: Value) -> Code:
    return lambda frame: value
