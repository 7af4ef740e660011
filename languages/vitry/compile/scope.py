"""Local scopes at compile time. Each becomes one frame at run time."""

from operator import itemgetter
from typing import NamedTuple

from ..runtime.lazy import Thunk, force
from ..runtime.values import Code, Frame, Value


class Routine:
    """A function or a loop, as `recur` sees it. Its code is known once its body is compiled."""

    __slots__ = ("arity", "code", "lazy")

    code: Code

    def __init__(self, arity: int, lazy: frozenset[int] = frozenset()) -> None:
        self.arity = arity
        self.lazy = lazy


class Slot(NamedTuple):
    position: int
    lazy: bool  # whether it may hold a thunk


class Scope:
    def __init__(self, parent: "Scope | None", size: int = 0, routine: Routine | None = None):
        self.parent = parent
        self.size = size
        self.routine = routine
        self.slots: dict[str, Slot] = {}
        self.highest_used = 0

    def add(self, name: str, *, lazy: bool = False) -> None:
        """Name the next value that is appended to the frame."""
        self.size += 1
        self.slots[name] = Slot(self.size, lazy)

    def variable(self, name: str, *, forcing: bool = True) -> Code | None:
        """Return the code that reads a local name, if it is one."""
        scope: Scope | None = self
        depth = 0
        while scope is not None:
            if slot := scope.slots.get(name):
                scope.highest_used = max(scope.highest_used, slot.position)
                read = _reader(depth, slot.position)
                return _forcing(read) if slot.lazy and forcing else read
            scope, depth = scope.parent, depth + 1
        return None

    def innermost_routine(self) -> tuple[Routine, Code] | None:
        """Return what `recur` calls, and the code that finds the frame around it."""
        scope: Scope | None = self
        depth = 0
        while scope is not None:
            if scope.routine:
                return scope.routine, _reader(depth, 0)
            scope, depth = scope.parent, depth + 1
        return None


def _reader(depth: int, position: int) -> Code:
    if depth == 0:
        return itemgetter(position)
    if depth == 1:
        return lambda frame: frame[0][position]
    if depth == 2:
        return lambda frame: frame[0][0][position]

    def read(frame: Frame) -> Value:
        for _ in range(depth):
            frame = frame[0]
        return frame[position]

    return read


def _forcing(read: Code) -> Code:
    def run(frame: Frame) -> Value:
        value = read(frame)
        return force(value) if type(value) is Thunk else value

    return run
