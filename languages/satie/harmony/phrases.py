"""Find where the phrases of a tune end."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from math import log2

from ....synth.metre import Bars
from ....synth.score import PERCUSSION, Metre, Note, Score, Voice

_LONGEST = 48  # beats; a longer stretch is divided, even between fermatas
_SHORTEST, _SOUGHT = 3, 26  # pulses, which are beats unless the notes are mostly longer
_SLACK = 1 / 16  # of a beat, for music that was played in


def beat_of(metre: Metre) -> Fraction:
    """Return the length of a beat in quarter notes. It is dotted in 3/8, 6/8 and their like."""
    count, unit = metre
    return Fraction(12 if count % 3 == 0 and unit >= 8 else 4, unit)


def top_line(voice: Voice) -> Voice:
    """Keep only the highest note of each of a voice's chords."""
    chords = groupby(voice.notes, key=lambda note: note.start)
    return voice._replace(notes=tuple(max(chord, key=lambda n: n.pitch) for _, chord in chords))


def _tune(score: Score) -> list[Note]:
    for voice in score.voices:
        notes = [note for note in top_line(voice).notes if not note.written.grace]
        if notes and voice.program != PERCUSSION:
            return notes
    return []


def phrase_ends(score: Score) -> list[int]:
    """Return the ticks at which the last note of each phrase of the top voice starts.

    Phrases end at fermatas. Failing those, they end at rests, long notes and the ends of groups
    of bars.
    """
    tune = _tune(score)
    if not tune:
        return []
    held = {note.start for voice in score.voices for note in voice.notes if note.written.fermata}
    starts = [note.start for note in tune]
    marked = sorted({max(0, bisect_right(starts, tick) - 1) for tick in held} | {len(tune) - 1})
    beat = float(beat_of(score.metre) * score.resolution)
    ends: list[int] = []
    for before, last in pairwise([-1, *marked]):
        stretch = tune[before + 1 : last + 1]
        if len(marked) == 1 or stretch[-1].start - stretch[0].start > _LONGEST * beat:
            ends += _divide(stretch, Bars(score), beat)
        ends.append(stretch[-1].start)
    return ends


def _divide(tune: Sequence[Note], bars: Bars, beat: float) -> list[int]:
    """Return the inner ends that give the likeliest phrases, for their lengths and last notes."""
    gaps = [after.start - note.start for note, after in pairwise(tune)]
    if not gaps:
        return []
    usual = sorted(gaps)[len(gaps) // 2]
    pulse = max(beat, usual)
    opening = bars.at(tune[0].start)
    bar = float(opening.end - opening.start)
    begins = [note.start for note in tune] + [tune[-1].start + tune[-1].duration]
    best = {0: (0.0, 0)}  # by the note that begins a phrase: the merit so far, and the one before
    for after in range(1, len(tune) + 1):
        final = after == len(tune)
        closing = 0.0 if final else _closing(tune, after - 1, usual, bars, beat)
        options: list[tuple[float, int]] = []
        for first in range(after - 1, -1, -1):
            length = begins[after] - begins[first]
            if options and length > _SOUGHT * pulse:
                break
            merit = _shape(length / pulse, length / bar, after - first, final)
            options.append((best[first][0] + closing + merit, first))
        best[after] = max(options)
    ends, after = [], best[len(tune)][1]
    while after:
        ends.append(tune[after - 1].start)
        after = best[after][1]
    return ends[::-1]


def _closing(tune: Sequence[Note], index: int, usual: int, bars: Bars, beat: float) -> float:
    """Weigh the signs that a note is the last of a phrase."""
    before, note, after = tune[max(0, index - 1)], tune[index], tune[index + 1]
    gap, bar = after.start - note.start, bars.at(note.start)
    place, beats = float(note.start - bar.start) / beat, float(bar.end - bar.start) / beat
    off = abs(place - round(place)) > _SLACK
    strong = not off and (round(place) in (0, beats) or (beats >= 4 and round(place) == beats / 2))
    rest = gap - note.duration >= max(gap / 4, beat / 4) and gap > 1.2 * usual
    return (
        -5.7
        + 6.5 * rest
        + 1.2 * min(2, log2(gap / usual))
        + 2.0 * (gap > 2.5 * max(usual, beat))
        + (0.8 if strong else -8.0 if off else 0.0)
        + 0.4 * (-2 <= note.pitch - before.pitch < 0)
        - 0.3 * (0 < abs(after.pitch - note.pitch) <= 2)
        - 1.5 * (gap < beat * (1 - _SLACK))
    )


def _shape(pulses: float, bars: float, notes: int, final: bool) -> float:
    """Weigh a phrase's length: six pulses or so, and best of all two or four whole bars."""
    if pulses <= _SHORTEST or notes < 3:
        return -22.0
    whole = abs(bars - round(bars)) < _SLACK / 4
    grouped = 1.5 if final or (whole and round(bars) in (2, 4, 8)) else 0.5 * whole
    return grouped - 3.0 * log2(pulses / 6.4) ** 2
