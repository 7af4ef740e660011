"""Keys, and the pitch that a written note has in one."""

from functools import cache
from typing import NamedTuple

from ...synth.score import Key

LETTERS = "cdefgab"
NATURALS = (0, 2, 4, 5, 7, 9, 11)
ACCIDENTALS = {"": 0, "!": 0, "#": 1, "##": 2, "b": -1, "bb": -2}
MIDDLE_C = 60
_MINOR_STEPS = (0, 2, 3, 5, 7, 8, 10)


class Tonality(NamedTuple):
    letter: str = "c"
    alteration: int = 0
    minor: bool = False

    @property
    def key(self) -> Key:
        sharps = "fcgdaeb".index(self.letter) - 1 + 7 * self.alteration - 3 * self.minor
        return Key(sharps, self.minor).written


@cache
def pitch_of(step: str, accidental: str, tonality: Tonality) -> int:
    """Return the MIDI pitch of a letter or a degree, before any octave shift."""
    tonic = LETTERS.index(tonality.letter)
    if step.isdigit():
        letter = (tonic + int(step) - 1) % 7
    else:
        letter = LETTERS.index(step)
        if accidental:
            return MIDDLE_C + NATURALS[letter] + ACCIDENTALS[accidental]
    steps = _MINOR_STEPS if tonality.minor else NATURALS
    value = NATURALS[tonic] + tonality.alteration + steps[letter - tonic]
    return MIDDLE_C + value - 12 * (letter < tonic) + ACCIDENTALS[accidental]
