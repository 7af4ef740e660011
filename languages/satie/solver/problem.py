"""Place the templates at their steps, which gives formulas on the piece's notes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import lcm
from typing import NamedTuple

from .domains import Domains, Requirement
from .formulas import Formula, confined, junction, lookup
from .tables import ANY_PITCH, table
from .task import Terms
from .templates import Cells, Placer, Template, only_cell


class Problem(NamedTuple):
    pitches: Sequence[int]  # those of each note, for which the formulas are simplified
    hard: dict[int, Requirement]  # by the rule's number
    soft: dict[Formula, int]  # with what it costs to fail each, in a common unit


class _Placing:
    def __init__(self, terms: Terms, pitches: Sequence[int]) -> None:
        self._terms, self._pitches = terms, pitches
        self._placers: dict[Cells, tuple[Placer, range]] = {}

    def _placer(self, cells: Cells) -> tuple[Placer, range]:
        if cells not in self._placers:
            steps, stretch = range(cells.steps), self._terms.stretch
            if stretch is not None:
                inside = [step for own in cells.notes for step in steps if own[step] in stretch]
                steps = range(min(inside), max(inside) + 1) if inside else range(0)
            self._placers[cells] = Placer(cells, self._pitches, self._terms), steps
        return self._placers[cells]

    def instances(self, rule: Template, *, simple: bool = False) -> Iterator[Formula | bool]:
        """Yield the instances that matter; if `simple`, only those that are about one note."""
        placer, stretch = self._placer(rule.cells)
        for _, stride, steps, truth in rule.runs:
            if truth is True or (simple and only_cell(truth) == -1):
                continue
            if stride:
                # An instance reaches as far back and ahead as it is dropped at either end.
                behind, ahead = steps.start, rule.cells.steps - steps.stop
                steps = range(
                    max(behind, stretch.start - ahead), min(steps.stop, stretch.stop + behind)
                )
            for step in steps:
                yield placer.place(truth, step)

    def hard(self, rules: Sequence[Template], *, simple: bool = False) -> dict[int, Requirement]:
        return {
            number: list(dict.fromkeys(self.instances(rule, simple=simple)))
            for number, rule in enumerate(rules)
            if rule.weight is None
        }


def pose(rules: Sequence[Template], terms: Terms) -> Problem | None:
    """Return the problem, or None if some note has no pitch left."""
    if 0 in terms.pitches:
        return None
    simple = _Placing(terms, terms.pitches).hard(rules, simple=True)
    pitches = Domains(terms.pitches, simple).pitches
    if 0 in pitches:
        return None
    placing = _Placing(terms, pitches)
    hard = placing.hard(rules)
    hard[len(rules)] = [
        junction(False, [confined(table(1, needed), (note,), pitches) for note in notes])
        for notes, needed in terms.needs
    ]
    sized = [
        (rule, rule.weight, count)
        for rule in rules
        if terms.preferences and rule.weight and (count := sum(len(r.steps) for r in rule.runs))
    ]
    unit = lcm(*{count for *_, count in sized}, *{w.weight.denominator for w in terms.wishes})
    soft: Counter[Formula | bool] = Counter()
    for rule, weight, count in sized:
        for formula in placing.instances(rule):
            soft[formula] += weight * unit // count
    for note, wished, worth in terms.wishes:
        soft[confined(table(1, wished), (note,), pitches)] += int(worth * unit)
    return Problem(pitches, hard, {f: cost for f, cost in soft.items() if not isinstance(f, bool)})


def pose_plainly(rules: Sequence[Template], terms: Terms) -> Problem:
    """Simplify nothing, and number each fixed note like a rule, so that each can be blamed."""
    anything = [ANY_PITCH] * len(terms.pitches)
    hard = _Placing(terms, anything).hard(rules)
    for note, pitches in enumerate(terms.pitches):
        if pitches != ANY_PITCH:
            hard[len(rules) + note] = [lookup(table(1, pitches), (note,))]
    return Problem(anything, hard, {})
