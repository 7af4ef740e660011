"""Write down what a timeline plays, in exact time."""

from collections.abc import Callable
from fractions import Fraction
from math import gcd

from ..arrange import common_resolution
from ..limits import check_notes
from ..score import Control, Note, Score, Voice
from .scheduler.track import Seat


class Transcript:
    """The first music to be heard gives the tempo, metre and key."""

    def __init__(self, on_finish: Callable[[int], None]) -> None:
        self.count = 0
        self._on_finish = on_finish
        self._heading: Score | None = None
        self._rate = 1  # ticks to a second; it grows as the times need
        self._notes: dict[Seat, list[Note]] = {}
        self._controls: dict[Seat, list[Control]] = {}
        self._sounding: dict[int, tuple[list[Note], int]] = {}

    def begin(self, heading: Score) -> None:
        self._heading = self._heading or heading

    def strike(self, time: Fraction, seat: Seat, note: Note, end: Fraction) -> int:
        start = self._ticks(time)
        notes = self._notes.setdefault(seat, [])
        self._sounding[self._counted()] = notes, len(notes)
        notes.append(Note(start, 0, *note[2:]))
        return self.count

    def release(self, time: Fraction, number: int) -> None:
        end = self._ticks(time)
        notes, index = self._sounding.pop(number)
        note = notes[index]
        notes[index] = Note(note.start, end - note.start, *note[2:])

    def control(self, time: Fraction, seat: Seat, number: int, value: int) -> None:
        self._counted()
        control = Control(self._ticks(time), number, value)
        self._controls.setdefault(seat, []).append(control)

    def leave(self, seat: Seat) -> None: ...
    def clock(self, status: int) -> None: ...
    def panic(self) -> None: ...

    def finish(self, reel: int, *, failed: bool) -> None:
        self._on_finish(reel)

    def score(self, seconds: Fraction) -> Score:
        heading = self._heading or Score()
        length = self._ticks(seconds)
        common = gcd(length, *(c.time for line in self._controls.values() for c in line))
        for notes in self._notes.values():
            for note in notes:
                common = gcd(common, note.start, note.duration)
        unit = Fraction(common or self._rate, self._rate) * heading.tempo / 60  # in quarters
        self._rescale(unit.numerator, common or 1)
        voices = tuple(
            Voice(*seat[1][:2], tuple(notes), tuple(self._controls.get(seat, ())))
            for seat, notes in self._notes.items()
        )
        length = length // (common or 1) * unit.numerator
        return heading._replace(voices=voices, length=length, resolution=unit.denominator)

    def _counted(self) -> int:
        self.count += 1
        check_notes(self.count)
        return self.count

    def _ticks(self, time: Fraction) -> int:
        if self._rate % time.denominator:
            rate = common_resolution([time, Fraction(1, self._rate)])
            self._rescale(rate // self._rate, 1)
            self._rate = rate
        return time.numerator * (self._rate // time.denominator)

    def _rescale(self, times: int, over: int) -> None:
        if times == over:
            return
        for notes in self._notes.values():
            notes[:] = [Note(n[0] // over * times, n[1] // over * times, *n[2:]) for n in notes]
        for controls in self._controls.values():
            controls[:] = [c._replace(time=c.time // over * times) for c in controls]
