"""Write a Score as MusicXML 4.0, with a line for each note."""

from collections.abc import Iterator
from html import escape
from itertools import cycle
from math import gcd, prod

from ...midi.constants import PERCUSSION_CHANNEL
from ...notation.drums import drum
from ...notation.layout import lay_out
from ...notation.sheet import Clef, Conventions, Entry, Head, Heading, Part, Sheet, Slot, flags
from ...notation.values import BREVE, QUARTER
from ...score import PERCUSSION, Score
from .. import Options

_PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" \
"http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="4.0">"""
_TYPE_NAMES = "breve whole half quarter eighth 16th 32nd 64th 128th 256th 512th 1024th"
_TYPES = {BREVE >> halvings: name for halvings, name in enumerate(_TYPE_NAMES.split())}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_MAX_DIVISIONS = 1 << 20  # readers count in 32 bits; past this, each bar gets its own
_SLUR_NUMBERS = 16


def encode(score: Score, options: Options | None = None) -> bytes:
    return text(score).encode()


def text(score: Score, *, grand_staff: bool = True) -> str:
    """Return the document. Without `grand_staff` it keeps to the literal conventions."""
    return document(lay_out(score, Conventions(literal=not grand_staff)))


def document(sheet: Sheet) -> str:
    lines = [_PROLOGUE]
    if sheet.heading.title:
        lines.append(_tag("work", _tag("work-title", escape(sheet.heading.title, quote=False))))
    lines += [_tag("identification", _tag("encoding", _tag("software", "tutti"))), "<part-list>"]
    if sheet.bracketed:
        lines.append("  " + _tag("part-group", _tag("group-symbol", "bracket"), type="start"))
    channels = cycle(channel for channel in range(16) if channel != PERCUSSION_CHANNEL)
    for number, part in enumerate(sheet.parts, 1):
        channel = PERCUSSION_CHANNEL if part.program == PERCUSSION else next(channels)
        lines += _score_part(part, f"P{number}", channel)
    if sheet.bracketed:
        lines.append("  " + _tag("part-group", type="stop"))
    lines.append("</part-list>")
    for number, part in enumerate(sheet.parts, 1):
        measures = _Measures(part, f"P{number}", sheet.heading, with_tempo=number == 1)
        lines += [f'<part id="P{number}">', *measures.lines(), "</part>"]
    return "\n".join([*lines, "</score-partwise>", ""])


def _tag(name: str, content: object = "", **attributes: object) -> str:
    opening = name + "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{opening}/>" if content == "" else f"<{opening}>{content}</{name}>"


def _score_part(part: Part, identifier: str, channel: int) -> Iterator[str]:
    name = escape(part.name, quote=False)
    yield f'  <score-part id="{identifier}">'
    yield "    " + _tag("part-name", name)
    if part.short_name:
        yield "    " + _tag("part-abbreviation", escape(part.short_name, quote=False))
    program = _tag("midi-program", part.program % PERCUSSION + 1)
    sounds = {
        f"{identifier}-I{pitch}": (drum(pitch).name, _tag("midi-unpitched", pitch + 1))
        for pitch in part.drums
    } or {f"{identifier}-I1": (name, program)}
    for key, (title, _) in sounds.items():
        yield "    " + _tag("score-instrument", _tag("instrument-name", title), id=key)
    for key, (_, sound) in sounds.items():
        yield "    " + _tag("midi-instrument", _tag("midi-channel", channel + 1) + sound, id=key)
    yield "  </score-part>"


class _Measures:
    """The measures of one part."""

    def __init__(self, part: Part, identifier: str, heading: Heading, with_tempo: bool) -> None:
        self._part = part
        self._identifier = identifier
        self._heading = heading
        self._with_tempo = with_tempo
        self._division = 0  # in ticks
        # By custom each staff has four voice numbers, whether or not it uses them.
        self._voices_a_staff = max(4, *(staff.voice_count for staff in part.staves))

    def lines(self) -> Iterator[str]:
        divisions = [
            gcd(QUARTER, *(e.slot.length for bar in bars for voice in bar.values() for e in voice))
            for bars in zip(*(staff.bars for staff in self._part.staves), strict=True)
        ]
        if QUARTER // (common := gcd(*divisions)) <= _MAX_DIVISIONS:
            divisions = [common] * len(divisions)
        upbeat = bool(self._heading.upbeat)
        for number, division in enumerate(divisions):
            implicit = ' implicit="yes"' if upbeat and not number else ""
            yield f'  <measure number="{number + 1 - upbeat}"{implicit}>'
            yield from (f"    {line}" for line in self._measure(number, division))
            if number == len(divisions) - 1:
                yield "    " + _tag("barline", _tag("bar-style", "light-heavy"), location="right")
            yield "  </measure>"

    def _measure(self, number: int, division: int) -> Iterator[str]:
        if attributes := "".join(self._attributes(number, division)):
            yield _tag("attributes", attributes)
        self._division = division
        if self._with_tempo and not number:
            yield _metronome(self._heading)
        for index, staff in enumerate(self._part.staves):
            bar = staff.bars[number]
            on_staff = _tag("staff", index + 1) if len(self._part.staves) > 1 else ""
            ottava = staff.ottava(number)
            for voice, entries in bar.items():
                if index or voice:
                    yield _tag("backup", self._duration(self._heading.bar_length(number)))
                if ottava and ottava != staff.ottava(number - 1):
                    yield _octave_shift("down" if ottava > 0 else "up", index, on_staff)
                stem = _tag("stem", ("up", "down")[voice % 2]) if len(bar) > 1 else ""
                in_part = index * self._voices_a_staff + voice
                yield from self._voice(entries, in_part, stem, on_staff)
                if ottava and ottava != staff.ottava(number + 1):
                    yield _octave_shift("stop", index, on_staff)

    def _attributes(self, number: int, division: int) -> Iterator[str]:
        staves = self._part.staves
        if division != self._division:
            yield _tag("divisions", QUARTER // division)
        if not number:
            sharps, minor = self._heading.key
            if not self._part.drums:
                yield _tag("key", _tag("fifths", sharps) + _tag("mode", ("major", "minor")[minor]))
            beats, unit = self._heading.metre
            yield _tag("time", _tag("beats", beats) + _tag("beat-type", unit))
            if len(staves) > 1:
                yield _tag("staves", len(staves))
        for index, staff in enumerate(staves, 1):
            if not number or staff.changes_clef(number):
                which = {"number": index} if len(staves) > 1 else {}
                yield _tag("clef", _clef(staff.clefs[number]), **which)

    def _duration(self, ticks: int) -> str:
        return f"<duration>{ticks // self._division}</duration>"

    def _voice(self, entries: list[Entry], voice: int, stem: str, staff: str) -> Iterator[str]:
        in_voice = _tag("voice", voice + 1)
        for index, entry in enumerate(entries):
            slot = entry.slot
            duration = self._duration(slot.length)
            shape = _tag("type", _TYPES[slot.value]) + "<dot/>" * slot.dotted if slot.value else ""
            ratio = _time_modification(slot)
            brackets = "".join(_brackets(slot))
            if not entry.heads:
                rest = "<rest/>" if slot.value else '<rest measure="yes"/>'
                hidden = ' print-object="no"' if entry.hidden else ""
                notations = brackets and _tag("notations", brackets)
                content = rest + duration + in_voice + shape + ratio + staff + notations
                yield f"<note{hidden}>{content}</note>"
                continue
            if entry.marks.dynamic:
                dynamics = _tag("direction-type", _tag("dynamics", _tag(entry.marks.dynamic)))
                yield _tag("direction", dynamics + in_voice + staff, placement="below")
            ends = ["stop"] * entry.tied_from + ["start"] * entry.tied_on
            ties = "".join(f'<tie type="{end}"/>' for end in ends)
            tied = ties.replace("<tie", "<tied")
            chord, beams = "", "".join(_beams(entries, index))
            notations = tied + brackets + "".join(_marks(entry, voice))
            for head in entry.heads:
                pitch, instrument, notehead = self._sound(head)
                sign = _tag("accidental", _ACCIDENTALS[head.alteration]) if head.accidental else ""
                yield (
                    f"<note>{chord}{pitch}{duration}{ties}{instrument}{in_voice}{shape}{sign}{ratio}"
                    f"{stem}{notehead}{staff}{beams}{notations and _tag('notations', notations)}"
                    "</note>"
                )
                chord, beams, notations = "<chord/>", "", tied

    def _sound(self, head: Head) -> tuple[str, str, str]:
        """Return a head's pitch, instrument and notehead, which stand apart in a note."""
        if not self._part.drums:
            alter = f"<alter>{head.alteration}</alter>" if head.alteration else ""
            octave = f"<octave>{head.octave}</octave>"
            return f"<pitch><step>{head.letter}</step>{alter}{octave}</pitch>", "", ""
        place = _tag("display-step", head.letter) + _tag("display-octave", head.octave)
        notehead = drum(head.pitch).notehead
        return (
            _tag("unpitched", place),
            _tag("instrument", id=f"{self._identifier}-I{head.pitch}"),
            "" if notehead == "normal" else _tag("notehead", notehead),
        )


def _metronome(heading: Heading) -> str:
    unit = _tag("beat-unit", "quarter") + "<beat-unit-dot/>" * heading.dotted_beat
    mark = _tag("metronome", unit + _tag("per-minute", heading.beats_a_minute))
    sound = _tag("sound", tempo=f"{float(heading.tempo):.10g}")
    return _tag("direction", _tag("direction-type", mark) + sound, placement="above")


def _octave_shift(kind: str, staff: int, on_staff: str) -> str:
    shift = _tag("octave-shift", type=kind, size=8, number=staff + 1)
    return _tag("direction", _tag("direction-type", shift) + on_staff)


def _clef(clef: Clef) -> str:
    line = "" if clef.sign == "percussion" else _tag("line", clef.line)
    octave = _tag("clef-octave-change", clef.octave) if clef.octave else ""
    return _tag("sign", clef.sign) + line + octave


def _time_modification(slot: Slot) -> str:
    if not slot.tuplets:
        return ""
    ratio = _tag("actual-notes", prod(tuplet.actual for tuplet in slot.tuplets))
    ratio += _tag("normal-notes", prod(tuplet.normal for tuplet in slot.tuplets))
    unit = slot.tuplets[-1].unit
    if unit != slot.value or slot.dotted:
        ratio += _tag("normal-type", _TYPES[unit])
    return _tag("time-modification", ratio)


def _brackets(slot: Slot) -> Iterator[str]:
    depth = len(slot.tuplets)
    for number, (actual, normal, unit) in enumerate(slot.opened, depth - slot.opens + 1):
        value = _tag("tuplet-type", _TYPES[unit])
        ratio = _tag("tuplet-actual", _tag("tuplet-number", actual) + value)
        ratio += _tag("tuplet-normal", _tag("tuplet-number", normal) + value)
        shown = {} if normal.bit_count() == 1 else {"show-number": "both"}
        yield _tag("tuplet", ratio, type="start", number=number, **shown)
    for number in range(depth, depth - slot.closes, -1):
        yield _tag("tuplet", type="stop", number=number)


def _beams(entries: list[Entry], index: int) -> Iterator[str]:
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


def _marks(entry: Entry, voice: int) -> Iterator[str]:
    marks = entry.marks
    for end in ["stop"] * marks.slur_end + ["start"] * marks.slur_start:
        yield _tag("slur", type=end, number=voice % _SLUR_NUMBERS + 1)
    if marks.accent or marks.staccato:
        yield _tag("articulations", "<accent/>" * marks.accent + "<staccato/>" * marks.staccato)
