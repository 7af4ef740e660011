"""How ABC spells text, fields, lengths and pitches, for the writer."""

import re
from fractions import Fraction

from ...notation.sheet import Clef, Head, Syllable, Tempo
from ...notation.spelling import head
from ...notation.values import QUARTER
from ...pitch import signature, spell_from, spelling_name, tonic
from ...score import Key

_UNIT = QUARTER // 2
_ACCIDENTALS = {-2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}
# Look-alikes for the signs that align lyrics, which programs do not agree on how to escape.
_IN_LYRICS = str.maketrans("_*|~\\ ", "\u203f\u2217\u2223\u223c\u2216~")


def escaped(words: str) -> str:
    """Escape what would start a comment, an entity, an accent or a change of font."""
    words = words.replace("\\", "\\\\").replace("%", r"\u0025").replace("$", "$$")
    return re.sub(r"&(?=\S)", "&amp;", words)


def quoted(words: str) -> str:
    """Quote a voice's name. It can escape neither `"` nor `\\n`, so these get look-alikes."""
    words = re.sub(r'(?<!\S)"', "\u201c", words).replace('"', "\u201d").replace("\\n", "\u2216n")
    return f'"{escaped(words)}"'


def annotation(side: str, words: str) -> str:
    # A semicolon would start a new line.
    return quoted(side + words.replace(";", "\u037e"))


def syllable(sung: Syllable) -> str:
    words = escaped(sung.text.translate(_IN_LYRICS)).replace("-", r"\-")
    return (words or "*") + ("-" if sung.goes_on else " ")


def key_field(key: Key) -> str:
    return spelling_name(tonic(key)) + "m" * key.minor


def tempo_field(tempo: Tempo) -> str:
    if tempo.quarters.denominator == 2 and not tempo.dotted:
        return f"1/8={2 * tempo.quarters}"
    return f"{'3/8' if tempo.dotted else '1/4'}={tempo.beats}"


def clef_field(clef: Clef) -> str:
    return "clef=perc" if clef.sign == "percussion" else f"clef={clef.name}"


def length(ticks: int) -> str:
    units = Fraction(ticks, _UNIT)
    above = "" if units.numerator == 1 else str(units.numerator)
    return above if units.denominator == 1 else f"{above}/{units.denominator}"


def drum_key(pitch: int) -> str:
    """Return the note that plays a drum; a `%%map` prints it in the drum's place."""
    key = head(pitch, spell_from(pitch, -1))
    return _ACCIDENTALS[key.alteration] + letter(key.step)


def letter(step: int) -> str:
    place = Head(0, step)
    if place.octave > 4:
        return place.letter.lower() + "'" * (place.octave - 5)
    return place.letter + "," * (4 - place.octave)


class Pitches:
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
            return drum_key(note.pitch)
        usual = signature(self._key, note.step)
        assumed = {self._signs.get(note.step % 7, usual), self._by_step.get(note.step, usual)}
        sign = ""
        if note.accidental or assumed != {note.alteration}:
            sign = _ACCIDENTALS[note.alteration]
            self._signs[note.step % 7] = self._by_step[note.step] = note.alteration
        return sign + letter(note.step)
