"""What the chord model looks at. Each feature is a string, and the model has a weight for it.

A chord is seen in several ways, so that what is learned in one place serves in others: in its key,
in the key signature, under the tune's note, and against the note on which the phrase will end.
With no tune there are fewer features, which start with `_` and have weights of their own.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from ....synth.pitch import pitch_class
from .chords import SHAPES, Chord, Shape

_SHAPE_NAMES = dict(zip(SHAPES, "MmoDnhJd", strict=True))
_FOREIGN = (1, 3, 6, 8, 10)  # to a major scale


class Beat(NamedTuple):
    """A step of a tune. Pitches are in semitones above some octave of the tonic."""

    notes: tuple[int, ...]  # on the beat, and then off it; none if there is no tune
    held: bool  # from the step before
    strength: int
    left: int  # steps in its phrase


class Link(NamedTuple):
    """What lies between two steps."""

    minor: bool
    place: str
    note: int | None = None  # the tune's pitch class at the first
    move: int = 0


def _digit(semitones: int) -> str:
    return f"{semitones % 12:x}"


def _size(semitones: int) -> str:
    """Name a move of the tune by one letter; all beyond a fifth are alike."""
    return chr(ord("i") + max(-8, min(8, semitones)))


@cache
def _views(chord: Chord, note: int, minor: bool) -> tuple[str, str, str, str]:
    """Name a chord's triad and itself in the key, its triad in the signature, and its position."""
    root, triad = pitch_class(chord.root), _SHAPE_NAMES[chord.triad]
    form = f"{_SHAPE_NAMES[chord.shape]}{chord.inversion}"
    mode = "-" if minor else "+"
    return (
        f"{mode}{root:x}{triad}",
        f"{mode}{root:x}{form}",
        _digit(root - 3 * minor) + triad,
        _digit(note - root) + form,
    )


def step_features(tune: Sequence[Beat], at: int, minor: bool) -> Callable[[Chord], list[str]]:
    """Return a function that lists the features of a chord at one step of a tune."""
    beat, end = tune[at], at + tune[at].left
    start = next((step for step in range(at, 0, -1) if not tune[step - 1].left), 0)
    left, strong = min(beat.left, 4), int(beat.strength > 1)
    phrase = "z" if end == len(tune) - 1 else "a" if start == 0 else "m"
    place = str(left) if left < 3 else "ab-"[min(at - start, 2)]
    if not beat.notes:
        plain = ["_a", f"_b{place}", f"_c{place}{phrase}", f"_d{strong}"]
        return lambda chord: [context + _views(chord, 0, minor)[1] for context in plain]

    def near(by: int, origin: int = 0) -> str:
        return _digit(tune[at + by].notes[0] - origin) if start <= at + by <= end else "."

    def move(by: int) -> str:
        if not start <= at + by <= end:
            return "."
        return "=" if by == 1 and tune[at + 1].held else _size(tune[at + by].notes[0] - pitch)

    pitch, goal, shift = beat.notes[0], tune[end].notes[0], 3 * minor
    note, own = near(0), near(0, shift)
    passing = _size(beat.notes[1] - pitch) if beat.notes[1:] else "."
    approach = _size(goal - tune[max(start, end - 1)].notes[0])
    around = {
        p % 12 for each in tune[max(start, at - 4) : min(end, at + 4) + 1] for p in each.notes
    }
    foreign = "".join(_digit(tone) for tone in _FOREIGN if (tone + shift) % 12 in around)
    in_key = [
        "a",
        f"b{note}",
        f"c{note}{near(1)}",
        f"d{near(-1)}{note}",
        f"e{note}{place}{phrase}",
        f"f{_digit(goal)}{left}",
        f"g{_digit(goal)}{note}",
        f"h{note}{strong}",
        f"i{_digit(tune[-1].notes[0])}{phrase}",
        f"j{near(-1)}{note}{near(1)}",
        f"k{_digit(tune[start - 1].notes[0]) if start else '.'}{min(at - start, 3)}",
    ]
    in_signature = [
        f"o{own}{near(1, shift)}{near(2, shift)}",
        f"p{own}{passing}",
        f"q{foreign}",
        f"r{own}{_digit(goal - shift)}{left}",
        f"s{near(-1, shift)}{own}{near(1, shift)}{strong}",
        f"t{_digit(goal - shift)}{approach}{min(beat.left // 3, 2)}",
    ]
    ahead = [f"A{left}{approach}", f"B{left}{near(0, goal)}{strong}"]
    whole = ["l", f"m{note}", f"n{place}"]
    under = [
        f"u{place}{strong}",
        f"v{move(1)}{strong}",
        f"w{move(-1)}{move(1)}",
        f"x{passing}{move(1)}",
        f"y{left}{_size(goal - pitch) if left < 4 else ''}",
        f"z{beat.held:d}{beat.strength}",
    ]

    @cache
    def of_triad(degree: int, shape: Shape) -> list[str]:
        triad, _, signed, _ = _views(Chord(degree, shape), 0, minor)
        root, quality = pitch_class(degree), triad[-1]
        return [
            *(context + triad for context in in_key),
            *(context + signed for context in in_signature),
            *(context + _digit(root - goal) + quality for context in ahead),
            *(f"O{by}{near(by, root)}{quality}" for by in (-2, -1, 1, 2, 3)),
            *(f"P{tone:x}{(root + tone) % 12 in around:d}{quality}" for tone in range(1, 12)),
        ]

    def features(chord: Chord) -> list[str]:
        _, itself, _, position = _views(chord, pitch % 12, minor)
        return [
            *of_triad(chord.root, chord.triad),
            *(context + itself for context in whole),
            *(context + position for context in under),
        ]

    return features


def link(before: Beat, beat: Beat, minor: bool) -> Link:
    if not before.left:
        place = "n"
    elif not beat.left:
        place = "z"
    elif beat.held:
        place = "y" if beat.left == 1 else "h"
    else:
        place = "x" if beat.left == 1 else "s" if beat.strength > 1 else "w"
    if not beat.notes:
        return Link(minor, place)
    return Link(minor, place, before.notes[0] % 12, beat.notes[0] - before.notes[0])


def link_features(link: Link, before: Chord, chord: Chord) -> list[str]:
    minor, place, note, move = link
    triad, itself, signed, position = _views(before, note or 0, minor)
    triad2, itself2, signed2, position2 = _views(chord, ((note or 0) + move) % 12, minor)
    roots = _digit(pitch_class(chord.root - before.root))
    bass = _digit(pitch_class(chord.bass - before.bass))
    if place == "n":
        features = [f"D{triad}{triad2}", f"E{roots}{position[1]}{position2[1:]}", f"F{bass}"]
    else:
        features = [
            f"G{triad}{triad2}",
            f"H{itself}{itself2}",
            f"I{roots}{position[1:]}{position2[1:]}",
            f"L{place}{roots}{triad[-1]}{triad2[-1]}",
            f"M{place}{bass}{before.inversion}{chord.inversion}",
            f"N{signed}{signed2}",
        ]
    if note is None:
        return [f"_{feature}" for feature in features]
    tuned = [f"J{bass}{_size(move)}", f"K{position}{_size(move)}{position2}"]
    return features if place == "n" else features + tuned
