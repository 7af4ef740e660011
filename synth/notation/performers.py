"""Gather a Score's lines into the parts of a sheet."""

from collections import defaultdict
from typing import NamedTuple

from ..errors import TuttiError
from ..midi.general_midi import program_title
from ..score import PERCUSSION, Voice
from .clefs import BASS, TREBLE
from .sheet import Clef
from .tones import Tone, mean_pitch

_CHOIR = ("soprano", "alto", "tenor", "bass")


class Performer(NamedTuple):
    name: str
    program: int
    lines: list[list[Tone]]
    staves: list[int | None]  # those that the lines were written on
    hymn_clef: Clef | None = None  # of two singers who share a staff


def performers(voices: tuple[Voice, ...], lines: list[list[Tone]], hymn: bool) -> list[Performer]:
    """Take the tones of each voice. Voices with the same name and program are one performer's."""
    singers = _singers(voices, lines) if hymn else []
    members = defaultdict(list)
    for number, voice in enumerate(voices):
        members[None if number in singers else voice[:2]].append(number)
    found: list[Performer] = []
    for who, numbers in members.items():
        if who is None:
            found += _hymn([voices[n].program for n in singers], [lines[n] for n in singers])
        else:
            staves = [voices[number].staff for number in numbers]
            found.append(Performer(*who, [lines[number] for number in numbers], staves))
    return found or [Performer(program_title(0), 0, [], [])]


def _singers(voices: tuple[Voice, ...], lines: list[list[Tone]]) -> list[int]:
    """Return the numbers of the four voices, from the soprano down."""
    pitched = [n for n, voice in enumerate(voices) if voice.program != PERCUSSION and lines[n]]
    names = [voices[number].name.strip().lower() for number in pitched]
    if all(names.count(name) == 1 for name in _CHOIR):
        return [pitched[names.index(name)] for name in _CHOIR]
    if len(pitched) == len(_CHOIR):
        return sorted(pitched, key=lambda number: -mean_pitch(lines[number]))
    raise TuttiError(
        f"`--two-staves` needs four voices, and this music has {len(pitched)}",
        "among more, they must be called soprano, alto, tenor and bass",
    )


def _hymn(programs: list[int], lines: list[list[Tone]]) -> list[Performer]:
    """Print the same words only once, and fermatas outside the staves."""
    texts = [[tone.written.lyrics for tone in line if tone.written.lyrics] for line in lines]
    pauses = {tone.end for tone in lines[0] + lines[-1] if tone.written.fermata}

    def tidied(number: int) -> list[Tone]:
        repeats, inner = texts[number] in texts[:number], 0 < number < len(lines) - 1
        return [
            tone._replace(
                line=number,
                written=tone.written._replace(
                    lyrics=() if repeats else tone.written.lyrics,
                    fermata=tone.written.fermata and not (inner and tone.end in pauses),
                ),
            )
            for tone in lines[number]
        ]

    return [
        Performer(", ".join(_CHOIR[n : n + 2]), programs[n], [tidied(n), tidied(n + 1)], [], clef)
        for n, clef in ((0, TREBLE), (2, BASS))
    ]
