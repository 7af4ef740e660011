"""Write a Score as LilyPond source, with absolute Dutch note names and a line for each bar."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from math import prod
from textwrap import wrap

from ..notation.clefs import DRUM_CLEF
from ..notation.drums import drum
from ..notation.layout import lay_out
from ..notation.pulse import beat_groups
from ..notation.sheet import (
    FAULT_COLOUR,
    Clef,
    Conventions,
    Entry,
    Head,
    Measure,
    Part,
    Sheet,
    Staff,
    Syllable,
    Tempo,
    during,
    in_tuplet,
)
from ..notation.values import BREVE, WHOLE
from ..pitch import LETTERS, alteration, step, tonic
from ..score import Key, Score
from . import Options

_SUFFIXES = {-2: "eses", -1: "es", 0: "", 1: "is", 2: "isis"}
_NOTEHEADS = {"normal": "()", "x": "cross", "circle-x": "xcircle"}
_PAGE_HEIGHT, _MARGINS, _BETWEEN_STAVES = 297, 50, 8  # in millimetres
_TITLE_WIDTH = 56  # letters
_RED = f'#"{FAULT_COLOUR}"'
_VOICES = (r"\voiceOne", r"\voiceTwo", r"\voiceThree", r"\voiceFour")


def encode(score: Score, options: Options | None = None) -> bytes:
    return _source(score, Conventions(hymn=bool(options and options.hymn))).encode()


def text(score: Score, *, grand_staff: bool = True) -> str:
    """Return the source. Without `grand_staff` it keeps to the literal conventions."""
    return _source(score, Conventions(literal=not grand_staff))


def _source(score: Score, conventions: Conventions) -> str:
    title, _, parts = sheet = lay_out(score, conventions)
    lines = [r'\version "2.24.0"', "", r"\header {"]
    if len(title) > _TITLE_WIDTH:
        rows = " ".join(map(_string, wrap(title, _TITLE_WIDTH)))
        lines.append(rf"  title = \markup \center-column {{ {rows} }}")
    elif title:
        lines.append(f"  title = {_string(title)}")
    lines += ["  tagline = ##f", "}", ""]
    height = _MARGINS + sum(_height(staff) for part in parts for staff in part.staves)
    if height > _PAGE_HEIGHT:
        lines += [rf"\paper {{ paper-height = {height}\mm }}", ""]
    if any(measure.numerals for measure in sheet.measures):
        lines += [r"\paper { system-system-spacing.padding = 4 }", ""]
    if drums := sorted({pitch for part in parts for pitch in part.drums}):
        lines += _drum_kit(drums)
    lines += [r"\score {", r"  \new ChoirStaff <<" if sheet.bracketed else "  <<"]
    staves = _Staves(sheet, conventions.literal)
    for part in parts:
        lines += _indented(staves.part(part), 2)
    longest = max(len(part.name) for part in parts)
    indent = min(60, max(15, 2 * longest + 5))
    short_indent = 12 if len(parts) > 1 else 0
    layout = rf"  \layout {{ indent = {indent}\mm short-indent = {short_indent}\mm }}"
    return "\n".join([*lines, "  >>", layout, "}", ""])


def _height(staff: Staff) -> int:
    """Return the most millimetres that a staff may need. A step is a little less than one."""
    places = [
        head.step - clef.middle
        for bar, clef in zip(staff.bars, staff.clefs, strict=True)
        for entries in bar.values()
        for entry in entries
        for head in entry.heads
    ]
    rows = sum(1 + staff.verse_count(voice) for voice in range(staff.voice_count))
    return max([4, *places]) - min([-4, *places]) + _BETWEEN_STAVES + 4 * rows


def _indented(lines: Iterator[str], depth: int = 1) -> Iterator[str]:
    return ("  " * depth + line for line in lines)


def _string(words: str) -> str:
    return '"' + words.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _drum_name(pitch: int) -> str:
    """Return a name of letters only, which is all that LilyPond takes for a note."""
    letters = str.maketrans("0123456789", "abcdefghij", " ")
    return drum(pitch).name.translate(letters)


def _drum_kit(pitches: list[int]) -> Iterator[str]:
    """Yield the names and places of the drums, since LilyPond's own kit has only some of them."""
    for name in map(_drum_name, pitches):
        yield f"drumPitchNames.{name} = #'{name}"
    yield "kit = #(alist->hash-table '("
    for pitch in pitches:
        _, place, notehead = drum(pitch)
        style = _NOTEHEADS.get(notehead, notehead)
        yield f"  ({_drum_name(pitch)} {style} #f {place - DRUM_CLEF.middle})"
    yield from ("))", "")


class _Staves:
    def __init__(self, sheet: Sheet, literal: bool) -> None:
        self._sheet, self._literal = sheet, literal
        self._count = 0
        # Unless every voice waits for a grace note that opens a bar, signatures are printed twice.
        self._leads: dict[int, int] = defaultdict(int)
        for staff in (staff for part in sheet.parts for staff in part.staves):
            for index, bar in enumerate(staff.bars):
                for entries in bar.values():
                    if entries[0].graces:
                        self._leads[index] = max(self._leads[index], _lead(entries[0].graces))

    def part(self, part: Part) -> Iterator[str]:
        names = f"instrumentName = {_string(part.name)}"
        if part.short_name:
            names += f" shortInstrumentName = {_string(part.short_name)}"
        if len(part.staves) == 1:
            yield from self._staff(part.staves[0], bool(part.drums), names)
            return
        yield rf"\new PianoStaff \with {{ {names} }} <<"
        for staff in part.staves:
            yield from _indented(self._staff(staff, False, ""))
        yield ">>"

    def _staff(self, staff: Staff, drums: bool, names: str) -> Iterator[str]:
        self._count += 1
        kind, mode = ("Drum", r"\drummode ") if drums else ("", "")
        settings = f"{names} drumStyleTable = #kit".strip() if drums else names
        singers = [voice for voice in range(staff.voice_count) if staff.verse_count(voice)]
        label = f'= "{self._count}" ' if len(singers) > 1 else ""
        yield rf"\new {kind}Staff {label}" + (rf"\with {{ {settings} }} <<" if settings else "<<")
        for voice in range(staff.voice_count):
            label = f'= "{self._count}.{voice}" ' if voice in singers else ""
            yield rf"  \new {kind}Voice {label}{mode}{{"
            yield from _indented(self._voice(staff, voice, drums), 2)
            yield "  }"
        yield ">>"
        for voice in singers:
            above = len(singers) > 1 and not voice
            where = rf'\with {{ alignAboveContext = "{self._count}" }} ' if above else ""
            for verse in range(staff.verse_count(voice)):
                yield rf'\new Lyrics {where}\lyricsto "{self._count}.{voice}" {{'
                yield from _indented(_verse(staff, voice, verse))
                yield "}"
        if staff is self._sheet.bass and any(each.numerals for each in self._sheet.measures):
            yield r"\new Lyrics \with { \override LyricSpace.minimum-distance = 1.5 } \lyricmode {"
            yield from _indented(map(_numerals, self._sheet.measures))
            yield "}"

    def _voice(self, staff: Staff, voice: int, drums: bool) -> Iterator[str]:
        shared, measures = False, self._sheet.measures
        for present, group in groupby(enumerate(staff.bars), lambda bar: voice in bar[1]):
            if not present:
                indexes = [index for index, _ in group]
                rest = f"s{_length(sum(measures[index].length for index in indexes))} |"
                yield " ".join([*_graces((), self._leads[indexes[0]], drums), rest])
                continue
            for index, bar in group:
                signs = {} if voice else self._signs(staff, index, drums)
                words = [] if voice else [*self._openers(staff, index, drums), *signs.pop(-1, ())]
                if words and not index:
                    yield " ".join(words)
                    words = []
                if not voice and staff.ottava(index) != staff.ottava(index - 1):
                    words.append(rf"\ottava #{staff.ottava(index)}")
                if shared != (len(bar) > 1):
                    shared = not shared
                    words.append(_stems(voice) if shared else r"\oneVoice")
                words += _entries(bar[voice], signs, self._leads[index], drums)
                double = not voice and self._sheet.double_bar_after(index)
                yield " ".join([*words, *[r'\bar "||"'] * double, "|"])
        if not voice:
            yield r'\bar "|."'

    def _openers(self, staff: Staff, index: int, drums: bool) -> Iterator[str]:
        measure = self._sheet.measures[index]
        if not index or staff.changes_clef(index):
            yield _clef(staff.clefs[index])
        if measure.new_key and not drums:
            yield _key(measure.key)
        beats, unit = measure.metre
        if measure.new_metre:
            yield rf"\time {beats}/{unit}"
            if not self._literal and unit >= 8 and beats > 4 and beats % 3:
                yield rf"\set Timing.beatStructure = {','.join(map(str, beat_groups(beats)))}"
        if measure.start:
            yield rf"\partial {_length(measure.length)}"
        elif measure.short or (index > 0 and _is_cut(self._sheet.measures[index - 1])):
            wholes = Fraction(measure.length, WHOLE)
            yield rf"\set Timing.measureLength = #(ly:make-moment {wholes})"

    def _signs(self, staff: Staff, bar: int, drums: bool) -> dict[int, list[str]]:
        """Return what stands before each entry of the first voice, and under -1 before them all."""
        measure, entries = self._sheet.measures[bar], staff.bars[bar][0]
        timed = [(place, _key(key)) for place, key in measure.inner_keys if not drums]
        if staff is self._sheet.top:
            timed += [(place, _tempo(t)) for place, t in measure.tempos if t.marked or t.words]
            timed += [(place, _marker(words)) for place, words in measure.markers]
        signs = defaultdict(list)
        for index, later, sign in during(entries, tuple(sorted(timed, key=lambda each: each[0]))):
            if later:
                tuplets = entries[index].slot.tuplets
                later = later * prod(t.actual for t in tuplets) // prod(t.normal for t in tuplets)
                signs[index].append(rf"\after {_length(later)} {sign}")
            else:
                signs[index or -1].append(sign)
        return signs


def _is_cut(measure: Measure) -> bool:
    return measure.short and not measure.start


def _clef(clef: Clef) -> str:
    return rf'\clef "{clef.name}_8"' if clef.octave else rf"\clef {clef.name}"


def _key(key: Key) -> str:
    name = LETTERS[step(tonic(key))].lower() + _SUFFIXES[alteration(tonic(key))]
    return rf"\key {name} " + (r"\minor" if key.minor else r"\major")


def _tempo(tempo: Tempo) -> str:
    if tempo.marked:
        return rf"\tempo 4{'.' * tempo.dotted} = {tempo.beats}"
    return rf"\tempo {_string(tempo.words)}"


def _marker(words: str) -> str:
    return rf"\textMark \markup \box {_string(words)}"


def _verse(staff: Staff, voice: int, verse: int) -> Iterator[str]:
    """Yield a line for each bar, with a syllable or a blank for each note."""
    bars = [
        [(*e.marks.lyrics[verse:], Syllable(""))[0] for e in bar.get(voice, ()) if e.heads]
        for bar in staff.bars
    ]
    left = sum(bool(syllable.text) for bar in bars for syllable in bar)
    yield r"\set ignoreMelismata = ##t"
    for bar in filter(None, bars):
        words = []
        for text, _, goes_on in bar:
            left -= bool(text)
            words.append(_string(text) + " --" * (goes_on and left > 0) if text else r"\skip 1")
        yield " ".join(words)


def _numerals(measure: Measure) -> str:
    numerals = dict(measure.numerals)
    return " ".join(
        (_string(numerals[start]) if start in numerals else r"\skip ") + _length(end - start)
        for start, end in pairwise(sorted({measure.start, *numerals, measure.end}))
    )


def _stems(voice: int) -> str:
    if voice < len(_VOICES):
        return _VOICES[voice]
    return f"#(context-spec-music (make-voice-props-set {voice}) 'Bottom)"


def _length(ticks: int) -> str:
    wholes = Fraction(ticks, WHOLE)
    is_plain = wholes.numerator == wholes.denominator.bit_count() == 1
    return str(wholes.denominator) if is_plain else f"1*{wholes}"


def _pitch(head: Head, drums: bool) -> str:
    if drums:
        return _drum_name(head.pitch)
    name = head.letter.lower() + _SUFFIXES[head.alteration]
    colour = rf"\tweak color {_RED} " if head.faulty else ""
    return colour + name + "'" * (head.octave - 3) + "," * (3 - head.octave)


def _lead(graces: Sequence[Entry]) -> int:
    return sum(grace.slot.value for grace in graces)


def _graces(graces: Sequence[Entry], lead: int, drums: bool) -> Iterator[str]:
    """Yield grace notes, after as long a wait as makes them last for `lead`."""
    wait = [f"s{_length(lead - _lead(graces))}"] if lead > _lead(graces) else []
    if words := wait + [_entry(grace, drums) for grace in graces]:
        yield rf"\grace {{ {' '.join(words)} }}"


def _entries(
    entries: list[Entry], signs: dict[int, list[str]], lead: int, drums: bool
) -> Iterator[str]:
    for index, entry in enumerate(entries):
        if entry.graces or (lead and not index):
            yield from _graces(entry.graces, 0 if index else lead, drums)
        for actual, normal, _ in entry.slot.opened:
            # LilyPond warns of a bracket that has nothing to hang on.
            if all(each.hidden for each in in_tuplet(entries, index)):
                yield rf"\scaleDurations {normal}/{actual} {{"
            else:
                yield rf"\tuplet {actual}/{normal} {{"
        yield from signs.get(index, ())
        yield _entry(entry, drums) + " }" * entry.slot.closes


def _entry(entry: Entry, drums: bool) -> str:
    slot, marks = entry.slot, entry.marks
    if not slot.value:
        return "Rs"[entry.hidden] + _length(slot.length)
    pitches = [_pitch(head, drums) for head in entry.heads]
    if len(pitches) > 1:
        word = f"<{' '.join(pitches)}>"
    else:
        word = pitches[0] if pitches else "rs"[entry.hidden]
    word += (r"\breve" if slot.value == BREVE else str(WHOLE // slot.value)) + "." * slot.dotted
    word += "~" * entry.tied_on + "-." * marks.staccato + "->" * marks.accent
    word += r"\!" * bool(marks.hairpin_end and not marks.dynamic)
    for sign in filter(None, (marks.dynamic, marks.hairpin)):
        word += "^" * marks.dynamic_above + f"\\{sign}"
    word += ")" * marks.slur_end + "(" * marks.slur_start
    word += r"\fermata" * marks.fermata
    if marks.fault:
        word += rf"^\markup \with-color {_RED} \small \italic {_string(marks.fault)}"
    return word
