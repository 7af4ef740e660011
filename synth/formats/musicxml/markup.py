"""The small elements of a MusicXML document, as text."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from math import prod

from ...notation.sheet import FAULT_COLOUR, Clef, Entry, Marks, Slot, Syllable, Tempo, flags
from ...notation.values import BREVE
from ...score import Key

_TYPE_NAMES = "breve whole half quarter eighth 16th 32nd 64th 128th 256th 512th 1024th"
_TYPES = {BREVE >> halvings: name for halvings, name in enumerate(_TYPE_NAMES.split())}
_SYLLABIC = (("single", "begin"), ("end", "middle"))
_DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
_WEDGES = {"<": "crescendo", ">": "diminuendo"}
_SLUR_NUMBERS = 16


def tag(name: str, content: object = "", **attributes: object) -> str:
    opening = name + "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{opening}/>" if content == "" else f"<{opening}>{content}</{name}>"


def escaped(words: str) -> str:
    return escape(words, quote=False)


def _direction(kind: str, after: str, placement: str = "above") -> str:
    return tag("direction", tag("direction-type", kind) + after, placement=placement)


def key(key: Key) -> str:
    return tag("key", tag("fifths", key.sharps) + tag("mode", "minor" if key.minor else "major"))


def tempo(tempo: Tempo, offset: str) -> str:
    unit = tag("beat-unit", "quarter") + "<beat-unit-dot/>" * tempo.dotted
    mark = tag("metronome", unit + tag("per-minute", tempo.beats))
    sound = tag("sound", tempo=f"{float(tempo.quarters):.10g}")
    return _direction(mark if tempo.marked else tag("words", tempo.words), offset + sound)


def marker(words: str, offset: str) -> str:
    return _direction(tag("rehearsal", escaped(words)), offset)


def numeral(words: str, after: str) -> str:
    letters = "".join(re.findall("[IV]+", words.upper())[:1])
    degree = _DEGREES.index(letters) + 1 if letters in _DEGREES else 1
    root = tag("numeral", tag("numeral-root", degree, text=escape(words)))
    return tag("harmony", root + tag("kind", "none", text="") + after, placement="below")


def directions(marks: Marks, after: str) -> Iterator[str]:
    placement = "above" if marks.dynamic_above else "below"
    if marks.hairpin_end:
        yield _direction(tag("wedge", type="stop"), after, placement)
    if marks.dynamic:
        yield _direction(tag("dynamics", tag(marks.dynamic)), after, placement)
    if marks.hairpin:
        yield _direction(tag("wedge", type=_WEDGES[marks.hairpin]), after, placement)
    if marks.fault:
        yield _direction(tag("words", escaped(marks.fault), color=FAULT_COLOUR), after)


def notations(marks: Marks, voice: int, below: bool) -> Iterator[str]:
    for end in ["stop"] * marks.slur_end + ["start"] * marks.slur_start:
        yield tag("slur", type=end, number=voice % _SLUR_NUMBERS + 1)
    if marks.accent or marks.staccato:
        yield tag("articulations", "<accent/>" * marks.accent + "<staccato/>" * marks.staccato)
    if marks.fermata:
        yield tag("fermata", type="inverted" if below else "upright")


def lyrics(syllables: tuple[Syllable, ...], above: bool) -> Iterator[str]:
    placement = {"placement": "above"} if above else {}
    for verse, (words, continues, goes_on) in enumerate(syllables, 1):
        if words:
            content = tag("syllabic", _SYLLABIC[continues][goes_on]) + tag("text", escaped(words))
            yield tag("lyric", content, number=verse, **placement)


def shape(slot: Slot) -> str:
    return tag("type", _TYPES[slot.value]) + "<dot/>" * slot.dotted if slot.value else ""


def octave_shift(kind: str, staff: int, on_staff: str) -> str:
    shift = tag("octave-shift", type=kind, size=8, number=staff + 1)
    return tag("direction", tag("direction-type", shift) + on_staff)


def clef(clef: Clef) -> str:
    line = "" if clef.sign == "percussion" else tag("line", clef.line)
    octave = tag("clef-octave-change", clef.octave) if clef.octave else ""
    return tag("sign", clef.sign) + line + octave


def time_modification(slot: Slot) -> str:
    if not slot.tuplets:
        return ""
    ratio = tag("actual-notes", prod(tuplet.actual for tuplet in slot.tuplets))
    ratio += tag("normal-notes", prod(tuplet.normal for tuplet in slot.tuplets))
    unit = slot.tuplets[-1].unit
    if unit != slot.value or slot.dotted:
        ratio += tag("normal-type", _TYPES[unit])
    return tag("time-modification", ratio)


def brackets(slot: Slot) -> Iterator[str]:
    depth = len(slot.tuplets)
    for number, (actual, normal, unit) in enumerate(slot.opened, depth - slot.opens + 1):
        value = tag("tuplet-type", _TYPES[unit])
        ratio = tag("tuplet-actual", tag("tuplet-number", actual) + value)
        ratio += tag("tuplet-normal", tag("tuplet-number", normal) + value)
        shown = {} if normal.bit_count() == 1 else {"show-number": "both"}
        yield tag("tuplet", ratio, type="start", number=number, **shown)
    for number in range(depth, depth - slot.closes, -1):
        yield tag("tuplet", type="stop", number=number)


def beams(entries: Sequence[Entry], index: int) -> Iterator[str]:
    slot = entries[index].slot
    before = flags(entries[index - 1].slot.value) if entries[index - 1].slot.beamed else 0
    after = flags(entries[index + 1].slot.value) if slot.beamed else 0
    for level in range(1, flags(slot.value) + 1) if before or after else ():
        if level <= before:
            kind = "continue" if level <= after else "end"
        elif level <= after:
            kind = "begin"
        else:
            kind = "backward hook" if before else "forward hook"
        yield f'<beam number="{level}">{kind}</beam>'
