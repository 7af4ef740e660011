"""Write a Score as an ABC 2.1 tune that abcm2ps prints and abc2midi plays."""

import re
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

from ...midi.constants import MELODIC_CHANNELS, PERCUSSION_CHANNEL
from ...notation.drums import drum, drum_head
from ...notation.layout import lay_out
from ...notation.sheet import Clef, Conventions, Entry, Head, Heading, Part, Staff, in_tuplet
from ...notation.spelling import head, signature, spelling_with_sharps, tonic
from ...notation.values import QUARTER, is_value, plain_value
from ...score import Key, Score
from .. import Options

# abc2midi cannot play a tuplet inside another, and programs disagree about octave clefs.
_CONVENTIONS = Conventions(nested_tuplets=False, octave_signs=False)
_UNIT = QUARTER // 2
_ACCIDENTALS = {-2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}
_NOTEHEADS = {"x": "^", "circle-x": "_"}  # on a drum staff, accidentals choose the notehead
_SCALE = 0.75
_LINE_WIDTH = 620  # in points, as are the next
_QUARTER_WIDTH, _NARROWEST, _SIGN_WIDTH, _BAR_LINE_WIDTH = 34, 17, 8, 12


class _Voice(NamedTuple):
    label: int
    part: Part
    staff: Staff
    number: int  # on its staff


def encode(score: Score, options: Options | None = None) -> bytes:
    heading, parts = sheet = lay_out(score, _CONVENTIONS)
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
    scale, line_ends = _page(parts, heading.key)
    lines = [
        "%abc-2.1",
        "X:1",
        f"T:{_text(heading.title)}",
        "M:{}/{}".format(*heading.metre),
        "L:1/8",
        f"Q:{'3/8' if heading.dotted_beat else '1/4'}={heading.beats_a_minute}",
        "%%score " + ("[{}]" if sheet.bracketed else "{}").format(" ".join(groups)),
        "%%measurenb 0",
        f"%%scale {scale:.2f}",
        *map(_drum_map, sorted({pitch for part in parts for pitch in part.drums})),
        *map(_declaration, voices),
        f"K:{_key(heading.key)}",
    ]
    for voice, channel in zip(voices, _channels(voices), strict=True):
        lines += [f"V:{voice.label}", f"%%MIDI channel {channel + 1}", "%%MIDI chordattack 0"]
        if voice.part.drums:
            lines += ["%%voicemap kit", "K:none"]
        else:
            lines.append(f"%%MIDI program {voice.part.program}")
        lines += _music(voice, heading, line_ends)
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
    home = tonic(key)
    return home.letter + {-1: "b", 0: "", 1: "#"}[home.alteration] + "m" * key.minor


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
    key = head(pitch, spelling_with_sharps(pitch))
    return _ACCIDENTALS[key.alteration] + _letter(key.step)


def _drum_map(pitch: int) -> str:
    notehead = _NOTEHEADS.get(drum(pitch).notehead, "")
    return f"%%map kit {_drum_key(pitch)} print={notehead}{_letter(drum_head(pitch).step)}"


def _letter(step: int) -> str:
    place = Head(0, step)
    if place.octave > 4:
        return place.letter.lower() + "'" * (place.octave - 5)
    return place.letter + "," * (4 - place.octave)


def _bar_widths(parts: list[Part]) -> Iterator[int]:
    for bars in zip(*(staff.bars for part in parts for staff in part.staves), strict=True):
        signs: Counter[int] = Counter()  # by place in the bar
        for slot, heads, *_ in (entry for bar in bars for voice in bar.values() for entry in voice):
            signs[slot.start] = max(signs[slot.start], sum(note.accidental for note in heads))
        last = bars[0][0][-1].slot
        gaps = (b - a for a, b in pairwise([*sorted(signs), last.start + last.length]))
        notes = sum(max(_NARROWEST, round(_QUARTER_WIDTH * sqrt(gap / QUARTER))) for gap in gaps)
        yield max(notes, _QUARTER_WIDTH) + _SIGN_WIDTH * signs.total() + _BAR_LINE_WIDTH


def _page(parts: list[Part], key: Key) -> tuple[float, set[int]]:
    """Return the scale at which the widest bar fits a line, and the bars that end a line.

    In ABC a line of the file is a line of the page, and abcm2ps fails on one that is too full.
    """
    widths = list(_bar_widths(parts))
    widths[0] += _SIGN_WIDTH * max(len(part.name) for part in parts)
    margin = _SIGN_WIDTH * (abs(key.sharps) + max(len(part.short_name) for part in parts))
    line = max(_LINE_WIDTH, margin + max(widths))
    ends, used = set(), margin
    for number, width in enumerate(widths):
        if used + width > line:
            ends.add(number - 1)
            used = margin
        used += width
    return max(0.1, _SCALE * _LINE_WIDTH / line), ends


def _music(voice: _Voice, heading: Heading, line_ends: set[int]) -> Iterator[str]:
    line = ""
    clefs = voice.staff.clefs
    for number, bar in enumerate(voice.staff.bars):
        if not voice.number and voice.staff.changes_clef(number):
            line += f"[K:{_clef(clefs[number])}] "
        if voice.number in bar:
            pitches = _Pitches(heading.key, bool(voice.part.drums))
            line += "".join(_entries(bar[voice.number], pitches))
        else:
            line += "".join(f"x{length} " for length in _silence(heading.bar_length(number)))
        line += "| "
        if number in line_ends:
            yield line.rstrip()
            line = ""
    yield line.rstrip() + "]"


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
        self._signs: dict[int, int] = {}  # by letter
        self._by_step: dict[int, int] = {}

    def write(self, note: Head) -> str:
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


def _entries(entries: list[Entry], pitches: _Pitches) -> Iterator[str]:
    for index, (slot, heads, _, tied_on, marks, hidden) in enumerate(entries):
        if not slot.value:
            yield f"z{_length(slot.length)} " if is_value(slot.length) else "Z "
            continue
        if slot.opens:
            yield _tuplet(in_tuplet(entries, index))
        notes = "".join(pitches.write(note) for note in heads) or "zx"[hidden]
        yield (marks.dynamic and f"!{marks.dynamic}!") + "(" * marks.slur_start
        yield "L" * marks.accent + "." * marks.staccato
        yield f"[{notes}]" if len(heads) > 1 else notes
        yield _length(slot.value + slot.value // 2 * slot.dotted)
        yield "-" * tied_on + ")" * marks.slur_end + " " * (not slot.beamed)
