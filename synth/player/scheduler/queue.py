"""Things to do at given beats, in order of time, whatever becomes of the tempo meanwhile."""

from collections.abc import Callable
from enum import IntEnum, auto
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import count
from typing import NamedTuple

from ..plan import Pulse


class Rank(IntEnum):
    """The order of things that fall at the same time."""

    RELEASE = auto()
    CUE = auto()
    ENDING = auto()
    PAGE = auto()
    CLOCK = auto()
    NOTE = auto()


class Lane:
    """A pulse that may change: that of all the loops, or of one phrase."""

    def __init__(self, pulse: Pulse) -> None:
        self.pulse = pulse


class Appointment(NamedTuple):
    seconds: float  # `time` again, since floats compare far faster than fractions
    rank: Rank
    serial: int
    time: Fraction
    beat: Fraction
    lane: Lane
    owner: object
    action: Callable[["Appointment"], None]


class Agenda:
    def __init__(self) -> None:
        self._heap: list[Appointment] = []
        self._serials = count()

    @property
    def first(self) -> Appointment | None:
        return self._heap[0] if self._heap else None

    def add(
        self,
        lane: Lane,
        beat: Fraction,
        rank: Rank,
        owner: object,
        action: Callable[[Appointment], None],
    ) -> Fraction:
        """Make an appointment, and return its time at the present tempo."""
        time = lane.pulse.time(beat)
        serial = next(self._serials)
        heappush(
            self._heap, Appointment(float(time), rank, serial, time, beat, lane, owner, action)
        )
        return time

    def keep_first(self) -> None:
        appointment = heappop(self._heap)
        appointment.action(appointment)

    def cancel(self, owner: object, *ranks: Rank) -> list[Appointment]:
        """Take out and return the owner's appointments of these ranks."""
        cancelled = [a for a in self._heap if a.owner is owner and a.rank in ranks]
        if cancelled:
            self._heap = [a for a in self._heap if a.owner is not owner or a.rank not in ranks]
            heapify(self._heap)
        return sorted(cancelled)

    def retime(self, lane: Lane, pulse: Pulse) -> None:
        if pulse == lane.pulse:
            return
        lane.pulse = pulse
        for index, appointment in enumerate(self._heap):
            if appointment.lane is lane:
                time = pulse.time(appointment.beat)
                self._heap[index] = appointment._replace(seconds=float(time), time=time)
        heapify(self._heap)
