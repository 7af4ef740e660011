"""Refuse music that no player could keep up with, or see the end of."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ...limits import LimitError
from ...midi.constants import MELODIC_CHANNELS
from ...midi.parts import programs_at_once, too_many_programs
from ...score import PERCUSSION, Score

MOST_EVENTS_A_SECOND = 5_000
_LONGEST_BURST = 10_000  # events, however close together
_LONGEST_SECONDS = 365 * 24 * 3600
_SLOWEST, _FASTEST = Fraction(1, 1000), 1_000_000
_FINEST_BITS = 4096


def event_count(score: Score) -> int:
    return sum(len(voice.notes) + len(voice.controls) for voice in score.voices)


def check_seconds(seconds: Fraction) -> None:
    if seconds > _LONGEST_SECONDS:
        raise LimitError("this is over the limit of a year of playing")


def _too_fast() -> LimitError:
    return LimitError(
        f"this is over the limit of {MOST_EVENTS_A_SECOND:,} notes a second in playing",
        "make the notes longer, or the tempo slower",
    )


def check_score(score: Score) -> None:
    """Check what can be seen without going through the notes."""
    if not _SLOWEST <= score.tempo <= _FASTEST:
        raise LimitError("this tempo is outside the limits of 0.001 and a million in playing")
    if (score.resolution * score.tempo.denominator).bit_length() > _FINEST_BITS:
        raise LimitError("this rhythm is over the limit of fineness in playing")
    check_seconds(score.seconds)
    if event_count(score) > _LONGEST_BURST + score.seconds * MOST_EVENTS_A_SECOND:
        raise _too_fast()


class Pace:
    """Watches music go by for a stretch that is too dense."""

    def __init__(self) -> None:
        self._backlog = 0.0

    def check(self, events: int, seconds: Fraction) -> None:
        self._backlog = max(0.0, self._backlog + events - float(seconds) * MOST_EVENTS_A_SECOND)
        if self._backlog > _LONGEST_BURST:
            raise _too_fast()


class Load(NamedTuple):
    """What a piece asks of the player."""

    programs: frozenset[int] = frozenset()
    channels: int = 0
    density: Fraction = Fraction(0)  # events to a beat, when it loops


def load_of(score: Score) -> Load:
    check_score(score)
    programs = frozenset(v.program for v in score.voices if v.notes and v.program != PERCUSSION)
    density = max(1, event_count(score)) / score.quarters if score.length else Fraction(0)
    return Load(programs, programs_at_once(score), density)


def check_channels(loads: Iterable[Load]) -> None:
    """Refuse pieces that may together need more programs than there are channels."""
    programs: set[int] = set()
    channels = 0
    for load in loads:
        programs |= load.programs
        channels += load.channels
    if min(len(programs), channels) > MELODIC_CHANNELS:
        raise too_many_programs()


def check_density(loads: Iterable[Load], tempo: Fraction) -> None:
    if sum(load.density for load in loads) * tempo > 60 * MOST_EVENTS_A_SECOND:
        raise _too_fast()
