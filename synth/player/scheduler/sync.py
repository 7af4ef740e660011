"""Tie the player's beats to those of a clock from outside. The two differ by an offset."""

from fractions import Fraction

from ...clocks.clock import Grid, Pulse, Reading, exact
from ..messages import Jump

_SLIP = Fraction(1, 4)  # beats; a reading that is further out has another phase, not an error
_SIXTEENTH = Fraction(1, 4)
_NANOSECONDS = 10**9


class Sync:
    def __init__(self, reading: Reading, time: Fraction, beat: Fraction, grid: Grid | None) -> None:
        """Join a clock at a time when the player is at `beat`."""
        self.reading = reading
        self.jump: Jump | None = None
        self._ready_at: Fraction | None = None  # where the loops stand, with no note played yet
        self._offset = beat - self._song(time)
        if reading.running:
            self._align(self._offset + _SLIP, grid)
        else:
            self._jump(time)

    @property
    def is_halted(self) -> bool:
        return not self.reading.running or self.jump is not None

    def pulse(self) -> Pulse:
        time, beat, tempo = self.reading[:3]
        step = Fraction(round(60 * _NANOSECONDS / tempo), _NANOSECONDS)
        return Pulse(exact(time) - (exact(beat) + self._offset) * step, step)

    def take(self, reading: Reading, time: Fraction, beat: Fraction, grid: Grid | None) -> None:
        was_halted, old, self.reading = self.is_halted, self.reading, reading
        song = self._song(time)
        if reading.jumps != old.jumps:
            if self._ready_at is None or abs(song - self._ready_at) > _SIXTEENTH / 2:
                self._jump(time)
        elif not was_halted and reading.running and abs(song + self._offset - beat) > _SLIP:
            self._align(beat - song + _SLIP, grid)
        if not self.is_halted:
            self._ready_at = None

    def land(self, number: int, beat: Fraction) -> None:
        """A cue has put the position of a jump at `beat`."""
        if self.jump and self.jump.number == number:
            self._offset, self._ready_at = beat - self.jump.position, self.jump.position
            self.jump = None

    def begin(self, grid: Grid, beat: Fraction, time: Fraction) -> None:
        """Hold back a grid that is made at `beat`, until its bar lines are the clock's."""
        self._align(self._offset if self.reading.running else beat - self._song(time), grid)

    def _song(self, time: Fraction) -> Fraction:
        reading = self.reading
        passed = (float(time) - reading.time) * reading.tempo / 60 if reading.running else 0
        return exact(reading.beat) + exact(passed)

    def _jump(self, time: Fraction) -> None:
        position = round(self._song(time) / _SIXTEENTH) * _SIXTEENTH
        self.jump, self._ready_at = Jump(self.reading.jumps, position), None

    def _align(self, most: Fraction, grid: Grid | None) -> None:
        self._offset = most - (most - grid.origin) % grid.bar if grid else most
