"""Turn a whole Score into MIDI messages in order of time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import heappop, heappush, merge
from itertools import chain, count, repeat
from operator import itemgetter

from ..score import Control, Event, Note, Score
from .channels import Channels
from .constants import KEY_PRESSURE, META, Message
from .parts import channel_parts, programs_at_once, setup_of

NO_VOICE = -1

_Item = Note | Control | Event


def _keyed(
    voice: int, rank: int, items: Sequence[_Item]
) -> Iterator[tuple[int, int, int, int, _Item]]:
    """Put a key that never ties before each item."""
    return zip(map(itemgetter(0), items), repeat(voice), repeat(rank), count(), items)


def timed_messages(score: Score, scale: Fraction) -> Iterator[tuple[int, int, Message]]:
    """Yield (time, index of the voice or `NO_VOICE`, message), with `scale` units to a tick.

    Times are rounded, every note lasts at least one unit, and note-offs go first. Each port has
    its own channels. Meta events are among the messages.
    """
    above, below, half = scale.numerator, scale.denominator, scale.denominator // 2
    reserved = programs_at_once(score)
    parts = list(channel_parts(score))
    numbers = {part: number for number, (part, _) in enumerate(parts)}
    ports = {port: Channels(reserved) for port in {None, *(v.port for v in score.voices)}}
    for port, channels in ports.items():
        channels.expect(setup_of(voice) for voice in score.voices if voice.port == port)
    seats = [(ports[voice.port], numbers[part], setup_of(voice)) for part, voice in parts]
    sounding: list[tuple[int, int, int, int]] = []  # end, voice, channel, pitch
    ended: defaultdict[tuple[Channels, int, int], list[int]] = defaultdict(list)

    lines: list[tuple[int, int, tuple[_Item, ...]]] = [(NO_VOICE, 0, score.events)]
    for index, (_, one) in enumerate(parts):
        # The pressure on a key comes after its note, and other events before.
        pressures = tuple(event for event in one.events if event.data[0] & 0xF0 == KEY_PRESSURE)
        others = tuple(event for event in one.events if event.data[0] & 0xF0 != KEY_PRESSURE)
        ranked: list[tuple[_Item, ...]] = [others, one.controls, one.notes, pressures]
        lines += [(index, rank, items) for rank, items in enumerate(ranked)]
    items = merge(*(_keyed(*line) for line in lines if line[2]))
    for tick, voice, _, _, item in chain(items, [(0, NO_VOICE, 0, 0, None)]):
        time = (tick * above + half) // below
        while sounding and (sounding[0][0] <= time or item is None):
            end, player, channel, pitch = heappop(sounding)
            channels = seats[player][0]
            offs = channels.note_off(channel, pitch)
            if len(offs) == 1:
                yield end, player, offs[0]
                continue
            # Unisons on one channel end together, but each in the voice that struck it.
            ended[channels, channel, pitch].append(player)
            if offs:
                yield from zip(repeat(end), ended.pop((channels, channel, pitch)), offs)
        if isinstance(item, Note):
            channels, part, setup = seats[voice]
            end = ((tick + item.duration) * above + half) // below
            if end <= time:
                end = time + 1
            messages = channels.note_on(part, setup, item, end)
            heappush(sounding, (end, voice, messages[-1][0] & 0x0F, item.pitch))
        elif item is None:
            return
        elif isinstance(item, Control):
            channels, part, setup = seats[voice]
            messages = channels.control(part, setup, item.number, item.value)
        elif item.data[0] == META:
            messages = [tuple(item.data)]
        elif voice == NO_VOICE:
            messages = ports[None].relay(tuple(item.data))
        else:
            channels, part, setup = seats[voice]
            messages = channels.event(part, setup, item.data)
        for message in messages:
            yield time, voice, message
