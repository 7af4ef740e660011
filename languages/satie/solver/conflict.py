"""Name a few hard rules that no piece obeys together."""

from collections.abc import Iterator

from .clauses import Clauses
from .domains import Domains
from .engine import Engine
from .problem import Problem

_PATIENCE = 20_000  # conflicts; a rule that takes more to clear stays in the set


def conflicts(problem: Problem, domains: Domains) -> Iterator[set[int]]:
    """Yield smaller and smaller sets of rules that conflict, or none if all can be obeyed.

    Narrowed notes make the first round cheap, but then the rules that narrowed them are taken for
    granted. The second round has few rules, and questions those too.
    """
    suspects = domains.clash()
    if suspects is None:
        narrowing = {number for reasons in domains.reasons.values() for number in reasons}
        for core in _shrink(problem, domains, set(problem.hard)):
            suspects = core | narrowing
            yield suspects
    if suspects is not None:
        yield suspects
        yield from _shrink(problem, Domains(problem.notes, {}), suspects)


def _shrink(problem: Problem, domains: Domains, suspects: set[int]) -> Iterator[set[int]]:
    rules = {n: [domains.narrow(formula) for formula in problem.hard[n]] for n in sorted(suspects)}
    clauses = Clauses(domains, [formula for rule in rules.values() for formula in rule])
    numbers = {clauses.guard(rule): number for number, rule in rules.items()}
    engine = Engine(clauses, 0)
    if engine.solve(list(numbers)):
        return
    core = engine.core()
    yield {numbers[guard] for guard in core}
    for suspect in list(core):
        if suspect in core and engine.solve([g for g in core if g != suspect], _PATIENCE) is False:
            core = engine.core()
            yield {numbers[guard] for guard in core}
