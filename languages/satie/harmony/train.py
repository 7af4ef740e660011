"""Train the chord model: `python -m tutti.languages.satie.harmony.train [--hold-out]`.

It learns from the chorales of J. S. Bach that `chorales.txt` lists, as music21's corpus has them.
Their chords are labelled by template, from the notes.
"""

import json
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ....synth.formats.readers import read_music
from ....synth.score import Score
from ..piece import Piece, read_piece
from . import chords, crf
from .chords import Chord, recognise
from .features import Beat, Link, link, link_features, step_features
from .key import find_key
from .model import UNIT, WEIGHTS, Model, beats_of

CREDIT = (
    "Learned from chorales by J. S. Bach in the corpus of music21 (Michael Scott Asato Cuthbert "
    "and others), which Margaret Greentree edited. Their chords were labelled by template."
)

_HELD_OUT = 4  # of five groups of tunes
_OPENING = 5  # intervals; tunes that share these are taken for the same
_RAREST = 6
# Chords in other positions are mostly passing notes, and are taken for their triads.
_POSITIONS = {
    chords.MAJOR: (0, 1),
    chords.MINOR: (0, 1),
    chords.DIMINISHED: (1,),
    chords.DOMINANT7: (0, 1, 2, 3),
    chords.MINOR7: (0, 1),
    chords.HALF_DIMINISHED7: (0, 1),
    chords.DIMINISHED7: (0,),
}


class Example(NamedTuple):
    minor: bool
    beats: list[Beat]
    chords: list[Chord | None]


def chorales() -> Iterator[tuple[str, Score]]:
    package = find_spec("music21")
    assert package and package.origin, "the corpus comes with the dev packages"
    for name in Path(__file__).with_name("chorales.txt").read_text().split():
        path = Path(package.origin).parent / "corpus" / "bach" / f"{name}.mxl"
        yield name, read_music(path.read_bytes(), path.name).score


def is_held_out(score: Score) -> bool:
    """Keep a fifth of the tunes from training, each with all its settings, to measure the model."""
    moves = [b.pitch - a.pitch for a, b in pairwise(score.voices[0].notes) if a.pitch != b.pitch]
    return zlib.crc32(str(moves[:_OPENING]).encode()) % 5 == _HELD_OUT


def example(name: str, score: Score) -> Example:
    """Label a chorale's steps, in the key that its tune would be set in."""
    piece: Piece = read_piece(score, name)
    key = find_key(piece.score._replace(voices=piece.score.voices[:1]))
    piece = Piece(piece.score, piece.unit, key)
    on_beats = Piece(piece.score, piece.unit, key, is_draft=True)
    labels = [recognise(pitches, key) for pitches in zip(*piece.pitches, strict=True)]
    steps = list(zip(beats_of(on_beats, with_tune=True), labels, strict=True))
    starts = [0, *(at + 1 for at, (beat, _) in enumerate(steps) if not beat.left)]
    once = dict.fromkeys(tuple(steps[a:b]) for a, b in pairwise(starts))  # without the repeats
    steps = [step for phrase in once for step in phrase]
    return Example(key.minor, [beat for beat, _ in steps], [label for _, label in steps])


def _vocabulary(examples: Sequence[Example], minor: bool) -> list[Chord]:
    counts = Counter(c for each in examples if each.minor == minor for c in each.chords if c)
    six_four = Chord(chords.TONIC, chords.MINOR if minor else chords.MAJOR, 2)
    return [
        chord
        for chord, count in counts.most_common()
        if count >= _RAREST
        and (chord.inversion in _POSITIONS.get(chord.shape, ()) or chord == six_four)
    ]


def train(examples: Sequence[Example]) -> Model:
    blank = Model([_vocabulary(examples, minor) for minor in (False, True)], {})

    @cache
    def candidates(note: int | None, minor: bool) -> Sequence[Chord]:
        return blank.holding([] if note is None else [note], minor) or blank.chords[minor][:1]

    def chain(minor: bool, beats: list[Beat], labels: list[Chord | None]) -> Iterator[crf.Step]:
        for at, (beat, label) in enumerate(zip(beats, labels, strict=True)):
            options = candidates(beat.notes[0] % 12 if beat.notes else None, minor)
            right = [chord == label for chord in options]
            if label and not any(right):
                right = [(c.root, c.triad) == (label.root, label.triad) for c in options]
            yield crf.Step(
                list(map(step_features(beats, at, minor), options)),
                right if any(right) else [True] * len(options),
                link(beats[at - 1], beat, minor) if at else None,
            )

    def pairs(between: Link) -> list[crf.Features]:
        minor, _, note, move = between
        later = candidates(None if note is None else (note + move) % 12, minor)
        return [[link_features(between, a, b) for b in later] for a in candidates(note, minor)]

    tuneless = [
        each._replace(beats=[beat._replace(notes=(), held=False) for beat in each.beats])
        for each in examples
    ]
    for group in (examples, tuneless):
        weights = crf.fit([list(chain(*each)) for each in group], pairs)
        blank.weights.update((name, round(weight * UNIT)) for name, weight in weights.items())
    return blank


def main(arguments: Sequence[str]) -> None:
    """Write the weights. With `--hold-out`, leave some tunes out, and print their names."""
    examples = []
    for name, score in chorales():
        if "--hold-out" in arguments and is_held_out(score):
            print(name)
        else:
            examples.append(example(name, score))
    model, names = train(examples), defaultdict(list)
    for name, weight in sorted(model.weights.items()):
        if abs(weight) > 1:
            names[weight].append(name)
    features = {weight: " ".join(names[weight]) for weight in sorted(names)}
    stored = {"credit": CREDIT, "chords": model.chords, "features": features}
    WEIGHTS.write_text(json.dumps(stored, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main(sys.argv[1:])
