"""Short runs of notes, and the changes that apply to every note of a tune alike."""

from typing import NamedTuple

from ...synth.midi.general_midi import PITCH_CLASSES
from ...synth.score import Written
from ..common.integers import reduced_product

PITCHES = (*PITCH_CLASSES, "R")
REST = PITCHES.index("R")

# An index into PITCHES, a duration of units / divisor in lowest terms, and what was typed.
# `Fraction` would make comparing and printing a long tune much slower.
Note = tuple[int, int, int, Written]
Notes = tuple[Note, ...]

_MOVED = [[*((pitch + semitones) % 12 for pitch in range(12)), REST] for semitones in range(12)]


def widest(notes: Notes) -> int:
    """Return the binary digits of the largest number in any duration."""
    return max([units | divisor for _, units, divisor, _ in notes], default=0).bit_length()


class Change(NamedTuple):
    """Move up by 0 to 11 semitones, multiply durations by above / below, and perhaps reverse."""

    semitones: int = 0
    above: int = 1
    below: int = 1
    backwards: bool = False

    def then(self, other: "Change") -> "Change":
        if self is NO_CHANGE or other is NO_CHANGE:
            return other if self is NO_CHANGE else self
        return Change(
            (self.semitones + other.semitones) % 12,
            *reduced_product(self.above, self.below, other.above, other.below),
            self.backwards != other.backwards,
        )

    def apply(self, notes: Notes) -> Notes:
        semitones, above, below, backwards = self
        if semitones:
            moved = _MOVED[semitones]
            notes = tuple([(moved[pitch], units, by, how) for pitch, units, by, how in notes])
        if above != below:
            scaled = {d: reduced_product(*d, above, below) for d in {note[1:3] for note in notes}}
            notes = tuple([(note[0], *scaled[note[1:3]], note[3]) for note in notes])
        return notes[::-1] if backwards else notes


NO_CHANGE = Change()
