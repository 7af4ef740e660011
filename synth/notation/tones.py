"""Notes on their way to the page: at their written length, in the ticks of `values`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ..score import Style, Voice

PLAIN = Style()


class Tone(NamedTuple):
    start: int
    end: int
    pitch: int
    line: int  # which of the performer's lines it is in
    style: Style
    fifths: int = 0  # its spelling, as fifths above C


class Chord(NamedTuple):
    """Tones on one stem, from the bottom up. The chord's times overrule theirs."""

    start: int
    end: int
    tones: list[Tone]


def written_tones(voice: Voice, line: int, scale: Fraction) -> Iterator[Tone]:
    """Yield a voice's notes; `scale` is our ticks to one of its own."""
    above, below = scale.numerator, scale.denominator
    for start, duration, pitch, _, style in voice.notes:
        if style and style.gate > 0:
            end = (start + duration / Fraction(style.gate)) * above // below
        else:
            end = (start + duration) * above // below
        start = start * above // below
        yield Tone(start, max(end, start + 1), pitch, line, style or PLAIN)


def in_order(tones: Iterable[Tone]) -> list[Tone]:
    return sorted(tones, key=lambda tone: tone.start)


def by_line(tones: Iterable[Tone]) -> list[list[Tone]]:
    lines = defaultdict(list)
    for tone in tones:
        lines[tone.line].append(tone)
    return list(lines.values())


def mean_pitch(tones: Iterable[Tone]) -> float:
    pitches = [tone.pitch for tone in tones]
    return sum(pitches) / len(pitches)
