"""Chords in a key, and the templates that tell them from notes.

A degree is a spelling counted from the tonic, on the line of fifths: the dominant is 1, the
leading note 5 and the minor third -3.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from ....synth.pitch import pitch_class, spell_from, tonic
from ....synth.score import Key

Shape = tuple[int, ...]  # the root, third, fifth and seventh, in fifths from the root

MAJOR, MINOR, DIMINISHED, AUGMENTED = (0, 4, 1), (0, -3, 1), (0, -3, -6), (0, 4, 8)
DOMINANT7, MAJOR7, MINOR7 = (*MAJOR, -2), (*MAJOR, 5), (*MINOR, -2)
HALF_DIMINISHED7, DIMINISHED7 = (*DIMINISHED, -2), (*DIMINISHED, -9)
SHAPES = (MAJOR, MINOR, DIMINISHED, DOMINANT7, MINOR7, HALF_DIMINISHED7, MAJOR7, DIMINISHED7)

TONIC, DOMINANT, SUBDOMINANT, LEADING_NOTE = 0, 1, -1, 5


class Chord(NamedTuple):
    root: int  # a degree
    shape: Shape
    inversion: int = 0

    @property
    def degrees(self) -> list[int]:
        return [self.root + tone for tone in self.shape]

    @property
    def bass(self) -> int:
        return self.root + self.shape[self.inversion]

    @property
    def triad(self) -> Shape:
        return self.shape[:3]

    @property
    def seventh(self) -> int | None:
        return self.root + self.shape[3] if len(self.shape) > 3 else None

    def classes(self, key: Key) -> list[int]:
        """Return the pitch classes of the root, third, fifth and seventh."""
        return [pitch_class(tonic(key) + degree) for degree in self.degrees]


ITALIAN, GERMAN = Chord(6, (0, -10, -6), 1), Chord(6, (0, -10, -6, -9), 1)
FRENCH = Chord(2, (0, 4, -6, -2), 2)


def scale(minor: bool) -> range:
    """Return the degrees of the key signature."""
    return range(-4, 3) if minor else range(-1, 6)


@cache
def _templates() -> dict[frozenset[int], list[tuple[int, Shape]]]:
    """Map pitch classes to the roots and shapes that they may be, even without a fifth."""
    found: dict[frozenset[int], list[tuple[int, Shape]]] = {}
    for shape in (*SHAPES, AUGMENTED):
        fifthless = [shape[:2] + shape[3:]] if shape[2] == 1 and shape != MAJOR7 else []
        for tones in (shape, *fifthless):
            for root in range(12):
                classes = frozenset((root + pitch_class(tone)) % 12 for tone in tones)
                found.setdefault(classes, []).append((root, shape))
    return found


def is_chord(pitches: Iterable[int]) -> bool:
    return frozenset(pitch % 12 for pitch in pitches) in _templates()


def recognise(pitches: Sequence[int], key: Key) -> Chord | None:
    """Return the chord that some pitches make, with the lowest as its bass."""
    home = pitch_class(tonic(key))
    classes, bass = frozenset((p - home) % 12 for p in pitches), (min(pitches) - home) % 12
    for chord in (ITALIAN, GERMAN, FRENCH):
        if bass == pitch_class(chord.bass) and classes == set(map(pitch_class, chord.degrees)):
            return chord
    readings = [rooted(*each, bass) for each in _templates().get(classes, ())]
    return min(readings, key=lambda chord: strangeness(chord, key.minor), default=None)


def rooted(root: int, shape: Shape, bass: int) -> Chord:
    """Spell a chord whose root and bass are given in semitones above the tonic."""
    lowest = -1 if shape[:3] == DIMINISHED else -4 if shape[:3] == MINOR else -5
    tones = [(root + pitch_class(tone)) % 12 for tone in shape]
    return Chord(spell_from(root, lowest), shape, tones.index(bass) if bass in tones else 0)


def strangeness(chord: Chord, minor: bool) -> int:
    """Measure how far a chord's notes lie outside the key."""
    own = scale(minor)
    outside = [d for d in chord.degrees if d != LEADING_NOTE]
    return sum(max(0, own[0] - degree, degree - own[-1]) for degree in outside)


def cadence(before: Chord, last: Chord) -> str | None:
    """Name the cadence that two chords make, in whatever key it is."""
    if last.inversion or last.shape not in (MAJOR, MINOR, DOMINANT7):
        return None
    fall = before.root - last.root  # in fifths
    if last.shape == DOMINANT7:
        return "half" if last.root == DOMINANT and fall else None
    closes = fall == 1 and before.triad == MAJOR
    if last[:2] == (DOMINANT, MAJOR) and fall and not (closes and not before.inversion):
        return "half"
    if closes or (fall == LEADING_NOTE and before.triad == DIMINISHED):
        return "perfect"
    if fall in (-2, 5) and before.triad == MAJOR and (fall == -2) == (last.shape == MINOR):
        return "interrupted"
    if fall == -1 and last.root in (TONIC, -3):
        return "plagal"
    return "half" if last.shape == MAJOR and fall in (-2, -1, 1) else None
