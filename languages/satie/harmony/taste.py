"""What a teacher would add to the chord model. Merits are logarithms of odds, like its weights.

Faults that show in the outer voices are ruled out here, so that the solver can voice most plans.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ....synth.pitch import pitch_class, spell_in
from ....synth.score import Key
from .chords import (
    DIMINISHED,
    DOMINANT,
    DOMINANT7,
    LEADING_NOTE,
    MAJOR,
    MINOR,
    SUBDOMINANT,
    TONIC,
    Chord,
    cadence,
)
from .features import Beat, Link, link
from .model import tones

FAULT = -12.0

# Moves in fifths.
_SEMITONE_UP, _SEMITONE_DOWN, _TONE_DOWN, _CHROMATIC = -5, 5, -2, 7
_SUPERTONIC, _MEDIANT = 2, 4
_HYMN = 0.25  # the share of a hymn tune's steps, at most, that have notes off the beat


class Move(NamedTuple):
    """The way from one step to the next."""

    link: Link
    leaving: int  # the tune's last note in the first, above its note on the beat
    stressed: bool  # whether the second is on a stronger beat


def move(before: Beat, beat: Beat, minor: bool) -> Move:
    leaving = before.notes[-1] - before.notes[0] if before.notes else 0
    return Move(link(before, beat, minor), leaving, beat.strength > max(1, before.strength))


def plainness(beats: Sequence[Beat]) -> float:
    """Tell how far a tune runs like a folk song, which wants simpler chords than a chorale."""
    return min(1.0, max(0.0, sum(len(b.notes) > 1 for b in beats) / len(beats) / _HYMN - 1))


def of_chord(chord: Chord, beats: Sequence[Beat], at: int, minor: bool, plain: float) -> float:
    beat, home = beats[at], (TONIC, MINOR if minor else MAJOR)
    if not beat.left and (chord.inversion or chord.shape not in (MAJOR, MINOR)):
        return FAULT
    if _is_six_four(chord) and (beat.left > 3 or not beat.strength or not at):
        return FAULT
    primary = chord[:2] in (home, (SUBDOMINANT, home[1]), (DOMINANT, MAJOR), (DOMINANT, DOMINANT7))
    merit = 1.2 * plain * primary - 1.5 * (chord == Chord(_MEDIANT, MINOR, 1))
    if at == len(beats) - 1:
        merit += 4.0 if chord.root == TONIC else 2.0 if chord.root == DOMINANT else 0.0
    elif chord[:2] == home and (not at or (at == 1 and beat.strength == 3)):
        merit += (2.5 if beat.notes else 4.0) - 2.0 * (chord.inversion > 0)
    return merit + _under_tune(chord, beats, at, minor) if beat.notes else merit


def _under_tune(chord: Chord, beats: Sequence[Beat], at: int, minor: bool) -> float:
    beat = beats[at]
    if beat.notes[0] % 12 == pitch_class(chord.bass) and _is_tense(chord, beat.notes[0]):
        return FAULT
    earlier = beats[at - 1].notes[-1:] if at and beats[at - 1].left else ()
    line = [*beat.notes, *(beats[at + 1].notes[:1] if beat.left else beat.notes[-1:])]
    merit = -2.0 * any(_contradicts(chord, note, minor) for note in (*earlier, line[-1]))
    for before, note, after in zip(line, line[1:], line[2:], strict=False):
        if note % 12 not in tones(chord):
            leaps = (abs(note - before) > 2) + (abs(after - note) > 2)
            merit -= (0.0, 0.7, 2.0)[leaps] + 0.7 * (note == before)
            merit -= 4.0 * _contradicts(chord, note, minor)
    return merit


@cache
def _contradicts(chord: Chord, note: int, minor: bool) -> bool:
    """Tell whether a note of the tune makes a false relation with a chord."""
    degree = spell_in(note, Key(-3 * minor, minor))
    return note % 12 not in tones(chord) and any(
        abs(degree - own) == _CHROMATIC for own in chord.degrees
    )


def _is_six_four(chord: Chord) -> bool:
    return chord.inversion == 2 and chord.seventh is None


@cache
def _is_tense(chord: Chord, note: int) -> bool:
    """Tell whether a note of a chord is its seventh or leading note, and so has to resolve."""
    degree = next(degree for degree in chord.degrees if pitch_class(degree) == note % 12)
    leads = degree - chord.root == (0 if chord.triad == DIMINISHED else MAJOR[1])
    return degree == chord.seventh or (leads and (degree >= LEADING_NOTE or bool(chord.shape[3:])))


def of_move(move: Move, before: Chord, chord: Chord) -> float:
    place = move.link.place
    if _breaks_tune(move, before, chord) or (place != "n" and _breaks_chords(before, chord)):
        return FAULT
    same = (before.root, before.triad) == (chord.root, chord.triad)
    if place == "z":
        return (
            0.0 if cadence(before, chord) else -1.0 if same and move.link.note is not None else -6.0
        )
    if place not in "sxw":
        return 0.0
    # Neither the harmony nor the bass should be tied over from a weak beat to a strong one.
    stands = same + (
        before.bass == chord.bass and chord.inversion != 3 and not _is_six_four(before)
    )
    backwards = (before.root, chord.root) in ((_SUPERTONIC, TONIC), (DOMINANT, SUBDOMINANT))
    weak_close = place == "x" and move.stressed and chord.root == TONIC and before.inversion > 0
    return (
        -1.0 * weak_close
        - stands * (1.0 if move.stressed else 0.3 * same)
        - 1.5 * (backwards and not chord.inversion)
    )


@cache
def _breaks_chords(before: Chord, chord: Chord) -> bool:
    fifths = chord.bass - before.bass
    if abs(fifths) > _SEMITONE_DOWN and abs(fifths) != _CHROMATIC:  # augmented or diminished
        return True
    if _is_six_four(before):
        return chord.root != before.bass or chord.inversion not in (0, 3) or chord.triad != MAJOR
    if chord.seventh is not None and chord.shape != DOMINANT7 and chord.root < LEADING_NOTE:
        prepared = not fifths if chord.inversion == 3 else chord.seventh in before.degrees
        if not prepared:
            return True
    if before.root == chord.root:
        return before.seventh is not None and chord.seventh is None
    if before.seventh is not None:
        falls = {before.seventh + _TONE_DOWN, before.seventh + _SEMITONE_DOWN}
        if before.inversion == 3:
            return chord.bass not in falls
        waits = _is_six_four(chord) and before.seventh == chord.root
        if falls.isdisjoint(chord.degrees) and not waits:
            return True
    if not _is_tense(before, pitch_class(before.bass)) or fifths == _SEMITONE_UP:
        return False
    may_descend = before.seventh is None and before.bass == LEADING_NOTE
    return not (may_descend and fifths in (0, _TONE_DOWN, -_CHROMATIC))


def _breaks_tune(move: Move, before: Chord, chord: Chord) -> bool:
    _, place, note, step = move.link
    if note is None:
        return False
    was, now = pitch_class(before.bass), pitch_class(chord.bass)
    interval = (note + step - now) % 12
    intervals = ((note - was) % 12, (note + move.leaving - was) % 12)
    if was != now and interval in (0, 7) and interval in intervals:
        return True
    if place == "n" or before.root == chord.root or not _is_tense(before, note):
        return False
    if before.seventh is not None and note == pitch_class(before.seventh):
        return step not in (0, -1, -2)
    return step != 1 and (note + 1) % 12 in tones(chord) and chord.root != before.root + _TONE_DOWN
