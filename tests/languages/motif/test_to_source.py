"""`:as motif`."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.command import SCORES
from tests.support.scores import heard, scores
from tutti.languages.motif.to_source import print_score
from tutti.shell import Session
from tutti.shell.session import TuttiError
from tutti.synth.arrange import collect
from tutti.synth.score import BEND, PERCUSSION, Control, Note, Score, Style, Voice


def read(text, directives=""):
    with Session(port="none") as session:
        session.run(f":motif {directives} phrase = {text}")
        return collect(session.phrase("phrase"))


def melody(*notes, program=0, controls=(), **fields):
    return Score((Voice("Tune", program, notes, controls),), 1)._replace(**fields)


@pytest.mark.parametrize(
    "text",
    [
        "c",
        "~*",
        "{e d c d  e d c*}",
        "(c d e)",
        "[c e g]*",
        "[-g c e]",
        "{(c. d) c. d' (c d e)  (c d e)* (c* d) ~}",
        "((c d e) f)",
        "+{(e d#) (e d#) (e -b) (d c)  -a}",
        "{@key Eb major  @tempo 90  @time 6/8  e g b a!* b  +c*.}",
        "{@key F# minor  f e# f}",
        "{@instrument flute  c d}",
        "[{e f g a}  -{@instrument cello  c d e f}]",
        "[c** ~]",
    ],
)
def test_what_a_musician_wrote_comes_back(tutti, text):
    assert tutti.script(f":as motif {text}").ok().out == f"{text}\n"


@given(score=scores(), explicit=st.booleans())
@settings(max_examples=200)
def test_any_score_reads_back_to_the_same_notes(score, explicit):
    directives = "@key Db minor @tempo 77 @time 5/8 @instrument oboe" if explicit else ""
    back = read(print_score(score, explicit=explicit), directives)
    assert (heard(back), back.seconds) == (heard(score), score.seconds)
    assert (back.key, back.metre) == (score.key, score.metre)
    assert back.tempo == score.tempo or score.tempo.denominator > 1


@pytest.mark.parametrize("name", ["minuet.mtf", "ground.bmb"])
def test_a_long_piece_is_wrapped_into_rows(tutti, name):
    text = tutti.script(f":as motif {name}").ok().out
    assert len(text.splitlines()) > 5 and max(map(len, text.splitlines())) <= 80
    original = tutti.notes(name[-3:], (SCORES / name).read_text())
    assert [note[:3] for note in tutti.notes("motif", text)] == [note[:3] for note in original]


def test_a_fractional_tempo_and_a_long_silence():
    assert print_score(melody(Note(0, 1, 60), tempo=Fraction(95, 2))) == "{@tempo 95  c}*"
    assert print_score(melody(Note(2**40, 1, 60), length=2**40 + 1)) == "{~*40  c}"


@pytest.mark.parametrize(
    ("score", "words"),
    [
        (melody(Note(0, 1, 36), program=PERCUSSION), "`Tune` is percussion"),
        (melody(Note(0, 1, 60, style=Style(bend=0.5))), "microtones"),
        (melody(Note(0, 1, 60), controls=(Control(0, BEND, 0),)), "bends"),
        (melody(Note(0, 1_000_003, 60)), "lasts 1000003 beats"),
        (melody(Note(0, 1, 60), tempo=Fraction(10**8, 1_000_003)), "a tempo of"),
        (Score(), "takes no time"),
    ],
)
def test_what_motif_cannot_say(score, words):
    with pytest.raises(TuttiError, match=words):
        print_score(score)
