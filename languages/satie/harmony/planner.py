"""Choose a chord for each step, among those that the outer voices allow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from math import exp, log
from operator import add, mul
from random import Random

from ....synth.pitch import pitch_class, spell_from
from .chords import (
    DIMINISHED,
    DOMINANT,
    LEADING_NOTE,
    MAJOR,
    MINOR,
    TONIC,
    Chord,
    Shape,
    cadence,
    scale,
)
from .features import Beat, Link, link, link_features, step_features
from .model import tones, trained

# Merits are logarithms of odds.
_FAULT = -12.0
_BREADTH = 18  # chords that are weighed further, at each step of a tune
_CONSENSUS = 10.0  # for a triad that every likely plan has
_SETTLED = 32  # steps; a shorter tune heeds the consensus less, or all its settings would be alike
_CHANCE = 0.8
_REPEAT, _OVER_THE_BAR = 0.3, 1.0  # for a triad that goes on, and twice that in one position
_STALE = 1.2  # for the triad that all earlier takes had

Triad = tuple[int, Shape]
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
    options = [
        _options(beats, at, minor, [line[at] for line in inner], bass and bass[at])
        for at in range(len(beats))
    ]
    chords = [list(each) for each in options]
    merits = [list(each.values()) for each in options]
    links = [
        _links(link(before, beat, minor), _leaving(before, beat), tuple(earlier), tuple(later))
        for (before, beat), (earlier, later) in zip(pairwise(beats), pairwise(chords), strict=True)
    ]
    consensus = _CONSENSUS * min(1, len(beats) / _SETTLED) ** 2 if beats[0].notes else 0
    stale = -_STALE - consensus / 2
    for at, shares in enumerate(_shares(merits, links)):
        bonus: dict[Triad | None, float] = defaultdict(float)
        for chord, share in zip(chords[at], shares, strict=True):
            bonus[_triad(chord)] += consensus * share
        for take in (*heard, *heard[-1:]):
            bonus[_triad(take[at])] += stale / (len(heard) + 1) * (1 if beats[at].left else 0.5)
        merits[at] = [
            merit + bonus[_triad(chord)] - _CHANCE * log(random.expovariate(1) or 1)
            for chord, merit in zip(chords[at], merits[at], strict=True)
        ]
    return [each[index] for each, index in zip(chords, _best(merits, links), strict=True)]


def _triad(chord: Chord | None) -> Triad | None:
    return chord and (chord.root, chord.triad)


def _options(
    beats: Sequence[Beat], at: int, minor: bool, inner: list[int], bass: int | None
) -> Mapping[Chord | None, float]:
    model, beat, features = trained(), beats[at], step_features(beats, at, minor)
    merits = {
        chord: model.weigh(features(chord)) + _fitness(chord, beats, at, minor)
        for chord in model.holding([*beat.notes[:1], *inner], minor)
        if bass is None or pitch_class(chord.bass) == bass % 12
    }
    ranked = sorted(merits, key=merits.__getitem__, reverse=True)
    kept = ranked[:_BREADTH] if beat.notes else ranked
    return {chord: merits[chord] for chord in kept} or {None: 0.0}


def _is_tense(chord: Chord, note: int) -> bool:
    """Tell whether a pitch class is a chord's seventh or leading note, and not to be doubled."""
    degree = next(degree for degree in chord.degrees if pitch_class(degree) == note)
    leads = degree - chord.root == (0 if chord.triad == DIMINISHED else MAJOR[1])
    return degree in chord.degrees[3:] or (
        leads and (degree >= LEADING_NOTE or chord.shape[3:] > ())
    )


def _fitness(chord: Chord, beats: Sequence[Beat], at: int, minor: bool) -> float:
    """Weigh what a chorale seldom shows: how a chord suits its place and the notes off the beat."""
    beat, merit = beats[at], 0.0
    if not beat.left and (chord.inversion or chord.shape not in (MAJOR, MINOR)):
        merit += _FAULT
    if chord.inversion == 2 and not chord.shape[3:] and (beat.left > 3 or beat.strength < 1):
        merit += _FAULT
    if at == len(beats) - 1:
        merit += 4.0 if chord.root == TONIC else 2.0 if chord.root == DOMINANT else 0.0
    if at == 0 and chord.root == TONIC and chord.shape == (MINOR if minor else MAJOR):
        merit += 1.0 if beat.notes else 4.0
    if not beat.notes:
        return merit
    note = beat.notes[0] % 12
    if note == pitch_class(chord.bass) and _is_tense(chord, note):
        merit += _FAULT
    line = [*beat.notes, *(beats[at + 1].notes[:1] if beat.left else beat.notes[-1:])]
    for before, passing, after in zip(line, line[1:], line[2:], strict=False):
        if passing % 12 not in tones(chord):
            degree = spell_from(passing, scale(minor)[0] - 2 + minor * 1)
            merit -= 4.0 * any(abs(degree - own) == 7 for own in chord.degrees)  # a false relation
            leaps = (abs(passing - before) > 2) + (abs(after - passing) > 2)
            merit -= (0.0, 0.7, 2.0)[leaps] + 0.7 * (passing == before)
    return merit


def _leaving(before: Beat, beat: Beat) -> tuple[int, ...]:
    """Return the tune's last note before a step, counted from the note of the step before."""
    return (before.notes[-1] - before.notes[0],) if before.notes[1:] else ()


@cache
def _links(
    link: Link,
    leaving: tuple[int, ...],
    earlier: tuple[Chord | None, ...],
    later: tuple[Chord | None, ...],
) -> Rows:
    """Return the merit of each later chord after each earlier one."""
    return [[_link(link, leaving, a, b) if a and b else 0.0 for a in earlier] for b in later]


@cache
def _link(link: Link, leaving: tuple[int, ...], before: Chord, chord: Chord) -> float:
    if _breaks_line(link, before, chord) or _breaks_tune(link, leaving, before, chord):
        return _FAULT
    merit = trained().weigh(link_features(link, before, chord))
    if _triad(before) == _triad(chord) and link.place in "sxw":
        merit -= (_OVER_THE_BAR if link.place == "s" else _REPEAT) * (1 + (before == chord))
    if link.place == "z" and not cadence(before, chord):
        merit -= 1.0 if _triad(before) == _triad(chord) and link.note is not None else 6.0
    return merit


@cache
def _breaks_bass(before: Chord, chord: Chord) -> bool:
    fifths = chord.bass - before.bass
    if abs(fifths) >= 6 and abs(fifths) != 7:  # any but a chromatic step is hard to sing
        return True
    if before.inversion == 2 and not before.shape[3:]:
        return chord.root != before.bass or chord.inversion not in (0, 3) or chord.triad != MAJOR
    if before.shape[3:] and before.root != chord.root:
        seventh = before.degrees[3]
        falls = {seventh - 2, seventh + 5}
        if before.inversion == 3:
            return chord.bass not in falls
        if falls.isdisjoint(chord.degrees) and not (chord.inversion == 2 and seventh == chord.root):
            return True
    if before.shape[3:] and before.root == chord.root and not chord.shape[3:]:
        return True
    if _is_tense(before, pitch_class(before.bass)) and before.root != chord.root:
        return fifths not in ((-5,) if before.shape[3:] or before.bass > LEADING_NOTE else _ONWARD)
    return False


_ONWARD = (-5, -2, -7, 0)


def _breaks_line(link: Link, before: Chord, chord: Chord) -> bool:
    return link.place != "n" and _breaks_bass(before, chord)


def _breaks_tune(link: Link, leaving: tuple[int, ...], before: Chord, chord: Chord) -> bool:
    if link.note is None:
        return False
    was, now = pitch_class(before.bass), pitch_class(chord.bass)
    interval = (link.note + link.move - now) % 12
    intervals = [(link.note + by - was) % 12 for by in (0, *leaving)]
    if was != now and interval in (0, 7) and interval in intervals:
        return True
    if link.place == "n" or before.root == chord.root or not _is_tense(before, link.note):
        return False
    if before.shape[3:] and link.note == pitch_class(before.degrees[3]):
        return link.move not in (0, -1, -2)
    resolves = (link.note + 1) % 12 in tones(chord) and chord.root != before.root - 2
    return resolves and link.move != 1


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
