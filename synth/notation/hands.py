"""Share wide music between two staves, bar by bar."""

from collections import defaultdict
from itertools import groupby, pairwise

from .tones import Tone, by_line, in_order, mean_pitch

_MIDDLE_C = 60
_TREBLE_FLOOR, _BASS_CEILING = 52, 69  # the last notes within three ledger lines
_KEYBOARDS = {*range(9), 12, *range(16, 22), 23, 46}  # with the marimba and the harp
_FRETTED_AND_BOWED = range(24, 44)
_REACH = 14  # of one hand, in semitones
_CLASH = 4  # the cost of a second voice on a staff; a semitone beyond the staff costs 1


def needs_two_staves(tones: list[Tone], program: int) -> bool:
    """Say whether a keyboard's music, or chords on some other sound, outgrow either clef."""
    pitches = [tone.pitch for tone in tones]
    if not pitches or program in _FRETTED_AND_BOWED:
        return False
    low, high = min(pitches), max(pitches)
    together = any(before.end > tone.start for before, tone in pairwise(tones))
    if program in _KEYBOARDS and together:
        return low < 57 and high > 64 and high - low > _REACH + 2
    return (together or program in _KEYBOARDS) and low < _TREBLE_FLOOR and high > _BASS_CEILING


def hands(tones: list[Tone], bar: int) -> list[list[Tone]]:
    """Return the tones of the upper staff and of the lower, each in order of their start."""
    upper: list[Tone] = []
    lower: list[Tone] = []
    for _, in_bar in groupby(tones, lambda tone: tone.start // bar):
        strands = [strand for line in by_line(in_bar) for strand in _strands(line)]
        strands.sort(key=mean_pitch)
        middle = sum(mean_pitch(strand) < _MIDDLE_C for strand in strands)
        shares = [
            (_joined(strands[cut:]), _joined(strands[:cut]))
            for cut in (middle, middle + 1, middle - 1, middle + 2, middle - 2)
            if 0 <= cut <= len(strands)
        ]
        right, left = min(shares, key=lambda share: _cost(*share))
        upper += right
        lower += left
    return [upper, lower]


def _strands(line: list[Tone]) -> list[list[Tone]]:
    """Keep a line whole if one staff can hold it; else part it at a gap near middle C."""
    pitches = sorted({tone.pitch for tone in line})
    alone = all(before.end <= tone.start for before, tone in pairwise(line))
    fits = pitches[0] >= _TREBLE_FLOOR or pitches[-1] <= _BASS_CEILING
    if len(pitches) == 1 or (alone and fits):
        return [line]
    lowest_above = min(
        pairwise(pitches),
        key=lambda gap: 2 * max(0, gap[0] - _MIDDLE_C + 1, _MIDDLE_C - gap[1]) - gap[1] + gap[0],
    )[1]
    return [
        [tone for tone in line if tone.pitch < lowest_above],
        [tone for tone in line if tone.pitch >= lowest_above],
    ]


def _joined(strands: list[list[Tone]]) -> list[Tone]:
    return in_order(tone for strand in strands for tone in strand)


def _cost(right: list[Tone], left: list[Tone]) -> int:
    beyond = sum(max(0, 59 - tone.pitch) for tone in right)
    beyond += sum(max(0, tone.pitch - 64) for tone in left)
    return beyond + _awkwardness(right) + _awkwardness(left)


def _awkwardness(hand: list[Tone]) -> int:
    """Count stems, lines with rhythms of their own, overlaps and stretches."""
    chords = defaultdict(list)
    for tone in hand:
        chords[tone.start, tone.end].append(tone.pitch)
    rhythms = {tuple(tone[:2] for tone in line) for line in by_line(hand)}
    cost, busy_until = _CLASH * len(rhythms), 0
    for (start, end), pitches in chords.items():
        cost += 1 + _CLASH * (start < busy_until) + 2 * max(0, max(pitches) - min(pitches) - _REACH)
        busy_until = max(busy_until, end)
    return cost
