"""Between a Score and mido's `MidiFile`, for Python programs."""

from collections.abc import Iterator
from contextlib import suppress
from numbers import Integral
from typing import Any

import mido

from ...errors import TuttiError, quote
from ...midi.constants import END_OF_TRACK, META, SYSEX
from ...score import Event, Score
from . import meta
from .reader import score_of
from .tracks import CLOSING, SEQUENTIAL_FORMAT, MidiFile, Track, content, parse_midi
from .writer import encode


def to_mido(score: Score) -> mido.MidiFile:
    """Return what mido would read from the Score's MIDI file."""
    file = parse_midi(encode(score))
    tracks = [mido.MidiTrack(_messages(track)) for track in file.tracks]
    return mido.MidiFile(type=file.format, ticks_per_beat=file.division, tracks=tracks)


def _messages(track: Track) -> Iterator[Any]:
    now = 0
    for tick, data in track:
        message = meta.decoded(data)
        if message is None and data[0] == META:
            message = mido.UnknownMetaMessage(data[1], content(data))
        if message is not None:
            message.time, now = tick - now, tick
            yield message


def from_mido(file: mido.MidiFile) -> Score:
    """Return the Score that the file would give if it were saved and read."""
    if not isinstance(file.ticks_per_beat, Integral) or not 0 < int(file.ticks_per_beat) <= 0x7FFF:
        raise TuttiError(f"ticks_per_beat is from 1 to 32,767, not {quote(file.ticks_per_beat)}")
    tracks: list[Track] = []
    for messages in file.tracks:
        tick = tracks[-1][-1].time if tracks and file.type == SEQUENTIAL_FORMAT else 0
        events = []
        for message in messages:
            if not isinstance(message.time, Integral) or message.time < 0:
                raise TuttiError(
                    f"a message's time is a whole number of ticks, not {quote(message.time)}"
                )
            tick += int(message.time)
            data = _bytes(message, file.charset)
            is_stray = SYSEX < data[0] < META
            if not is_stray and meta.kind_of(data) != END_OF_TRACK:
                events.append(Event(tick, data))
        tracks.append((*events, Event(tick, CLOSING)))
    return score_of(MidiFile(file.type, int(file.ticks_per_beat), None, tracks))


def _bytes(message: Any, charset: str) -> bytes:
    """Text is in the file's own encoding, or in UTF-8 if that cannot hold it."""
    text = getattr(message, "text", getattr(message, "name", None))
    if text is None:
        return bytes(message.bytes())
    kind = mido.MetaMessage(message.type).bytes()[1]
    with suppress(UnicodeEncodeError):
        return meta.meta_event(kind, text.encode(charset))
    return meta.text_event(kind, text)
