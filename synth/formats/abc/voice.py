"""One voice of an ABC tune, as its notes and bar lines arrive."""

from collections.abc import Mapping
from copy import copy
from fractions import Fraction
from typing import Any, NamedTuple

from ...limits import check_bars, check_division
from ...metre import bar_length
from ...pitch import pitch_class, spell_from, spelling_of
from ...score import PERCUSSION, Key, Metre
from ..written.piece import ZERO, Bar, Change, Kind, Mark, Part, Signs, Tone
from .fields import Signature, signature_of
from .lyrics import Lyrics

_EIGHTH = Fraction(1, 2)
_LEAVING = ("to_coda", "fine", "da_capo", "dal_segno")


class Head(NamedTuple):
    """A note as it is typed."""

    letter: str  # a capital
    octave: int
    sign: Fraction | int | None  # its accidental, in semitones
    units: Fraction
    tied: bool = False

    @property
    def natural(self) -> int:
        return 12 * (self.octave + 1) + pitch_class(spelling_of(self.letter))


class Settings:
    """What the header sets for all voices, and each may then change for itself."""

    signature = signature_of(Key())
    metre: Metre | None = None
    unit: Fraction = _EIGHTH
    program: int | None = None
    is_drums: bool = False
    drum_map: Mapping[tuple[str, int, object], int] = {}
    transpose: int = 0
    midi_transpose: int = 0
    octave: int = 0
    clef_octave: int = 0
    reach: str = "pitch"  # of an accidental in its bar: `not`, `octave` or `pitch`

    @property
    def semitones(self) -> int:
        return self.transpose + self.midi_transpose + 12 * (self.octave + self.clef_octave)


class Voice:
    def __init__(self, settings: Settings) -> None:
        self.settings = copy(settings)
        self.part = Part()
        self.part.waits_for_graces = True  # as in abc2midi
        self.lyrics = Lyrics()
        self.marks: set[Mark] = set()  # for the next note
        self.now = ZERO
        self.bar = Bar()
        self.tuplets: list[tuple[Fraction, int]] = []  # each with the notes that it has left
        self._following = Signs()
        self._key: Key | None = None
        self._signs: dict[object, Fraction | int] = {}
        self._layer = 0
        self._graces: list[Tone] = []
        self._chord: list[tuple[Head, Tone]] = []  # the last
        self._step = ZERO  # its length
        self._broken: Fraction | int = 1

    def change(self, kind: Kind, value: Any) -> None:
        self.bar.changes.append(Change(self.now, kind, value))

    def set_signature(self, signature: Signature) -> None:
        self.settings.signature = signature
        self._signs.clear()

    def play(self, heads: list[Head], units: Fraction) -> None:
        """Add a note or a chord, or with no heads a rest."""
        scale = self.settings.unit
        if self.tuplets or self._broken != 1:
            scale *= self._broken
            for ratio, _ in self.tuplets:
                scale *= ratio
            self.tuplets = [(ratio, left - 1) for ratio, left in self.tuplets if left > 1]
        self._begin()
        chord = [(head, self._tone(head, head.units * scale)) for head in heads]
        self._chord, self._step, self._broken = chord, units * scale, 1
        self._add_graces()
        for _, tone in chord:
            tone.marks = frozenset(self.marks)
            self.bar.tones.append(tone)
        if chord and not self._layer:
            self.lyrics.notes.append((len(self.part.bars), [tone for _, tone in chord]))
        self.marks.clear()
        self.now += self._step
        check_division(self.now.denominator)

    def grace(self, heads: list[Head]) -> None:
        place = self._graces[-1].grace + 1 if self._graces else 1
        for head in heads:
            self._graces.append(self._tone(head, ZERO))
            self._graces[-1].grace = place

    def rest_for(self, bars: int) -> None:
        for count in range(bars):
            if count:
                self.close_bar()
            self.play([], bar_length(self.settings.metre or (4, 4)) / self.settings.unit)

    def tie(self) -> None:
        for _, tone in self._chord:
            tone.tied = True

    def end_slur(self) -> None:
        for _, tone in self._chord:
            tone.marks |= {"slur_end"}

    def break_rhythm(self, signs: str) -> None:
        """Follow `>` or `<`, which move time between the last note and the next."""
        if self.now and self._step and self._broken == 1:
            short = Fraction(1, 1 << len(signs))
            first, self._broken = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
            for _, tone in self._chord:
                tone.length *= first
            self.now += self._step * (first - 1)

    def overlay(self) -> None:
        """Follow `&`, which goes back to the start of the bar for another voice."""
        self.bar.length = max(self.bar.length, self.now)
        self.now, self._layer, self._chord = ZERO, self._layer + 1, []
        self._signs.clear()

    def sign(self, name: str) -> None:
        """Set a field of `Signs`, at the bar line where it takes effect."""
        if name in _LEAVING:
            setattr(self.bar.signs, name, True)
        else:
            setattr(self._following if self.now else self.bar.signs, name, True)

    def close_bar(self, times: int = 0, *, double: bool = False) -> None:
        """A bar line that follows another adds its signs to that one's."""
        bar, bars = self.bar, self.part.bars
        bar.length = max(bar.length, self.now)
        if bar.length:
            self._add_graces()
            bars.append(bar)
            check_bars(len(bars))
            self.bar, self._following = Bar(self._following, bar.section), Signs()
        elif bars:
            for name in _LEAVING:
                if getattr(bar.signs, name):
                    setattr(bars[-1].signs, name, True)
                    setattr(bar.signs, name, False)
        if bars:
            bars[-1].signs.times = times or bars[-1].signs.times
            bars[-1].signs.double |= double
        self.now, self._layer = ZERO, 0
        self._signs.clear()

    def _begin(self) -> None:
        """Take up the metre and key only at a note, since any field before it may change them."""
        settings = self.settings
        if not self.now and not self._layer:
            self.bar.metre = settings.metre
        key = settings.signature.key
        if fifths := spell_from(settings.semitones, -6):
            key, self.part.transposes = Key(key.sharps + fifths, key.minor), True
        if key != self._key:
            self._key = key
            self.change("key", key.written)

    def _add_graces(self) -> None:
        for tone in self._graces:
            tone.start = self.now
        self.bar.tones += self._graces
        self._graces = []

    def _tone(self, head: Head, length: Fraction) -> Tone:
        settings, tone = self.settings, Tone(self.now, length, self._layer)
        sign = self._accidental(head)
        sharps, semitones = int(sign), settings.semitones
        tone.pitch, tone.tied = head.natural + sharps + semitones, head.tied
        if settings.is_drums:
            tone.pitch, tone.program = settings.drum_map.get(head[:3], tone.pitch), PERCUSSION
        else:
            tone.spelling = spelling_of(head.letter, sharps) + spell_from(semitones, -6)
            tone.program, tone.bend = settings.program, float(sign - sharps)
        return tone

    def _accidental(self, head: Head) -> Fraction | int:
        reach = head.letter if self.settings.reach == "pitch" else head[:2]
        if head.sign is not None:
            if self.settings.reach != "not":
                self._signs[reach] = head.sign
            return head.sign
        # A tie carries its accidental over the bar line.
        for before, tone in self._chord:
            if tone.tied and before[:2] == head[:2] and tone.spelling is not None:
                return tone.pitch - head.natural - self.settings.semitones + Fraction(tone.bend)
        return self._signs.get(reach, self.settings.signature.sharps[head.letter])
