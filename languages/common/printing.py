"""What the languages that can print music as source have in common."""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from typing import TypeVar

from ...synth.errors import TuttiError, quote
from ...synth.midi.constants import BEND_CENTRE
from ...synth.score import BEND, PERCUSSION, Score

Sound = TypeVar("Sound")


def check_pitched(score: Score, language: str) -> None:
    """Refuse what a language of plain semitones cannot say."""
    for name, program, notes, controls in score.voices:
        bends = (control.value != BEND_CENTRE for control in controls if control.number == BEND)
        if notes and program == PERCUSSION:
            raise TuttiError(f"{quote(name)} is percussion, which {language} does not have")
        if notes and (any(bends) or any(note.style.bend for note in notes if note.style)):
            raise TuttiError(
                f"{quote(name)} has microtones or bends, which {language} does not have"
            )


def deal(sounds: Iterable[Sound], times: Callable[[Sound], tuple[int, int]]) -> list[list[Sound]]:
    """Give each sound, in order of its start, to the first line that is silent by then."""
    lines: list[list[Sound]] = []
    silent: list[int] = []
    sounding: list[tuple[int, int]] = []
    for sound in sounds:
        start, end = times(sound)
        while sounding and sounding[0][0] <= start:
            heappush(silent, heappop(sounding)[1])
        if not silent:
            silent.append(len(lines))
            lines.append([])
        lines[silent[0]].append(sound)
        heappush(sounding, (end, heappop(silent)))
    return lines
