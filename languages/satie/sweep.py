"""Evaluate a rule for all the steps at once, with a `Column` in place of its time step."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from math import prod
from typing import NamedTuple

from ...synth.errors import TuttiError
from ..common.source import Span
from .columns import Column, Irregular, shifted
from .evaluator import Code, Evaluator, Frame, Layout, OutOfRange
from .program import Rule
from .types import PITCH, TIMESTEP
from .values import MEASURED, Elements, Number, Truth, Value

_SHORTEST = 3  # steps; with fewer, nothing is saved
_SHORT = 16  # steps; the longer the columns are than this, the fewer calls are kept

_Reading = tuple[Value, int, int]  # with the first step at which it is in range, and the end


class Run(NamedTuple):
    """The instances of a rule that differ only in their step, or else a single instance."""

    number: int  # of the instance at step 0
    stride: int  # from the number at one step to that at the next
    steps: range  # at which it is not dropped
    truth: Truth


class _Unkept(Elements):
    """A list whose elements are asked for at every reading, since each may drop some steps."""

    __slots__ = ()

    def at(self, index: Number) -> Value:
        return self._make(index)

    def all(self) -> list[Value]:
        return [self._make(index) for index in range(self.size)]


class Sweep(Evaluator):
    def __init__(self, layout: Layout, note: Callable[[int, Value], Number]) -> None:
        """`note` is also asked about a `Column` of steps."""
        super().__init__(layout, note)
        self._now = Column(range(self._size.steps), 0)
        self._first, self._end = 0, self._size.steps  # the steps that are not dropped so far
        self._kept_calls = self._kept_calls * _SHORT // max(_SHORT, self._size.steps)

    def runs(self, rule: Rule) -> Iterable[Run]:
        kinds = [variable.type for variable in rule.variables]
        for kind in (TIMESTEP, PITCH):
            if kind in kinds and self._size.steps >= _SHORTEST:
                # An error counts only if an instance that is not dropped meets it.
                with suppress(Irregular, TuttiError):
                    return list(self._sweep(rule, kinds.index(kind)))
        return (Run(number, 0, range(1), truth) for number, truth in self.instances(rule))

    def _sweep(self, rule: Rule, swept: int) -> Iterator[Run]:
        counts = [self._size.choices(of) for _, of in rule.variables]
        strides = [prod(counts[place + 1 :]) for place in range(len(counts))]
        numbers = [range(count) for count in counts]
        numbers[swept] = numbers[swept][:: self._size.steps]
        choices = [
            [self._now] if place == swept else self._choices(of)
            for place, (_, of) in enumerate(rule.variables)
        ]
        if rule.variables[swept].type == PITCH:
            choices[swept] = [
                (MEASURED, self._note(voice, self._now)) for voice in range(self._size.voices)
            ]
        terms = [[stride * n for n in own] for stride, own in zip(strides, numbers, strict=True)]
        frames = zip(map(sum, product(*terms)), product(*choices), strict=True)
        for number, truth in self._evaluate(rule, frames):
            if self._first < self._end:
                yield Run(number, strides[swept], range(self._first, self._end), truth)

    def _begin(self) -> None:
        super()._begin()
        self._first, self._end = 0, self._size.steps

    def _at(self, sequence: Elements, index: Value, span: Span) -> Value:
        if isinstance(index, int):
            return super()._at(sequence, index, span)
        if index.shift is None:
            raise Irregular
        self._first = max(self._first, -index.shift)
        self._end = min(self._end, sequence.size - index.shift)
        if self._first >= self._end:
            raise OutOfRange(span, index.shift, sequence.size)
        return sequence.at(index)

    def _apply(self, body: Code, frame: Frame) -> Value:
        key = body, frame
        reading = self._results.get(key)
        if reading is None:
            self._charge(1)
            reading = self._results[key] = self._read(body, frame)
        return self._admit(reading)

    def _elements(self, elements: list[Code], frame: Frame) -> Elements:
        if not frame:
            return super()._elements(elements, frame)
        readings: dict[int, _Reading] = {}

        def element(index: int) -> Value:
            if index not in readings:
                readings[index] = self._read(elements[index], frame)
            return self._admit(readings[index])

        return _Unkept(len(elements), element)

    def _read(self, code: Code, frame: Frame) -> _Reading:
        """Evaluate what will be kept, and note the steps that it alone drops."""
        outer = self._first, self._end
        self._first, self._end = 0, self._size.steps
        reading = code(frame), self._first, self._end
        self._first, self._end = outer
        return reading

    def _admit(self, reading: _Reading) -> Value:
        value, first, end = reading
        if first > self._first:
            self._first = first
        if end < self._end:
            self._end = end
        return value

    def _series(self, numbers: Sequence[int]) -> Elements:
        return Elements(len(numbers), partial(look_up, numbers))


def look_up(numbers: Sequence[int], step: Column | int) -> Number:
    return numbers[step] if isinstance(step, int) else shifted(numbers, step)
