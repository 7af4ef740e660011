"""Expand each rule once, into formulas that can be placed at any step.

Their notes are cells: a voice, and either a step or a distance from the step of the instance.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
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
from .task import Task, Terms
from .terms import Atom, Note, Term, pitch_of, total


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

    def __init__(self, cells: Cells, pitches: Sequence[int], terms: Terms) -> None:
        self._note, self._pitches, self._unknown = cells.note, list(pitches), terms.unknown
        self._excuses: dict[int, Formula | bool] = {}
        for note, pitch in terms.loose:
            self._pitches[note] = 1 << pitch
            others = tables.table(1, tables.ANY_PITCH ^ 1 << pitch)
            self._excuses[note] = confined(others, (note,), pitches)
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
        return self._excused(placed, notes) if self._excuses else placed

    def _excused(self, placed: Formula | bool, notes: Iterable[int]) -> Formula | bool:
        if placed is True:
            return True
        return junction(False, [placed, *(self._excuses.get(note, False) for note in notes)])

    def _bound(self, template: Bound, step: int) -> Formula | bool:
        notes: list[int] = []
        known: dict[Term, Term | int] = {}

        def value(atom: Atom) -> Term | int:
            if not isinstance(atom, Note):
                return placed_term(atom.term) % atom.divisor
            notes.append(note := self._note(atom.rank, step))
            return self._pitches[note].bit_length() - 1 if note in self._excuses else pitch_of(note)

        def placed_term(term: Term) -> Term | int:
            if term not in known:
                known[term] = total([(value(atom), n) for atom, n in term.parts], term.offset)
            return known[term]

        inside = among(placed_term(template.term), template.ranges)
        if not self._unknown.isdisjoint(notes):
            return True
        placed = inside if template.inside else negate(inside)
        if isinstance(placed, Lookup):
            placed = confined(placed.table, placed.notes, self._pitches)
        assert isinstance(placed, Formula | bool)
        return self._excused(placed, notes)
