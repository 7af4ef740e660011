"""Take a MIDI file's bytes apart into tracks of events. Times are the file's own ticks.

mido's reader of whole files is not used: it refuses valid ones, and is slow on their notes.
"""

import struct
from fractions import Fraction
from typing import NamedTuple

from ...errors import TuttiError, plural
from ...midi.constants import (
    CHANNEL_PRESSURE,
    END_OF_SYSEX,
    END_OF_TRACK,
    META,
    PROGRAM_CHANGE,
    SYSEX,
)
from ...score import Event

CLOSING = bytes((META, END_OF_TRACK, 0))
SEQUENTIAL_FORMAT = 2
# Messages that belong on a cable, but that recorders leave in files: status -> bytes of data.
_STRAYS = {0xF1: 1, 0xF2: 2, 0xF3: 1} | dict.fromkeys((0xF6, 0xF8, 0xFA, 0xFB, 0xFC, 0xFE), 0)
_FRAME_RATES = {24: Fraction(24), 25: Fraction(25), 29: Fraction(30000, 1001), 30: Fraction(30)}
_MAC_BINARY_HEADER = 128

# Every event has its status byte, SysEx is as on a cable, and the last is `CLOSING`.
Track = tuple[Event, ...]


class Fault(TuttiError):
    """What is wrong with a file; the message lacks only the file's name at its front."""


class MidiFile(NamedTuple):
    format: int
    division: int  # ticks to a quarter note, or to a frame
    frame_rate: Fraction | None  # frames a second, in a file with SMPTE time
    tracks: list[Track]


def _damaged(cause: str) -> Fault:
    return Fault(f"is damaged: {cause}")


def _unwrap(data: bytes) -> bytes:
    """Return the standard MIDI file, out of any wrapper."""
    if data.startswith(b"RIFF"):
        if data[8:12] == b"WAVE":
            raise Fault("is not a MIDI file: it holds recorded sound")
        offset = 12
        while offset < len(data) and data[offset : offset + 4] != b"data":
            size = int.from_bytes(data[offset + 4 : offset + 8], "little")
            offset += 8 + size + size % 2
        data = data[offset + 8 :]
        if not data.startswith(b"MThd"):
            raise Fault("is not a MIDI file: its RIFF wrapper holds no MIDI data")
    if data.startswith(b"MThd"):
        return data
    if data.startswith(b"MThd", _MAC_BINARY_HEADER):
        return data[_MAC_BINARY_HEADER:]
    cause = "it does not start with a MIDI header" if data else "it is empty"
    raise Fault(f"is not a MIDI file: {cause}")


def parse_midi(data: bytes) -> MidiFile:
    """Read every track. Those of format 2, which are separate pieces, are laid end to end."""
    data = _unwrap(data)
    if len(data) < 14 or int.from_bytes(data[4:8]) < 6:
        raise _damaged("its header is cut short")
    size, file_format, count, division = struct.unpack_from(">IHHH", data, 4)
    if file_format > SEQUENTIAL_FORMAT:
        raise _damaged(f"its header names format {file_format}, and the formats are 0, 1 and 2")
    frame_rate = None
    if division & 0x8000:
        frames, division = 256 - (division >> 8), division & 0xFF
        if (frame_rate := _FRAME_RATES.get(frames)) is None:
            raise _damaged(f"its header gives {frames} frames a second, not 24, 25, 29 or 30")
    if division == 0:
        raise _damaged(f"its header gives 0 ticks to a {'frame' if frame_rate else 'quarter note'}")
    tracks: list[Track] = []
    offset = 8 + size
    while len(tracks) < count:
        if offset + 8 > len(data):
            promised = plural(count, "track")
            raise _damaged(f"its header promises {promised}, but it holds {len(tracks):,}")
        kind, size = struct.unpack_from(">4sI", data, offset)
        offset += 8 + size
        if kind == b"MTrk":
            tick = tracks[-1][-1].time if tracks and file_format == SEQUENTIAL_FORMAT else 0
            try:
                tracks.append(_track(data[offset - size : offset], tick, offset <= len(data)))
            except IndexError:
                raise _damaged(f"track {len(tracks) + 1} is cut short") from None
            except ValueError as error:
                raise _damaged(f"track {len(tracks) + 1} has {error}") from None
    return MidiFile(file_format, division, frame_rate, tracks)


def _number(data: bytes, offset: int) -> tuple[int, int]:
    """Return a variable-length quantity, and the offset after it."""
    value = 0
    for index in range(offset, offset + 4):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    raise ValueError("a time or a length of more than four bytes")


def _block(data: bytes, offset: int) -> tuple[bytes, int]:
    """Return bytes that follow their own length, and the offset after them."""
    size, offset = _number(data, offset)
    if offset + size > len(data):
        raise IndexError
    return data[offset : offset + size], offset + size


def content(meta: bytes) -> bytes:
    """Return what a meta event holds, after its kind and length."""
    return meta[_number(meta, 2)[1] :]


def _track(data: bytes, tick: int, whole: bool) -> Track:
    """Read events from `tick` on. Raise IndexError if they stop short, ValueError for nonsense.

    A track may lack its closing event or overstate its length, but not both.
    """
    events: list[Event] = []
    known: dict[bytes, bytes] = {}  # equal messages share their memory
    offset, size, status, length = 0, len(data), b"", 0
    while offset < size or not whole:
        if (delta := data[offset]) < 0x80:
            offset += 1
        elif data[offset + 1] < 0x80:
            delta = (delta & 0x7F) << 7 | data[offset + 1]
            offset += 2
        else:
            delta, offset = _number(data, offset)
        if delta:
            tick += delta
        first = data[offset]
        if first >= SYSEX:
            # The running status is kept: the standard cancels it here, but real files rely on it.
            if first == META:
                start, offset = offset, _block(data, offset + 2)[1]
                if data[start + 1] == END_OF_TRACK:
                    break
                events.append(Event(tick, data[start:offset]))
            elif first in (SYSEX, END_OF_SYSEX):
                body, offset = _block(data, offset + 1)
                events.append(Event(tick, bytes((first,)) + body))
            elif first in _STRAYS:
                offset += 1 + _STRAYS[first]
            else:
                raise ValueError(f"an event of the unknown kind {first:02X}")
            continue
        if first >= 0x80:
            status = data[offset : offset + 1]
            length = 1 if first & 0xF0 in (PROGRAM_CHANGE, CHANNEL_PRESSURE) else 2
            offset += 1
        elif not status:
            raise ValueError("data before any event")
        if data[offset] | data[offset + length - 1] >= 0x80:
            raise ValueError("an event with a value over 127")
        message = status + data[offset : offset + length]
        offset += length
        events.append(tuple.__new__(Event, (tick, known.setdefault(message, message))))
    return (*events, Event(tick, CLOSING))
