"""Make a tidy Score of what was played on a keyboard: sixteenths and triplets, in whole bars."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from ...arrange import rescaled
from ...clocks.clock import Timing
from ...midi.constants import NOTE_ON, PERCUSSION_CHANNEL, Message
from ...midi.general_midi import program_title
from ...score import PERCUSSION, Note, Score, Voice

_TICKS = 960  # to a beat, as played
_DIVISIONS = (1, 2, 3, 4)


class _Press(NamedTuple):
    """One key, down and up again, in seconds."""

    start: float
    end: float
    pitch: int
    velocity: int
    program: int


def _presses(messages: Sequence[tuple[float, Message]], ended: float) -> Iterator[_Press]:
    down: dict[tuple[int, int], _Press] = {}
    for time, (status, pitch, velocity) in messages:
        channel = status & 0x0F
        if (channel, pitch) in down:
            yield down.pop((channel, pitch))._replace(end=time)
        if status & 0xF0 == NOTE_ON and velocity:
            program = PERCUSSION if channel == PERCUSSION_CHANNEL else 0
            down[channel, pitch] = _Press(time, max(time, ended), pitch, velocity, program)
    yield from down.values()


def quantise(messages: Sequence[tuple[float, Message]], ended: float, timing: Timing) -> Score:
    """Start at the bar of the first note, or with no grid, at that note. Times are seconds."""
    from ...notation.quantise import quantised

    pulse, grid = timing.pulse, timing.grid
    score = Score(resolution=_TICKS, tempo=pulse.tempo, metre=grid.metre if grid else (4, 4))
    presses = sorted(_presses(messages, ended))
    if not presses:
        return score
    zero = presses[0].start
    if grid:
        zero -= (zero - float(pulse.time(grid.origin))) % float(grid.bar * pulse.step)
    tick = float(score.tick_seconds)
    lines: dict[int, list[Note]] = {0: [], PERCUSSION: []}
    for start, end, pitch, velocity, program in presses:
        # How long a pad is held means nothing.
        held = _TICKS // 4 if program == PERCUSSION else max(1, round((end - start) / tick))
        lines[program].append(Note(round((start - zero) / tick), held, pitch, velocity))
    voices = (Voice(program_title(p), p, tuple(line)) for p, line in lines.items() if line)
    return _in_whole_bars(quantised(score._replace(voices=tuple(voices)), _DIVISIONS))


def _in_whole_bars(score: Score) -> Score:
    score = rescaled(score, score.resolution * (score.bar * score.resolution).denominator)
    beat, bar = score.resolution, int(score.bar * score.resolution)
    notes = [note for voice in score.voices for note in voice.notes]
    first = min(note.start for note in notes) // bar * bar
    # A last note that is let go a little late does not earn a further bar.
    last = max(n.start + max(1, n.duration - beat // 2) for n in notes)
    end = ceil(Fraction(last, bar)) * bar

    def tidy(voice: Voice) -> Voice:
        onsets = sorted({note.start for note in voice.notes})
        following = dict(pairwise([*onsets, end]))
        kept: dict[tuple[int, int], Note] = {}
        for note in sorted(voice.notes, key=lambda note: (note.start, note.pitch, note.velocity)):
            until = min(note.start + note.duration, end)
            if voice.program == PERCUSSION:
                until = min(following[note.start], (note.start // beat + 1) * beat)
            kept[note.start, note.pitch] = note.at(note.start - first, until - note.start)
        return voice._replace(notes=tuple(kept.values()))

    return score._replace(voices=tuple(map(tidy, score.voices)), length=end - first)
