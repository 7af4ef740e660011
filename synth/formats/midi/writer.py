"""Write a Score as a MIDI file: a file's own tracks, or else a track for each voice.

Notes are packed here because mido takes many seconds, and gigabytes, for a million of them.
"""

import struct
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import ceil, inf
from operator import itemgetter

from mido.midifiles.meta import encode_variable_int

from ...arrange import steady
from ...errors import TuttiError
from ...midi.constants import (
    CHANNELS,
    DEVICE_NAME,
    KEY_PRESSURE,
    MARKER,
    META,
    NOTE_OFF,
    NOTE_ON,
    PORT,
    SYSEX,
    TEXT,
    TRACK_NAME,
    Message,
)
from ...midi.general_midi import program_title
from ...midi.parts import channel_parts
from ...midi.render import timed_messages
from ...score import Event, Score, Voice
from .. import Options
from . import meta
from .tracks import CLOSING, content
from .words import NUMERAL, fermata_events, lyric_events

_MAX_DIVISION = _MAX_TRACKS = 0x7FFF
_MAX_PORTS = 128
_FINE_DIVISION = 30240  # for times that fit no division exactly; it has many small factors
_MAX_DELTA = 0x0FFFFFFF
_MAX_TICKS = 1 << 40
_MAX_MICROSECONDS = 0xFFFFFF
_MIN_MICROSECONDS = 20_000  # below this, rounding the tempo would bend the time audibly


@lru_cache(1024)
def _number(value: int) -> bytes:
    return bytes(encode_variable_int(value))


def _framed(data: bytes) -> bytes:
    """In a file, SysEx states its length."""
    return data[:1] + _number(len(data) - 1) + data[1:] if SYSEX <= data[0] < META else data


class _Track:
    """`waiting` holds events that go in before the first message at or after their time."""

    def __init__(self, waiting: Iterable[Event] = ()) -> None:
        self._data = bytearray()
        self._now = 0
        self._waiting = deque(sorted(waiting, key=itemgetter(0)))
        self._due = self._waiting[0].time if self._waiting else inf

    def add(self, time: int, message: Message | bytes) -> None:
        if time >= self._due:
            self._catch_up(time)
        data, delta = self._data, time - self._now
        if delta <= 0:
            data.append(0)
        else:
            self._now = time
            while delta > _MAX_DELTA:
                data += _number(_MAX_DELTA) + meta.text_event(TEXT, "")
                delta -= _MAX_DELTA
            data += _number(delta)
        data.extend(message)

    def _catch_up(self, time: float) -> None:
        self._due = inf
        while self._waiting and self._waiting[0].time <= time:
            tick, data = self._waiting.popleft()
            self.add(tick, _framed(data))
        self._due = self._waiting[0].time if self._waiting else inf

    def chunk(self, end: int) -> bytes:
        self._catch_up(inf)
        self.add(end, CLOSING)
        return b"MTrk" + struct.pack(">I", len(self._data)) + self._data


def _file(file_format: int, division: int, chunks: Sequence[bytes]) -> bytes:
    return struct.pack(">4sIHHH", b"MThd", 6, file_format, len(chunks), division) + b"".join(chunks)


def encode(score: Score, options: Options | None = None) -> bytes:
    score = score.unfolded or score
    return _as_it_was(score) if score.tracks else _from_voices(score)


def _as_it_was(score: Score) -> bytes:
    """Write a file's own events. Only a title that it had can change."""
    tracks = [list(track) for track in score.tracks]
    first = tracks[0]
    names = (n for n, e in enumerate(first) if _is_name(e) and content(e.data))
    place, names_a_voice = next(names, None), False
    if place is not None:
        name = meta.text_of(first[place].data)
        names_a_voice = any(voice.track == 0 and voice.name == name for voice in score.voices)
        if name and name != score.title and not names_a_voice:
            first[place] = first[place]._replace(data=meta.text_event(TRACK_NAME, score.title))
    chunks = [_Track(track[:-1]).chunk(track[-1].time) for track in tracks]
    return _file(int(len(tracks) > 1 or names_a_voice), score.resolution, chunks)


def _is_name(event: Event) -> bool:
    return meta.kind_of(event.data) == TRACK_NAME


def _stretch(tempo: Fraction) -> Fraction:
    """A tempo that the file cannot state is written as another, with notes so much longer."""
    microseconds = meta.MINUTE / Fraction(tempo)
    if microseconds > _MAX_MICROSECONDS:
        return Fraction(1 << ceil(microseconds / _MAX_MICROSECONDS).bit_length())
    if microseconds < _MIN_MICROSECONDS:
        return Fraction(1, 1 << ceil(_MIN_MICROSECONDS / microseconds).bit_length())
    return Fraction(1)


def _can_state(tempo: Fraction) -> bool:
    """A file's own tempo can be stated again, however fast it is."""
    microseconds = meta.MINUTE / Fraction(tempo)
    return _stretch(tempo) == 1 or (microseconds < _MIN_MICROSECONDS and not microseconds % 1)


def _from_voices(score: Score) -> bytes:
    if score.tempos and not all(map(_can_state, {*score.tempo_map().tempos.values()})):
        score = steady(score)
    stretch = Fraction(1) if score.tempos else _stretch(score.tempo)
    exact = (stretch / score.resolution).denominator
    division = exact * ceil(Fraction(960, exact)) if exact <= _MAX_DIVISION else _FINE_DIVISION
    scale = division * stretch / score.resolution
    above, below = scale.numerator, scale.denominator
    if score.end * scale > _MAX_TICKS:
        raise TuttiError("this music is over the limit of length for a MIDI file")
    if len(score.voices) >= _MAX_TRACKS:
        raise TuttiError(f"this music is over the limit of {_MAX_TRACKS:,} tracks in a MIDI file")
    places, headings = _track_headings(score)
    headings[0] += _conductor(score, stretch)
    for index, event in fermata_events(score):
        headings[0 if index is None else places[index]].append(event)
    tracks = [
        _Track(Event((tick * above + below // 2) // below, data) for tick, data in events)
        for events in headings
    ]
    _perform(score, scale, tracks, [*places, 0])
    return _file(1, division, [track.chunk(round(score.length * scale)) for track in tracks])


def _perform(score: Score, scale: Fraction, tracks: list[_Track], places: list[int]) -> None:
    """Add the messages. `places` has the track of each voice, and last that of no voice."""
    ports = [voice.port for voice in score.voices] + [None]
    # By port, channel and pitch: the last note-off's place in the order of time and then track.
    by_port = {port: [[0] * 128 for _ in range(CHANNELS)] for port in set(ports)}
    seats = [(n, tracks[n].add, by_port[port]) for n, port in zip(places, ports, strict=True)]
    count = len(tracks)
    for time, index, message in timed_messages(score, scale):
        place, add, released = seats[index]
        if (status := message[0]) < NOTE_ON:
            if (order := time * count + place) > released[status - NOTE_OFF][message[1]]:
                released[status - NOTE_OFF][message[1]] = order
        elif status < KEY_PRESSURE:
            # Players merge tracks in order, so a later track's note-off would come after this.
            if released[status - NOTE_ON][message[1]] > time * count + place:
                time += 1
        elif status >= SYSEX:
            if message[:2] != (META, TRACK_NAME):
                add(time, _framed(bytes(message)))
            continue
        add(time, message)


def _name(name: str, kept: Iterable[Event]) -> list[Event]:
    """Return a track's name, in the bytes that it had if it has not changed."""
    old = (event.data for event in kept if _is_name(event) and meta.text_of(event.data) == name)
    return [Event(0, next(old, meta.text_event(TRACK_NAME, name)))] if name else []


def _track_headings(score: Score) -> tuple[list[int], list[list[Event]]]:
    """Return each voice's track, and each track's name, port and lyrics. Track 0 has no voice."""
    ports = list(dict.fromkeys([None, *(voice.port for voice in score.voices)]))
    if len(ports) > _MAX_PORTS:
        raise TuttiError(f"this music is over the limit of {_MAX_PORTS} ports in a MIDI file")
    numbers: dict[Hashable, int] = {}
    players: dict[int, list[Voice]] = {}
    places = []
    for index, (part, voice) in enumerate(channel_parts(score)):
        # A player who changes program has one track again.
        own_name = voice.name != program_title(voice.program) and voice.name
        who = index if voice.track is None else (part, voice.track, own_name)
        places.append(numbers.setdefault(who, len(numbers) + 1))
        players.setdefault(places[-1], []).append(voice)
    headings = [_name(score.title, score.events)]
    for voices in players.values():
        first = voices[0]
        events = _name(first.name, first.events) if len({v.name for v in voices}) == 1 else []
        if first.port is not None:
            events.append(Event(0, meta.text_event(DEVICE_NAME, first.port)))
        if len(ports) > 1:
            events.append(Event(0, meta.meta_event(PORT, bytes((ports.index(first.port),)))))
        headings.append(events + [e for v in voices for e in lyric_events(v, score.resolution)])
    return places, headings


def _conductor(score: Score, stretch: Fraction) -> Iterator[Event]:
    for tick, tempo in ({0: score.tempo} | dict(score.tempos)).items():
        yield Event(tick, meta.tempo_event(round(meta.MINUTE / (tempo * stretch))))
    yield from _metres(score)
    yield from (Event(tick, meta.key_event(key)) for tick, key in score.key_map().items())
    kept = {(t, meta.text_of(data)) for t, data in score.events if meta.kind_of(data) == MARKER}
    for tick, text in score.markers:
        if (tick, text) not in kept:
            yield Event(tick, meta.text_event(MARKER, text))
    yield from (Event(t, meta.text_event(TEXT, NUMERAL + text)) for t, text in score.numerals)


def _metres(score: Score) -> Iterator[Event]:
    """An upbeat is written as a short first bar, so that a sequencer's bar lines are right."""
    metres = score.metre_map()
    whole, (beats, unit) = 4 * score.resolution, metres[0]
    upbeat = Fraction(score.pickup, whole) % Fraction(beats, unit)
    if upbeat and (tick := upbeat * whole).denominator == 1 and meta.metre_event(metres[0]):
        unit = max(unit, upbeat.denominator)
        short = (int(upbeat * unit), unit)
        metres = {int(tick): metres[0]} | metres | ({0: short} if meta.metre_event(short) else {})
    elif later := [item for item in metres.items() if item[0]]:
        first_bar = Fraction(later[0][0], whole)
        if first_bar <= Fraction(beats, unit) and first_bar < Fraction(*later[0][1]):
            yield Event(0, meta.NO_UPBEAT)
    yield from (Event(t, data) for t, metre in metres.items() if (data := meta.metre_event(metre)))
