"""Expand each rule once, into formulas that can be placed at any step.

Their notes are cells: a voice, and either a step or a distance from the step of the instance.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from ...common.source import Source
from ..columns import Column, Mask
from ..evaluator import Layout
from ..parser import parse
from ..program import EMPTY, extend
from ..sweep import Run, Sweep
from ..values import Condition, Truth, among, negate
from . import tables
from .formulas import Bound, Formula, Junction, Lookup, confined, junction
from .task import Task
from .terms import Note, Term, pitch_of, total


class Cells:
    """Which note each voice has at each step."""

    def __init__(self, layout: Layout, counts: Sequence[int]) -> None:
        self.steps = layout.size.steps
        firsts = accumulate(counts, initial=0)
        self.notes = [
            [first + n for n in own] for first, own in zip(firsts, layout.notes, strict=False)
        ]

    def term(self, voice: int, step: Column | int) -> Term:
        place = step if isinstance(step, int) else 2 * self.steps + (step.shift or 0)
        return pitch_of(3 * self.steps * voice + place)

    def note(self, cell: int, step: int) -> int:
        voice, place = divmod(cell, 3 * self.steps)
        return self.notes[voice][place if place < self.steps else step + place - 2 * self.steps]


class Template(NamedTuple):
    """A rule."""

    weight: int | None
    cells: Cells
    runs: list[Run]


def expand(task: Task) -> list[Template]:
    cells = {unit: Cells(layout, task.counts) for unit, layout in task.layouts.items()}
    sweeps = {unit: Sweep(layout, cells[unit].term) for unit, layout in task.layouts.items()}
    return [
        Template(rule.statement.weight, cells[rule.step], list(sweeps[rule.step].runs(rule)))
        for rule in extend(EMPTY, parse(Source(task.text))).rules
    ]


@cache
def only_cell(truth: Truth) -> int | None:
    """Return the one cell that a formula is about, or -1 if it is about several."""
    if isinstance(truth, Lookup) and len(truth.notes) == 1:
        return truth.notes[0]
    if not isinstance(truth, Junction):
        return -1 if isinstance(truth, Formula) else None
    found = None
    for cell in map(only_cell, truth.parts):
        if cell is not None:
            if cell < 0 or found not in (None, cell):
                return -1
            found = cell
    return found


class Placer:
    """Turns formulas on cells into formulas on notes, simplified for the pitches that they take."""

    def __init__(self, cells: Cells, pitches: Sequence[int], unknown: frozenset[int]) -> None:
        self._note, self._pitches, self._unknown = cells.note, pitches, unknown
        self._placed: dict[int, dict[Condition, Formula | bool]] = defaultdict(dict)

    def place(self, truth: Truth, step: int) -> Formula | bool:
        if isinstance(truth, bool):
            return truth
        known = self._placed[step]
        found = known.get(truth)
        return self._place(truth, step, known) if found is None else found

    def _place(
        self, template: Condition, step: int, known: dict[Condition, Formula | bool]
    ) -> Formula | bool:
        placed: Formula | bool | None
        if isinstance(template, Lookup):
            placed = self._lookup(
                template.table, [self._note(cell, step) for cell in template.notes]
            )
        elif isinstance(template, Junction):
            every, parts = template.every, []
            for part in template.parts:
                if (placed := known.get(part)) is None:
                    placed = self._place(part, step, known)
                if placed is not every:
                    if isinstance(placed, bool):
                        break
                    parts.append(placed)
            else:
                placed = junction(every, parts) if len(parts) > 1 else parts[0] if parts else every
        elif isinstance(template, Mask):
            placed = bool(template.flags[step])
        else:
            assert isinstance(template, Bound)
            placed = self._bound(template, step)
        known[template] = placed
        return placed

    def _lookup(self, table: tables.Table, notes: list[int]) -> Formula | bool:
        if len(notes) > 1 and notes[0] >= notes[1]:
            table = tables.diagonal(table) if notes[0] == notes[1] else tables.transposed(table)
            notes = sorted(set(notes))
        placed = confined(table, tuple(notes), self._pitches)
        if (
            self._unknown
            and isinstance(placed, Lookup)
            and not self._unknown.isdisjoint(placed.notes)
        ):
            return True
        return placed

    def _bound(self, template: Bound, step: int) -> Formula | bool:
        term = self._term(template.term, step, {})
        if term is None:
            return True
        inside = among(term, template.ranges)
        placed = inside if template.inside else negate(inside)
        if isinstance(placed, Lookup):
            return confined(placed.table, placed.notes, self._pitches)
        assert isinstance(placed, Formula | bool)
        return placed

    def _term(self, template: Term, step: int, known: dict[Term, Term | int]) -> Term | int | None:
        """Return a term on notes, or None if one of them is unknown."""
        if template not in known:
            parts: list[tuple[Term | int, int]] = []
            for atom, factor in template.parts:
                if isinstance(atom, Note):
                    if (note := self._note(atom.rank, step)) in self._unknown:
                        return None
                    parts.append((pitch_of(note), factor))
                elif (inner := self._term(atom.term, step, known)) is None:
                    return None
                else:
                    parts.append((inner % atom.divisor, factor))
            known[template] = total(parts, template.offset)
        return known[template]
