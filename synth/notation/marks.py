"""Dynamics, articulation, slurs, fermatas, lyrics and the names of faults."""

from collections.abc import Iterator
from fractions import Fraction
from heapq import merge
from itertools import groupby
from operator import itemgetter

from ..score import LEVELS, UNWRITTEN
from .sheet import Marks, Syllable
from .text import one_line
from .tones import PLAIN, Chord

_DYNAMICS = {level: name for name, level in LEVELS.items()}
_STACCATO = Fraction(1, 2)
UNMARKED = Marks()


def marks(voices: list[list[Chord]], lower: int) -> list[list[Marks]]:
    """Return the marks of each chord, for all the voices of one part.

    Those from `lower` on are not on its top staff.
    """
    result = [_articulation(voice) for voice in voices]
    _add_written(voices, result)
    sung = any(each.lyrics for voice in result for each in voice)
    for _, group in groupby(_dynamics(voices), itemgetter(0)):
        together = list(group)
        for turn, (_, number, index, dynamic) in enumerate(together):
            # One stands between a keyboard's staves, or clear of the words; two stand outside.
            above = not turn if len(together) > 1 else sung or number >= lower
            marked = result[number][index]
            result[number][index] = marked._replace(dynamic=dynamic, dynamic_above=above)
    return result


def _dynamics(voices: list[list[Chord]]) -> Iterator[tuple[int, int, int, str]]:
    """Yield the time, voice and index of each chord that needs a dynamic, and the dynamic."""
    levels = merge(*(_levels(number, voice) for number, voice in enumerate(voices)))
    in_force: dict[int, str] = {}
    sounded: dict[int, int] = {}
    printed_at, printed, before = -1, "", ""
    for start, number, index, level in levels:
        dynamic = _DYNAMICS[min(_DYNAMICS, key=lambda each: (abs(each - level), -each))]
        own = in_force.get(number, printed)
        # One mark serves all the voices that make the same change at their next note.
        follows = start == printed_at or (own == before and sounded.get(number, -1) < printed_at)
        if dynamic != own and not (dynamic == printed and follows):
            yield start, number, index, dynamic
            printed_at, printed, before = start, dynamic, own
        in_force[number], sounded[number] = dynamic, start


def _add_written(voices: list[list[Chord]], result: list[list[Marks]]) -> None:
    chords = (
        (chord.start, number, index, chord.tones)
        for number, voice in enumerate(voices)
        for index, chord in enumerate(voice)
        if any(tone.written is not UNWRITTEN for tone in chord.tones)
    )
    in_word: dict[tuple[int, int], bool] = {}  # by line and verse, as a line may change its voice
    for _, number, index, tones in sorted(chords):
        singer = max(reversed(tones), key=lambda tone: bool(tone.written.lyrics))
        lyrics = []
        for verse, words in enumerate(map(one_line, singer.written.lyrics)):
            goes_on = len(words) > 1 and words.endswith("-")
            text = words[:-1] if goes_on else words
            lyrics.append(Syllable(text, in_word.get((singer.line, verse), False), goes_on))
            if text:
                in_word[singer.line, verse] = goes_on
        fermata = any(tone.written.fermata for tone in tones)
        fault = ", ".join(tone.label for tone in tones if tone.label)
        if fermata or fault or lyrics:
            marked = result[number][index]
            result[number][index] = marked._replace(
                fermata=fermata, fault=fault, lyrics=tuple(lyrics)
            )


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
