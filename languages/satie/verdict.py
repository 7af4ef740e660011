"""Judge a piece by a program's rules."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...synth.errors import plural
from ..common.integers import brief_integer
from .columns import Column, Mask
from .evaluator import count_instances
from .piece import Piece
from .program import Program, Rule
from .sweep import Run, Sweep, look_up
from .values import Number


class Tally(NamedTuple):
    """How a piece fares under one rule."""

    rule: Rule
    instances: int  # that are not dropped
    failures: list[int]  # the numbers of the instances that fail, in order

    @property
    def held(self) -> int:
        return self.instances - len(self.failures)


class Verdict(NamedTuple):
    tallies: list[Tally]

    @property
    def broken(self) -> list[Tally]:
        return [t for t in self.tallies if t.rule.statement.weight is None and t.failures]

    def preferences(self) -> str | None:
        """Say how many of the preferences hold, if there are any."""
        soft = [(t, w) for t in self.tallies if (w := t.rule.statement.weight) is not None]
        if not soft:
            return None
        held, instances = sum(t.held for t, _ in soft), sum(t.instances for t, _ in soft)
        score = sum(Fraction(w * t.held, t.instances) for t, w in soft if t.instances)
        whole, hundredths = divmod(round(score * 100), 100)
        shown = brief_integer(whole) + f".{hundredths:02}".rstrip("0").rstrip(".")
        most = brief_integer(sum(w for t, w in soft if t.instances))
        return (
            f"preferences: {sum(not t.failures for t, _ in soft)} of {len(soft)} hold throughout, "
            f"and {held:,} of their {plural(instances, 'instance')}; the score is {shown} of {most}"
        )


def judge(program: Program, piece: Piece, reading: Callable[..., Sweep] = Sweep) -> Verdict:
    count_instances(program.rules, lambda unit: piece.layout(unit, program).size)

    @cache
    def sweep(unit: str) -> Sweep:
        pitches = piece.pitches_by(unit)

        @cache
        def column(voice: int, step: Column) -> Number:
            return look_up(pitches[voice], step)

        def note(voice: int, step: Column | int) -> Number:
            return pitches[voice][step] if isinstance(step, int) else column(voice, step)

        return reading(piece.layout(unit, program), note)

    for constant in program.constants:
        sweep(piece.unit).constant(constant)
    tallies = []
    for rule in program.rules:
        instances = 0
        failures: list[int] = []
        for run in sweep(rule.step or piece.unit).runs(rule):
            instances += len(run.steps)
            if run.truth is not True:
                failures += _failures(run)
        tallies.append(Tally(rule, instances, sorted(failures)))
    return Verdict(tallies)


def _failures(run: Run) -> Iterator[int]:
    flags = run.truth.flags if isinstance(run.truth, Mask) else None
    return (run.number + run.stride * step for step in run.steps if not (flags and flags[step]))
