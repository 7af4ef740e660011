"""The Score as programs build it, and what `arrange` makes of it."""

import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tutti.synth.arrange import collect, cut, sequence, steady
from tutti.synth.errors import TuttiError
from tutti.synth.metre import Bars
from tutti.synth.score import Key, Note, Score, Text, Voice, Written, alike


def scale(tempo=120, resolution=1, **more):
    notes = tuple(Note(i * resolution, resolution, 60 + i) for i in range(4))
    return Score((Voice("v", 0, notes),), 4 * resolution, resolution, Fraction(tempo), **more)


def onsets(score):
    return [score.tempo_map().seconds(note.start) for note in score.voices[0].notes]


def test_later_fields_stay_out_of_the_tuple_and_survive_copies():
    note = Note(0, 1, 61, written=Written(spelling=-5))
    voice = Voice("v", 0, (note,), channel=4)
    score = Score((voice,), 1, pickup=1)
    assert (len(note), len(voice), len(score)) == (5, 4, 7)
    assert note == (0, 1, 61, 80, None)
    for copy in (score._replace(length=2), pickle.loads(pickle.dumps(score))):
        assert (copy.pickup, copy.voices[0].channel, copy.voices[0].notes[0].spelling) == (1, 4, -5)
    assert note._replace(start=3).spelling == -5
    assert note._replace(pitch=62).spelling is None
    assert score == Score((voice,), 1) and not alike(score, Score((voice,), 1))
    with pytest.raises(AttributeError):
        score.pickup = 2


def test_a_sequence_keeps_each_tempo_metre_key_and_marker():
    later = scale(90, 3, metre=(3, 4), key=Key(2), markers=(Text(3, "B"),))
    both = sequence([scale(), scale(), later])
    assert (both.tempos, both.metres, both.keys) == (((24, 90),), ((24, (3, 4)),), ((24, Key(2)),))
    assert both.markers == (Text(27, "B"),)
    assert both.seconds == 4 + Fraction(8, 3)


@given(st.lists(st.tuples(st.integers(20, 300), st.integers(1, 7)), min_size=1, max_size=6))
def test_folding_and_cutting_move_no_note_in_seconds(pieces):
    score = sequence([scale(*piece) for piece in pieces])
    folded = steady(score)
    assert [n.start * folded.tick_seconds for n in folded.voices[0].notes] == onsets(score)
    limit = score.seconds * Fraction(2, 3)
    assert onsets(cut(score, limit)) == [time for time in onsets(score) if time < limit]
    assert cut(score, limit).seconds == limit


def test_collect_takes_float_seconds():
    assert collect(scale(), 1.1).note_count == 3
    with pytest.raises(TuttiError, match="not a number of seconds"):
        collect(scale(), float("nan"))


def test_bars_follow_the_upbeat_and_the_metres():
    bars = Bars(Score(metre=(3, 4), pickup=1, metres=((6, (2, 4)),)))
    assert [(bars.at(t).number, bars.beat(t)) for t in (0, 1, 5, 6, 9)] == [
        (0, 3), (1, 1), (2, 2), (3, 1), (4, 2),
    ]  # fmt: skip
    assert bars.at(5).end == 6
