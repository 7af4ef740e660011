"""Fit any Score to what Bud can hold: voices of one note at a time, on a grid of equal atoms."""

from fractions import Fraction
from heapq import heappop, heappush
from math import gcd
from typing import NamedTuple

from ...synth.channels import BEND_CENTRE
from ...synth.errors import TuttiError, quote
from ...synth.limits import MAX_NOTES, LimitError
from ...synth.score import BEND, PERCUSSION, Note, Score, Voice
from ..integers import brief_integer
from .performer import ATOMS_IN_A_QUARTER


class Grid(NamedTuple):
    voices: list[Voice]  # with times in atoms
    length: int
    tempo: int  # atoms a minute


def fit(score: Score) -> Grid:
    """Take an eighth note as the atom, or the longest part of one that holds times and tempo."""
    for voice in score.voices:
        if voice.notes and voice.program == PERCUSSION:
            raise TuttiError(f"{quote(voice.name)} is percussion, which Bud does not have")
        bends = (c.value != BEND_CENTRE for c in voice.controls if c.number == BEND)
        if any(bends) or any(note.style.bend for note in voice.notes if note.style):
            raise TuttiError(
                f"{quote(voice.name)} has microtones or bends, which Bud does not have"
            )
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
    """Give each note, from the top down, to the first line that is silent by then."""
    lines: list[list[Note]] = [[]]
    silent, sounding = [0], list[tuple[int, int]]()
    for start, duration, pitch, *_ in sorted(voice.notes, key=lambda n: (n.start, -n.pitch)):
        while sounding and sounding[0][0] <= start:
            heappush(silent, heappop(sounding)[1])
        number = heappop(silent) if silent else len(lines)
        if number == len(lines):
            lines.append([])
        lines[number].append(Note(start * above // below, duration * above // below, pitch))
        heappush(sounding, (start + duration, number))
    return lines
