"""Dynamics, articulation and slurs, from the styles of notes."""

from fractions import Fraction
from heapq import merge

from .sheet import Marks
from .tones import PLAIN, Chord

_DYNAMICS = {16: "ppp", 32: "pp", 48: "p", 64: "mp", 80: "mf", 96: "f", 112: "ff", 127: "fff"}
_STACCATO = Fraction(1, 2)
UNMARKED = Marks()


def marks(voices: list[list[Chord]]) -> list[list[Marks]]:
    """Return the marks of each chord, for all the voices of one part."""
    result = [_articulation(voice) for voice in voices]
    levels = merge(*(_levels(number, voice) for number, voice in enumerate(voices)))
    in_force: dict[int, str] = {}
    printed_at, printed = -1, ""
    for start, number, index, level in levels:
        dynamic = _DYNAMICS[min(_DYNAMICS, key=lambda each: (abs(each - level), -each))]
        if dynamic != in_force.get(number, printed) and (start, dynamic) != (printed_at, printed):
            result[number][index] = result[number][index]._replace(dynamic=dynamic)
            printed_at, printed = start, dynamic
        in_force[number] = dynamic
    return result


def _levels(number: int, voice: list[Chord]) -> list[tuple[int, int, int, int]]:
    return [
        (chord.start, number, index, max(levels))
        for index, chord in enumerate(voice)
        if (levels := [t.style.dynamic for t in chord.tones if t.style.dynamic is not None])
    ]


def _articulation(voice: list[Chord]) -> list[Marks]:
    """Mark staccato and accents, and the slurs that have both their ends in this voice."""
    result = []
    slur_from = None
    for index, chord in enumerate(voice):
        styles = [tone.style for tone in chord.tones if tone.style is not PLAIN]
        if not styles:
            result.append(UNMARKED)
            continue
        slur_end = False
        if slur_from is not None and any(style.slur_end for style in styles):
            result[slur_from] = result[slur_from]._replace(slur_start=True)
            slur_from, slur_end = None, True
        if any(style.slur_start for style in styles):
            slur_from = index
        staccato = any(style.gate <= _STACCATO for style in styles)
        accent = any(style.accent for style in styles)
        result.append(Marks(staccato=staccato, accent=accent, slur_end=slur_end))
    return result
