"""Set a piece phrase by phrase, on the user's chords or on planned ones."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from enum import IntEnum
from math import ceil

from ....synth.errors import TuttiError, plural, quote
from ....synth.pitch import key_name, pitch_class, tonic
from ....synth.score import Score
from ...common.errors import AnswerIsNo
from ..includes import is_harmony
from ..piece import Piece, bar_and_beat, note_name
from ..voicer import Chord as Classes
from ..voicer import Voicer
from .analysis import with_numerals
from .chords import Chord, recognise
from .model import beats_of
from .ornaments import decorate
from .planner import plan
from .symbols import is_name, parse_chord

_STRETCH = 10  # steps; a longer phrase is voiced in parts
_OVERLAP = 2  # steps that are voiced again with what follows them
_REPAIRS = 5  # in one stretch, before its whole plan is loosened


class _Leeway(IntEnum):
    """How far the voicing of a step may stray from its chord."""

    NONE = 0
    NO_FIFTH = 1
    ANY_BASS = 2
    ANY_CHORD = 3


def harmonise(voicer: Voicer) -> Score | None:
    """Return the finished voices, or None if the solver has to do without a plan."""
    if not voicer.chords and not is_harmony(voicer.program):
        return None
    draft = voicer.draft
    if voicer.chords:
        words = _laid_out(voicer)
        chords: Sequence[Chord | None] = _fixed(voicer, words)
        most = [
            _Leeway.ANY_BASS if is_name(w) and "/" not in w else _Leeway.NO_FIFTH for w in words
        ]
    else:
        chords, most = _planned(voicer), [_Leeway.ANY_CHORD] * len(draft.steps.times)
    piece = _Voicing(voicer, chords, most).run()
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
                where = bar_and_beat(draft.score, draft.steps.times[step])
                role = "the bass of" if note.pitch % 12 in classes else "in"
                raise AnswerIsNo(
                    f"chord {step + 1} ({where}) cannot be set: the given "
                    f"{note_name(note, draft.key)} is not {role} {quote(word)} "
                    f"in {key_name(draft.key)}"
                )
        chords.append(chord)
    return chords


class _Voicing:
    """Asks for the plan, and loosens it where the rules will not have it."""

    def __init__(
        self, voicer: Voicer, chords: Sequence[Chord | None], most: Sequence[_Leeway]
    ) -> None:
        self._voicer, self._chords, self._most = voicer, chords, most
        self._leeway = [0] * len(chords)

    def run(self) -> Piece | None:
        piece = self._voicer.draft
        for stretch in self._stretches():
            if (voiced := self._voice(piece, stretch)) is None:
                # What was chosen earlier may be to blame.
                self._leeway = list(self._most)
                whole = range(len(self._chords))
                return self._solve(piece, whole) if self._voicer.chords else None
            piece = voiced
        return piece

    def _stretches(self) -> Iterator[range]:
        start, left = 0, self._voicer.draft.steps.left
        while start < len(left):
            parts = ceil((left[start] + 1) / _STRETCH)
            end = start + ceil((left[start] + 1) / parts)
            yield range(max(0, start - _OVERLAP), end)
            start = end

    def _voice(self, piece: Piece, stretch: range) -> Piece | None:
        for _ in range(_REPAIRS):
            if voiced := self._solve(piece, stretch):
                return voiced
            stuck = stretch[
                bisect_left(
                    range(1, len(stretch)), True, key=lambda n: not self._solve(piece, stretch[:n])
                )
            ]
            near = range(max(stretch.start, stuck - 1), stuck + 1)
            tight = [step for step in near if self._leeway[step] < self._most[step]]
            if not tight:
                break
            for step in tight:
                self._leeway[step] += 1
        self._leeway[stretch.start : stretch.stop] = self._most[stretch.start : stretch.stop]
        return self._solve(piece, stretch)

    def _solve(self, piece: Piece, stretch: range) -> Piece | None:
        planned = {step: classes for step in stretch if (classes := self._classes(step))}
        return self._voicer.solve(piece, stretch, planned)

    def _classes(self, step: int) -> Classes | None:
        chord, leeway, draft = self._chords[step], self._leeway[step], self._voicer.draft
        if chord is None or leeway == _Leeway.ANY_CHORD:
            return None
        root, third, fifth, *seventh = classes = chord.classes(draft.key)
        # A seventh chord and its resolution cannot both be complete, if the leading note rises.
        before = self._chords[step - 1] if step else None
        closes = before is not None and before.shape[3:] and not draft.steps.left[step]
        spare = leeway or (not chord.inversion and (seventh or closes))
        needed = [root, third, *seventh, *([] if spare and chord.shape[2] == 1 else [fifth])]
        bass = None if leeway == _Leeway.ANY_BASS else classes[chord.inversion]
        room = len(draft.pitches) - (bass is not None and bass not in needed[: len(draft.pitches)])
        return classes, bass, needed[:room] if len(draft.pitches) > 2 else []
