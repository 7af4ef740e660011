"""Multi-patterns, and the operations that make one out of others."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from ...synth.errors import TuttiError, plural
from ...synth.limits import check_bits, check_notes
from ..common.integers import show_integer
from .monoid import Monoid, multiply

HOLD, SILENCE = "*", "."
BITS_IN_AN_ATOM = 1024  # a longer degree counts as several atoms against the limit
MOST_PLACED = 4096  # atoms in a voice whose places are kept, for the live view

Atom = int | str  # a beat's degree, or a rest
Atoms = tuple[Atom, ...]


class Pattern(NamedTuple):
    voices: tuple[Atoms, ...]
    beats: tuple[int, ...]  # how many each voice has
    arity: int
    extremes: tuple[int, ...]  # the lowest and the highest degree, if there is any
    places: tuple[tuple[int, ...], ...] = ()  # of each atom in its source, while it is as written

    @property
    def multiplicity(self) -> int:
        return len(self.voices)

    @property
    def length(self) -> int:
        return len(self.voices[0])

    @property
    def bits(self) -> int:
        """The size of the longest degree."""
        return max(map(int.bit_length, self.extremes), default=0)


class Rule(NamedTuple):
    output: str
    pattern: Pattern
    inputs: tuple[str, ...]


def mono_rule(output: str, pattern: Pattern, colour: str) -> Rule:
    return Rule(output, pattern, (colour,) * pattern.arity)


def show_atoms(atoms: Iterable[Atom]) -> str:
    return " ".join(atom if isinstance(atom, str) else show_integer(atom) for atom in atoms)


def show_voices(pattern: Pattern, between: str = ";") -> str:
    return f" {between} ".join(map(show_atoms, pattern.voices))


def check_size(multiplicity: int, length: int, bits: int = 0) -> None:
    check_notes(multiplicity * max(1, length) * (1 + bits // BITS_IN_AN_ATOM))


def _extremes(degrees: Iterable[Atom]) -> tuple[int, ...]:
    found = [degree for degree in set(degrees) if isinstance(degree, int)]
    return (min(found), max(found)) if found else ()


def pattern_of(voices: Iterable[Atoms]) -> Pattern:
    """Measure voices that have equal lengths."""
    voices = tuple(voices)
    beats = tuple(len(voice) - voice.count(HOLD) - voice.count(SILENCE) for voice in voices)
    pattern = Pattern(voices, beats, min(beats), _extremes(chain.from_iterable(voices)))
    check_bits(pattern.bits)
    check_size(pattern.multiplicity, pattern.length, pattern.bits)
    return pattern


def chord(degrees: Sequence[int]) -> Pattern:
    """Return the pattern that has one voice, of one beat, for each degree."""
    voices = tuple((degree,) for degree in degrees)
    return Pattern(voices, (1,) * len(degrees), 1, (min(degrees), max(degrees)))


def _mapped(voice: Atoms, change: Callable[[int], int]) -> Atoms:
    changed = {atom: change(atom) if isinstance(atom, int) else atom for atom in set(voice)}
    return tuple(map(changed.__getitem__, voice))


def transpose(pattern: Pattern, interval: int) -> Pattern:
    check_size(pattern.multiplicity, pattern.length, interval.bit_length() * any(pattern.beats))
    moved = pattern_of(_mapped(voice, interval.__add__) for voice in pattern.voices)
    return moved._replace(places=pattern.places)


def inverse(pattern: Pattern) -> Pattern:
    negated = pattern_of(_mapped(voice, int.__neg__) for voice in pattern.voices)
    return negated._replace(places=pattern.places)


def mirror(pattern: Pattern) -> Pattern:
    voices = tuple(voice[::-1] for voice in pattern.voices)
    return pattern._replace(voices=voices, places=tuple(row[::-1] for row in pattern.places))


def transform(pattern: Pattern, dilation: int, factors: Sequence[int]) -> Pattern:
    lengths = [beats + (pattern.length - beats) * dilation for beats in set(pattern.beats)]
    bits = pattern.bits + max(map(int.bit_length, factors)) * any(pattern.beats)
    check_size(pattern.multiplicity, max(lengths), bits)
    if min(lengths) != max(lengths):
        raise TuttiError(
            f"this leaves {plural(min(lengths), 'atom')} in one voice "
            f"and {max(lengths):,} in another",
            "rests can be stretched only where all voices have the same number of them",
        )

    def stretched(voice: Atoms, factor: int) -> Atoms:
        atoms = _mapped(voice, lambda degree: multiply(degree, factor))
        runs = ((atom,) if isinstance(atom, int) else (atom,) * dilation for atom in atoms)
        return tuple(chain.from_iterable(runs))

    return pattern_of(map(stretched, pattern.voices, factors))


def concatenate(patterns: Sequence[Pattern]) -> Pattern:
    extremes = _extremes(degree for pattern in patterns for degree in pattern.extremes)
    length = sum(pattern.length for pattern in patterns)
    check_size(patterns[0].multiplicity, length, max(pattern.bits for pattern in patterns))
    parts = [pattern for pattern in patterns if pattern.length] or patterns[:1]
    columns = zip(*(part.voices for part in parts), strict=True)
    voices = tuple(tuple(chain.from_iterable(column)) for column in columns)
    beats = tuple(map(sum, zip(*(part.beats for part in parts), strict=True)))
    rows = zip(*(part.places for part in parts), strict=False) if length <= MOST_PLACED else ()
    places = tuple(tuple(chain.from_iterable(row)) for row in rows)
    return Pattern(voices, beats, min(beats), extremes, places)


def repeat(pattern: Pattern, count: int) -> Pattern:
    count = count if pattern.length else 0
    check_size(pattern.multiplicity, pattern.length * count, pattern.bits)
    voices = tuple(voice * count for voice in pattern.voices)
    beats = tuple(number * count for number in pattern.beats)
    places = tuple(row * count for row in pattern.places if len(row) * count <= MOST_PLACED)
    return Pattern(voices, beats, min(beats), pattern.extremes if count else (), places)


def stack(patterns: Sequence[Pattern], count: int = 1) -> Pattern:
    """Put `count` copies of all these patterns' voices together."""
    multiplicity = count * sum(pattern.multiplicity for pattern in patterns)
    check_size(multiplicity, patterns[0].length, max(pattern.bits for pattern in patterns))
    voices = tuple(chain.from_iterable(pattern.voices for pattern in patterns))
    beats = tuple(chain.from_iterable(pattern.beats for pattern in patterns))
    extremes = _extremes(degree for pattern in patterns for degree in pattern.extremes)
    places = tuple(chain.from_iterable(pattern.places for pattern in patterns))
    places = places * count if len(places) == len(voices) else ()
    return Pattern(voices * count, beats * count, min(beats), extremes, places)


def compose(outer: Pattern, inners: Sequence[Pattern], monoid: Monoid, skip: int = 0) -> Pattern:
    """Replace beats of each voice, one for each of `inners`, after leaving the first `skip`."""
    length = outer.length + sum(len(inner.voices[0]) for inner in inners) - len(inners)
    distinct = {id(inner): inner for inner in inners}.values()
    bits = [outer.bits, max((inner.bits for inner in distinct), default=0)]
    check_size(outer.multiplicity, length, sum(bits) if monoid.name == "mul" else max(bits))
    combine = monoid.combine

    def composed(index: int, voice: Atoms) -> Atoms:
        atoms: list[Atom] = []
        place = -skip
        for atom in voice:
            if isinstance(atom, int) and 0 < (place := place + 1) <= len(inners):
                for inner in inners[place - 1].voices[index]:
                    atoms.append(combine(atom, inner) if isinstance(inner, int) else inner)
            else:
                atoms.append(atom)
        return tuple(atoms)

    return pattern_of(composed(*numbered) for numbered in enumerate(outer.voices))
