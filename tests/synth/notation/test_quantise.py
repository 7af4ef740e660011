"""Rounding a played Score."""

import random
from fractions import Fraction

from hypothesis import given

from tests.support.notation import line, score_of, written_notes
from tests.support.scores import scores
from tutti.synth.notation.quantise import quantised
from tutti.synth.score import Note, Score, Voice, Written

MEANT = line((1, 76), ("1/2", 74), ("1/2", 72), *[("1/3", 71)] * 3, *[("1/4", 69)] * 4, (1, 72))


def test_played_notes_get_the_times_that_were_meant_and_keep_the_rest():
    chance, sung = random.Random(1), Written(lyrics=("la",))
    notes = tuple(
        Note(int(960 * start) + chance.randint(0, 30), int(850 * length), pitch, 40 + n, None, sung)
        for n, (start, length, pitch) in enumerate(MEANT)
    )
    played = Score((Voice("", 0, notes),), 4700, 960, tempos=((1921, Fraction(90)),))
    result = quantised(played)
    assert written_notes(result) == written_notes(score_of(MEANT))
    assert (result.resolution, result.length, result.tempos) == (12, 60, ((24, 90),))
    assert [(n.velocity, n.written) for n in result.voices[0].notes] == [
        (n.velocity, sung) for n in notes
    ]


@given(scores())
def test_only_the_divisions_that_are_asked_for_are_used(score):
    result = quantised(score._replace(metre=(4, 4)), (1, 2, 3, 4))
    assert 12 % result.resolution == 0 and result.note_count == score.note_count
    assert result.length == result.end


def test_the_bars_of_a_very_long_note_are_not_counted_out():
    score = Score((Voice("", 0, (Note(1, 2**60, 60),)),), resolution=960)
    assert quantised(score).voices[0].notes[0].start == 0
