"""Fit any Score to what Bud can hold: voices of one note at a time, on a grid of equal atoms."""

from fractions import Fraction
from math import gcd
from typing import NamedTuple

from ...synth.limits import MAX_NOTES, LimitError
from ...synth.score import Note, Score, Voice
from ..common.integers import brief_integer
from ..common.printing import check_pitched, deal
from .to_score import ATOMS_IN_A_QUARTER


class Grid(NamedTuple):
    voices: list[Voice]  # with times in atoms
    length: int
    tempo: int  # atoms a minute


def fit(score: Score) -> Grid:
    """Take an eighth note as the atom, or the longest part of one that holds times and tempo."""
    check_pitched(score, "Bud")
    end = score.end
    times = {time for voice in score.voices for note in voice.notes for time in note[:2]}
    atoms = 1 / Fraction(gcd(score.resolution, ATOMS_IN_A_QUARTER * gcd(end, *times)))
    atoms *= ATOMS_IN_A_QUARTER  # to a tick
    tempo = atoms * score.resolution * score.tempo
    above, below = (atoms * tempo.denominator).as_integer_ratio()
    voices = [
        voice._replace(notes=tuple(line))
        for voice in score.voices
        for line in _lines(voice, above, below)
    ]
    length = end * above // below
    if length * len(voices) > MAX_NOTES:
        raise LimitError(
            "as Bud, this music is over the limit of 5 million notes or atoms in one value",
            f"its times and its tempo need {brief_integer(tempo.numerator)} atoms a minute",
        )
    return Grid(voices, length, tempo.numerator)


def _lines(voice: Voice, above: int, below: int) -> list[list[Note]]:
    """Deal a voice's notes, from the top down, to lines without overlap."""
    notes = (
        Note(note.start * above // below, note.duration * above // below, note.pitch)
        for note in sorted(voice.notes, key=lambda note: (note.start, -note.pitch))
    )
    return deal(notes, lambda note: (note.start, note.start + note.duration)) or [[]]
