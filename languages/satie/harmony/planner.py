"""Choose a chord for each step: likely ones by the model and by taste, and not always the same."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from math import exp, log
from operator import add, mul
from random import Random

from ....synth.pitch import pitch_class
from . import taste
from .chords import Chord, Shape
from .features import Beat, link_features, step_features
from .model import trained

_BREADTH = 14  # chords that are weighed further, at each step of a tune
_SETTLED = 32  # steps; a shorter tune heeds the consensus less, or all its settings would be alike
# Merits, which are logarithms of odds.
_CONSENSUS = 10.0  # for a triad that every likely plan has
_CHANCE = 0.8
_STALE = 1.2

Options = tuple[Chord | None, ...]
Rows = list[list[float]]


def plan(
    beats: Sequence[Beat],
    minor: bool,
    inner: Sequence[Sequence[int]],
    bass: Sequence[int] | None,
    heard: Sequence[Sequence[Chord | None]],
    random: Random,
) -> list[Chord | None]:
    """Return chords that differ from those heard, with None where the model has none to fit.

    `inner` and `bass` are the given lines under the tune, in semitones above the tonic.
    """
    model, plain = trained(), taste.plainness(beats)
    chords: list[Options] = []
    merits: Rows = []
    for at, beat in enumerate(beats):
        features = step_features(beats, at, minor)
        weighed = {
            chord: model.weigh(features(chord)) + taste.of_chord(chord, beats, at, minor, plain)
            for chord in model.holding([*beat.notes[:1], *(line[at] for line in inner)], minor)
            if bass is None or pitch_class(chord.bass) == bass[at] % 12
        }
        best = sorted(weighed, key=weighed.__getitem__)[-_BREADTH if beat.notes else 0 :]
        chords.append(tuple(sorted(best)) or (None,))
        merits.append([weighed[chord] if chord else 0.0 for chord in chords[-1]])
    links = [
        _links(taste.move(*steps, minor), *options)
        for steps, options in zip(pairwise(beats), pairwise(chords), strict=True)
    ]
    consensus = _CONSENSUS * min(1, len(beats) / _SETTLED) ** 2 if beats[0].notes else 0
    stale = (_STALE + consensus / 2) / (len(heard) + 1)
    for at, shares in enumerate(_shares(merits, links)):
        bonus: dict[tuple[int, Shape] | None, float] = defaultdict(float)
        for chord, share in zip(chords[at], shares, strict=True):
            bonus[_triad(chord)] += consensus * share
        for take in (*heard, *heard[-1:]):
            bonus[_triad(take[at])] -= stale if beats[at].left else stale / 2
        merits[at] = [
            merit + bonus[_triad(chord)] - _CHANCE * log(random.expovariate(1) or 1)
            for chord, merit in zip(chords[at], merits[at], strict=True)
        ]
    return [each[index] for each, index in zip(chords, _best(merits, links), strict=True)]


def _triad(chord: Chord | None) -> tuple[int, Shape] | None:
    return None if chord is None else (chord.root, chord.triad)


def _links(move: taste.Move, earlier: Options, later: Options) -> Rows:
    """Return the merit of each later chord after each earlier one."""
    return [[_link(move, a, b) if a and b else 0.0 for a in earlier] for b in later]


@lru_cache(50_000)
def _link(move: taste.Move, before: Chord, chord: Chord) -> float:
    merit = taste.of_move(move, before, chord)
    if merit == taste.FAULT:
        return merit
    return merit + trained().weigh(link_features(move.link, before, chord))


def _shares(merits: Rows, links: Sequence[Rows]) -> Rows:
    """Return the probability of each chord at each step, by the forward-backward method."""

    def scaled(odds: list[float]) -> list[float]:
        total = sum(odds)
        return [each / total for each in odds]

    odds = [list(map(exp, row)) for row in merits]
    moves = [[list(map(exp, row)) for row in rows] for rows in links]
    forward = [scaled(odds[0])]
    for own, rows in zip(odds[1:], moves, strict=True):
        reached = (sum(map(mul, forward[-1], row)) for row in rows)
        forward.append(scaled(list(map(mul, own, reached))))
    backward = [[1.0] * len(odds[-1])]
    for own, rows in zip(odds[:0:-1], moves[::-1], strict=True):
        ahead = list(map(mul, own, backward[-1]))
        backward.append(scaled([sum(map(mul, ahead, each)) for each in zip(*rows, strict=True)]))
    return [scaled(list(map(mul, a, b))) for a, b in zip(forward, backward[::-1], strict=True)]


def _best(merits: Rows, links: Sequence[Rows]) -> list[int]:
    """Return the choices with the greatest merit in all, by Viterbi's method."""
    totals = [merits[0]]
    for own, rows in zip(merits[1:], links, strict=True):
        totals.append(list(map(add, own, (max(map(add, totals[-1], row)) for row in rows))))
    path = [totals[-1].index(max(totals[-1]))]
    for before, rows in zip(totals[-2::-1], links[::-1], strict=True):
        ways = list(map(add, before, rows[path[-1]]))
        path.append(ways.index(max(ways)))
    return path[::-1]
