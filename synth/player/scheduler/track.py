"""Play one reel of pages: a one-off phrase, or one take of a loop."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Protocol

from ...midi.constants import SUSTAIN
from ...score import Note, Score
from ..chunks import Page, Part
from .queue import Agenda, Appointment, Lane, Rank

Seat = tuple[str | None, Part]  # a part of the loop with this name, or of the one-off phrases


class Listener(Protocol):
    """Whoever turns a timeline into sound, or into a Score. Times are seconds."""

    def begin(self, heading: Score) -> None:
        """Some music starts, with this tempo, metre and key."""

    def strike(self, time: Fraction, seat: Seat, note: Note, end: Fraction) -> int:
        """Start a note that should last until `end`, and return a number to release it by."""

    def release(self, time: Fraction, number: int) -> None: ...
    def control(self, time: Fraction, seat: Seat, number: int, value: int) -> None: ...
    def leave(self, seat: Seat) -> None: ...
    def clock(self, status: int) -> None: ...
    def panic(self) -> None: ...

    def finish(self, reel: int, *, failed: bool) -> None:
        """The last note of this reel has ended, or the reel was dropped."""


class Track:
    """`origin` is the lane's beat at which the music's beat 0 falls."""

    def __init__(
        self,
        agenda: Agenda,
        listener: Listener,
        reel: int,
        loop: str | None,
        lane: Lane,
        origin: Fraction,
        turn: Callable[["Track", Appointment], None],
    ) -> None:
        self.reel = reel
        self.loop = loop
        self.lane = lane
        self.origin = origin
        self.page: Page | None = None
        self.muted = False
        self.too_late = origin  # notes before this beat are passed over
        self._agenda = agenda
        self._listener = listener
        self._turn = partial(turn, self)
        self._seats: dict[Seat, None] = {}
        self._pedals: dict[Seat, None] = {}
        self._zero = origin
        self.last_release = origin

    def expect_page(self, beat: Fraction) -> None:
        self._agenda.add(self.lane, beat, Rank.PAGE, self, self._turn)

    def open(self, page: Page) -> None:
        self.page = page
        self._zero = self.origin + page.origin
        self._look_ahead(page, 0)

    def hush(self, time: Fraction) -> None:
        """End the notes that sound."""
        for appointment in self._agenda.cancel(self, Rank.RELEASE):
            appointment.action(appointment._replace(time=time))
        self._lift_pedals(time)

    def leave(self, time: Fraction) -> None:
        """Start no more notes."""
        self._agenda.cancel(self, Rank.ENDING, Rank.PAGE, Rank.NOTE)
        self._lift_pedals(time)
        for seat in self._seats:
            self._listener.leave(seat)
        self._seats.clear()

    def _lift_pedals(self, time: Fraction) -> None:
        for seat in self._pedals:
            self._listener.control(time, seat, SUSTAIN, 0)
        self._pedals.clear()

    def _look_ahead(self, page: Page, index: int) -> None:
        if index == len(page.events):
            self.expect_page(self.origin + page.end)
        else:
            beat = self._zero + page.tick * page.events[index][1][0]
            self._agenda.add(self.lane, beat, Rank.NOTE, self, partial(self._play, page, index))

    def _play(self, page: Page, index: int, now: Appointment) -> None:
        """Play all that starts on one tick."""
        events = page.events
        tick = events[index][1][0]
        heard = not self.muted and now.beat >= self.too_late
        while index < len(events) and events[index][1][0] == tick:
            part, item = events[index]
            index += 1
            seat = self.loop, part
            self._seats[seat] = None
            if isinstance(item, Note):
                if heard:
                    self._strike(now, seat, item, now.beat + page.tick * item.duration)
            elif item.number != SUSTAIN or not self.muted:
                self._listener.control(now.time, seat, item.number, item.value)
                if item.number == SUSTAIN and item.value:
                    self._pedals[seat] = None
                elif item.number == SUSTAIN:
                    self._pedals.pop(seat, None)
        self._look_ahead(page, index)

    def _strike(self, now: Appointment, seat: Seat, note: Note, end: Fraction) -> None:
        def release(then: Appointment) -> None:
            self._listener.release(then.time, number)

        until = self._agenda.add(self.lane, end, Rank.RELEASE, self, release)
        number = self._listener.strike(now.time, seat, note, until)
        self.last_release = max(self.last_release, end)
