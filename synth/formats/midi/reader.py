"""Read a MIDI file as a Score, as a synth would play it."""

import codecs
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, pairwise
from math import gcd
from operator import itemgetter
from typing import TypeVar

from ...errors import TuttiError, quote
from ...limits import LimitError, check_bytes, check_notes
from ...midi.constants import ALL_NOTES_OFF, BEND_CENTRE, PERCUSSION_CHANNEL
from ...midi.general_midi import program_title
from ...score import BEND, PERCUSSION, Control, Key, Note, Score, Voice
from .tracks import UNENDED, Fault, Line, MidiFile, Track, parse_midi
from .writer import KEY, METRE, TEMPO, TRACK_NAME

Value = TypeVar("Value")

_INSTRUMENT_NAME, _PORT = 0x04, 0x21
_MINUTE = 60_000_000  # microseconds
_USUAL_QUARTER = 500_000
_FASTEST_WHOLE_TEMPO = 1000  # beyond it, nearly any count of microseconds is near one
_MAX_NAME_LENGTH = 1000
_ALL_SOUND_OFF, _RESET_CONTROLLERS = 120, 121
# What a reset does to modulation, expression, the four pedals and the bend.
_RESET = {1: 0, 11: 127, 64: 0, 65: 0, 66: 0, 67: 0, BEND: BEND_CENTRE}


def read_midi(data: bytes, name: str, *, follow_tempo: bool = True) -> Score:
    """Return a voice for each track and channel with notes, in file order and then by channel.

    The tempo, metre and key are those at the first note. With `follow_tempo`, the Score sounds as
    the file does: changes of tempo are folded into the times, and a change of program starts
    another voice. Without it, ticks stay as written and a voice keeps its first note's program.
    """
    check_bytes(len(data), quote(name, 200))
    try:
        return _score(parse_midi(data), follow_tempo)
    except Fault as fault:
        raise TuttiError(f"{quote(name, 200)} {fault.message}") from None
    except LimitError as error:
        raise LimitError(f"cannot read {quote(name, 200)}: {error.message}") from None


class _Clock:
    """Turns the file's ticks into the Score's, which pass at one tempo."""

    def __init__(self, file: MidiFile, tempos: dict[int, int], opening: int) -> None:
        """Tempos are microseconds to a quarter note, by tick; `opening` is the Score's."""
        if file.frame_rate:
            quarters = Fraction(1_000_000, opening) / file.frame_rate / file.division
            paces, self.resolution = {0: quarters.numerator}, quarters.denominator
        else:
            common = gcd(opening, *tempos.values())
            paces = {tick: tempo // common for tick, tempo in ({0: opening} | tempos).items()}
            self.resolution = file.division * opening // common
        self._ticks, self._paces = list(paces), list(paces.values())
        stretches = ((end - start) * paces[start] for start, end in pairwise(paces))
        self._times = list(accumulate(stretches, initial=0))
        self._steady = set(self._paces) == {1}

    def time(self, tick: int) -> int:
        if self._steady:
            return tick
        index = bisect_right(self._ticks, tick) - 1
        return self._times[index] + (tick - self._ticks[index]) * self._paces[index]


class _Channel:
    """What all tracks together say on one channel of one port."""

    def __init__(self, lines: list[Line], clock: _Clock, end: int) -> None:
        self._lines, self._clock, self._end = lines, clock, end
        self._programs = {0: 0} | {tick: p for line in lines for tick, p in line.programs.items()}
        self._changes = sorted(self._programs)
        self._controls = sorted(chain(*(line.controls for line in lines)), key=itemgetter(0))
        self._silences = [
            c.time for c in self._controls if c.number in (_ALL_SOUND_OFF, ALL_NOTES_OFF)
        ]
        # Where note-offs are too few to pair with the notes, any one ends all that is sounding.
        self._releases: dict[int, list[int]] = {
            pitch: []
            for line in lines
            for pitch, end in zip(line.pitches, line.ends, strict=True)
            if end == UNENDED
        }
        for line in lines:
            for pitch in line.releases.keys() & self._releases.keys():
                self._releases[pitch] += line.releases[pitch]
        for ticks in self._releases.values():
            ticks.sort()

    def program(self, line: Line, tick: int) -> int:
        """Of changes at one tick, a track's own wins: some files keep all parts on one channel."""
        changed = self._changes[bisect_right(self._changes, tick) - 1]
        return line.programs.get(changed, self._programs[changed])

    def notes(self, line: Line) -> Iterator[Note]:
        time = self._clock.time
        for start, end, pitch, velocity in zip(
            line.starts, line.ends, line.pitches, line.velocities, strict=True
        ):
            if pitch in self._releases:
                end = self._end if end == UNENDED else end
                for ticks in (self._releases[pitch], self._silences):
                    if (index := bisect_right(ticks, start)) < len(ticks):
                        end = min(end, ticks[index])
            onset = time(start)
            yield Note(onset, time(end if end > start else start + 1) - onset, pitch, velocity)

    @cached_property
    def controls(self) -> tuple[Control, ...]:
        """The controllers and bends. Channel modes would upset other voices, so none is kept."""
        controls, moved = [], set()
        for tick, number, value in self._controls:
            time = self._clock.time(tick)
            if number < _ALL_SOUND_OFF or number == BEND:
                controls.append(Control(time, number, value))
                moved.add(number)
            elif number == _RESET_CONTROLLERS:
                controls += [Control(time, *pair) for pair in _RESET.items() if pair[0] in moved]
                moved.clear()
        return tuple(controls)


def _score(file: MidiFile, follow_tempo: bool) -> Score:
    tracks = file.tracks
    onsets = (line.starts[0] for track in tracks for line in track.lines.values() if line.starts)
    first_note = min(onsets, default=0)
    end = max((track.end for track in tracks), default=0)
    tempos = _changes(tracks, TEMPO, _tempo, _USUAL_QUARTER)
    quarter = _in_force(tempos, first_note)
    clock = _Clock(file, tempos if follow_tempo else {}, quarter)
    voices = tuple(_voices(file, clock, end, follow_tempo))
    check_notes(sum(len(voice.notes) + len(voice.controls) for voice in voices))
    return Score(
        voices,
        clock.time(end),
        clock.resolution,
        _meant_tempo(quarter),
        _in_force(_changes(tracks, METRE, _metre, Score().metre), first_note),
        _in_force(_changes(tracks, KEY, _key, Key()), first_note),
        _name(tracks[0], TRACK_NAME) if tracks and _names_the_piece(file, tracks[0]) else "",
    )


def _voices(file: MidiFile, clock: _Clock, end: int, follow_programs: bool) -> Iterator[Voice]:
    ports = [_meta(track, _PORT)[:1] or b"\0" for track in file.tracks]
    sharers = defaultdict(list)
    for port, track in zip(ports, file.tracks, strict=True):
        for number, line in track.lines.items():
            sharers[port, number].append(line)
    channels = {place: _Channel(lines, clock, end) for place, lines in sharers.items()}
    for port, track in zip(ports, file.tracks, strict=True):
        name = "" if _names_the_piece(file, track) else _name(track, TRACK_NAME)
        name = name or _name(track, _INSTRUMENT_NAME)
        for number, line in sorted(track.lines.items()):
            channel = channels[port, number]
            by_program = defaultdict(list)
            for tick, note in zip(line.starts, channel.notes(line), strict=True):
                program = channel.program(line, tick if follow_programs else line.starts[0])
                by_program[PERCUSSION if number == PERCUSSION_CHANNEL else program].append(note)
            for program, notes in by_program.items():
                yield Voice(name or program_title(program), program, tuple(notes), channel.controls)


def _names_the_piece(file: MidiFile, track: Track) -> bool:
    is_conductor = not any(line.starts for line in track.lines.values())
    return is_conductor or (file.format == 0 and len(file.tracks) == 1)


def _changes(
    tracks: list[Track], kind: int, read: Callable[[bytes], Value | None], usual: Value
) -> dict[int, Value]:
    """Return a setting's values by tick, in order. Events that make no sense are passed over."""
    events = sorted(chain(*(track.metas.get(kind, ()) for track in tracks)), key=itemgetter(0))
    return {0: usual} | {tick: value for tick, data in events if (value := read(data))}


def _in_force(changes: dict[int, Value], tick: int) -> Value:
    return changes[max(changed for changed in changes if changed <= tick)]


def _tempo(data: bytes) -> int | None:
    return int.from_bytes(data[:3]) if len(data) >= 3 else None


def _metre(data: bytes) -> tuple[int, int] | None:
    return (data[0], 1 << data[1]) if len(data) >= 2 and data[0] and data[1] <= 7 else None


def _key(data: bytes) -> Key | None:
    sharps = int.from_bytes(data[:1], signed=True)
    return Key(sharps, bool(data[1])) if len(data) >= 2 and abs(sharps) <= 7 else None


def _meta(track: Track, kind: int) -> bytes:
    return next((data for _, data in track.metas.get(kind, ()) if data), b"")


def _name(track: Track, kind: int) -> str:
    """Return a name as one line of text, with nothing in it that a terminal would obey."""
    text = _decode(_meta(track, kind))[:_MAX_NAME_LENGTH]
    return re.sub(r"[\0-\x1f\x7f-\x9f\u2028\u2029]+", " ", text).strip()


def _decode(data: bytes) -> str:
    """Guess the encoding, which a MIDI file does not state."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    with suppress(UnicodeDecodeError):
        # Western accents often pass for kanji in Shift JIS, but hardly ever for kana.
        if re.search(r"[\u3041-\u30ff]", japanese := data.decode("cp932")):
            return japanese
    return data.decode("cp1252", errors="replace")


def _meant_tempo(quarter: int) -> Fraction:
    """Return the tempo that was meant: a file has to round 90 to 666,667 microseconds."""
    whole = round(_MINUTE / quarter)
    is_meant = 0 < whole <= _FASTEST_WHOLE_TEMPO and abs(Fraction(_MINUTE, whole) - quarter) < 1
    return Fraction(whole) if is_meant else Fraction(_MINUTE, quarter)
