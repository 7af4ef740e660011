"""Give the free voices of a setting a few suspensions and passing notes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

from ....synth.arrange import rescaled
from ....synth.metre import Bars
from ....synth.pitch import pitch_class, spell_in, step, tonic
from ....synth.score import Note, Score
from ..piece import Piece
from ..voicer import Voicer
from .chords import LEADING_NOTE, MAJOR, MINOR, Chord, scale
from .phrases import beat_of

_FINER = 2  # ticks to each of the piece's, so that every beat has halves
_QUICKEST = 0.2  # seconds, for an added note
_TRIES = 3
# The chance that each is added where it could be.
_PASSING_BASS, _PASSING_INNER, _PASSING_SEVENTH = 0.8, 0.45, 0.8
_SUSPENSION, _CADENTIAL_SUSPENSION = 0.4, 0.8


class _Ornament(NamedTuple):
    """A step whose note gives way to a passing note, or comes late after a suspension."""

    voice: int
    step: int
    time: int  # of the note that is added, or put off
    passing: int | None  # its spelling
    chance: float


def decorate(voicer: Voicer, piece: Piece, chords: Sequence[Chord | None]) -> Score:
    """Return the piece with those of a choice of ornaments that break no rule."""
    setting = _Setting(
        piece, chords, [v for v in range(len(piece.pitches)) if v not in voicer.given]
    )
    ornaments = setting.choose(voicer.random) if 0 in voicer.given else []
    for _ in range(_TRIES):
        score = setting.score(ornaments)
        faults = voicer.faults(score)
        if not faults:
            return score
        blamed = {(voice, note.start) for fault in faults for voice, note in fault.notes}
        times = {time for _, time in blamed}
        spared = [o for o in ornaments if (o.voice, o.time) not in blamed]
        if len(spared) == len(ornaments):
            spared = [o for o in ornaments if times.isdisjoint(setting.times[o.step : o.step + 2])]
        ornaments = spared
    plain = setting.score([])
    return setting.score([], tied=False) if voicer.faults(plain) else plain


class _Setting:
    def __init__(self, piece: Piece, chords: Sequence[Chord | None], free: list[int]) -> None:
        self._piece, self._chords, self._free, self._key = piece, chords, free, piece.key
        self._score = rescaled(piece.score, _FINER * piece.score.resolution)
        self._bars = Bars(self._score)
        self.times = [_FINER * time for time in piece.steps.times]

    def _note(self, voice: int, at: int) -> Note:
        return self._score.voices[voice].notes[self._piece.steps.notes[voice][at]]

    def _spelling(self, voice: int, at: int) -> int:
        pitch, chord = self._piece.pitches[voice][at], self._chords[at]
        own = [tonic(self._key) + degree for degree in chord.degrees] if chord else []
        return next((s for s in own if pitch_class(s) == pitch % 12), spell_in(pitch, self._key))

    def choose(self, random: Random) -> list[_Ornament]:
        """Pick at most one ornament to a step, and no two in a row in an inner voice."""
        chosen: list[_Ornament] = []
        for at, left in enumerate(self._piece.steps.left):
            options = sorted(self._options(at) if left else (), key=lambda each: -each.chance)
            last = chosen[-1] if chosen and chosen[-1].step == at - 1 else None
            for option in options:
                again = last is not None and last.voice == option.voice
                crowded = again and (option.passing is None or option.voice != self._free[-1])
                if not crowded and random.random() < option.chance:
                    chosen.append(option)
                    break
        return chosen

    def _options(self, at: int) -> Iterator[_Ornament]:
        start, end = self.times[at : at + 2]
        beat = beat_of(self._bars.at(start).metre)
        compound = beat.numerator % 3 == 0
        time = end - (end - start) // (3 if compound else 2)
        seconds = (end - time) * self._score.tick_seconds
        if seconds < _QUICKEST or (end - start) % (beat * self._score.resolution):
            return
        tune = self._score.voices[0].notes
        first, following = self._piece.steps.notes[0][at : at + 2]
        moving = [note for note in tune[first + 1 : following + 1] if note.start < end]
        for voice in self._free:
            if sum(self._note(voice, at)[:2]) == end and self._chords[at]:
                if not moving:
                    yield from self._suspension(voice, at, time)
                if all(note.start == time for note in moving):
                    yield from self._passing(voice, at, time, moving)

    def _suspension(self, voice: int, at: int, time: int) -> Iterator[_Ornament]:
        """Yield a 4-3 or a 9-8 over a chord in root position, if the note before prepares it."""
        steps, pitches, chord = self._piece.steps, self._piece.pitches, self._chords[at]
        if not (at and steps.left[at - 1] and chord and chord.shape in (MAJOR, MINOR)):
            return
        held, pitch, bass = pitches[voice][at - 1], pitches[voice][at], pitches[-1][at]
        others = [line[at] for other, line in enumerate(pitches) if other != voice]
        fourth = (held - bass) % 12 == 5 and all((pitch - other) % 12 for other in others)
        ninth = held - bass in (14, 26) and pitches[0][at] % 12 != bass % 12
        prepared = sum(self._note(voice, at - 1)[:2]) == self.times[at]
        if chord.inversion or held - pitch not in (1, 2) or held >= pitches[voice - 1][at]:
            return
        if prepared and fourth and steps.left[at] == 1:
            yield _Ornament(voice, at, time, None, _CADENTIAL_SUSPENSION)
        elif prepared and (fourth or ninth) and steps.strengths[at] > 1 and pitch not in others:
            yield _Ornament(voice, at, time, None, _SUSPENSION)

    def _passing(self, voice: int, at: int, time: int, tune: list[Note]) -> Iterator[_Ornament]:
        """Yield the note that fills a third, unless it jars with the other voices."""
        pitches, home, chord = self._piece.pitches, tonic(self._key), self._chords[at]
        (pitch, goal), bass = pitches[voice][at : at + 2], voice == len(pitches) - 1
        was, will = self._spelling(voice, at), self._spelling(voice, at + 1)
        if goal - pitch not in (-4, -3, 3, 4) or abs(was - will) not in (3, 4):
            return
        if was - home >= LEADING_NOTE and goal < pitch and not bass:
            return
        letter = (step(was) + (1 if goal > pitch else -1)) % 7
        near = {self._spelling(v, t) for v in range(len(pitches)) for t in (at, at + 1)}
        own = [s for s in near if step(s) == letter]
        own = own or [home + d for d in scale(self._key.minor) if step(home + d) == letter]
        between = _between(pitch, goal, own[0])
        if own[1:] or between is None:
            return
        others = [line[at] for other, line in enumerate(pitches) if other != voice]
        others[:1] = [note.pitch for note in tune] or others[:1]
        if any(abs(between - other) <= 1 for other in others):
            return
        if tune and (tune[0].pitch - between) % 12 not in (3, 4, 8, 9):
            return
        seventh = chord is not None and chord.shape == MAJOR and own[0] == home + chord.root - 2
        chance = _PASSING_BASS if bass else _PASSING_SEVENTH if seventh else _PASSING_INNER
        yield _Ornament(voice, at, time, own[0], chance)

    def score(self, ornaments: Sequence[_Ornament], *, tied: bool = True) -> Score:
        """Write the free voices out. Under a long note of the tune they repeat no note."""
        places = {(each.voice, each.step): each for each in ornaments}
        voices = list(self._score.voices)
        for voice in self._free:
            notes: list[Note] = []
            for at in range(len(self.times)):
                note, ornament = self._note(voice, at), places.get((voice, at))
                note = note._replace(
                    written=note.written._replace(spelling=self._spelling(voice, at))
                )
                end = note.start + note.duration
                if at and self._note(voice, at - 1).start == note.start:
                    continue
                if ornament and ornament.passing is None:
                    notes[-1] = _until(notes[-1], ornament.time)
                    notes.append(note.at(ornament.time, end - ornament.time))
                elif tied and at and self._is_held(at) and notes[-1].pitch == note.pitch:
                    notes[-1] = _until(notes[-1], end)
                else:
                    notes.append(note)
                if ornament and ornament.passing is not None:
                    goal = self._piece.pitches[voice][at + 1]
                    pitch = _between(note.pitch, goal, ornament.passing) or goal
                    written = note.written._replace(spelling=ornament.passing)
                    notes[-1] = _until(notes[-1], ornament.time)
                    notes.append(Note(ornament.time, end - ornament.time, pitch, written=written))
            voices[voice] = voices[voice]._replace(notes=tuple(notes))
        return self._score._replace(voices=tuple(voices))

    def _is_held(self, at: int) -> bool:
        """Tell whether every given voice holds its note from the step before."""
        given = [own for v, own in enumerate(self._piece.steps.notes) if v not in self._free]
        return bool(given) and all(own[at - 1] == own[at] for own in given)


def _between(pitch: int, goal: int, spelling: int) -> int | None:
    """Return the pitch of this spelling that is a step from both of two others."""
    low, high = sorted((pitch, goal))
    found = low + (pitch_class(spelling) - low) % 12
    return found if all(1 <= b - a <= 2 for a, b in pairwise((low, found, high))) else None


def _until(note: Note, end: int) -> Note:
    return note.at(note.start, end - note.start)
