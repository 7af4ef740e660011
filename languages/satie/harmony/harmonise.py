"""Set a piece on the user's chords, or on planned ones."""

from collections.abc import Sequence

from ....synth.errors import TuttiError, plural, quote
from ....synth.pitch import key_name, pitch_class, tonic
from ....synth.score import Score
from ...common.errors import AnswerIsNo
from ..includes import is_harmony
from ..piece import note_name
from ..voicer import Voicer
from .analysis import with_numerals
from .chords import Chord, recognise
from .model import beats_of
from .ornaments import decorate
from .planner import plan
from .symbols import is_name, parse_chord
from .voicing import Leeway, Voicing, chord_at


def harmonise(voicer: Voicer) -> Score | None:
    """Return the finished voices, or None if the solver has to do without a plan."""
    if not voicer.chords and not is_harmony(voicer.program):
        return None
    draft = voicer.draft
    if voicer.chords:
        words = _laid_out(voicer)
        chords: Sequence[Chord | None] = _fixed(voicer, words)
        most = [Leeway.ANY_BASS if is_name(w) and "/" not in w else Leeway.NO_FIFTH for w in words]
    else:
        chords, most = _planned(voicer), [Leeway.ANY_CHORD] * len(draft.steps.times)
    piece = Voicing(voicer, chords, most).run()
    if piece is None:
        return None
    columns = zip(*piece.pitches, strict=True)
    sounding = [
        chord
        if chord and {p % 12 for p in pitches} <= {*chord.classes(draft.key)}
        else recognise(pitches, draft.key)
        for chord, pitches in zip(chords, columns, strict=True)
    ]
    return with_numerals(decorate(voicer, piece, sounding), draft.key)


def _planned(voicer: Voicer) -> list[Chord | None]:
    draft, key = voicer.draft, voicer.draft.key
    home, lowest = pitch_class(tonic(key)), len(draft.pitches) - 1
    lines = {voice: [p - home for p in draft.pitches[voice]] for voice in voicer.given if voice}
    bass = lines.pop(lowest, None)
    beats = beats_of(draft, with_tune=0 in voicer.given)
    heard = [
        [recognise(pitches, key) for pitches in zip(*take, strict=True)]
        for take in voicer.heard
        if len(take[0]) == len(beats)
    ]
    return plan(beats, key.minor, list(lines.values()), bass, heard, voicer.random)


def _laid_out(voicer: Voicer) -> Sequence[str]:
    """Return a chord for each step. A long note may have one, in place of one to each beat."""
    steps, words = voicer.draft.steps, voicer.chords
    if len(words) == len(steps.times):
        return words
    numbers = steps.notes[min(voicer.given, default=0)]
    notes = {number: index for index, number in enumerate(dict.fromkeys(numbers))}
    if len(words) != len(notes):
        message = f"{plural(len(words), 'chord')} cannot fill {plural(len(steps.times), 'step')}"
        hint = "give a chord for each beat, and one for the last note of each phrase"
        raise TuttiError(message, hint if voicer.given else None)
    return [words[notes[number]] for number in numbers]


def _fixed(voicer: Voicer, words: Sequence[str]) -> list[Chord]:
    """Read the user's chords, and refuse one that a given note is not in."""
    draft, chords = voicer.draft, []
    for step, word in enumerate(words):
        chord = parse_chord(word, draft.key)
        classes = chord.classes(draft.key)
        for voice in voicer.given:
            note, lowest = draft.note(voice, step), voice == len(draft.pitches) - 1
            if note.pitch % 12 not in classes or (
                lowest and chord.inversion and note.pitch % 12 != classes[chord.inversion]
            ):
                role = "the bass of" if note.pitch % 12 in classes else "in"
                raise AnswerIsNo(
                    f"{chord_at(draft, step)} cannot be set: the given "
                    f"{note_name(note, draft.key)} is not {role} {quote(word)} "
                    f"in {key_name(draft.key)}"
                )
        chords.append(chord)
    return chords
