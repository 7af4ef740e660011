"""Share wide music between two staves: by its lines, or else bar by bar."""

import re
from collections import defaultdict
from itertools import groupby, pairwise

from .measures import Measures
from .tones import Tone, by_line, in_order, mean_pitch

_MIDDLE_C = 60
_TREBLE_FLOOR, _BASS_CEILING = 52, 69  # the last notes within three ledger lines
_KEYBOARDS = {*range(9), 12, *range(16, 22), 23, 46}  # with the marimba and the harp
_FRETTED_AND_BOWED = range(24, 44)
_REACH = 14  # of one hand, in semitones
_CLASH = 4  # the cost of a second voice on a staff; a semitone beyond the staff costs 1
_LOYALTY = 24  # what must be saved in a bar before a written line leaves its staff
_APART = 9  # semitones between two hands on average; closer lines are the notes of chords
_HAND = r"(?i)\b(left|right|[lr]\.? ?h)\b"


def is_one_hand(name: str) -> bool:
    """Say whether a part is named as a hand, as tracks such as `Piano left` and `RH` are."""
    return bool(re.search(_HAND, name))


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


def hands(tones: list[Tone], measures: Measures) -> list[list[Tone]]:
    """Return the tones of the upper staff and of the lower, each in order of their start."""
    bars = [list(bar) for _, bar in groupby(tones, lambda tone: measures.index(tone.start))]
    low = _left_hand(tones, bars)
    upper: list[Tone] = []
    lower: list[Tone] = []
    for bar in bars:
        share = [t for t in bar if t.line not in low], [t for t in bar if t.line in low]
        if any(len(by_line(hand)) != 1 for hand in share):
            best = _best([strand for line in by_line(bar) for strand in _strands(line)])
            if not low or sum(map(_cost_in_either_clef, share)) > _cost(*best) + _LOYALTY:
                share = best
        upper += share[0]
        lower += share[1]
    return [upper, lower]


def _left_hand(tones: list[Tone], bars: list[list[Tone]]) -> set[int]:
    """Return the lines of the left hand, if the hands were written as lines of their own."""
    lines = by_line(tones)
    if len(lines) < 2:
        return set()
    right, left = _best(lines, fewest=1)
    low = {tone.line for tone in left}
    with_both = sum(len({tone.line in low for tone in bar}) == 2 for bar in bars)
    apart = mean_pitch(right) - mean_pitch(left) >= _APART
    return low if apart and 2 * with_both > len(bars) else set()


def _best(strands: list[list[Tone]], fewest: int = 0) -> tuple[list[Tone], list[Tone]]:
    """Give the higher strands to the right hand, and leave each hand `fewest` at least."""
    strands = sorted(strands, key=mean_pitch)
    middle = sum(mean_pitch(strand) < _MIDDLE_C for strand in strands)
    shares = [
        (_joined(strands[cut:]), _joined(strands[:cut]))
        for cut in (middle, middle + 1, middle - 1, middle + 2, middle - 2)
        if fewest <= cut <= len(strands) - fewest
    ]
    return min(shares, key=lambda share: _cost(*share))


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
    return _below_treble(right) + _above_bass(left) + _awkwardness(right) + _awkwardness(left)


def _cost_in_either_clef(hand: list[Tone]) -> int:
    return min(_below_treble(hand), _above_bass(hand)) + _awkwardness(hand)


def _below_treble(hand: list[Tone]) -> int:
    return sum(max(0, 59 - tone.pitch) for tone in hand)


def _above_bass(hand: list[Tone]) -> int:
    return sum(max(0, tone.pitch - 64) for tone in hand)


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
