"""MusicXML's directions, sounds and bar lines: what stands between the notes of a bar."""

import re
from fractions import Fraction
from xml.etree.ElementTree import Element

from ...midi.constants import SUSTAIN
from ...notation.text import plain_words
from ..written.dynamics import dynamic
from ..written.piece import Bar, Change, Signs
from ..written.repeats import jump_named, passes
from .document import integer, number

_VALUES = "maxima long breve whole half quarter eighth 16th 32nd 64th 128th 256th 512th 1024th"
_QUARTERS = {name: Fraction(32, 1 << index) for index, name in enumerate(_VALUES.split())}
_SOUND_JUMPS = {
    "dacapo": "da_capo",
    "dalsegno": "dal_segno",
    "tocoda": "to_coda",
    "fine": "fine",
    "segno": "segno",
    "coda": "coda",
}
_HAIRPINS = {"crescendo": 1, "diminuendo": -1, "stop": 0}
_PEDALLING = {"start": (127,), "resume": (127,), "stop": (0,), "change": (0, 127)}
_PRINTED_ONLY = {"octave-shift", "dashes", "bracket", "staff-divide", "principal-voice"}
FORTE = Fraction(90, 100)  # MusicXML gives loudness as a percentage of velocity 90


def note_value(name: str | None, dots: int) -> Fraction | None:
    """Return the length in quarter notes of a `type` or a `beat-unit`."""
    value = _QUARTERS.get((name or "").strip())
    return value and value * (2 - Fraction(1, 1 << min(dots, 8)))


class Directions:
    """Writes into one bar, and into the signs of the next."""

    def __init__(self, bar: Bar, left_out: set[str]) -> None:
        self._bar, self._left_out = bar, left_out
        self.following = Signs()

    def direction(self, direction: Element, start: Fraction) -> None:
        staff = integer(direction.findtext("staff"), 1) - 1
        sound = direction.find("sound")
        heard = {} if sound is None else sound.attrib
        changes = self._bar.changes
        is_jump, first = bool(heard.keys() & _SOUND_JUMPS), len(changes)
        for mark in direction.iterfind("direction-type/*"):
            text = plain_words(mark.text or "")
            if mark.tag == "dynamics":
                self.dynamics(mark, start, staff)
            elif mark.tag == "wedge":
                if (kind := mark.get("type")) in _HAIRPINS:
                    changes.append(Change(start, "hairpin", _HAIRPINS[kind]))
            elif mark.tag == "metronome":
                if "tempo" not in heard:
                    self._metronome(mark, start)
            elif mark.tag == "pedal":
                if "damper-pedal" not in heard or mark.get("type") == "change":
                    values = _PEDALLING.get(mark.get("type", ""), ())
                    changes += [Change(start, "control", (SUSTAIN, value)) for value in values]
            elif mark.tag == "rehearsal":
                changes += [Change(start, "marker", text)] * bool(text)
            elif mark.tag in ("segno", "coda"):
                if not is_jump:
                    self._jump(mark.tag, start)
            elif mark.tag == "words":
                if text and not is_jump and "tempo" not in heard:
                    self._words(text, start, staff)
            elif mark.tag not in _PRINTED_ONLY:
                self._left_out.add("other directions")
        if sound is not None:
            is_marked = any(change.kind in ("level", "accent") for change in changes[first:])
            self.sound(sound, start, with_level=not is_marked)

    def harmony(self, harmony: Element, start: Fraction) -> None:
        root = harmony.find("numeral/numeral-root")
        numeral = harmony.findtext("function") if root is None else root.get("text")
        if numeral := plain_words(numeral or ""):
            self._bar.changes.append(Change(start, "numeral", numeral))
        else:
            self._left_out.add("chord symbols")

    def dynamics(self, marks: Element, start: Fraction, staff: int) -> None:
        for mark in marks:
            changes = dynamic((mark.text or "").strip() or mark.tag, start, staff)
            self._bar.changes += changes
            if not changes:
                self._left_out.add("unusual dynamics")

    def sound(self, sound: Element, start: Fraction, *, with_level: bool = True) -> None:
        changes = self._bar.changes
        if (tempo := number(sound.get("tempo"))) and tempo >= Fraction(1, 100):
            # A tempo such as 200/3 had to be written as a decimal.
            changes.append(Change(start, "tempo", tempo.limit_denominator(1000)))
        if with_level and (level := number(sound.get("dynamics"))):
            changes.append(Change(start, "level", min(127, max(1, round(level * FORTE)))))
        if pedal := sound.get("damper-pedal"):
            is_down = pedal == "yes" or integer(pedal) >= 50
            changes.append(Change(start, "control", (SUSTAIN, 127 * is_down)))
        if sound.get("forward-repeat") == "yes":
            self._jump("opens", start)
        if sound.find("swing/first") is not None:
            self._left_out.add("swing")
        if sound.get("pizzicato") == "yes":
            self._left_out.add("pizzicato")
        for attribute, name in _SOUND_JUMPS.items():
            if sound.get(attribute, "no") != "no":
                self._jump(name, start)

    def barline(self, barline: Element, start: Fraction) -> None:
        signs = self._bar.signs
        for mark in barline:
            if mark.tag == "repeat" and mark.get("direction") == "backward":
                signs.times = max(1, integer(mark.get("times"), 2))
                if mark.get("after-jump") == "yes":
                    self._left_out.add("repeats after a jump")
            elif mark.tag == "repeat":
                is_left = barline.get("location") == "left"
                (signs if is_left or not start else self.following).opens = True
            elif mark.tag == "ending" and mark.get("type") == "start":
                signs.ending = passes(mark.get("number", "")) or passes(mark.text or "")
            elif mark.tag == "ending":
                signs.double = True
            elif mark.tag in ("segno", "coda"):
                self._jump(mark.tag, start)
            elif mark.tag == "fermata":
                self._left_out.add("fermatas over rests and bar lines")

    def _jump(self, name: str, start: Fraction) -> None:
        """A sign that is jumped to belongs to the nearer bar line."""
        metre = self._bar.metre or (4, 4)
        is_late = name in ("segno", "coda", "opens") and start * metre[1] > 2 * metre[0]
        setattr(self.following if is_late else self._bar.signs, name, True)

    def _words(self, text: str, start: Fraction, staff: int) -> None:
        if name := jump_named(text):
            self._jump(name, start)
        elif changes := dynamic(text, start, staff):
            self._bar.changes += changes
        else:
            self._left_out.add("written directions")

    def _metronome(self, mark: Element, start: Fraction) -> None:
        unit = note_value(mark.findtext("beat-unit"), len(mark.findall("beat-unit-dot")))
        found = re.search(r"[0-9]+(\.[0-9]+)?", mark.findtext("per-minute", ""))
        if unit and found and (count := number(found[0])) and count >= 1:
            self._bar.changes.append(Change(start, "tempo", unit * count))
        else:
            self._left_out.add("metronome marks with no number")
