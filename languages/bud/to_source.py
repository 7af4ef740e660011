"""Print a Score as Bud source that binds a name to the same notes, and plays it."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ...synth.errors import TuttiError
from ...synth.limits import check_bytes
from ...synth.midi.general_midi import pitch_name
from ...synth.score import Score, Voice
from ..common.integers import show_integer
from .grid import fit
from .lexer import FREE_NAME, NAME
from .monoid import Monoid
from .pattern import HOLD, SILENCE, Atom, Atoms, Pattern, pattern_of, show_atoms, show_voices
from .to_score import Context
from .words import NEW, SHARED

_MAJOR = (2, 2, 1, 2, 2, 2, 1)


def print_score(score: Score, name: str, context: Context) -> str:
    name = name if re.fullmatch(NAME, name) else "phrase"
    degrees = _degrees(score, context)
    grid = fit(score._replace(voices=tuple(voice for voice in score.voices if voice.notes)))
    voices = grid.voices or [Voice("", 0, ())]
    pattern = pattern_of(_atoms(voice, grid.length, degrees) for voice in voices)
    sounds = [voice.program for voice in voices]
    monoid = context.monoid if all(map(context.monoid.allows, pattern.extremes)) else Monoid()
    if not any(SILENCE in voice for voice in pattern.voices):
        lines = [f"multi_pattern {name} {show_voices(pattern)}".rstrip()]
    else:
        stem = name if re.fullmatch(FREE_NAME, name) and name not in (*NEW, *SHARED) else "phrase'"
        lines = _with_silences(pattern, stem, monoid.unit)
        if stem != name:
            lines.append(f"repeat {name} {stem} 1")
        if len(set(pattern.beats)) > 1:
            sounds = [sound for program in sounds for sound in (program, 0)]
    settings = [f"set_tempo {show_integer(grid.tempo)}", f"set_sounds {show_atoms(sounds)}"]
    if monoid != context.monoid:
        settings.insert(0, f"monoid {monoid}")
    text = "\n".join([*settings, *lines, f"play {name}"])
    check_bytes(len(text), "as Bud, this music")
    return text


def _degrees(score: Score, context: Context) -> dict[int, int]:
    """Return the degree of each pitch of the score."""
    pitches = dict.fromkeys(note.pitch for voice in score.voices for note in voice.notes)
    steps, degrees = context.steps, {}
    for pitch in pitches:
        octaves, step = divmod(pitch - context.root, 12)
        if step not in steps:
            raise TuttiError(
                f"{pitch_name(pitch)} is not in Bud's scale, "
                f"{show_atoms(context.scale)} from {pitch_name(context.root)}",
                f"`set_scale {show_atoms(_scale_for(pitches, context.root))}` holds every note",
            )
        degrees[pitch] = octaves * len(steps) + steps.index(step)
    return degrees


def _scale_for(pitches: Iterable[int], root: int) -> Sequence[int]:
    """Return a mode on the root that has all the pitches, or else the chromatic scale."""
    wanted = {(pitch - root) % 12 for pitch in pitches}
    modes = (_MAJOR[start:] + _MAJOR[:start] for start in (0, 5, 1, 4, 2, 3, 6))
    return next((mode for mode in modes if wanted.issubset(Context(mode).steps)), [1] * 12)


def _atoms(voice: Voice, length: int, degrees: dict[int, int]) -> Atoms:
    """Lay a voice out in atoms; a silence after a note is all `SILENCE`."""
    atoms: list[Atom] = [HOLD] * (voice.notes[0].start if voice.notes else length)
    for note in voice.notes:
        atoms += SILENCE * (note.start - len(atoms))
        atoms += degrees[note.pitch], *HOLD * (note.duration - 1)
    return (*atoms, *SILENCE * (length - len(atoms)))


def _with_silences(pattern: Pattern, name: str, unit: int) -> list[str]:
    """Build a pattern that has both kinds of rest, which no one literal can hold."""
    even = len(set(pattern.beats)) == 1
    if even and not any(HOLD in voice for voice in pattern.voices):
        return [f"multi-pattern {name} {show_voices(pattern, '+')}"]
    lines = [f"multi-pattern {name}'rest {SILENCE}"]
    if not even:
        lines.append("# `stack` needs equal arities, so each voice is paired with a silent one.")
        lines.append(f"multi_pattern {name}'pair {show_integer(unit)} ; {HOLD}")
    names = [f"{name}'{number}" for number in range(1, pattern.multiplicity + 1)]
    for voice, voice_name in zip(pattern.voices, names if names[1:] else [name], strict=True):
        lines += _joined(voice, voice_name, f"{name}'rest")
        if not even:
            lines.append(f"stack-repeat {voice_name} {voice_name} 2")
            lines.append(f"homogeneous-compose {voice_name} {voice_name} {name}'pair")
    return [*lines, f"stack {name} {' '.join(names)}"] if names[1:] else lines


def _joined(voice: Atoms, name: str, rest: str) -> Iterator[str]:
    """Write a voice as the stretches between its silences. A `*` after a `.` is silent too."""
    text = re.sub(r"(?<=\. )\.", HOLD, show_atoms(voice))
    stretches = [stretch.strip() for stretch in text.split(SILENCE)]
    if len(stretches) == 1:
        yield f"multi_pattern {name} {text}"
        return
    names = {
        stretch: f"{name}'part{number}"
        for number, stretch in enumerate(dict.fromkeys(filter(None, stretches)), 1)
    }
    yield from (f"multi_pattern {part} {stretch}" for stretch, part in names.items())
    yield f"concatenate {name} {f' {rest} '.join(names.get(s, '') for s in stretches)}".rstrip()
