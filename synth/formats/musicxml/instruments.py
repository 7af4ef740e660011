"""What MusicXML's list of parts says of each: its name, and the sounds that it makes."""

import re
from xml.etree.ElementTree import Element

from ...midi.constants import PAN, PERCUSSION_CHANNEL, VOLUME
from ...midi.general_midi import INSTRUMENTS
from ...notation.text import plain_words
from ...score import PERCUSSION
from .document import integer, number

_USUAL = {VOLUME: range(100, 103), PAN: range(63, 66)}  # what exporters write when none is set
_SYNONYMS = {
    "violino": "violin",
    "violoncello": "cello",
    "double_bass": "contrabass",
    "horn": "french_horn",
    "organ": "church_organ",
    "guitar": "acoustic_guitar_nylon",
    "harp": "orchestral_harp",
}


class Instruments:
    """The sounds of one part, by their identifiers."""

    def __init__(self, listing: Element) -> None:
        name = plain_words(listing.findtext("part-name", ""))
        titles = [plain_words(each.text or "") for each in listing.iter("instrument-name")]
        self.name = "" if name == "MusicXML Part" else name  # Finale's word for no name
        self.kit: int | None = None
        self.drums: dict[str | None, int] = {}
        self.programs: dict[str | None, int] = {}
        self.controls: dict[int, int] = {}
        sounds = listing.findall("midi-instrument")
        for sound in reversed(sounds):
            self.take(sound)
        guesses = (_program_named(title) for title in (*titles[:1], name))
        guess = next((program for program in guesses if program is not None), None)
        self.program = self.programs.get(sounds[0].get("id"), guess) if sounds else guess

    def take(self, sound: Element) -> None:
        """Follow a `midi-instrument`."""
        key, program = sound.get("id"), integer(sound.findtext("midi-program")) - 1
        if 0 <= (drum := integer(sound.findtext("midi-unpitched")) - 1) <= 127:
            self.drums[key] = drum
        if integer(sound.findtext("midi-channel")) - 1 == PERCUSSION_CHANNEL:
            self.program = self.programs[key] = PERCUSSION
            self.kit = program if 0 < program <= 127 else None
        elif 0 <= program <= 127:
            self.program = self.programs[key] = program
        volume, degrees = number(sound.findtext("volume")), number(sound.findtext("pan"))
        for control, share in (
            (VOLUME, volume / 100 if volume else None),
            (PAN, None if degrees is None or abs(degrees) > 90 else (degrees + 90) / 180),
        ):
            if share is not None and 0 <= share <= 1 and round(127 * share) not in _USUAL[control]:
                self.controls[control] = round(127 * share)


def _program_named(title: str) -> int | None:
    """Return the program that a name such as `Violin II` or `Clarinet in A` calls for."""
    words = "_".join(re.sub(r"\b(in .*|[iv]+|solo)\b|[^a-z ]", "", title.lower()).split())
    return INSTRUMENTS.get(_SYNONYMS.get(words, words))
