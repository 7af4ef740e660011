"""Music to and from a program."""

import io
from fractions import Fraction
from pathlib import Path

import mido
import pytest

from tests.support.command import read_notes
from tutti.shell import Session, TuttiError
from tutti.synth.score import Control, Note, Score, Stream, Voice


@pytest.fixture
def session():
    with Session(port="none", out=io.StringIO(), err=io.StringIO()) as session:
        yield session


def one(note=(0, 1, 60), program=0, controls=(), **fields):
    return Score((Voice("v", program, (Note(*note),), controls),), 1)._replace(**fields)


@pytest.mark.parametrize(
    ("score", "words"),
    [
        (one((0, 1, 200)), "a pitch is a whole number from 0 to 127, not `200`"),
        (one((0, 1, 60.5)), "a pitch"),
        (one((-1, 1, 60)), "start"),
        (one((0, 1, 60, 128)), "velocity"),
        (one(program=129), "program"),
        (one(controls=(Control(0, 7, 300),)), "controller's value"),
        (one(resolution=0), "resolution"),
        (one(tempo=0), "tempo"),
        (one(metre=(4, 0)), "metre"),
        (one(voices=("c",)), "not well formed"),
        (Stream(lambda: iter([one((0, 1, 200))])), "a pitch"),
        ([60, 62], "is not music"),
    ],
)
def test_bad_music_is_refused_and_writes_nothing(session, score, words):
    with pytest.raises(TuttiError, match=words):
        session.write("out.mid", score)
    assert not Path("out.mid").exists()
    with pytest.raises(TuttiError, match=words):
        session.play(score)


def test_notes_may_come_in_any_order_and_at_a_float_tempo(session):
    score = Score((Voice("v", 0, [Note(1, 1, 62), Note(0, 1, 60)]),), 2, 1, 60.0)
    session.write("out.mid", score)
    assert [note[:3] for note in read_notes("out.mid")] == [(0, 1, 60), (1, 1, 62)]


def test_a_phrase_tells_its_seconds_and_is_written_with_its_tempos(session):
    session.run("x = {{@tempo 120 c d} {@tempo 60 e f}}")
    score = session.phrase("x")
    (_, _, notes, _), = score.voices  # fmt: skip
    seconds = [Fraction(60 * n.start, score.resolution) / score.tempo for n in notes]
    assert seconds == [0, 0.5, 1, 2] and {note.style for note in notes} == {None}
    file = session.midi(score)
    assert [m.tempo for m in file if m.type == "set_tempo"] == [500_000, 1_000_000]


def test_a_mido_file_becomes_a_phrase(session):
    file = mido.MidiFile()
    file.add_track().extend(
        [
            mido.Message("note_on", note=60, channel=4),
            mido.Message("note_off", note=60, channel=4, time=480),
        ]
    )
    session.keep("clip", file)
    struck = [m for m in session.midi("{clip +clip}") if m.type == "note_on" and m.velocity]
    assert [m.note for m in struck] == [60, 72]
    assert [m.channel for m in session.midi(file) if not m.is_meta] == [4, 4]
