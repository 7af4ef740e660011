"""Find the notes that make an instance fail, by evaluating it on numbers that remember them."""

from typing import Self

from .values import Condition, Measure, Ranges, Truth, among

Notes = frozenset[tuple[int, int]]  # a voice and a step for each


class Traced(Measure):
    __slots__ = ("notes", "value")

    def __init__(self, value: int, notes: Notes) -> None:
        self.value = value
        self.notes = notes

    def plus(self, other: "Traced | int", sign: int) -> "Traced":
        if isinstance(other, int):
            return Traced(self.value + sign * other, self.notes)
        return Traced(self.value + sign * other.value, self.notes | other.notes)

    def __neg__(self) -> Self:
        return type(self)(-self.value, self.notes)

    def __mod__(self, divisor: int) -> "Traced":
        return Traced(self.value % divisor, self.notes)

    def __hash__(self) -> int:
        return hash((self.value, self.notes))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Traced) and (self.value, self.notes) == (other.value, other.notes)

    def among(self, ranges: Ranges) -> "Finding":
        return Finding(among(self.value, ranges) is True, (self.notes,))


class Finding(Condition):
    """A truth with its causes: sets of notes, each of which is enough to make it what it is."""

    __slots__ = ("causes", "holds")

    def __init__(self, holds: bool, causes: tuple[Notes, ...]) -> None:
        self.holds = holds
        self.causes = causes

    def __hash__(self) -> int:
        return hash((self.holds, self.causes))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Finding) and (self.holds, self.causes) == (
            other.holds,
            other.causes,
        )

    def negated(self) -> "Finding":
        return Finding(not self.holds, self.causes)

    def join(self, every: bool, conditions: list["Finding"]) -> "Finding":
        if deciding := [finding for finding in conditions if finding.holds is not every]:
            causes = dict.fromkeys(cause for finding in deciding for cause in finding.causes)
            return Finding(not every, tuple(causes))
        notes = frozenset(note for finding in conditions for note in finding.causes[0])
        return Finding(every, (notes,))


def causes(truth: Truth) -> tuple[Notes, ...]:
    """Return why an instance is false; one that is so on any notes has one cause, with none."""
    return truth.causes if isinstance(truth, Finding) else (frozenset(),)
