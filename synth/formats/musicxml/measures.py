"""Read the measures of one MusicXML part as bars."""

from functools import lru_cache
from xml.etree.ElementTree import Element

from ...errors import TuttiError, quote
from ...limits import check_notes
from ...notation.text import plain_words
from ...pitch import LETTERS, pitch_class, spell_from, spelling_of
from ...score import PERCUSSION, Key, Metre
from ..written.piece import MOST_VERSES, Bar, Change, Mark, Part, Signs, Tone
from .cursor import Cursor, Extent
from .directions import FORTE, Directions
from .document import integer, number
from .instruments import Instruments

_MARKS: dict[str, Mark] = {
    "accent": "accent",
    "strong-accent": "accent",
    "staccato": "staccato",
    "staccatissimo": "staccato",
    "spiccato": "staccato",
}
_LEFT_OUT = {
    "ornaments": "ornaments",
    "technical": "fingerings and bowings",
    "arpeggiate": "arpeggio signs",
    "glissando": "glissandos",
    "slide": "glissandos",
    "figured-bass": "figured bass",
}
# The drum that usually stands at a place on the staff, where a file names none.
_KIT = {"E4": 35, "F4": 36, "D4": 44, "G4": 41, "A4": 43, "B4": 45, "D5": 47, "E5": 48}
_KIT |= {"F5": 51, "G5": 42, "A5": 49, "B5": 57}
_SNARE = 38
_ALTERS = {"sharp": "1", "flat": "-1"}


class Measures:
    """Holds what lasts from one measure of a part to the next."""

    def __init__(self, instruments: Instruments, left_out: set[str]) -> None:
        self.part = Part()
        self.part.name = instruments.name
        self._instruments, self._left_out = instruments, left_out
        self._cursor = Cursor()
        self._metre: Metre | None = None
        self._key: Key | None = None
        self._transpositions: dict[int | None, tuple[int, int]] = {}  # in semitones and fifths
        self._verses: dict[str, int] = {}
        self._signs = Signs()
        self._repeats = 0  # how many bars back those are that a sign such as % stands for
        self._repeated = 0  # notes

    def read(self, measure: Element) -> Extent:
        """Add a bar to the part."""
        bar = self._bar = Bar(self._signs)
        bar.metre = self._metre
        directions = self._directions = Directions(bar, self._left_out)
        cursor = self._cursor
        cursor.begin_measure()
        for element in measure:
            if element.tag == "note":
                self._note(element)
            elif element.tag in ("backup", "forward"):
                cursor.move(element)
            elif element.tag == "attributes":
                self._attributes(element)
            elif element.tag == "direction":
                directions.direction(element, cursor.at(element))
            elif element.tag == "sound":
                directions.sound(element, cursor.now)
            elif element.tag == "barline":
                directions.barline(element, cursor.now)
            elif element.tag == "harmony":
                directions.harmony(element, cursor.at(element))
            elif element.tag in _LEFT_OUT:
                self._left_out.add(_LEFT_OUT[element.tag])
            if element.tag in ("direction", "sound"):
                for sound in element.iter("midi-instrument"):
                    self._instruments.take(sound)
        self._signs = directions.following
        if 0 < self._repeats <= len(self.part.bars) and not bar.tones:
            bar.tones = self.part.bars[-self._repeats].tones
            self._repeated += len(bar.tones)
            check_notes(self._repeated)
        self.part.bars.append(bar)
        self.part.kit = self._instruments.kit
        return cursor.extent

    def _attributes(self, attributes: Element) -> None:
        key, transposition = self._key, self._transposition(0)
        for element in attributes:
            if element.tag == "divisions":
                self._cursor.divide(element.text)
            elif element.tag == "time":
                self._metre = _metre(element)
                if not self._cursor.now:
                    self._bar.metre = self._metre
            elif element.tag == "key" and element.find("fifths") is None:
                self._left_out.add("unusual key signatures")
            elif element.tag == "key" and element.get("number", "1") == "1":
                minor = element.findtext("mode", "").strip() in ("minor", "aeolian")
                self._key = Key(integer(element.findtext("fifths")), minor)
            elif element.tag == "transpose":
                staff = integer(element.get("number")) - 1
                self._transpositions[staff if staff >= 0 else None] = _interval(element)
                if element.find("double") is not None:
                    self._left_out.add("doubling at the octave")
            elif (sign := element.find("measure-repeat")) is not None:
                self._repeats = integer(sign.text, 1) if sign.get("type") == "start" else 0
        if self._key and (self._key is not key or self._transposition(0) != transposition):
            fifths = self._transposition(0)[1]
            self.part.transposes |= bool(fifths)
            sounding = Key(self._key.sharps + fifths, self._key.minor).written
            self._bar.changes.append(Change(self._cursor.now, "key", sounding))

    def _transposition(self, staff: int) -> tuple[int, int]:
        return self._transpositions.get(staff) or self._transpositions.get(None, (0, 0))

    def _note(self, note: Element) -> None:
        parts = {child.tag: child for child in note}
        cursor = self._cursor
        length = cursor.take(note, parts)
        tone = Tone(cursor.onset, length, cursor.line)
        if "staff" in parts:
            tone.staff = max(0, integer(parts["staff"].text, 1) - 1)
        if "grace" in parts:
            tone.grace = cursor.grace or 1
        if "notations" in parts:
            self._notations(note, tone)
        if "rest" in parts:
            if "fermata" in tone.marks:
                self._left_out.add("fermatas over rests and bar lines")
        elif "cue" in parts:
            self._left_out.add("cue notes")
        elif not (length or tone.grace) or not ("pitch" in parts or "unpitched" in parts):
            self._left_out.add("notes with no pitch or length")
        else:
            self._sound(parts, tone)
            if "tie" in parts:
                tone.tied |= any(tie.get("type") == "start" for tie in note.findall("tie"))
            if "lyric" in parts:
                tone.lyrics = self._lyrics(note)
            if loudness := number(note.get("dynamics")):
                tone.velocity = max(1, round(loudness * FORTE))
            if "time-only" in note.attrib:
                self._left_out.add("the passes that single notes are for")
            self._add(tone, "chord" in parts)

    def _add(self, tone: Tone, in_chord: bool) -> None:
        """A chord's articulation and fermata are written on one of its notes, and are for all."""
        tones = self._bar.tones
        if in_chord and tones and tones[-1].start is tone.start:
            tone.marks |= tones[-1].marks
        tones.append(tone)

    def _sound(self, parts: dict[str, Element], tone: Tone) -> None:
        instruments = self._instruments
        key = parts["instrument"].get("id") if "instrument" in parts else None
        tone.program = instruments.programs.get(key, instruments.program)
        if "unpitched" in parts or (tone.program == PERCUSSION and key in instruments.drums):
            head = parts.get("unpitched", Element(""))
            place = head.findtext("display-step", "") + head.findtext("display-octave", "")
            only = next(iter(instruments.drums.values())) if len(instruments.drums) == 1 else None
            tone.pitch = instruments.drums.get(key, only or _KIT.get(place, _SNARE))
            tone.program = PERCUSSION
            return
        written = parts["pitch"]
        alter = written.findtext("alter")
        if alter is None and "accidental" in parts:
            alter = _ALTERS.get(parts["accidental"].text or "")
        pitch, spelling, tone.bend = _pitch(
            written.findtext("step", ""), alter, written.findtext("octave")
        )
        semitones, fifths = self._transposition(tone.staff)
        tone.pitch = pitch + semitones
        if tone.program != PERCUSSION and -15 <= spelling + fifths <= 19:
            tone.spelling = spelling + fifths

    def _notations(self, note: Element, tone: Tone) -> None:
        marks: set[Mark] = set()
        for mark in (mark for notations in note.findall("notations") for mark in notations):
            kind = mark.get("type")
            if mark.tag == "tied":
                tone.tied |= kind in ("start", "continue")
            elif mark.tag == "slur" and kind in ("start", "stop"):
                marks.add("slur_start" if kind == "start" else "slur_end")
            elif mark.tag == "fermata":
                marks.add("fermata")
            elif mark.tag == "dynamics":
                self._directions.dynamics(mark, tone.start, tone.staff)
            elif mark.tag == "articulations":
                marks.update(_MARKS[each.tag] for each in mark if each.tag in _MARKS)
                if any(each.tag not in _MARKS for each in mark):
                    self._left_out.add("articulations other than accents and staccato")
            elif mark.tag == "ornaments" and mark.find("tremolo") is not None:
                self._left_out.add("tremolos")
            elif mark.tag in _LEFT_OUT and (
                len(mark) or mark.tag not in ("ornaments", "technical")
            ):
                self._left_out.add(_LEFT_OUT[mark.tag])
        tone.marks = frozenset(marks)

    def _lyrics(self, note: Element) -> tuple[str, ...]:
        verses: dict[int, str] = {}
        for lyric in note.findall("lyric"):
            label = lyric.get("number") or lyric.get("name") or "1"
            verse = integer(label.rpartition("verse")[2]) - 1  # Sibelius writes `part1verse2`
            if verse < 0:
                verse = self._verses.setdefault(label, len(self._verses))
            while verse in verses:
                verse += 1
            text = plain_words(" ".join(each.text or "" for each in lyric.findall("text")))
            syllables = lyric.findall("syllabic")
            goes_on = bool(syllables) and syllables[-1].text in ("begin", "middle")
            if verse >= MOST_VERSES:
                self._left_out.add(f"verses after the {MOST_VERSES}th")
            elif text:
                verses[verse] = text + "-" * (goes_on and not text.endswith("-"))
        return tuple(verses.get(verse, "") for verse in range(max(verses, default=-1) + 1))


@lru_cache(maxsize=1024)
def _pitch(step: str, alter: str | None, octave: str | None) -> tuple[int, int, float]:
    """Return the pitch, the spelling and the bend that a microtone needs."""
    letter = step.strip().upper()
    if len(letter) != 1 or letter not in LETTERS or number(octave) is None:
        raise TuttiError(f"{quote(step + (octave or ''))} is no pitch")
    semitones = number(alter) or 0
    sharps = (2 * semitones + 1) // 2
    pitch = 12 * (integer(octave) + 1) + pitch_class(spelling_of(letter)) + sharps
    return pitch, spelling_of(letter, sharps), float(semitones - sharps)


def _interval(transpose: Element) -> tuple[int, int]:
    semitones = integer(transpose.findtext("chromatic"))
    fifths = 7 * semitones - 12 * integer(transpose.findtext("diatonic"))
    if abs(fifths) > 7:  # the steps are missing, or wrong
        fifths = spell_from(semitones, -6)
    return semitones + 12 * integer(transpose.findtext("octave-change")), fifths


def _metre(time: Element) -> Metre | None:
    """Add up a signature such as 3+2 over 8, or 2/4 + 3/8."""
    pairs = [
        (sum(map(integer, (beats.text or "").split("+"))), integer(unit.text))
        for beats, unit in zip(time.findall("beats")[:16], time.findall("beat-type"), strict=False)
    ]
    if not pairs or not all(0 < beats < 1000 and 0 < unit <= 1024 for beats, unit in pairs):
        return None
    shortest = max(unit for _, unit in pairs)
    return sum(beats * shortest // unit for beats, unit in pairs), shortest
