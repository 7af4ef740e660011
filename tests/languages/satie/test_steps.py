"""Steps on beats and on notes, in a check and under a given tune."""

import io
import re
from fractions import Fraction
from pathlib import Path
from random import Random

import mido
import pytest

from tutti.languages.satie.piece import read_piece
from tutti.shell import Session

TENTHS = """DECLARE VOICES: tune, bass  DECLARE STEP: beat
REQUIRE: diads-of(bass, tune) at t = 16i up\n"""


@pytest.fixture
def session():
    with Session(port="none", seed=1, out=io.StringIO(), err=io.StringIO()) as session:
        yield session


def written(session, text):
    session.run(f"x = {{{text}}}")
    return session.phrase("x")


def quarters(score, ticks):
    return [Fraction(tick, score.resolution) for tick in ticks]


@pytest.mark.parametrize(
    ("text", "times", "strengths", "left"),
    [
        ("c (d e) f g  a*", [0, 1, 2, 3, 4], [3, 1, 2, 1, 3], [4, 3, 2, 1, 0]),
        ("c* d* e*", [0, 2, 4], [3, 2, 3], [2, 1, 0]),
        ("@time 6/8  c d e f g a  c*.", [0, 1.5, 3], [3, 1, 3], [2, 1, 0]),
        ("@time 3/4 @pickup 1  g c d e f", [0, 1, 2, 3, 4], [1, 3, 1, 1, 3], [4, 3, 2, 1, 0]),
        ("c d e.\\fermata f' g", [0, 1, 2, 3.5, 4], [3, 1, 2, 0, 3], [2, 1, 0, 1, 0]),
        ("c ~ (~ d) e", [0, 2.5, 3], [3, 0, 1], [2, 1, 0]),
        ("c d {@time 3/4 e f g a}", [0, 1, 2, 3, 4, 5], [3, 1, 3, 1, 1, 3], [5, 4, 3, 2, 1, 0]),
        ("[{c d e*} {-c -d -e -f}]", [0, 1, 2], [3, 1, 2], [2, 1, 0]),
    ],
)
def test_where_the_beats_fall(session, text, times, strengths, left):
    piece = read_piece(written(session, text), "x")
    steps = piece.steps
    assert (quarters(piece.score, steps.times), steps.strengths, steps.left) == (
        times,
        strengths,
        left,
    )


def test_a_suspension_is_read_as_its_resolution(session):
    piece = read_piece(written(session, "[{g g g} {c. -b' c} {-e -d -e} -{c -g c}]"), "x")
    assert piece.pitches[1] == [60, 59, 60]


def test_rules_see_the_strengths_and_the_phrases(tutti):
    rules = "DECLARE STEP: beat  DISALLOW: strength-of v at t > 1 or phrase-of v at t = 0"
    piece = tutti.file("motif", "@pickup 1  g c (d e) f g\\fermata a b")
    out = tutti("check", tutti.file("satie", rules), piece, "--all").out
    assert re.findall(r"t = (\d)t", out) == ["1", "3", "4", "5", "6"]


def test_each_rule_takes_the_step_that_was_declared_before_it(tutti):
    rules = """DISALLOW: "first", p = 62p  DECLARE STEP: beat
    DECLARE STEP: note  DISALLOW: "off", p = 62p  DECLARE STEP: beat  DISALLOW: "on", p = 62p"""
    out = tutti("check", tutti.file("satie", rules), tutti.file("motif", "(c d) e")).out
    assert out.splitlines()[1:] == [
        "program.rules:2: off",
        "  step 1 (bar 1, beat 1.5): voice 0 D4",
    ]


def test_free_voices_take_the_beats_of_a_tune_that_keeps_its_notes(session):
    tune = written(session, "@time 3/4 @pickup 1  e  (f g) a*  g*\\fermata ~  e f*")
    for entry in (TENTHS, ":given tune x", ":synth y"):
        session.run(entry)
    score = session.phrase("y")
    top, bass = (voice.notes for voice in score.voices)
    assert [note.pitch for note in top] == [note.pitch for note in tune.voices[0].notes]
    assert [note.pitch + 16 for note in bass] == [64, 65, 69, 69, 67, 64, 65]
    assert quarters(score, [note.start for note in bass]) == [0, 1, 2, 3, 4, 7, 8]
    assert quarters(score, [note.duration for note in bass]) == [1, 1, 1, 1, 2, 1, 2]
    assert [note.written.fermata for note in bass] == [False] * 4 + [True, False, False]
    assert (score.metre, score.pickup) == ((3, 4), score.resolution)


def test_a_note_off_the_beat_binds_the_voice_that_holds_under_it(tutti):
    rules = """DECLARE VOICES: tune, bass  DECLARE STEP: beat  REQUIRE: pitches-of bass at t < 60p
    PREFER: pitches-of bass at t = 55p  DECLARE STEP: note
    DISALLOW: diads-of(bass, tune) at t = 7i"""
    given = f"tune={tutti.file('motif', '(c d) e')}"
    out = tutti("synth", tutti.file("satie", rules), "--given", given).ok().out
    first, second = out.splitlines()[2].split()[2:]
    assert second == "G3" != first


def test_a_solved_piece_keeps_the_tunes_words_and_tempos(tutti):
    abc = "X:1\nM:2/4\nL:1/4\nQ:1/4=60\nK:C\nE F|[Q:1/4=120]G2|\nw: one two three\n"
    Path("tune.abc").write_text(abc)
    tutti("synth", tutti.file("satie", TENTHS), "--given", "tune=tune.abc", "-o", "out.abc").ok()
    text = Path("out.abc").read_text()
    assert all(part in text for part in ("one two", "three", "M:2/4", "=60", "=120"))


def test_beats_need_no_length(tutti):
    rules = tutti.file("satie", TENTHS)
    for options, count in (((), 8), (("--length", 3), 3)):
        lines = tutti("synth", rules, "-o", "out.mid", *options).ok().out.splitlines()
        assert len(lines[1].split()) == 2 + count
        tutti("check", rules, "out.mid").ok()


def test_what_moves_under_a_last_note_belongs_to_its_phrase(session):
    piece = read_piece(written(session, "[{d c*\\fermata e f} {-g -f -e -c -d}]"), "x")
    assert piece.steps_by("note").left == [2, 1, 0, 1, 0]


def test_notes_that_were_played_nearly_together_are_one_step(tutti):
    file = mido.MidiFile(ticks_per_beat=480)
    for pitches, delay in (([67, 69], 9), ([60, 62], 0)):
        track = file.add_track()
        for pitch in pitches:
            track.append(mido.Message("note_on", note=pitch, time=delay))
            track.append(mido.Message("note_off", note=pitch, time=475 - delay))
    file.save("in.mid")
    rules = "DECLARE STEP: beat  DECLARE STEP: note  REQUIRE: end = 1t and strength-of v at t > 0"
    tutti("check", tutti.file("satie", rules), "in.mid").ok()


@pytest.mark.parametrize("seed", range(12))
def test_a_check_takes_the_steps_that_were_solved(tutti, seed):
    random = Random(seed)
    metre = random.choice(["4/4", "3/4", "6/8", "2/2", "5/8"])
    items = ["{}", "{}", "{}'", "{}.", "{}*", "{}*.", "~'", "({} d e)", "{}\\fermata"]
    notes = [random.choice(items).format(random.choice("cdefg")) for _ in range(12)]
    voice = random.choice("ab")
    if voice == "b":  # a check finds unmarked phrases in the top voice
        notes[5] = "c\\fermata"
    tune = tutti.file("motif", f"@time {metre} @pickup 1/2  {' '.join(notes)} c")
    rules = """DECLARE VOICES: a, b  DECLARE STEP: beat
    REQUIRE: diads-of(b, a) at t = [12i up, 7i up, 4i up, 3i up] at (strength-of a at t)
        or phrase-of a at t = 0
    REQUIRE: phrase-of a at t = 0 => diads-of(b, a) at t = 16i up"""
    given = f"{voice}={tune}"
    tutti("synth", tutti.file("satie", rules), "--given", given, "-o", "out.mid").ok()
    assert tutti("check", "program.rules", "out.mid").out.count("\n") == 1
