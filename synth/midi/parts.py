"""What voices ask of an output's channels, and which of them play on one channel together."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..errors import TuttiError
from ..score import PERCUSSION, Bank, Score, Voice
from .constants import MELODIC_CHANNELS

Sound = tuple[int, int, int]  # the two halves of a bank, and a program or kit
USUAL_SOUND = (0, 0, 0)


class Setup(NamedTuple):
    """The fields of a Voice that decide its channel and its sound."""

    program: int = 0
    bank: Bank | None = None
    kit: int | None = None
    channel: int | None = None
    routed: bool = False
    asked: bool = False  # for a program

    @property
    def sound(self) -> Sound:
        coarse, fine = self.bank or Bank()
        return coarse or 0, fine or 0, self.kit or 0 if self.program == PERCUSSION else self.program


def setup_of(voice: Voice) -> Setup:
    routed = voice.routed and voice.channel is not None
    return Setup(
        voice.program, voice.bank, voice.kit, voice.channel, routed, voice.asks_for_program
    )


def channel_parts(score: Score) -> Iterator[tuple[Hashable, Voice]]:
    """Yield each voice with the part that it plays in, by a key that lasts from Score to Score.

    Voices that had one channel in their file, such as two hands or a player who changes program,
    are one part. They all hold that channel's controls, which only the first is left with here.
    """
    namesakes: Counter[Hashable] = Counter()
    desks: defaultdict[Hashable, list[_Desk]] = defaultdict(list)
    for voice in score.voices:
        if voice.channel is None:
            who = (voice.name, voice.program, voice.bank, voice.kit, voice.port)
            namesakes[who] += 1
            yield (*who, namesakes[who]), voice
            continue
        place = (voice.port, voice.channel, voice.routed, voice.program == PERCUSSION)
        rivals = desks[place]
        number = next((n for n, desk in enumerate(rivals) if desk.admit(voice)), len(rivals))
        if number == len(rivals):
            rivals.append(_Desk(voice))
        elif voice.controls:
            voice = voice._replace(controls=())
        yield (*place, number), voice


class _Desk:
    """Voices that can share a channel: their controls agree, and their sounds take turns."""

    def __init__(self, first: Voice) -> None:
        self._controls = first.controls
        self._sound = setup_of(first).sound
        self._unlisted = [first]  # all on that sound; their notes matter only once another comes
        self._onsets: dict[int, Sound] = {}

    def admit(self, voice: Voice) -> bool:
        sound = setup_of(voice).sound
        if voice.controls is not self._controls and voice.controls != self._controls:
            return False
        if sound == self._sound and not self._onsets:
            self._unlisted.append(voice)
            return True
        self._onsets |= {n.start: self._sound for other in self._unlisted for n in other.notes}
        self._unlisted.clear()
        if any(self._onsets.get(note.start, sound) != sound for note in voice.notes):
            return False
        self._onsets |= {note.start: sound for note in voice.notes}
        return True


def too_many_programs(channels: int = MELODIC_CHANNELS) -> TuttiError:
    if channels < MELODIC_CHANNELS:
        return TuttiError(
            f"more programs sound at once than the routes leave channels for ({channels})",
            "give some of the voices the same instrument, or a route",
        )
    return TuttiError(
        f"more than {MELODIC_CHANNELS} programs sound at once, and MIDI has only "
        f"{MELODIC_CHANNELS} channels beside percussion",
        "give some of the voices the same instrument",
    )


def programs_at_once(score: Score) -> int:
    """Return how many channels to keep for programs on the busiest port; refuse too many."""
    ports = defaultdict(list)
    for part, voice in channel_parts(score):
        if voice.program != PERCUSSION and voice.notes and not setup_of(voice).routed:
            ports[voice.port].append((part, voice))
    return max(map(_programs_at_once, ports.values()), default=0)


def _programs_at_once(parts: Sequence[tuple[Hashable, Voice]]) -> int:
    voices = [(setup_of(voice).sound, voice.notes) for _, voice in parts]
    enough = min(len({sound for sound, _ in voices}), len({part for part, _ in parts}))
    if enough <= MELODIC_CHANNELS:
        return enough
    notes = sorted((n.start, n.start + n.duration, sound) for sound, line in voices for n in line)
    ends: dict[Sound, int] = {}
    most = 0
    for start, end, sound in notes:
        ends = {other: until for other, until in ends.items() if until > start}
        ends[sound] = max(end, ends.get(sound, 0))
        most = max(most, len(ends))
        if most > MELODIC_CHANNELS:
            raise too_many_programs()
    return most
