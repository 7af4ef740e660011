"""Name a few hard rules that no piece obeys together."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from itertools import chain

from .clauses import Clauses
from .domains import Domains
from .engine import Engine
from .problem import Problem, pose_plainly
from .search import encode
from .tables import ANY_PITCH
from .task import Terms
from .templates import Template

_PATIENCE = 20_000  # conflicts; a rule that takes more to clear stays in the set
_WINDOW, _STRIDE = 5, 3  # steps


def explain(rules: Sequence[Template], terms: Terms) -> Iterator[set[int]]:
    """Yield ever smaller conflicts. That of a given voice is sought in a few steps at first."""
    fixed = {note for note, pitches in enumerate(terms.pitches) if pitches != ANY_PITCH}
    terms = terms._replace(preferences=False)
    for part in chain(_windows(rules, terms, fixed) if fixed else (), [terms]):
        if part is terms or not _is_possible(rules, part):
            found = None
            for found in conflicts(pose_plainly(rules, part), {len(rules) + n for n in fixed}):
                yield found
            if found:
                return


def _windows(rules: Sequence[Template], terms: Terms, fixed: set[int]) -> Iterator[Terms]:
    free = frozenset(range(len(terms.pitches))) - fixed
    cells = min((rule.cells for rule in rules), key=lambda cells: cells.steps, default=None)
    if cells and cells.steps > _WINDOW:
        for start in range(0, cells.steps - _WINDOW + _STRIDE, _STRIDE):
            lines = [own[start : start + _WINDOW] for own in cells.notes]
            notes = frozenset(note for line in lines for note in range(line[0], line[-1] + 1))
            yield terms._replace(stretch=notes, unknown=free - notes)


def _is_possible(rules: Sequence[Template], terms: Terms) -> bool:
    if (encoding := encode(rules, terms)) is None:
        return False
    with closing(Engine(encoding.clauses, 0)) as engine:
        return engine.solve([], _PATIENCE) is not False


def conflicts(problem: Problem, given: Collection[int] = ()) -> Iterator[set[int]]:
    """Yield smaller and smaller sets of requirements that conflict, or none if all can be obeyed.

    Narrowed notes make a round cheap, but then what narrowed them is taken for granted. Each
    further round has fewer suspects, and questions more: first the `given` notes, then the rules.
    """
    suspects = set(problem.hard)
    for questioned in [(), *[given] * bool(given), problem.hard]:
        granted = {n: problem.hard[n] for n in sorted(suspects) if n not in questioned}
        domains = Domains(problem.pitches, granted)
        narrowing = {number for reasons in domains.reasons.values() for number in reasons}
        clash = domains.clash()
        cores = (core | narrowing for core in _shrink(problem, domains, set(suspects)))
        found = None
        for found in [clash] if clash else cores:
            yield found
        if found is None:
            return
        suspects = found


def _shrink(problem: Problem, domains: Domains, suspects: set[int]) -> Iterator[set[int]]:
    rules = {n: [domains.narrow(formula) for formula in problem.hard[n]] for n in sorted(suspects)}
    clauses = Clauses(domains, [formula for rule in rules.values() for formula in rule])
    numbers = {clauses.guard(rule): number for number, rule in rules.items()}
    with closing(Engine(clauses, 0)) as engine:
        if engine.solve(list(numbers)):
            return
        core = engine.core()
        yield {numbers[guard] for guard in core}
        for suspect in list(core):
            others = [guard for guard in core if guard != suspect]
            if suspect in core and engine.solve(others, _PATIENCE) is False:
                core = engine.core()
                yield {numbers[guard] for guard in core}
