"""Name a few hard rules that no piece obeys together."""

from collections.abc import Collection, Iterator
from contextlib import closing

from .clauses import Clauses
from .domains import Domains
from .engine import Engine
from .problem import Problem

_PATIENCE = 20_000  # conflicts; a rule that takes more to clear stays in the set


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
