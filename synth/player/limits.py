"""Refuse music that no player could keep up with, or see the end of."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..errors import TuttiError
from ..limits import LimitError
from ..midi.constants import MELODIC_CHANNELS
from ..midi.parts import Sound, programs_at_once, setup_of, too_many_programs
from ..score import PERCUSSION, Score
from .loop import Effects

MOST_EVENTS_A_SECOND = 5_000
CAPTURE_SECONDS = 3600
MOST_BARS = 100_000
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
    tempos = {score.tempo, *(tempo for _, tempo in score.tempos)}
    if not _SLOWEST <= min(tempos) <= max(tempos) <= _FASTEST:
        raise LimitError("this tempo is outside the limits of 0.001 and a million in playing")
    fineness = score.tempo_map().rate if score.tempos else score.tempo.denominator
    if (score.resolution * fineness).bit_length() > _FINEST_BITS:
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

    sounds: frozenset[tuple[str | None, Sound]] = frozenset()  # by port, of voices with no route
    channels: int = 0
    density: Fraction = Fraction(0)  # events to a beat, when it loops

    def or_else(self, other: "Load") -> "Load":
        """Return the load of playing either this piece or another."""
        channels, density = max(self.channels, other.channels), max(self.density, other.density)
        return Load(self.sounds | other.sounds, channels, density)


def load_of(score: Score) -> Load:
    check_score(score)
    setups = ((voice.port, setup_of(voice)) for voice in score.voices if voice.notes)
    sounds = frozenset((p, s.sound) for p, s in setups if s.program != PERCUSSION and not s.routed)
    density = max(1, event_count(score)) / score.quarters if score.length else Fraction(0)
    return Load(sounds, programs_at_once(score), density)


def check_channels(loads: Iterable[Load]) -> None:
    """Refuse pieces that may together need more programs than one output has channels."""
    sounds: set[tuple[str | None, Sound]] = set()
    channels: Counter[str | None] = Counter()
    for load in loads:
        sounds |= load.sounds
        channels.update(dict.fromkeys((port for port, _ in load.sounds), load.channels))
    for port, count in Counter(port for port, _ in sounds).items():
        if min(count, channels[port]) > MELODIC_CHANNELS:
            raise too_many_programs()


def check_density(loads: Iterable[Load], tempo: Fraction) -> None:
    if sum(load.density for load in loads) * tempo > 60 * MOST_EVENTS_A_SECOND:
        raise _too_fast()


def check_range(what: str, value: Fraction | float, least: int, most: int) -> None:
    if not least <= value <= most:
        raise TuttiError(f"{what} is from {least:,} to {most:,}")


def check_effects(effects: Effects) -> None:
    swing, level, transpose, controls, fill = effects
    check_range("swing, in percent,", swing.percent, 1, 99)
    check_range("the value that swings, in parts of a whole note,", 4 / (swing.unit or 8), 1, 128)
    check_range("a transposition", transpose, -127, 127)
    for percent in (level.percent, level.before):
        check_range("a level, in percent,", percent, 0, 12_700)
    for number, sweep in controls.items():
        check_range("a controller's number", number, 0, 127)
        for value in (sweep.first, sweep.last):
            check_range("a controller's value", value, 0, 127)
    for bars in (level.bars, *(sweep.bars for sweep in controls.values())):
        check_range("a number of bars", bars, 0, MOST_BARS)
    if fill:
        check_range("a number of passes", fill.every, 1, MOST_BARS)
