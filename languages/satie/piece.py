"""Turn a Score into the steps that rules speak of, and pitches back into a Score."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from ...synth.errors import TuttiError, plural, quote
from ...synth.limits import check_notes
from ...synth.score import PERCUSSION, Note, Score, Voice
from ..common.integers import brief_integer

Pitches = list[list[int]]  # for each voice, for each step

_WHOLE_NOTE = 4  # quarters
_ON_THE_BEAT = Fraction(1, 32)  # quarters; played and recorded notes come a little early or late


class Piece(NamedTuple):
    pitches: Pitches
    times: list[list[int]]  # the tick at which each voice reaches each step
    score: Score


def bar_and_beat(score: Score, tick: int) -> str:
    time = Fraction(tick, score.resolution)
    bar, quarters = divmod(
        round(time) if abs(time - round(time)) < _ON_THE_BEAT else time, score.bar
    )
    beat = 1 + quarters * score.metre[1] / _WHOLE_NOTE
    return f"bar {brief_integer(bar + 1)}, beat {round(float(beat), 2):g}"


def single_lines(score: Score, name: str) -> list[Voice]:
    """Return the pitched voices, with each that moves in chords split, highest note first."""
    lines = []
    for voice in score.voices:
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


def read_piece(score: Score, name: str, *, align: bool) -> Piece:
    lines = single_lines(score, name)
    pitches = [[note.pitch for note in line.notes] for line in lines]
    times = [[note.start for note in line.notes] for line in lines]
    if align:
        entered = max(starts[0] for starts in times)
        steps = sorted({start for starts in times for start in starts if start >= entered})
        check_notes(len(steps) * len(lines))
        pitches = [
            [line[bisect_right(starts, step) - 1] for step in steps]
            for line, starts in zip(pitches, times, strict=True)
        ]
        return Piece(pitches, [steps] * len(lines), score)
    if len(set(map(len, pitches))) > 1:
        counts = ", ".join(str(len(line)) for line in pitches[:32]) + ", ..." * (len(lines) > 32)
        raise TuttiError(
            f"the voices of {quote(name, 200)} have unequal numbers of notes: {counts}",
            "`--align` makes a step wherever any voice starts a note",
        )
    return Piece(pitches, times, score)


def write_piece(pitches: Pitches, names: Sequence[str], rhythm: Score | None) -> Score:
    """Set pitches in whole notes, or else in the rhythm, tempo, metre and key of a single line."""
    if rhythm is None:
        steps = range(len(pitches[0]))
        slots = [(step * _WHOLE_NOTE, _WHOLE_NOTE) for step in steps]
        rhythm = Score(length=len(steps) * _WHOLE_NOTE)
    else:
        slots = [(note.start, note.duration) for note in rhythm.voices[0].notes]
    voices = (
        Voice(name, 0, tuple(Note(*slot, pitch) for slot, pitch in zip(slots, line, strict=True)))
        for name, line in zip(names, pitches, strict=True)
    )
    return rhythm._replace(voices=tuple(voices), title="")
