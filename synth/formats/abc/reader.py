"""Read a tune in ABC 2.1 as a Score. Where the standard is silent, pitches are abc2midi's."""

import re
from fractions import Fraction

from ...errors import TuttiError, quote
from ...limits import check_bytes
from ...metre import bar_length
from ...midi.constants import ALL_SOUND_OFF, PERCUSSION_CHANNEL
from ...score import Score
from ..written.piece import ZERO, Change, Part, Piece
from ..written.to_score import to_score, unreadable
from . import fields
from .form import drop_endless_jumps, settle_repeats
from .music import Music, read_head, read_interval
from .tunebook import FIELD, Line, choose, tunes_of, words
from .voice import Settings, Voice

_LEFT_OUT = {"W": "words after the tune", "m": "macros"}
_LONGEST_FIELD = 2000
_COMMENT = re.compile(r"(?<!\\)%.*")


def read_abc(data: bytes, name: str, number: int | None = None) -> tuple[Score, tuple[str, ...]]:
    """Return a tune, by default the first, with its repeats played out; and any notices."""
    check_bytes(len(data), quote(name, 200))
    try:
        header, tunes = tunes_of(data)
        score, notices = to_score(_Tune().read(header + choose(tunes, number).lines), name)
    except TuttiError as error:
        raise unreadable(name, error) from None
    if number is None and len(tunes) > 1:
        another = quote(f"{name}#{tunes[1].number or 2}", 200)
        held = f"{quote(name, 200)} holds {len(tunes):,} tunes"
        notices = (f"{held}: this is the first, and {another} is the next", *notices)
    return score, notices


class _Tune:
    def __init__(self) -> None:
        self._left_out: set[str] = set()
        self._header = Voice(Settings())  # takes what is set before the body
        self._music = Music(self._header, self._field, self._left_out)
        self._voices: dict[str, Voice] = {}
        self._declared: list[
            tuple[str, str]
        ] = []  # the header's `V:` fields, and what follows them
        self._seats: dict[str, fields.Seat] = {}
        self._title = self._order = self._tempo = ""
        self._has_unit = False
        self._section = 0

    @property
    def _in_header(self) -> bool:
        return self._music.voice is self._header

    def read(self, lines: list[Line]) -> Piece:
        last, goes_on = "", False
        has_key = any(line.startswith("K:") for _, line in lines)
        for number, raw in lines:
            line = _COMMENT.sub("", "I:" + raw[2:] if raw.startswith("%%") else raw).strip()
            try:
                if found := FIELD.match(line):
                    letter, text = found[1] or found[3], (found[2] or found[4] or "").strip()
                    if letter == "w" or (letter, last) == ("+", "w"):
                        self._music.voice.lyrics.sing(text, goes_on=letter == "+")
                    self._field(letter, text[:_LONGEST_FIELD])
                    last = last if letter == "+" else letter
                elif line and not (self._in_header and has_key):
                    self._begin_body()
                    if not goes_on:
                        self._music.voice.lyrics.begin_line()
                    self._music.read(line)
                    goes_on = line.endswith("\\")
            except TuttiError as error:
                raise type(error)(f"on line {number}, {error.message}", error.hint) from None
        return self._piece()

    def _field(self, letter: str, text: str) -> None:
        voice = self._music.voice
        if letter == "T":
            self._title = self._title or words(text)
        elif letter == "K":
            self._key(text)
            self._begin_body()
        elif letter == "M":
            voice.settings.metre = fields.read_metre(text)
            if not voice.settings.metre and text.lower() not in ("", "none", "free"):
                self._left_out.add("a metre that is not understood")
        elif letter == "L":
            voice.settings.unit, self._has_unit = fields.read_unit(text), True
        elif letter == "Q" and self._in_header:
            self._tempo = text
        elif letter == "Q":
            self._set_tempo(text)
        elif letter == "P":
            self._part(text)
        elif letter == "V" and self._in_header:
            self._declared.append((letter, text))
        elif letter == "V":
            self._switch(text)
        elif letter == "s":
            self._music.read_symbols(text)
        elif letter == "I":
            self._instruct(text)
        elif letter == "U" and (found := re.match(r"(\S)\s*=\s*[!+]?([^!+]*)", text)):
            self._music.symbols[found[1]] = found[2]
        elif letter in _LEFT_OUT and text:
            self._left_out.add(_LEFT_OUT[letter])

    def _begin_body(self) -> None:
        if not self._in_header:
            return
        settings = self._header.settings
        if not self._has_unit and settings.metre and bar_length(settings.metre) < 3:
            settings.unit = Fraction(1, 4)
        for letter, text in self._declared or [("V", "1")]:
            (self._switch if letter == "V" else self._instruct)(text)
        self._music.voice = next(iter(self._voices.values()))
        if self._tempo:
            self._set_tempo(self._tempo)

    def _set_tempo(self, text: str) -> None:
        if tempo := fields.read_tempo(text, self._music.voice.settings.unit):
            self._music.voice.change("tempo", tempo)
        elif text:
            self._left_out.add("tempos with no number")

    def _key(self, text: str) -> None:
        voice = self._music.voice
        if signature := fields.read_key(text, voice.settings.signature):
            voice.set_signature(signature)
        self._set_properties(text.lstrip("ABCDEFG"))

    def _set_properties(self, text: str) -> None:
        voice, given = self._music.voice, fields.properties(text)
        settings = voice.settings
        if (octaves := fields.clef_octaves(text)) is not None:
            settings.clef_octave = octaves
        if "octave" in given:
            settings.octave = fields.whole_number(given["octave"])
        if semitones := given.get("transpose") or given.get("t"):
            settings.transpose = fields.whole_number(semitones)
        if name := given.get("name") or given.get("nm"):
            voice.part.name = words(name.replace("\\n", " "))
        if interval := given.get("sound") or given.get("shift"):
            settings.transpose = read_interval(interval)
        if "instrument" in given:
            self._left_out.add("`instrument=`")

    def _switch(self, text: str) -> None:
        label, rest = [*text.split(maxsplit=1), "", ""][:2]
        if label not in self._voices:
            self._voices[label] = Voice(self._header.settings)
        self._music.voice = self._voices[label]
        self._music.voice.lyrics.begin_line()
        self._set_properties(rest)
        self._enter_section()

    def _part(self, text: str) -> None:
        if self._in_header:
            self._order = fields.read_order(text)
            return
        if self._order and re.match(r"[A-Z]\b", text):
            self._section = ord(text[0])
            self._enter_section()
        if label := words(text):
            self._music.voice.change("marker", label)

    def _enter_section(self) -> None:
        voice = self._music.voice
        if voice.bar.section != self._section:
            voice.close_bar()
            voice.bar.section = self._section

    def _instruct(self, text: str) -> None:
        """Follow an `I:` field or a `%%` line. Most are about the look of the page."""
        name, *rest = re.split(r"[\s=]+", text, maxsplit=1)
        value = "".join(rest)
        if name in ("score", "staves"):
            self._seats = fields.read_seats(value)
        elif name == "propagate-accidentals" and value in ("not", "octave", "pitch"):
            self._music.voice.settings.reach = value
        elif name == "MIDI" and self._in_header and self._declared and "transpose" not in value:
            self._declared.append(("I", text))
        elif name == "MIDI" and value.split():
            self._midi(*value.split()[:4])
        elif name == "abc-include":
            self._left_out.add("included files")

    def _midi(self, command: str, *given: str) -> None:
        voice = self._music.voice
        settings = voice.settings
        numbers = [int(word) for word in given if re.fullmatch(r"[-+]?[0-9]{1,3}", word)]
        last = numbers[-1] if numbers else -1
        if command == "program" and 0 <= last <= 127:
            settings.program = last
        elif command == "channel":
            settings.is_drums = last - 1 == PERCUSSION_CHANNEL
        elif command in ("transpose", "rtranspose") and numbers:
            settings.midi_transpose = last + settings.midi_transpose * (command == "rtranspose")
        elif command in ("nobarlines", "barlines"):
            settings.reach = "not" if command == "nobarlines" else "pitch"
        elif command == "drummap" and len(given) == 2 and 0 <= last <= 127:
            settings.drum_map = {**settings.drum_map, read_head(given[0])[:3]: last}
        elif command == "control" and len(given) == len(numbers) == 2:
            if 0 <= numbers[0] < ALL_SOUND_OFF and 0 <= last <= 127:
                voice.change("control", tuple(numbers))
        elif command not in ("chordattack", "gchordoff", "drumoff"):
            self._left_out.add("some `%%MIDI` settings")

    def _piece(self) -> Piece:
        for voice in self._voices.values():
            voice.close_bar()
        labels = dict.fromkeys([*self._seats, *self._voices])
        voices = {label: self._voices[label] for label in labels if label in self._voices}
        parts = {label: voice.part for label, voice in voices.items() if voice.part.bars}
        if not parts:
            raise TuttiError("its tune has no music", "the music follows the `K:` line")
        # The header's tempo went to the first voice, which may never have been used.
        opening: list[Change] = [*self._header.bar.changes]
        for voice in voices.values():
            if not voice.part.bars:
                opening += [change for change in voice.bar.changes if change.kind == "tempo"]
            voice.part.kit = voice.settings.program if voice.settings.is_drums else None
        next(iter(parts.values())).bars[0].changes[:0] = [c._replace(start=ZERO) for c in opening]
        self._seat(parts)
        settle_repeats(list(parts.values()))
        if not self._music.has_jump_sign and drop_endless_jumps(list(parts.values())):
            self._left_out.add("the words D.C. or D.S. with no Fine")
        written = dict.fromkeys(bar.section for part in parts.values() for bar in part.bars)
        sections = [ord(letter) for letter in self._order if ord(letter) in written]
        if written.keys() - {0, *sections} and sections:
            self._left_out.add("parts that `P:` does not call for")
        order = (0, *sections) if sections else tuple(written)
        return Piece(self._title, list(parts.values()), self._left_out, order)

    def _seat(self, parts: dict[str, Part]) -> None:
        """A voice with no name of its own belongs to the first on its staff or in its brace."""
        for label, part in parts.items():
            first, staff = self._seats.get(label, (label, 0))
            if first != label and first in parts and not part.name:
                part.joins = parts[first].joins or parts[first]
                for tone in (tone for bar in part.bars for tone in bar.tones):
                    tone.staff = staff
            elif len(parts) > 1 and label.isalpha():
                part.name = part.name or words(label)
