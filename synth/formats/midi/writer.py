"""Write a Score as a format 1 MIDI file, with a track for each voice.

The bytes are made here because mido takes many seconds, and gigabytes, for a million notes.
"""

import struct
from fractions import Fraction
from functools import lru_cache
from math import ceil

from ...arrange import steady
from ...errors import TuttiError
from ...midi.constants import NOTE_OFF, NOTE_ON, Message
from ...midi.render import timed_messages
from ...score import Score
from .. import Options

TRACK_NAME, TEXT, END_OF_TRACK, TEMPO, METRE, KEY = 0x03, 0x01, 0x2F, 0x51, 0x58, 0x59
_MAX_DIVISION = 0x7FFF
_FINE_DIVISION = 30240  # for times that fit no division exactly; it has many small factors
_MAX_DELTA = 0x0FFFFFFF
_MAX_TICKS = 1 << 40
_MAX_MICROSECONDS = 0xFFFFFF
_MIN_MICROSECONDS = 20_000  # below this, rounding the tempo would bend the time audibly


@lru_cache(1024)
def _number(value: int) -> bytes:
    """Encode a variable-length quantity."""
    digits = [value & 0x7F]
    while value := value >> 7:
        digits.append(value & 0x7F | 0x80)
    return bytes(reversed(digits))


class _Track:
    def __init__(self) -> None:
        self.data = bytearray()
        self.now = 0

    def add(self, time: int, message: Message | bytes) -> None:
        delta = time - self.now
        if delta <= 0:
            self.data.append(0)
        else:
            self.now = time
            while delta > _MAX_DELTA:
                self.data += _number(_MAX_DELTA) + bytes((0xFF, TEXT, 0))
                delta -= _MAX_DELTA
            self.data += _number(delta)
        self.data.extend(message)

    def meta(self, kind: int, data: bytes, time: int = 0) -> None:
        self.add(time, bytes((0xFF, kind)) + _number(len(data)) + data)

    def name(self, text: str) -> None:
        if text:
            self.meta(TRACK_NAME, text.encode(errors="replace"))

    def chunk(self, end: int) -> bytes:
        self.meta(END_OF_TRACK, b"", end)
        return b"MTrk" + struct.pack(">I", len(self.data)) + self.data


def _clock(score: Score) -> tuple[int, int, Fraction]:
    """Return the file's ticks and microseconds to a quarter, and its ticks to one of the score."""
    microseconds = 60_000_000 / Fraction(score.tempo)
    # A tempo that the file cannot state is written as another, with longer or shorter notes.
    stretch = Fraction(1)
    if microseconds > _MAX_MICROSECONDS:
        stretch = Fraction(1 << ceil(microseconds / _MAX_MICROSECONDS).bit_length())
    elif microseconds < _MIN_MICROSECONDS:
        stretch = Fraction(1, 1 << ceil(_MIN_MICROSECONDS / microseconds).bit_length())
    exact = (stretch / score.resolution).denominator
    division = exact * ceil(Fraction(960, exact)) if exact <= _MAX_DIVISION else _FINE_DIVISION
    return division, round(microseconds / stretch), division * stretch / score.resolution


def _conductor(score: Score, microseconds: int) -> _Track:
    track = _Track()
    track.name(score.title)
    track.meta(TEMPO, microseconds.to_bytes(3))
    beats, unit = score.metre
    if 0 < beats < 256 and unit.bit_count() == 1 and unit <= 128:
        track.meta(METRE, bytes((beats, unit.bit_length() - 1, 24, 8)))
    if abs(score.key.sharps) <= 7:
        track.meta(KEY, struct.pack("bB", *score.key))
    return track


def encode(score: Score, options: Options | None = None) -> bytes:
    score = steady(score)
    division, microseconds, scale = _clock(score)
    if score.end * scale > _MAX_TICKS:
        raise TuttiError("this music is over the limit of length for a MIDI file")
    if len(score.voices) >= 0x7FFF:
        raise TuttiError(f"this music is over the limit of {0x7FFF:,} tracks in a MIDI file")
    tracks = [_Track() for _ in score.voices]
    for track, voice in zip(tracks, score.voices, strict=True):
        track.name(voice.name)
    released: dict[tuple[int, int], tuple[int, int]] = {}  # by the note-on that would follow
    for time, index, message in timed_messages(score, scale):
        if message[0] >= 0xF0:
            continue
        if message[0] < NOTE_ON:
            key = message[0] + NOTE_ON - NOTE_OFF, message[1]
            released[key] = max((time, index), released.get(key, (0, 0)))
        elif released.get((message[0], message[1]), (0, 0)) > (time, index):
            # Players merge tracks in order, so a later track's note-off would come after this.
            time += 1
        tracks[index].add(time, message)
    length = round(score.length * scale)
    header = struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks) + 1, division)
    return header + b"".join(t.chunk(length) for t in (_conductor(score, microseconds), *tracks))
