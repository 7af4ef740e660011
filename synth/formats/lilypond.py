"""Write a Score as LilyPond source, with absolute Dutch note names and a line for each bar."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from ..notation.clefs import DRUM_CLEF
from ..notation.drums import drum
from ..notation.layout import lay_out
from ..notation.pulse import beat_groups
from ..notation.sheet import Clef, Conventions, Entry, Head, Heading, Part, Staff, in_tuplet
from ..notation.spelling import tonic
from ..notation.values import BREVE, WHOLE
from ..score import Score
from . import Options

_SUFFIXES = {-2: "eses", -1: "es", 0: "", 1: "is", 2: "isis"}
_NOTEHEADS = {"normal": "()", "x": "cross", "circle-x": "xcircle"}
_PAGE_HEIGHT, _MARGINS, _BETWEEN_STAVES = 297, 50, 8  # in millimetres
_VOICES = (r"\voiceOne", r"\voiceTwo", r"\voiceThree", r"\voiceFour")


def encode(score: Score, options: Options | None = None) -> bytes:
    return text(score).encode()


def text(score: Score, *, grand_staff: bool = True) -> str:
    """Return the source. Without `grand_staff` it keeps to the literal conventions."""
    heading, parts = sheet = lay_out(score, Conventions(literal=not grand_staff))
    lines = [r'\version "2.24.0"', "", r"\header {"]
    if heading.title:
        lines.append(f"  title = {_string(heading.title)}")
    lines += ["  tagline = ##f", "}", ""]
    height = _MARGINS + sum(_height(staff) for part in parts for staff in part.staves)
    if height > _PAGE_HEIGHT:
        lines += [rf"\paper {{ paper-height = {height}\mm }}", ""]
    if drums := sorted({pitch for part in parts for pitch in part.drums}):
        lines += _drum_kit(drums)
    lines += [r"\score {", r"  \new ChoirStaff <<" if sheet.bracketed else "  <<"]
    for part in parts:
        lines += _indented(_part(part, heading, part is parts[0], grand_staff), 2)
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
    return max([4, *places]) - min([-4, *places]) + _BETWEEN_STAVES + 4 * staff.voice_count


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
        _, step, notehead = drum(pitch)
        style = _NOTEHEADS.get(notehead, notehead)
        yield f"  ({_drum_name(pitch)} {style} #f {step - DRUM_CLEF.middle})"
    yield from ("))", "")


def _part(part: Part, heading: Heading, first: bool, fitted: bool) -> Iterator[str]:
    names = f"instrumentName = {_string(part.name)}"
    if part.short_name:
        names += f" shortInstrumentName = {_string(part.short_name)}"
    if len(part.staves) == 1:
        yield from _staff(part.staves[0], part, names, _opening(heading, part, first, fitted))
        return
    yield rf"\new PianoStaff \with {{ {names} }} <<"
    for staff in part.staves:
        opening = _opening(heading, part, first and staff is part.staves[0], fitted)
        yield from _indented(_staff(staff, part, "", opening))
    yield ">>"


def _opening(heading: Heading, part: Part, with_tempo: bool, fitted: bool) -> list[str]:
    words = []
    if not part.drums:
        mode = "minor" if heading.key.minor else "major"
        words.append(rf"\key {_name(tonic(heading.key))} \{mode}")
    beats, unit = heading.metre
    words.append(rf"\time {beats}/{unit}")
    if fitted and unit >= 8 and beats > 4 and beats % 3:
        words.append(rf"\set Timing.beatStructure = {','.join(map(str, beat_groups(beats)))}")
    if with_tempo:
        words.append(rf"\tempo 4{'.' * heading.dotted_beat} = {heading.beats_a_minute}")
    if heading.upbeat:
        words.append(rf"\partial {_length(heading.upbeat)}")
    return words


def _staff(staff: Staff, part: Part, names: str, opening: list[str]) -> Iterator[str]:
    kind, mode = ("Drum", r"\drummode ") if part.drums else ("", "")
    settings = f"{names} drumStyleTable = #kit".strip() if part.drums else names
    yield rf"\new {kind}Staff " + (rf"\with {{ {settings} }} <<" if settings else "<<")
    for voice in range(staff.voice_count):
        yield rf"  \new {kind}Voice {mode}{{"
        if not voice:
            yield "    " + " ".join([_clef(staff.clefs[0]), *opening])
        yield from _indented(_voice(staff, voice, bool(part.drums)), 2)
        if not voice:
            yield r'    \bar "|."'
        yield "  }"
    yield ">>"


def _clef(clef: Clef) -> str:
    return rf'\clef "{clef.name}_8"' if clef.octave else rf"\clef {clef.name}"


def _voice(staff: Staff, voice: int, drums: bool) -> Iterator[str]:
    shared = False
    for present, group in groupby(enumerate(staff.bars), lambda bar: voice in bar[1]):
        if not present:
            silence = sum(entry.slot.length for _, bar in group for entry in bar[0])
            yield f"s{_length(silence)} |"
            continue
        for number, bar in group:
            words = []
            if not voice and staff.changes_clef(number):
                words.append(_clef(staff.clefs[number]))
            if not voice and staff.ottava(number) != staff.ottava(number - 1):
                words.append(rf"\ottava #{staff.ottava(number)}")
            if shared != (len(bar) > 1):
                shared = not shared
                words.append(_stems(voice) if shared else r"\oneVoice")
            yield " ".join([*words, *_entries(bar[voice], drums), "|"])


def _stems(voice: int) -> str:
    if voice < len(_VOICES):
        return _VOICES[voice]
    return f"#(context-spec-music (make-voice-props-set {voice}) 'Bottom)"


def _length(ticks: int) -> str:
    wholes = Fraction(ticks, WHOLE)
    return str(wholes.denominator) if wholes.numerator == 1 else f"1*{wholes}"


def _name(head: Head) -> str:
    return head.letter.lower() + _SUFFIXES[head.alteration]


def _pitch(head: Head) -> str:
    return _name(head) + "'" * (head.octave - 3) + "," * (3 - head.octave)


def _entries(entries: list[Entry], drums: bool) -> Iterator[str]:
    for index, entry in enumerate(entries):
        for actual, normal, _ in entry.slot.opened:
            # LilyPond warns of a bracket that has nothing to hang on.
            if all(each.hidden for each in in_tuplet(entries, index)):
                yield rf"\scaleDurations {normal}/{actual} {{"
            else:
                yield rf"\tuplet {actual}/{normal} {{"
        yield _entry(entry, drums) + " }" * entry.slot.closes


def _entry(entry: Entry, drums: bool) -> str:
    slot, marks = entry.slot, entry.marks
    if not slot.value:
        return f"R{_length(slot.length)}"
    pitches = [_drum_name(head.pitch) if drums else _pitch(head) for head in entry.heads]
    if len(pitches) > 1:
        word = f"<{' '.join(pitches)}>"
    else:
        word = pitches[0] if pitches else "rs"[entry.hidden]
    word += (r"\breve" if slot.value == BREVE else str(WHOLE // slot.value)) + "." * slot.dotted
    word += "~" * entry.tied_on + "-." * marks.staccato + "->" * marks.accent
    word += (marks.dynamic and f"\\{marks.dynamic}") + ")" * marks.slur_end + "(" * marks.slur_start
    return word
