"""Gather the tones of one staff into chords, and the chords into voices that never overlap."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from .measures import Measures
from .tones import Chord, Tone, by_line, mean_pitch

Line = list[Chord]

_MAX_LINES = 8  # beyond this many, the lines of a passage say nothing about its voices


class Crowding(NamedTuple):
    """How many voices one hand may have, and how many of them one staff."""

    most: int
    on_a_staff: int


def voices(tones: list[Tone], measures: Measures, crowding: Crowding) -> list[Line]:
    """Return the voices staff by staff: the highest, the lowest, and then the inner ones."""
    most, on_a_staff = crowding
    result: list[Line] = [[]]
    for passage in _passages(tones, measures):
        lines = _fewest(passage, most)
        if len(lines) > 1:
            lines.sort(key=lambda line: -mean_pitch(t for chord in line for t in chord.tones))
        for first in range(0, len(lines), on_a_staff):
            highest, *others = lines[first : first + on_a_staff]
            for number, line in enumerate([highest, *others[-1:], *others[:-1]], first):
                if number == len(result):
                    result.append([])
                result[number] += line
    return result


def voices_apart(tones: list[Tone], measures: Measures, crowding: Crowding) -> list[Line]:
    """Give each line a voice of its own, in the Score's order, even where they move together."""
    lines = sorted(by_line(tones), key=lambda line: line[0].line)
    found = [voices(line, measures, crowding) for line in lines]
    return [each[0] for each in found] + [line for each in found for line in each[1:]] or [[]]


def _passages(tones: list[Tone], measures: Measures) -> Iterator[list[Tone]]:
    """Cut at each bar line that no tie or slur crosses, since voices may start afresh there."""
    passage: list[Tone] = []
    last_bar = 0
    slurred: set[int] = set()
    for tone in tones:
        if passage and measures.index(tone.start) > last_bar and not slurred:
            yield passage
            passage = []
        passage.append(tone)
        last_bar = max(last_bar, measures.index(tone.end - 1))
        if tone.style.slur_start:
            slurred.add(tone.line)
        elif tone.style.slur_end:
            slurred.discard(tone.line)
    if passage:
        yield passage


def _fewest(passage: list[Tone], most: int) -> list[Line]:
    """Follow the performer's own lines, unless forgetting them saves a third voice."""
    pooled = _stacked(_chords(passage), most)
    if len(pooled) == 1 or not 1 < len(lines := by_line(passage)) <= _MAX_LINES:
        return pooled
    kept: list[Line] = []
    for tones in sorted(lines, key=mean_pitch, reverse=True):
        for line in _stacked(_chords(tones), most):
            for number in reversed(range(len(kept))):
                if merged := _merged(kept[number], line):
                    kept[number] = merged
                    break
            else:
                kept.append(line)
            if len(kept) > len(pooled):
                return pooled
    return kept


def _chords(tones: list[Tone]) -> list[Chord]:
    """Put tones that start and end together on one stem, but for unisons. Higher ones go first."""
    if all(before.start < tone.start for before, tone in pairwise(tones)):
        return [Chord(tone.start, tone.end, [tone]) for tone in tones]
    stems = defaultdict(list)
    unisons: Counter[tuple[int, int, int]] = Counter()
    for tone in sorted(tones, key=lambda tone: tone.pitch):
        unisons[tone[:3]] += 1
        stems[tone.start, tone.end, unisons[tone[:3]]].append(tone)
    chords = [Chord(start, end, stem) for (start, end, _), stem in stems.items()]
    return sorted(chords, key=lambda chord: (chord.start, -chord.tones[-1].pitch))


def _stacked(chords: list[Chord], most: int) -> list[Line]:
    """Give each chord to the free voice that leads to it best."""
    lines: list[Line] = []
    for chord in chords:
        if free := [line for line in lines if line[-1].end <= chord.start]:
            min(free, key=lambda line: _leap(line[-1], chord)).append(chord)
        elif len(lines) < most:
            lines.append([chord])
        else:
            _squeeze(chord, lines)
    return lines


def _leap(before: Chord, chord: Chord) -> int:
    return abs(before.tones[-1].pitch - chord.tones[-1].pitch) + 12 * (before.end < chord.start)


def _squeeze(chord: Chord, lines: list[Line]) -> None:
    """With no voice left, join a chord that starts here, or else cut the nearest one short."""
    line = min(lines, key=lambda line: (line[-1].start < chord.start, _leap(line[-1], chord)))
    last = line.pop()
    if last.start == chord.start:
        line.append(_joined(last, chord))
    else:
        line += [last._replace(end=chord.start), chord]


def _joined(chord: Chord, other: Chord) -> Chord:
    tones = {tone.pitch: tone for tone in other.tones + chord.tones}
    return chord._replace(tones=[tones[pitch] for pitch in sorted(tones)])


def _merged(line: Line, other: Line) -> Line | None:
    """Return two lines as one voice, if they move together wherever both sound."""
    merged: Line = []
    for chord in sorted(line + other, key=lambda chord: chord.start):
        if not merged or merged[-1].end <= chord.start:
            merged.append(chord)
            continue
        last = merged.pop()
        merged.append(_joined(last, chord))
        if last[:2] != chord[:2] or len(merged[-1].tones) < len(last.tones) + len(chord.tones):
            return None
    return merged
