"""Take a MIDI file's bytes apart into tracks. Times are the file's own ticks.

mido is not used: it refuses valid files, raises many kinds of exception, and is slow.
"""

import struct
from collections import defaultdict, deque
from fractions import Fraction
from typing import NamedTuple

from ...errors import TuttiError, plural
from ...midi.constants import CONTROL_CHANGE, NOTE_ON, PITCH_BEND, PROGRAM_CHANGE
from ...score import BEND, Control
from .writer import END_OF_TRACK

UNENDED = -1
_SEQUENTIAL_FORMAT = 2
_META, _SYSEX, _ESCAPE = 0xFF, 0xF0, 0xF7
_CHANNEL_PRESSURE = 0xD0
# Messages that belong on a cable, but that recorders leave in files: status -> bytes of data.
_STRAYS = {0xF1: 1, 0xF2: 2, 0xF3: 1} | dict.fromkeys((0xF6, 0xF8, 0xFA, 0xFB, 0xFC, 0xFE), 0)
_FRAME_RATES = {24: Fraction(24), 25: Fraction(25), 29: Fraction(30000, 1001), 30: Fraction(30)}
_MAC_BINARY_HEADER = 128


class Fault(TuttiError):
    """What is wrong with a file; the message lacks only the file's name at its front."""


class Line:
    """What one track says on one channel. A note has the same index in the first four lists."""

    __slots__ = ("controls", "ends", "pitches", "programs", "releases", "starts", "velocities")

    def __init__(self) -> None:
        self.starts: list[int] = []
        self.ends: list[int] = []  # `UNENDED` where the track has no note-off left for a note
        self.pitches: list[int] = []
        self.velocities: list[int] = []
        self.releases: dict[int, list[int]] = defaultdict(list)  # pitch -> every note-off's tick
        self.controls: list[Control] = []
        self.programs: dict[int, int] = {}  # by tick


class Track(NamedTuple):
    lines: dict[int, Line]  # by channel
    metas: dict[int, list[tuple[int, bytes]]]  # kind -> ticks and data
    end: int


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
    if file_format > _SEQUENTIAL_FORMAT:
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
            tick = tracks[-1].end if tracks and file_format == _SEQUENTIAL_FORMAT else 0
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


def _track(data: bytes, tick: int, whole: bool) -> Track:
    """Read events from `tick` on. Raise IndexError if they stop short, ValueError for nonsense.

    A track may lack its closing event or overstate its length, but not both.
    """
    lines: dict[int, Line] = defaultdict(Line)
    metas: dict[int, list[tuple[int, bytes]]] = defaultdict(list)
    sounding: dict[tuple[int, int], deque[int]] = defaultdict(deque)  # by channel and pitch
    offset, size, status = 0, len(data), 0
    while offset < size or not whole:
        if (delta := data[offset]) < 0x80:
            offset += 1
        else:
            delta, offset = _number(data, offset)
        if delta:
            tick += delta
        first = data[offset]
        offset += 1
        if first >= _SYSEX:
            # The running status is kept: the standard cancels it here, but real files rely on it.
            if first == _META:
                kind = data[offset]
                content, offset = _block(data, offset + 1)
                if kind == END_OF_TRACK:
                    break
                metas[kind].append((tick, content))
            elif first in (_SYSEX, _ESCAPE):
                _, offset = _block(data, offset)
            elif first in _STRAYS:
                offset += _STRAYS[first]
            else:
                raise ValueError(f"an event of the unknown kind {first:02X}")
            continue
        if first >= 0x80:
            status, first = first, data[offset]
            offset += 1
        elif not status:
            raise ValueError("data before any event")
        kind, channel, second = status & 0xF0, status & 0x0F, 0
        if kind not in (PROGRAM_CHANGE, _CHANNEL_PRESSURE):
            second = data[offset]
            offset += 1
        if first | second >= 0x80:
            raise ValueError("an event with a value over 127")
        line = lines[channel]
        if kind == NOTE_ON and second:
            sounding[channel, first].append(len(line.starts))
            line.starts.append(tick)
            line.ends.append(UNENDED)
            line.pitches.append(first)
            line.velocities.append(second)
        elif kind <= NOTE_ON:
            line.releases[first].append(tick)
            if waiting := sounding.get((channel, first)):
                line.ends[waiting.popleft()] = tick
        elif kind == CONTROL_CHANGE:
            line.controls.append(Control(tick, first, second))
        elif kind == PITCH_BEND:
            line.controls.append(Control(tick, BEND, second << 7 | first))
        elif kind == PROGRAM_CHANGE:
            line.programs[tick] = first
    return Track(lines, metas, tick)
