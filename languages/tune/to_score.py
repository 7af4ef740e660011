"""Turn a tune into a Score. A unit of duration is a quarter note."""

from fractions import Fraction
from math import lcm

from ...synth.midi.general_midi import program_title
from ...synth.score import Note, Score, Voice
from .melody import Melody
from .notes import REST

_TEMPO = Fraction(250)
_MIDDLE_C = 60
_VELOCITY = 100
_PIANO = 0
# The durations 1/2, 1/3, 1/4 ... of a long accelerando would make each exact time fill kilobytes.
_FINEST_RESOLUTION = 1 << 64


def _resolution(divisors: set[int]) -> int:
    resolution = 1
    for divisor in divisors:
        resolution = lcm(resolution, divisor)
        if resolution > _FINEST_RESOLUTION:
            return _FINEST_RESOLUTION
    return resolution


def perform(tune: Melody) -> Score:
    resolution = _resolution({divisor for _, _, divisor, _ in tune})
    notes, now = [], 0
    for pitch, units, divisor, written in tune:
        if units:
            ticks = units * resolution // divisor or 1
            if pitch != REST:
                notes.append(Note(now, ticks, _MIDDLE_C + pitch, _VELOCITY, None, written))
            now += ticks
    voices = (Voice(program_title(_PIANO), _PIANO, tuple(notes)),) if notes else ()
    return Score(voices, now, resolution, _TEMPO)
