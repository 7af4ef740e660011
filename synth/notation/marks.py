"""Articulation, slurs, fermatas, lyrics and the names of faults."""

from fractions import Fraction
from itertools import zip_longest

from ..score import UNWRITTEN
from .sheet import Marks, Syllable
from .text import one_line
from .tones import PLAIN, Chord

_STACCATO = Fraction(1, 2)
UNMARKED = Marks()


def marks(voices: list[list[Chord]]) -> list[list[Marks]]:
    """Return the marks of each chord, for all the voices of one part."""
    result = [_articulation(voice) for voice in voices]
    _add_written(voices, result)
    return result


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
        verses = zip_longest(*(tone.written.lyrics for tone in reversed(tones)), fillvalue="")
        lyrics = []
        for verse, syllables in enumerate(verses):
            words = one_line(next(filter(None, syllables), ""))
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
