"""Play a pattern into a Score. An atom is an eighth note, and one tick."""

from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from ...synth.errors import TuttiError, quote
from ...synth.score import Key, Note, Score, Voice, Written
from ..common.integers import brief_integer
from .monoid import Monoid
from .pattern import HOLD, SILENCE, Atom, Atoms, Pattern

ATOMS_IN_A_QUARTER = 2


class Context(NamedTuple):
    scale: tuple[int, ...] = (2, 1, 2, 2, 1, 3, 1)
    root: int = 57
    tempo: int = 192  # atoms a minute
    sounds: tuple[int, ...] = ()
    monoid: Monoid = Monoid()

    @property
    def steps(self) -> list[int]:
        """The semitones from the root to each degree of the first octave."""
        return list(accumulate(self.scale[:-1], initial=0))

    def pitch(self, degree: int) -> int:
        octaves, step = divmod(degree, len(self.scale))
        return self.root + 12 * octaves + self.steps[step]

    @property
    def key(self) -> Key:
        """A mode's own signature; else that of the root's key, unless another fits far better."""
        steps = self.steps
        minor = 3 in steps and 4 not in steps
        home = (7 * self.root - 3 * minor + 5 + minor) % 12 - 5 - minor

        def misfit(sharps: int) -> tuple[bool, int, int]:
            strangers = sum((7 * (self.root + step) - sharps + 1) % 12 > 6 for step in steps)
            return strangers > 0, strangers - (sharps == home), abs(sharps - home)

        return Key(min(range(-6, 7), key=misfit), minor)


def perform(pattern: Pattern, name: str, context: Context) -> Score:
    for degree in pattern.extremes:
        if not 0 <= (pitch := context.pitch(degree)) <= 127:
            raise TuttiError(
                f"degree {brief_integer(degree)} of {quote(name)} would sound at pitch "
                f"{brief_integer(pitch)}, outside MIDI's 0 to 127",
                "move it with `transpose` or `set_root`",
            )
    low, high = pattern.extremes or (0, 0)
    pitches: dict[Atom, int] = {degree: context.pitch(degree) for degree in range(low, high + 1)}
    sounds = context.sounds + (0,) * pattern.multiplicity
    places = pattern.places or ((),) * pattern.multiplicity
    voices = tuple(
        Voice(
            f"Voice {index + 1}",
            sounds[index],
            _notes(atoms, pitches, places[index]),
            explicit=index < len(context.sounds),
        )
        for index, atoms in enumerate(pattern.voices)
    )
    tempo = Fraction(context.tempo, ATOMS_IN_A_QUARTER)
    return Score(voices, pattern.length, ATOMS_IN_A_QUARTER, tempo, key=context.key)


def _notes(atoms: Atoms, pitches: dict[Atom, int], places: tuple[int, ...]) -> tuple[Note, ...]:
    changes = [time for time, atom in enumerate(atoms) if atom != HOLD]
    notes = tuple(
        Note(start, end - start, pitches[atoms[start]])
        for start, end in pairwise([*changes, len(atoms)])
        if atoms[start] != SILENCE
    )
    if not places:
        return notes
    return tuple(Note(*note, Written(place=places[note.start])) for note in notes)
