"""Lay out the piece that is to be found: its given voices, and a rhythm for the others."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import lcm

from ...synth.arrange import rescaled
from ...synth.score import UNWRITTEN, Key, Note, Score, Voice, Written
from .harmony.phrases import phrase_ends
from .piece import Piece
from .program import Program
from .steps import ON_THE_BEAT, beat_slots, with_whole_beats
from .words import BEAT, COUNT

_BAR = 4  # quarters
_HYMN_TEMPO = Fraction(72)
_FERMATA = Written(fermata=True)


def _has_phrases(program: Program) -> bool:
    return BEAT in program.units or "phrase-of" in program.operators


def _plain_rhythm(program: Program, length: int) -> Score:
    """Return whole notes, or else beats of which the last fills its bar."""
    size = 1 if program.step == BEAT else _BAR
    last = (length - 1) * size
    end = last + _BAR - last % _BAR
    notes = [Note(start, size, 0) for start in range(0, last, size)]
    notes.append(
        Note(last, end - last, 0, written=_FERMATA if _has_phrases(program) else UNWRITTEN)
    )
    score = Score((Voice("", 0, tuple(notes)),), end)
    return score._replace(tempo=_HYMN_TEMPO) if program.step == BEAT else score


def make_draft(program: Program, given: Mapping[int, Score], length: int, key: Key | None) -> Piece:
    """`given` are single lines, by the number of their voice; without any, `length` counts."""
    assert program.voices
    lead = next(iter(given), 0) if program.step == COUNT else min(given, default=0)
    tune = given[lead] if given else _plain_rhythm(program, length)
    if program.step != COUNT:
        tune = with_whole_beats(rescaled(tune, lcm(*(line.resolution for line in given.values()))))
    notes = tune.voices[0].notes
    ends: Sequence[int] = [notes[-1].start]
    if given and _has_phrases(program):
        ends = phrase_ends(tune)
    slots = [(note.start, note.duration) for note in notes]
    if given and program.step == BEAT:
        slots = beat_slots(tune, ends)
    held = [note.start for note in notes if note.written.fermata]
    if lead and _has_phrases(program):
        held += ends  # a check looks for them in the top voice, where nothing else would tell them
    slack = tune.resolution // ON_THE_BEAT
    pauses = {bisect_right(slots, tick + slack, key=lambda slot: slot[0]) - 1 for tick in held}
    blank = tuple(
        Note(*slot, 0, written=_FERMATA if number in pauses else UNWRITTEN)
        for number, slot in enumerate(slots)
    )

    def line(number: int) -> tuple[Note, ...]:
        if number not in given:
            return blank
        if program.step != COUNT:
            return rescaled(given[number], tune.resolution).voices[0].notes
        pairs = zip(slots, given[number].voices[0].notes, strict=True)
        return tuple(Note(*slot, note.pitch, written=note.written) for slot, note in pairs)

    voices = tuple(Voice(name.text, 0, line(n)) for n, name in enumerate(program.voices.names))
    score = tune._replace(voices=voices, title="", numerals=(), events=())
    return Piece(score, program.step, key, ends, is_draft=True)
