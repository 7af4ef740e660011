"""Turn a whole Score into MIDI messages in order of time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from heapq import heappop, heappush, merge
from itertools import repeat
from math import inf

from ..score import Control, Note, Score
from .channels import Channels, Message, programs_at_once

_Event = tuple[int, int, int, int, Note | Control]


def _events(voice: int, rank: int, items: Iterable[Note | Control]) -> Iterator[_Event]:
    """Put a key that never ties before each item."""
    for count, item in enumerate(items):
        yield item.start if isinstance(item, Note) else item.time, voice, rank, count, item


def timed_messages(score: Score, scale: Fraction) -> Iterator[tuple[int, int, Message]]:
    """Yield (time, index of the voice, message), with `scale` units of time to a tick.

    Times are rounded, every note lasts at least one unit, and note-offs go first.
    """
    above, below, half = scale.numerator, scale.denominator, scale.denominator // 2
    channels = Channels(programs_at_once(score))
    programs = [voice.program for voice in score.voices]
    sounding: list[tuple[int, int, int, int]] = []  # end, voice, channel, pitch
    ended: defaultdict[tuple[int, int], list[int]] = defaultdict(list)

    def release(until: float) -> Iterator[tuple[int, int, Message]]:
        while sounding and sounding[0][0] <= until:
            end, voice, channel, pitch = heappop(sounding)
            offs = channels.note_off(channel, pitch)
            if len(offs) == 1:
                yield end, voice, offs[0]
                continue
            # Unisons on one channel end together, but each in the voice that struck it.
            ended[channel, pitch].append(voice)
            if offs:
                yield from zip(repeat(end), ended.pop((channel, pitch)), offs)

    streams = [
        _events(n, 0, voice.controls) for n, voice in enumerate(score.voices) if voice.controls
    ]
    streams += [_events(n, 1, voice.notes) for n, voice in enumerate(score.voices)]
    for tick, voice, _, _, item in merge(*streams):
        time = (tick * above + half) // below
        if sounding and sounding[0][0] <= time:
            yield from release(time)
        if isinstance(item, Note):
            end = max(time + 1, ((tick + item.duration) * above + half) // below)
            messages = channels.note_on(voice, programs[voice], item, end)
            heappush(sounding, (end, voice, messages[-1][0] & 0x0F, item.pitch))
        else:
            messages = channels.control(voice, programs[voice], item.number, item.value)
        for message in messages:
            yield time, voice, message
    yield from release(inf)
