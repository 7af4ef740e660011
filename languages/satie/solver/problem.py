"""Expand a program into formulas on its notes."""

from collections import Counter
from fractions import Fraction
from math import lcm
from typing import NamedTuple, cast

from ...common.source import Source
from ..evaluator import Evaluator, Size
from ..parser import parse
from ..program import EMPTY, extend
from .formulas import Formula, lookup
from .tables import table
from .terms import pitch_of

Requirement = list[Formula | bool]  # all must hold


class Problem(NamedTuple):
    notes: int
    hard: dict[int, Requirement]  # by the rule's number; the given voices follow the rules
    soft: dict[Formula, int]  # with what it costs to fail each, in a common unit


def expand(text: str, size: Size, given: list[tuple[int, list[int]]]) -> Problem:
    hard: dict[int, Requirement] = {}
    shares: dict[Formula, Fraction] = {}
    rules = extend(EMPTY, parse(Source(text))).rules
    evaluator = Evaluator(size, lambda voice, step: pitch_of(voice * size.steps + step))
    for number, rule in enumerate(rules):
        truths = Counter(cast(Formula | bool, truth) for _, truth in evaluator.instances(rule))
        if rule.statement.weight is None:
            hard[number] = list(truths)
        elif rule.statement.weight and truths:
            share = Fraction(rule.statement.weight, truths.total())
            for truth, times in truths.items():
                if not isinstance(truth, bool):
                    shares[truth] = shares.get(truth, 0) + share * times
    for number, (voice, pitches) in enumerate(given, len(rules)):
        hard[number] = [
            lookup(table(1, 1 << pitch), (note,))
            for note, pitch in enumerate(pitches, voice * size.steps)
        ]
    unit = lcm(*{share.denominator for share in shares.values()})
    soft = {formula: int(share * unit) for formula, share in shares.items()}
    return Problem(size.voices * size.steps, hard, soft)
