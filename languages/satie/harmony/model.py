"""How likely Bach is to choose a chord: a conditional random field, whose weights `train` makes."""

import json
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

from ....synth.pitch import pitch_class, tonic
from ..piece import Piece
from .chords import Chord
from .features import Beat

WEIGHTS = Path(__file__).with_name("weights.json")
UNIT = 20  # weights are whole numbers, so many to a factor of e


class Model(NamedTuple):
    chords: Sequence[Sequence[Chord]]  # of the major and the minor, the commonest first
    weights: dict[str, int]

    def holding(self, pitches: Iterable[int], minor: bool) -> list[Chord]:
        """List the chords that have all these pitches, which are counted from the tonic."""
        classes = {pitch % 12 for pitch in pitches}
        return [chord for chord in self.chords[minor] if classes <= tones(chord)]

    def weigh(self, features: Iterable[str]) -> float:
        return sum(map(self.weights.get, features, repeat(0))) / UNIT


@cache
def tones(chord: Chord) -> frozenset[int]:
    return frozenset(map(pitch_class, chord.degrees))


@cache
def trained() -> Model:
    stored = json.loads(WEIGHTS.read_bytes())
    chords = [[Chord(r, tuple(shape), n) for r, shape, n in mode] for mode in stored["chords"]]
    names = stored["features"]  # under their weights, which takes a third of the room
    return Model(chords, {name: int(w) for w in names for name in names[w].split()})


def beats_of(piece: Piece, *, with_tune: bool) -> list[Beat]:
    """Describe a piece's steps, and the notes of its first voice if that is a tune."""
    steps, notes, home = piece.steps, piece.score.voices[0].notes, pitch_class(tonic(piece.key))
    if not with_tune:
        return [Beat((), False, *place) for place in zip(steps.strengths, steps.left, strict=True)]
    numbers, beats = [*steps.notes[0], len(notes)], []
    for step, (strength, left) in enumerate(zip(steps.strengths, steps.left, strict=True)):
        first, following = numbers[step : step + 2]
        # A syncopated note is heard in this step, and is still there on the next beat.
        early = following < len(notes) and notes[following].start < steps.times[step + 1]
        within = [n for n in notes[first + 1 : following + early] if not n.written.grace]
        pitches = tuple(note.pitch - home for note in (notes[first], *within))
        beats.append(Beat(pitches, step > 0 and numbers[step - 1] == first, strength, left))
    return beats
