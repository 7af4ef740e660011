"""What passes between the shell and the solver.

Notes are numbered through each voice in turn, and a set of pitches is the bits of an integer.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..evaluator import Layout

Flat = tuple[int, ...]  # a pitch for each note


class Task(NamedTuple):
    """A program, and the shape of a piece."""

    text: str  # of the statements, with no `INCLUDE:`
    counts: tuple[int, ...]  # of each voice's notes
    layouts: dict[str | None, Layout]  # by the `step` of the rules


class Wish(NamedTuple):
    note: int
    pitches: int
    weight: Fraction | int


class Terms(NamedTuple):
    """What is asked of the notes, beyond the rules."""

    pitches: Sequence[int]  # those that each note may take
    stretch: frozenset[int] | None = None  # if only the rules around these notes are to be heeded
    unknown: frozenset[int] = frozenset()  # notes for later, of which the best is assumed
    needs: Sequence[tuple[Sequence[int], int]] = ()  # one of the notes must be among the pitches
    wishes: Sequence[Wish] = ()
    preferences: bool = True  # whether the program's own count
    # Notes with a pitch each. Any other that one takes stands for whatever the rules would like.
    loose: Sequence[tuple[int, int]] = ()


class Question(NamedTuple):
    terms: Terms
    seed: int
    heard: Sequence[Flat] = ()  # pieces that will not do
    hasty: bool = False  # whether a good piece will do, and a refusal needs no reasons


class Outcome(NamedTuple):
    """What the solver knows so far."""

    piece: Flat | None = None
    proved: bool = False  # that the piece is the best, or that there is none
    conflict: list[int] | None = None  # numbers of rules; those of the fixed notes follow
    finished: bool = False
    seconds: float = 0.0  # of processor time
