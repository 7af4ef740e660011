"""A Score as rules see it: single lines, with a key, phrases and steps."""

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from ...synth.arrange import whole_voices
from ...synth.errors import TuttiError, plural, quote
from ...synth.metre import Bars
from ...synth.midi.general_midi import pitch_name
from ...synth.pitch import octave, spell_in, spelling_name
from ...synth.score import PERCUSSION, Key, Note, Score, Voice
from ..common.integers import brief_integer
from .evaluator import Layout
from .harmony.key import find_key
from .harmony.phrases import phrase_ends
from .program import Program
from .steps import ON_THE_BEAT, Steps, by_beat, by_count, by_note, with_whole_beats
from .words import BEAT, COUNT, NOTE

Pitches = list[list[int]]  # for each voice


class Piece:
    def __init__(
        self,
        score: Score,
        unit: str,
        key: Key | None = None,
        ends: Sequence[int] | None = None,
        *,
        is_draft: bool = False,
    ) -> None:
        """A key or phrase ends that are not given are found. A draft's pitches tell nothing."""
        self.score = score
        self.unit = unit
        self._key, self._ends, self._is_draft = key, ends, is_draft
        self._steps: dict[str, Steps] = {}

    @property
    def key(self) -> Key:
        if self._key is None:
            self._key = find_key(self.score)
        return self._key

    def ends(self) -> Sequence[int]:
        """Return the ticks at which the last notes of the phrases start."""
        if self._ends is None:
            self._ends = phrase_ends(self.score)
        return self._ends

    def steps_by(self, unit: str | None) -> Steps:
        unit = unit or self.unit
        if unit not in self._steps:
            if unit == BEAT:
                places = by_beat(self.score, self.ends(), resolved=not self._is_draft)
            elif unit == NOTE:
                places = by_note(self.score, snapped=self.unit == BEAT)
            else:
                places = by_count(self.score)
            self._steps[unit] = Steps(self.score, *places, self.ends)
        return self._steps[unit]

    @property
    def steps(self) -> Steps:
        return self.steps_by(None)

    def layout(self, unit: str | None, program: Program) -> Layout:
        """Return as much as a program asks about."""
        steps = self.steps_by(unit)
        return Layout(
            steps.notes,
            self.key if program.has_key else Key(),
            steps.strengths if "strength-of" in program.operators else (),
            steps.left if "phrase-of" in program.operators else (),
        )

    @property
    def lines(self) -> Pitches:
        """The pitch of every note, on a step or not."""
        return [[note.pitch for note in voice.notes] for voice in self.score.voices]

    def pitches_by(self, unit: str | None) -> Pitches:
        voices = zip(self.score.voices, self.steps_by(unit).notes, strict=True)
        return [[voice.notes[number].pitch for number in numbers] for voice, numbers in voices]

    @cached_property
    def pitches(self) -> Pitches:
        """The pitch at every step."""
        return self.pitches_by(None)

    def note(self, voice: int, step: int) -> Note:
        return self.score.voices[voice].notes[self.steps.notes[voice][step]]

    def rewritten(self, score: Score) -> "Piece":
        """Return other lines, in the same key and phrases."""
        scale = score.resolution // self.score.resolution
        return Piece(
            score, self.unit, self._key, self._ends and [scale * end for end in self._ends]
        )

    def with_lines(self, lines: Pitches) -> "Piece":
        """Return a piece with the same steps, and these pitches for its notes."""
        voices = tuple(
            voice._replace(notes=tuple(map(_moved, voice.notes, line)))
            for voice, line in zip(self.score.voices, lines, strict=True)
        )
        piece = copy(self)
        piece.score = self.score._replace(voices=voices)
        vars(piece).pop("pitches", None)
        return piece


def _moved(note: Note, pitch: int) -> Note:
    if pitch == note.pitch:
        return note
    return Note(note.start, note.duration, pitch, note.velocity, note.style, note.written)


def in_key(score: Score, key: Key) -> Score:
    """Give a Score a key, and spell in it the notes that have no spelling."""

    def spelt(note: Note) -> Note:
        if note.spelling is not None:
            return note
        return note._replace(written=note.written._replace(spelling=spell_in(note.pitch, key)))

    voices = tuple(voice._replace(notes=tuple(map(spelt, voice.notes))) for voice in score.voices)
    return score._replace(voices=voices, key=key, keys=score.keys if key == score.key else ())


def note_name(note: Note, key: Key | None) -> str:
    """Spell a note as it was written, or else in the key, or else with sharps."""
    spelling = note.spelling
    if spelling is None:
        if key is None:
            return pitch_name(note.pitch)
        spelling = spell_in(note.pitch, key)
    return f"{spelling_name(spelling)}{octave(note.pitch, spelling)}"


def bar_and_beat(score: Score, tick: int) -> str:
    time, bars = Fraction(tick, score.resolution), Bars(score)
    if abs(time - round(time)) * ON_THE_BEAT < 1:
        tick = round(time) * score.resolution
    return f"bar {brief_integer(bars.at(tick).number)}, beat {round(float(bars.beat(tick)), 2):g}"


def single_lines(score: Score, name: str) -> list[Voice]:
    """Return the pitched voices, with each that moves in chords split, highest note first."""
    lines = []
    for voice in whole_voices(score).voices:
        if voice.program == PERCUSSION or not voice.notes:
            continue
        chords = [
            sorted(notes, key=lambda note: -note.pitch)
            for _, notes in groupby(voice.notes, key=lambda note: note.start)
        ]
        for chord in chords:
            if len(chord) != len(chords[0]):
                raise _uneven_chord(score, name, chords[0], chord)
        lines += [voice._replace(notes=notes) for notes in zip(*chords, strict=True)]
    if not lines:
        drums = ", apart from percussion" if score.note_count else ""
        raise TuttiError(f"{quote(name, 200)} has no notes{drums}")
    return lines


def _uneven_chord(score: Score, name: str, first: list[Note], other: list[Note]) -> TuttiError:
    chord, rest = (other, first) if len(other) > 1 else (first, other)
    return TuttiError(
        f"{quote(name, 200)} has a chord of {len(chord)} notes at "
        f"{bar_and_beat(score, chord[0].start)}, in a part that starts {plural(len(rest), 'note')} "
        f"at {bar_and_beat(score, rest[0].start)}",
        "chords are split into voices only if all in the part have the same number of notes; "
        "give each voice a track or a channel of its own",
    )


def read_piece(score: Score, name: str, step: str = BEAT, key: Key | None = None) -> Piece:
    """Split music, which messages call `name`, into lines."""
    if step != COUNT:
        score = with_whole_beats(score)
    lines = single_lines(score, name)
    if step == COUNT and len({len(line.notes) for line in lines}) > 1:
        counts = ", ".join(str(len(line.notes)) for line in lines[:32])
        raise TuttiError(
            f"the voices of {quote(name, 200)} have unequal numbers of notes: {counts}"
            + ", ..." * (len(lines) > 32),
            "`--align` makes a step wherever any voice starts a note",
        )
    return Piece(score._replace(voices=tuple(lines)), step, key)
