"""Write a Score as an ABC 2.1 tune that abcm2ps prints and abc2midi plays."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ...midi.constants import MELODIC_CHANNELS, PERCUSSION_CHANNEL
from ...notation.drums import drum, drum_head
from ...notation.layout import lay_out
from ...notation.sheet import (
    FAULT_COLOUR,
    Clef,
    Conventions,
    Entry,
    Head,
    Part,
    Sheet,
    Staff,
    Syllable,
    Tempo,
    during,
    in_tuplet,
)
from ...notation.spelling import head
from ...notation.values import QUARTER, is_value, plain_value
from ...pitch import signature, spell_from, spelling_name, tonic
from ...score import Key, Score
from .. import Options
from .page import page

# abc2midi cannot play a tuplet inside another, and programs disagree about octave clefs.
_CONVENTIONS = Conventions(nested_tuplets=False, octave_signs=False, tempos_within_notes=False)
_UNIT = QUARTER // 2
_ACCIDENTALS = {-2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}
_UNPRINTED = "[I:writefields Q 0]{}[I:writefields Q 1]"
_NOTEHEADS = {"x": "^", "circle-x": "_"}  # on a drum staff, accidentals choose the notehead


class _Voice(NamedTuple):
    label: int
    part: Part
    staff: Staff
    number: int  # on its staff


def encode(score: Score, options: Options | None = None) -> bytes:
    conventions = _CONVENTIONS._replace(hymn=bool(options and options.hymn))
    title, (opening, *_), parts = sheet = lay_out(score, conventions)
    voices: list[_Voice] = []
    groups = []
    for part in parts:
        staves = []
        for staff in part.staves:
            added = [_Voice(len(voices) + n + 1, part, staff, n) for n in range(staff.voice_count)]
            labels = " ".join(str(voice.label) for voice in added)
            staves.append(f"({labels})" if len(added) > 1 else labels)
            voices += added
        groups.append(f"{{{' | '.join(staves)}}}" if len(staves) > 1 else staves[0])
    scale, systems = page(sheet)
    lines = [
        "%abc-2.1",
        "X:1",
        f"T:{_text(title)}",
        "M:{}/{}".format(*opening.metre),
        "L:1/8",
        f"Q:{_tempo(opening.tempos[0][1])}",
        "%%score " + ("[{}]" if sheet.bracketed else "{}").format(" ".join(groups)),
        "%%measurenb 0",
        f"%%scale {scale:.2f}",
        *map(_drum_map, sorted({pitch for part in parts for pitch in part.drums})),
        *map(_declaration, voices),
        f"K:{_key(opening.key)}",
    ]
    for voice, channel in zip(voices, _channels(voices), strict=True):
        lines += [f"V:{voice.label}", f"%%MIDI channel {channel + 1}", "%%MIDI chordattack 0"]
        if voice.part.drums:
            lines += ["%%voicemap kit", "K:none"]
        else:
            lines.append(f"%%MIDI program {voice.part.program}")
        for system in systems:
            lines.append(" ".join(_bar(voice, sheet, index) for index in system))
            lines += _verses(voice, system)
    return "\n".join([*lines, ""]).encode()


def _text(words: str) -> str:
    """Escape what would start a comment, an entity, an accent or a change of font."""
    words = words.replace("\\", "\\\\").replace("%", r"\u0025").replace("$", "$$")
    return re.sub(r"&(?=\S)", "&amp;", words)


def _name(words: str) -> str:
    """Quote a voice's name. It can escape neither `"` nor `\\n`, so these get look-alikes."""
    words = re.sub(r'(?<!\S)"', "\u201c", words).replace('"', "\u201d").replace("\\n", "\u2216n")
    return f'"{_text(words)}"'


def _key(key: Key) -> str:
    return spelling_name(tonic(key)) + "m" * key.minor


def _tempo(tempo: Tempo) -> str:
    if tempo.quarters.denominator == 2 and not tempo.dotted:
        return f"1/8={2 * tempo.quarters}"
    return f"{'3/8' if tempo.dotted else '1/4'}={tempo.beats}"


def _clef(clef: Clef) -> str:
    return "clef=perc" if clef.sign == "percussion" else f"clef={clef.name}"


def _declaration(voice: _Voice) -> str:
    words = [f"V:{voice.label}", _clef(voice.staff.clefs[0])]
    if not voice.number and voice.staff is voice.part.staves[0]:
        words.append(f"name={_name(voice.part.name)}")
        if voice.part.short_name:
            words.append(f"subname={_name(voice.part.short_name)}")
    return " ".join(words)


def _channels(voices: list[_Voice]) -> Iterator[int]:
    """Yield a channel for each voice, or if there are too many voices for each program."""
    crowded = sum(not voice.part.drums for voice in voices) > MELODIC_CHANNELS
    taken: dict[int, int] = {}
    for voice in voices:
        if voice.part.drums:
            yield PERCUSSION_CHANNEL
        else:
            index = taken.setdefault(voice.part.program if crowded else voice.label, len(taken))
            index %= MELODIC_CHANNELS
            yield index + (index >= PERCUSSION_CHANNEL)


def _drum_key(pitch: int) -> str:
    """Return the note that plays a drum; `_drum_map` prints it in the drum's place."""
    key = head(pitch, spell_from(pitch, -1))
    return _ACCIDENTALS[key.alteration] + _letter(key.step)


def _drum_map(pitch: int) -> str:
    notehead = _NOTEHEADS.get(drum(pitch).notehead, "")
    return f"%%map kit {_drum_key(pitch)} print={notehead}{_letter(drum_head(pitch).step)}"


def _letter(step: int) -> str:
    place = Head(0, step)
    if place.octave > 4:
        return place.letter.lower() + "'" * (place.octave - 5)
    return place.letter + "," * (4 - place.octave)


def _bar(voice: _Voice, sheet: Sheet, index: int) -> str:
    measure, staff, drums = sheet.measures[index], voice.staff, bool(voice.part.drums)
    words = []
    if index and measure.new_metre:
        words.append("[M:{}/{}] ".format(*measure.metre))
    if index and measure.new_key and not drums:
        words.append(f"[K:{_key(measure.key)}] ")
    if not voice.number and staff.changes_clef(index):
        words.append(f"[K:{_clef(staff.clefs[index])}] ")
    entries = staff.bars[index].get(voice.number)
    if entries is None and (measure.short or measure.inner_keys):
        entries = [Entry(entry.slot, hidden=True) for entry in staff.bars[index][0]]
    if entries is None:
        words += (f"x{length} " for length in _silence(measure.length))
    else:
        keys = {at: key for at, _, key in during(entries, measure.inner_keys) if not drums}
        signs = _signs(voice, sheet, index, entries)
        words += _entries(entries, keys, signs, _Pitches(measure.key, drums))
    if index == len(sheet.measures) - 1:
        return "".join(words) + "|]"
    return "".join(words) + ("||" if sheet.double_bar_after(index) else "|")


class _Signs(NamedTuple):
    """What stands before a voice's entries in a bar, by their index."""

    fields: defaultdict[int, str]
    texts: defaultdict[int, str]


def _signs(voice: _Voice, sheet: Sheet, bar: int, entries: list[Entry]) -> _Signs:
    measure, signs = sheet.measures[bar], _Signs(defaultdict(str), defaultdict(str))
    if voice.staff is sheet.top and not voice.number:
        for index, _, tempo in during(entries, measure.tempos[not bar :]):
            field = f"[Q:{_tempo(tempo)}]"
            signs.fields[index] += field if tempo.marked else _UNPRINTED.format(field)
            signs.texts[index] += tempo.words and _annotation("^", tempo.words)
        for index, _, words in during(entries, measure.markers):
            signs.texts[index] += _annotation("^", words)
    if measure.numerals and voice.staff is sheet.bass:
        lowest = int(1 in voice.staff.bars[bar])
        for index, _, words in during(entries, measure.numerals if voice.number == lowest else ()):
            signs.texts[index] += _annotation("_", words)
    return signs


def _annotation(side: str, words: str) -> str:
    # A semicolon would start a new line.
    return _name(side + words.replace(";", "\u037e"))


def _verses(voice: _Voice, bars: range) -> Iterator[str]:
    entries = (entry for index in bars for entry in voice.staff.bars[index].get(voice.number, ()))
    notes = [entry.marks.lyrics for entry in entries if entry.heads]
    for verse in range(max(map(len, notes), default=0)):
        words = (_syllable(each[verse]) if verse < len(each) else "* " for each in notes)
        yield "w:" + "".join(words).rstrip()


def _syllable(syllable: Syllable) -> str:
    words = re.sub(r"[-_*|~]", r"\\\g<0>", _text(syllable.text)).replace(" ", "~")
    return (words or "*") + ("-" if syllable.goes_on else " ")


def _length(ticks: int) -> str:
    units = Fraction(ticks, _UNIT)
    above = "" if units.numerator == 1 else str(units.numerator)
    return above if units.denominator == 1 else f"{above}/{units.denominator}"


def _silence(ticks: int) -> Iterator[str]:
    """Yield lengths that fill a bar, since abcm2ps refuses a rest that no one sign could show."""
    while ticks:
        value = plain_value(ticks)
        value = ticks if is_value(ticks) else value
        yield _length(value)
        ticks -= value


class _Pitches:
    """Writes the pitches of one voice in one bar.

    Players hold an accidental for its line of the staff, but abc2midi for its letter in every
    octave, and only within the voice. A sign is written wherever either would need one.
    """

    def __init__(self, key: Key, drums: bool) -> None:
        self._key = key
        self._drums = drums
        self._signs: dict[int, int | None] = {}  # by letter
        self._by_step: dict[int, int] = {}

    def change_key(self, key: Key) -> None:
        """Programs differ on whether accidentals outlast this, so the next ones are written."""
        self._key = key
        self._signs = dict.fromkeys(self._signs)

    def chord(self, heads: tuple[Head, ...]) -> str:
        notes = "".join(map(self._note, heads))
        return f"[{notes}]" if len(heads) > 1 else notes

    def _note(self, note: Head) -> str:
        if self._drums:
            return _drum_key(note.pitch)
        usual = signature(self._key, note.step)
        assumed = {self._signs.get(note.step % 7, usual), self._by_step.get(note.step, usual)}
        sign = ""
        if note.accidental or assumed != {note.alteration}:
            sign = _ACCIDENTALS[note.alteration]
            self._signs[note.step % 7] = self._by_step[note.step] = note.alteration
        return sign + _letter(note.step)


def _tuplet(entries: list[Entry]) -> str:
    slot, count = entries[0].slot, len(entries)
    actual, normal, _ = slot.tuplets[0]
    even = all(len(entry.heads) < 2 and entry.slot.length == slot.length for entry in entries)
    return "(3" if even and (actual, normal, count) == (3, 2, 3) else f"({actual}:{normal}:{count}"


def _entries(
    entries: list[Entry], keys: dict[int, Key], signs: _Signs, pitches: _Pitches
) -> Iterator[str]:
    for index, (slot, heads, _, tied_on, marks, hidden, graces) in enumerate(entries):
        if index in keys:
            pitches.change_key(keys[index])
            yield f"[K:{_key(keys[index])}]"
        yield signs.fields[index]
        if not slot.value:
            yield signs.texts[index] + (
                f"z{_length(slot.length)} " if is_value(slot.length) else "Z "
            )
            continue
        faulty = any(head.faulty for head in heads)
        yield f"[I:voicecolor {FAULT_COLOUR}]" * faulty
        if slot.opens:
            yield _tuplet(in_tuplet(entries, index))
        if graces:
            yield "{" + "".join(pitches.chord(grace.heads) for grace in graces) + "}"
        yield signs.texts[index] + (marks.fault and _annotation("^", marks.fault))
        yield (marks.dynamic and f"!{marks.dynamic}!") + "(" * marks.slur_start
        yield "H" * marks.fermata + "L" * marks.accent + "." * marks.staccato
        yield pitches.chord(heads) or "zx"[hidden]
        yield _length(slot.value + slot.value // 2 * slot.dotted)
        yield "-" * tied_on + ")" * marks.slur_end + "[I:voicecolor #000000]" * faulty
        yield " " * (not slot.beamed)
