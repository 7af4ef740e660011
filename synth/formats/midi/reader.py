"""Read a MIDI file as a Score, with its beats as they are written."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain
from operator import itemgetter
from typing import TypeVar

from ...arrange import changes_from, retimed
from ...errors import TuttiError, quote
from ...limits import LimitError, check_bytes, check_notes
from ...midi.constants import (
    CHANNEL_PREFIX,
    DEVICE_NAME,
    END_OF_SYSEX,
    END_OF_TRACK,
    INSTRUMENT_NAME,
    KEY,
    LYRIC,
    MARKER,
    METRE,
    PERCUSSION_CHANNEL,
    PORT,
    SYSEX,
    TEMPO,
    TEXT,
    TRACK_NAME,
)
from ...midi.general_midi import program_title
from ...score import PERCUSSION, Event, Key, Metre, Score, Text, Voice
from . import meta
from .lines import Line, SharedChannel, sort_out
from .tracks import Fault, MidiFile, Track, content, parse_midi
from .words import FERMATA, KARAOKE, NUMERAL, hold, karaoke_words, sing

Value = TypeVar("Value")

# Other fields hold what these say, or it is true only of the file's own tracks and ports.
_ABSORBED = {TRACK_NAME, LYRIC, MARKER, TEMPO, METRE, KEY, END_OF_TRACK}
_ABSORBED |= {PORT, DEVICE_NAME, CHANNEL_PREFIX}
_HAIR = 64  # a metre that is late for its bar line by less than a quarter note over this is on it
_CLOSING_TICKS = 2  # some programs close a track so long after its last note


def read_midi(data: bytes, name: str) -> Score:
    """Return a voice for each track and channel with notes, in file order and then by channel.

    A change of program starts another voice: see `arrange.whole_voices`. The opening tempo, metre
    and key are those at the first note.
    """
    check_bytes(len(data), quote(name, 200))
    try:
        return score_of(parse_midi(data))
    except Fault as fault:
        raise TuttiError(f"{quote(name, 200)} {fault.message}") from None
    except LimitError as error:
        raise LimitError(f"cannot read {quote(name, 200)}: {error.message}") from None


class _Sorted:
    """A track's events by what they are."""

    def __init__(self, track: Track, is_whole_piece: bool) -> None:
        self.lines, self.loose = sort_out(track)
        self.metas: dict[int | None, list[Event]] = defaultdict(list)
        for event in self.loose:
            self.metas[meta.kind_of(event.data)].append(event)
        self.port = next((content(e.data)[:1] for e in self.metas[PORT]), b"").strip(b"\0")
        self.has_notes = any(line.starts for line in self.lines.values())
        self.is_a_part = self.has_notes and not is_whole_piece
        self.voices = range(0)

    def name(self, kind: int = TRACK_NAME) -> str:
        return next((meta.text_of(e.data) for e in self.metas[kind] if content(e.data)), "")

    def spare_events(self, *, is_named: bool) -> Iterator[Event]:
        """Yield the meta events that no other field holds, or holds with other bytes."""
        name = self.name() if is_named else None
        for event in self.loose:
            kind = meta.kind_of(event.data)
            if kind == TRACK_NAME and (text := meta.text_of(event.data)):
                if text != name:
                    yield Event(event.time, meta.meta_event(TEXT, content(event.data)))
                elif event.data != meta.text_event(TRACK_NAME, text):
                    yield event
            elif kind is not None and kind not in _ABSORBED and event.data != meta.NO_UPBEAT:
                yield event


def score_of(file: MidiFile) -> Score:
    tracks = [_Sorted(track, file.format == 0 and len(file.tracks) == 1) for track in file.tracks]
    end = max((track[-1].time for track in file.tracks), default=0)
    voices, events = _voices(tracks, end)
    check_notes(sum(len(voice.notes) + len(voice.controls) for voice in voices))
    for number, track in enumerate(tracks):
        events += _sysex(track.metas[None])
        if not track.is_a_part:
            events += track.spare_events(is_named=number == 0)
    first_note = min((voice.notes[0].start for voice in voices), default=0)
    last_end = max((n.start + n.duration for voice in voices for n in voice.notes), default=0)
    tempo, tempos = _opening(_changes(tracks, TEMPO, meta.tempo_of, Score().tempo), first_note)
    key, keys = _opening(_changes(tracks, KEY, meta.key_from, Key()), first_note)
    # A file with SMPTE time counts frames, whatever its tempo.
    quarter = file.division * (60 * file.frame_rate / tempo if file.frame_rate else Fraction(1))
    metre, metres, pickup = _metres(tracks, quarter, first_note)
    markers = _place_words(tracks, voices, events, round(quarter))
    numerals = {event: numeral for event in events if (numeral := _numeral(event))}
    score = Score(
        tuple(voices),
        end,
        file.division,
        tempo,
        metre,
        key,
        tracks[0].name() if tracks and not tracks[0].is_a_part else "",
        tempos=tempos,
        metres=metres,
        keys=keys,
        pickup=pickup,
        open_ended=bool(voices) and end <= last_end + (_CLOSING_TICKS if end % quarter else 0),
        markers=_in_order(markers),
        numerals=_in_order(numerals.values()),
        events=_in_order(event for event in events if event not in numerals),
        tracks=tuple(file.tracks),
    )
    if file.frame_rate:
        scale = quarter.denominator
        return retimed(score._replace(tempos=()), lambda tick: tick * scale, quarter.numerator)
    return score


def _in_order(items: Iterable[Value]) -> tuple[Value, ...]:
    return tuple(sorted(items, key=itemgetter(0)))  # type: ignore[arg-type]


def _voices(tracks: list[_Sorted], end: int) -> tuple[list[Voice], list[Event]]:
    """Return the voices, and the events of the channels that have no notes."""
    sharers: dict[tuple[bytes, int], list[Line]] = defaultdict(list)
    for track in tracks:
        for number, line in track.lines.items():
            sharers[track.port, number].append(line)
    channels = {place: SharedChannel(lines, end) for place, lines in sharers.items()}
    unplayed = dict(channels)
    voices: list[Voice] = []
    for index, track in enumerate(tracks):
        name = (track.name() if track.is_a_part else "") or track.name(INSTRUMENT_NAME)
        events = list(track.spare_events(is_named=True)) if track.is_a_part else []
        first = len(voices)
        for number, line in track.lines.items():
            channel, is_drums = channels[track.port, number], number == PERCUSSION_CHANNEL
            for (chosen, bank), notes in channel.notes_by_sound(line).items():
                if unplayed.pop((track.port, number), None):
                    events += channel.pressures
                program = PERCUSSION if is_drums else chosen or 0
                voice = Voice(
                    name or program_title(program),
                    program,
                    tuple(notes),
                    channel.controls,
                    explicit=chosen is not None,
                    bank=bank,
                    kit=chosen if is_drums else None,
                    channel=number,
                    track=index,
                    events=_in_order(events),
                )
                voices.append(voice)
                events = []
        track.voices = range(first, len(voices))
    return voices, [e for (port, _), rest in unplayed.items() if not port for e in rest.others]


def _sysex(packets: list[Event]) -> Iterator[Event]:
    """Yield the whole messages; a file may cut one into packets."""
    message = bytearray()
    for tick, data in packets:
        if data[0] == SYSEX:
            message.clear()
        message += data if data[0] == SYSEX else data[1:]
        if message.endswith(bytes((END_OF_SYSEX,))):
            if message[0] == SYSEX and meta.decoded(bytes(message)) is not None:
                yield Event(tick, bytes(message))
            message.clear()


def _numeral(event: Event) -> Text | None:
    text = meta.text_of(event.data) if meta.kind_of(event.data) == TEXT else ""
    return Text(event.time, text.removeprefix(NUMERAL)) if text.startswith(NUMERAL) else None


def _place_words(
    tracks: list[_Sorted], voices: list[Voice], events: list[Event], quarter: int
) -> list[Text]:
    """Put lyrics and fermatas on the voices' notes, and return the markers that are left."""
    markers = []
    is_karaoke = not any(track.metas[LYRIC] for track in tracks) and any(
        content(event.data).startswith(KARAOKE) for track in tracks for event in track.metas[TEXT]
    )
    for track in tracks:
        among = track.voices or range(len(voices))
        lyrics = karaoke_words(track.metas[TEXT]) if is_karaoke else track.metas[LYRIC]
        if lyrics and voices:
            sing(voices, among, lyrics, quarter)
        else:
            events += track.metas[LYRIC]
        marks = [(event, meta.text_of(event.data)) for event in track.metas[MARKER]]
        pauses = [event.time for event, text in marks if text.lower() == FERMATA]
        held = hold(voices, among, pauses) if pauses else set()
        for event, text in marks:
            if text.lower() != FERMATA or event.time not in held:
                markers.append(Text(event.time, text))
                if event.data != meta.text_event(MARKER, text):
                    events.append(event)
    return markers


def _changes(
    tracks: list[_Sorted], kind: int, read: Callable[[bytes], Value | None], usual: Value
) -> dict[int, Value]:
    """Return a setting's values by tick, in order. Events that make no sense are passed over."""
    events = _in_order(chain(*(track.metas[kind] for track in tracks)))
    return {0: usual} | {tick: value for tick, data in events if (value := read(data))}


def _opening(values: dict[int, Value], tick: int) -> tuple[Value, tuple[tuple[int, Value], ...]]:
    """Return the value at a tick, and the changes for a Score that opens with it."""
    opening = values[max(changed for changed in values if changed <= tick)]
    return opening, changes_from(opening, values)


def _metres(
    tracks: list[_Sorted], quarter: Fraction, first_note: int
) -> tuple[Metre, tuple[tuple[int, Metre], ...], int]:
    """Return the opening metre, its changes, and the upbeat."""

    def bar(metre: Metre) -> Fraction:
        return 4 * quarter * metre[0] / metre[1]

    stated: dict[int, Metre] = {}
    since, standing = 0, Score().metre
    for tick, metre in _changes(tracks, METRE, meta.metre_of, standing).items():
        late = (tick - since) % bar(standing)
        if late * _HAIR < quarter and late.denominator == 1:
            tick, late = tick - int(late), Fraction(0)
        # The same metre again counts where it moves the bar lines.
        if metre != standing or late or not stated:
            stated[tick], since, standing = metre, tick, metre
    pickup = 0
    if len(stated) > 1 and not any(e.data == meta.NO_UPBEAT for e in tracks[0].loose):
        (_, first), (tick, second), *_ = stated.items()
        if tick <= bar(first) and tick < bar(second):
            pickup, stated[0] = tick, stated.pop(tick)
    opening = _opening(stated, first_note)[0]
    return opening, tuple(item for item in stated.items() if item != (0, opening)), pickup
