"""Things to do at given beats, in order of time, whatever becomes of the tempo meanwhile."""

from collections.abc import Callable
from enum import IntEnum, auto
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from ...clocks.clock import Pulse
from ..events import Event


class Rank(IntEnum):
    """The order of things that fall at the same time."""

    RELEASE = auto()
    CUE = auto()
    CHANGE = auto()
    CHUNK = auto()
    CLOCK = auto()
    NOTE = auto()


class Timebase:
    """A pulse that may change or halt: that of all the loops, or of one phrase."""

    def __init__(self, pulse: Pulse) -> None:
        self.pulse = pulse
        self.halted: Fraction | None = None  # the beat at which it stands still

    def beat(self, time: Fraction) -> Fraction:
        return self.pulse.beat(time) if self.halted is None else self.halted


class Task(NamedTuple):
    seconds: float  # `time` again, since floats compare far faster; infinite while it is halted
    rank: Rank
    serial: int
    time: Fraction
    beat: Fraction
    timebase: Timebase
    owner: object
    action: Callable[["Task"], None]


class Queue:
    """The tasks give out `events`, for whoever runs them to collect."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.serials = count()
        self._heap: list[Task] = []

    @property
    def first(self) -> Task | None:
        return self._heap[0] if self._heap and self._heap[0].seconds < inf else None

    def add(
        self,
        timebase: Timebase,
        beat: Fraction,
        rank: Rank,
        owner: object,
        action: Callable[[Task], None],
    ) -> float:
        """Add a task, and return its time at the present tempo."""
        time = timebase.pulse.time(beat)
        seconds = float(time) if timebase.halted is None else inf
        task = Task(seconds, rank, next(self.serials), time, beat, timebase, owner, action)
        heappush(self._heap, task)
        return seconds

    def pop(self) -> Task:
        return heappop(self._heap)

    def tasks_of(self, owner: object) -> list[Task]:
        return [task for task in self._heap if task.owner is owner]

    def cancel(self, owner: object, *ranks: Rank) -> list[Task]:
        """Take out and return the owner's tasks of these ranks."""
        cancelled = [task for task in self.tasks_of(owner) if task.rank in ranks]
        if cancelled:
            self._heap = [t for t in self._heap if t.owner is not owner or t.rank not in ranks]
            heapify(self._heap)
        return sorted(cancelled)

    def retime(self, timebase: Timebase, pulse: Pulse, halted: Fraction | None = None) -> None:
        if (pulse, halted) == (timebase.pulse, timebase.halted):
            return
        timebase.pulse, timebase.halted = pulse, halted
        for index, task in enumerate(self._heap):
            if task.timebase is timebase:
                time = pulse.time(task.beat)
                seconds = float(time) if halted is None else inf
                self._heap[index] = Task(seconds, task.rank, task.serial, time, *task[4:])
        heapify(self._heap)
