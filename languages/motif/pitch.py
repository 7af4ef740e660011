"""Keys, and the pitch that a written note has in one."""

from functools import cache
from typing import NamedTuple

from ...synth.pitch import key_of, signature, spelling_of
from ...synth.score import Key

LETTERS = "cdefgab"
NATURALS = (0, 2, 4, 5, 7, 9, 11)
ACCIDENTALS = {"": 0, "!": 0, "#": 1, "##": 2, "b": -1, "bb": -2}
MIDDLE_C = 60


class Tonality(NamedTuple):
    letter: str = "c"
    alteration: int = 0
    minor: bool = False

    @property
    def key(self) -> Key:
        return key_of(spelling_of(self.letter, self.alteration), self.minor).written


@cache
def pitch_of(step: str, accidental: str, tonality: Tonality) -> tuple[int, int | None]:
    """Return the MIDI pitch of a letter or a degree, before any octave shift, and its spelling."""
    tonic, alteration, minor = tonality
    is_degree = step.isdigit()
    letter = (LETTERS.index(tonic) + int(step) - 1) % 7 if is_degree else LETTERS.index(step)
    sharps = ACCIDENTALS[accidental]
    if is_degree or not accidental:
        sharps += signature(key_of(spelling_of(tonic, alteration), minor), letter)
    spelling = spelling_of(LETTERS[letter], sharps) if abs(sharps) <= 2 else None
    return MIDDLE_C + NATURALS[letter] + sharps, spelling
