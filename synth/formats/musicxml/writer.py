"""Write a Score as MusicXML 4.0, with a line for each note."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count, cycle
from math import gcd
from typing import NamedTuple

from ...midi.constants import PERCUSSION_CHANNEL
from ...notation.drums import drum
from ...notation.layout import lay_out
from ...notation.marks import UNMARKED
from ...notation.sheet import FAULT_COLOUR, Conventions, Entry, Head, Measure, Part, Sheet, during
from ...notation.values import QUARTER
from ...score import PERCUSSION, Score
from .. import Options
from . import markup
from .markup import tag

_PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" \
"http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="4.0">"""
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_MAX_DIVISIONS = 1 << 20  # readers count in 32 bits; past this, each bar gets its own

Clock = Callable[[int], int]  # from the ticks of a sheet to milliseconds


def encode(score: Score, options: Options | None = None) -> bytes:
    return document(lay_out(score, Conventions(hymn=bool(options and options.hymn)))).encode()


def text(score: Score, *, grand_staff: bool = True) -> str:
    """Return the document. Without `grand_staff` it keeps to the literal conventions."""
    return document(lay_out(score, Conventions(literal=not grand_staff)))


def document(sheet: Sheet, clock: Clock | None = None) -> str:
    """Given a clock, each bar and note has an id that holds its start and its end."""
    lines = [_PROLOGUE]
    if sheet.title:
        lines.append(tag("work", tag("work-title", markup.escaped(sheet.title))))
    lines += [tag("identification", tag("encoding", tag("software", "tutti"))), "<part-list>"]
    if sheet.bracketed:
        lines.append("  " + tag("part-group", tag("group-symbol", "bracket"), type="start"))
    channels = cycle(channel for channel in range(16) if channel != PERCUSSION_CHANNEL)
    for number, part in enumerate(sheet.parts, 1):
        channel = PERCUSSION_CHANNEL if part.program == PERCUSSION else next(channels)
        lines += _score_part(part, f"P{number}", channel)
    if sheet.bracketed:
        lines.append("  " + tag("part-group", type="stop"))
    lines.append("</part-list>")
    for number, part in enumerate(sheet.parts, 1):
        measures = _Measures(part, f"P{number}", sheet, clock)
        lines += [f'<part id="P{number}">', *measures.lines(), "</part>"]
    return "\n".join([*lines, "</score-partwise>", ""])


def _score_part(part: Part, identifier: str, channel: int) -> Iterator[str]:
    name = markup.escaped(part.name)
    yield f'  <score-part id="{identifier}">'
    yield "    " + tag("part-name", name)
    if part.short_name:
        yield "    " + tag("part-abbreviation", markup.escaped(part.short_name))
    program = tag("midi-program", part.program % PERCUSSION + 1)
    sounds = {
        f"{identifier}-I{pitch}": (drum(pitch).name, tag("midi-unpitched", pitch + 1))
        for pitch in part.drums
    } or {f"{identifier}-I1": (name, program)}
    for key, (title, _) in sounds.items():
        yield "    " + tag("score-instrument", tag("instrument-name", title), id=key)
    for key, (_, sound) in sounds.items():
        yield "    " + tag("midi-instrument", tag("midi-channel", channel + 1) + sound, id=key)
    yield "  </score-part>"


class _Place(NamedTuple):
    """The elements that all the notes of a voice have in a bar."""

    voice: str
    stem: str
    staff: str


class _Measures:
    """The measures of one part."""

    def __init__(self, part: Part, identifier: str, sheet: Sheet, clock: Clock | None) -> None:
        self._part = part
        self._identifier = identifier
        self._sheet = sheet
        self._clock = clock
        self._ids = count()
        self._division = 0  # in ticks
        # By custom each staff has four voice numbers, whether or not it uses them.
        self._voices_a_staff = max(4, *(staff.voice_count for staff in part.staves))
        self._singers = [
            [voice for voice in range(staff.voice_count) if staff.verse_count(voice)]
            for staff in part.staves
        ]

    def lines(self) -> Iterator[str]:
        measures = self._sheet.measures
        divisions = [self._longest_division(index) for index in range(len(measures))]
        if QUARTER // (common := gcd(*divisions)) <= _MAX_DIVISIONS:
            divisions = [common] * len(divisions)
        for index, (measure, division) in enumerate(zip(measures, divisions, strict=True)):
            implicit = ' implicit="yes"' if measure.start else ""
            timing = self._id(measure.origin + measure.start, measure.length)
            yield f'  <measure number="{measure.number}"{implicit}{timing}>'
            yield from (f"    {line}" for line in self._measure(index, division))
            if index == len(measures) - 1 or self._sheet.double_bar_after(index):
                style = "light-heavy" if index == len(measures) - 1 else "light-light"
                yield "    " + tag("barline", tag("bar-style", style), location="right")
            yield "  </measure>"

    def _id(self, start: int, length: int) -> str:
        if not self._clock:
            return ""
        times = f"{self._clock(start)}-{self._clock(start + length)}"
        return f' id="at-{times}-{self._identifier}-{next(self._ids)}"'

    def _longest_division(self, index: int) -> int:
        measure = self._sheet.measures[index]
        voices = (voice for staff in self._part.staves for voice in staff.bars[index].values())
        signs = (*measure.tempos, *measure.markers, *measure.numerals)
        lengths = (entry.slot.length for voice in voices for entry in voice)
        return gcd(QUARTER, *lengths, *(place - measure.start for place, _ in signs))

    def _measure(self, index: int, division: int) -> Iterator[str]:
        measure = self._sheet.measures[index]
        if attributes := "".join(self._attributes(index, division)):
            yield tag("attributes", attributes)
        self._division = division
        for number, staff in enumerate(self._part.staves):
            ottava, on_staff = staff.ottava(index), self._on_staff(number)
            for voice in staff.bars[index]:
                if number or voice:
                    yield tag("backup", self._duration(measure.length))
                if ottava and ottava != staff.ottava(index - 1):
                    yield markup.octave_shift("down" if ottava > 0 else "up", number, on_staff)
                yield from self._voice(index, number, voice)
                if ottava and ottava != staff.ottava(index + 1):
                    yield markup.octave_shift("stop", number, on_staff)

    def _attributes(self, index: int, division: int) -> Iterator[str]:
        staves, measure = self._part.staves, self._sheet.measures[index]
        if division != self._division:
            yield tag("divisions", QUARTER // division)
        if measure.new_key and not self._part.drums:
            yield markup.key(measure.key)
        if measure.new_metre:
            beats, unit = measure.metre
            yield tag("time", tag("beats", beats) + tag("beat-type", unit))
        if not index and len(staves) > 1:
            yield tag("staves", len(staves))
        for number, staff in enumerate(staves, 1):
            if not index or staff.changes_clef(index):
                which = {"number": number} if len(staves) > 1 else {}
                yield tag("clef", markup.clef(staff.clefs[index]), **which)

    def _on_staff(self, number: int) -> str:
        return tag("staff", number + 1) if len(self._part.staves) > 1 else ""

    def _duration(self, ticks: int) -> str:
        return f"<duration>{ticks // self._division}</duration>"

    def _offset(self, ticks: int) -> str:
        return tag("offset", ticks // self._division, sound="yes") if ticks else ""

    def _signs(self, measure: Measure, number: int, entries: list[Entry]) -> dict[int, list[str]]:
        """Return what stands before the entries of a staff's first voice, by their index."""
        staff, on_staff = self._part.staves[number], self._on_staff(number)
        signs = defaultdict(list)
        if not number and not self._part.drums:
            for index, _, key in during(entries, measure.inner_keys):
                signs[index].append(tag("attributes", markup.key(key)))
        if staff is self._sheet.top:
            for index, later, tempo in during(entries, measure.tempos):
                signs[index].append(markup.tempo(tempo, self._offset(later)))
            for index, later, words in during(entries, measure.markers):
                signs[index].append(markup.marker(words, self._offset(later)))
        if measure.numerals and staff is self._sheet.bass:
            for index, later, words in during(entries, measure.numerals):
                signs[index].append(markup.numeral(words, self._offset(later) + on_staff))
        return signs

    def _voice(self, bar: int, number: int, voice: int) -> Iterator[str]:
        measure, voices = self._sheet.measures[bar], self._part.staves[number].bars[bar]
        entries, singers = voices[voice], self._singers[number]
        in_part = number * self._voices_a_staff + voice
        place = _Place(
            tag("voice", in_part + 1),
            tag("stem", ("up", "down")[voice % 2]) if len(voices) > 1 else "",
            self._on_staff(number),
        )
        signs = {} if voice else self._signs(measure, number, entries)
        for index, entry in enumerate(entries):
            yield from signs.get(index, ())
            start, marks = measure.origin + entry.slot.start, entry.marks
            for turn in range(len(entry.graces)):
                yield from self._notes(entry.graces, turn, place, start)
            notations = lyrics = ""
            if marks is not UNMARKED:
                yield from markup.directions(marks, place.voice + place.staff)
                notations = "".join(markup.notations(marks, in_part, below=voice % 2 == 1))
                above = len(singers) > 1 and not voice
                lyrics = "".join(markup.lyrics(marks.lyrics, above))
            yield from self._notes(entries, index, place, start, notations, lyrics)

    def _notes(
        self,
        entries: Sequence[Entry],
        index: int,
        place: _Place,
        start: int,
        notations: str = "",
        lyrics: str = "",
    ) -> Iterator[str]:
        entry, (voice, stem, staff) = entries[index], place
        slot = entry.slot
        grace, duration = ("", self._duration(slot.length)) if slot.length else ("<grace/>", "")
        shape, ratio = markup.shape(slot), markup.time_modification(slot)
        brackets = "".join(markup.brackets(slot))
        if not entry.heads:
            rest = "<rest/>" if slot.value else '<rest measure="yes"/>'
            hidden = ' print-object="no"' if entry.hidden else ""
            content = rest + duration + voice + shape + ratio + staff
            yield f"<note{hidden}>{content}{brackets and tag('notations', brackets)}</note>"
            return
        ends = ["stop"] * entry.tied_from + ["start"] * entry.tied_on
        ties = "".join(f'<tie type="{end}"/>' for end in ends)
        tied = ties.replace("<tie", "<tied")
        chord, beams = "", "".join(markup.beams(entries, index))
        notations = tied + brackets + notations
        for head in entry.heads:
            pitch, instrument, notehead = self._sound(head)
            sign = tag("accidental", _ACCIDENTALS[head.alteration]) if head.accidental else ""
            colour = f' color="{FAULT_COLOUR}"' if head.faulty else ""
            yield (
                f"<note{colour}{self._id(start, slot.length)}>{grace}{chord}{pitch}{duration}{ties}"
                f"{instrument}{voice}{shape}{sign}{ratio}{stem}{notehead}{staff}{beams}"
                f"{notations and tag('notations', notations)}{lyrics}</note>"
            )
            chord, beams, notations, lyrics = "<chord/>", "", tied, ""

    def _sound(self, head: Head) -> tuple[str, str, str]:
        """Return a head's pitch, instrument and notehead, which stand apart in a note."""
        if not self._part.drums:
            alter = f"<alter>{head.alteration}</alter>" if head.alteration else ""
            octave = f"<octave>{head.octave}</octave>"
            return f"<pitch><step>{head.letter}</step>{alter}{octave}</pitch>", "", ""
        place = tag("display-step", head.letter) + tag("display-octave", head.octave)
        notehead = drum(head.pitch).notehead
        return (
            tag("unpitched", place),
            tag("instrument", id=f"{self._identifier}-I{head.pitch}"),
            "" if notehead == "normal" else tag("notehead", notehead),
        )
