"""The top-level variables, and how assignments to them and to captured ones are taken back."""

from typing import NamedTuple

from .values import Frame, Value


class Variable(NamedTuple):
    frame: Frame
    slot: int

    @property
    def value(self) -> Value:
        value: Value = self.frame[self.slot]
        return value


# By the frame's `id` and the slot: a variable, and the value that it had before.
Overwritten = dict[tuple[int, int], tuple[Variable, Value]]


class Version:
    """The values of all variables after some entry.

    Variables change in place, so they hold the present version only. Every other version keeps the
    values in which it differs from a neighbour that is one step nearer to the present.
    """

    __slots__ = ("_differences", "_neighbour")

    def __init__(self) -> None:
        self._neighbour: Version | None = None
        self._differences: Overwritten = {}

    def advance(self, overwritten: Overwritten) -> "Version":
        """Return the next present, whose assignments are to be noted in `overwritten`."""
        following = Version()
        self._neighbour, self._differences = following, overwritten
        return following

    def revive(self) -> None:
        """Make this version the present."""
        steps = []
        version = self
        while version._neighbour is not None:
            steps.append((version, version._neighbour))
            version = version._neighbour
        for version, present in reversed(steps):
            old = version._differences
            new = {key: (variable, variable.value) for key, (variable, _) in old.items()}
            for (frame, slot), value in old.values():
                frame[slot] = value
            version._neighbour, version._differences = None, {}
            present._neighbour, present._differences = version, new


class State(NamedTuple):
    variables: dict[str, Variable]
    version: Version

    def advance(self, overwritten: Overwritten) -> "State":
        # The empty state is kept for ever, and must not keep all later versions alive.
        version = self.version.advance(overwritten) if self.variables else Version()
        return State(self.variables, version)
