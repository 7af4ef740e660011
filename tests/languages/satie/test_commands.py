"""Satie at the prompt: statements that add up, and the commands for them."""

import io
from pathlib import Path

import pytest

from tests.support.command import read_notes
from tutti.languages.common.errors import AnswerIsNo
from tutti.languages.satie import voicer
from tutti.shell import Session, TuttiError

SOLO = ("DECLARE VOICES: a", "DECLARE LENGTH: 1", "REQUIRE: p in [60p, 62p, 64p]")


@pytest.fixture
def session():
    with Session(port="none", seed=1, out=io.StringIO(), err=io.StringIO()) as session:
        yield session


def run(session, *entries):
    for entry in entries:
        session.run(entry)


def lines(session, name="it"):
    return [[note.pitch for note in voice.notes] for voice in session.phrase(name).voices]


def test_a_theme_is_harmonised_as_a_chorale(session):
    run(session, "theme = {e d c d e d c*}", ":loop theme", ":load chorale.rules")
    run(session, ":given soprano theme", ":synth hymn", ":write hymn.musicxml hymn")
    hymn, theme = session.phrase("hymn"), session.phrase("theme")
    assert [voice.name for voice in hymn.voices] == ["soprano", "alto", "tenor", "bass"]
    assert hymn.voices[0].notes == theme.voices[0].notes and hymn.quarters == 8
    chords = [{pitch % 12 for pitch in chord} for chord in zip(*lines(session), strict=True)]
    assert chords[-2:] == [{7, 11, 2}, {0, 4, 7}] and all(len(chord) == 3 for chord in chords)
    assert all(len(set(line)) >= 3 for line in lines(session))
    assert "tenor" in Path("hymn.musicxml").read_text()


def test_next_goes_down_the_ranking_until_nothing_is_left(session):
    run(session, *SOLO, "PREFER: weight 2, p = 62p", "PREFER: p = 64p", ":synth x")
    takes = [lines(session, "x")]
    for _ in range(2):
        session.run(":next")
        takes.append(lines(session, "x"))
    assert takes == [[[62]], [[64]], [[60]]]
    with pytest.raises(AnswerIsNo, match="no other piece"):
        session.run(":next")
    run(session, ":undo", ":undo", ":next")
    assert lines(session, "x") == [[64]]
    session.run(":synth")
    assert lines(session) == [[62]] and lines(session, "x") == [[64]]


def test_next_swaps_a_loop_and_plays_nothing_over_it(tutti):
    script = [*SOLO, "PREFER: p = 62p", "AVOID: p = 60p", ":synth x", ":stop", ":loop x"]
    tutti.render("tutti", "\n".join([*script, ":wait 1", ":next", ":wait 7"])).ok()
    assert [(note.start, note.pitch) for note in read_notes("out.mid")][-2:] == [(0, 62), (2, 64)]


def test_a_saved_script_gives_the_same_pieces_with_no_solver(tutti, monkeypatch):
    first = tutti.script("DECLARE VOICES: a DECLARE LENGTH: 9", ":synth x", ":next", ":save x").ok()
    monkeypatch.setattr(voicer, "solver_for", None)
    assert tutti("run", "x.tutti").ok().out == first.out
    Path("x.tutti").write_text(Path("x.tutti").read_text().replace("LENGTH: 9", "LENGTH: 8"))
    tutti("run", "x.tutti").refused("does not fit the rules")


def test_rules_are_listed_and_dropped(tutti):
    entries = ["INCLUDE: stdlib.rules", *SOLO, ":given a c d", ":drop 3", ":rules"]
    assert tutti.script(*entries).ok().out.splitlines() == [
        "1  INCLUDE: stdlib.rules",
        "2  DECLARE VOICES: a",
        "3  REQUIRE: p in [60p, 62p, 64p]",
        "a is given: 2 notes",
    ]
    tutti.script(*SOLO, ":drop 4").refused("no statement 4")
    tutti.script("DEFINE: top = 70p", "REQUIRE: p < top + 1i and top > 0p", ":drop 1").refused(
        "needs it"
    )


def test_loading_replaces_the_rules_and_keeps_the_given_voice(session):
    Path("a.rules").write_text("DECLARE VOICES: b, a  REQUIRE: diads-of(a, b) at t = 7i up")
    run(session, *SOLO, ":given a c f", ":load a.rules", ":synth duet")
    assert lines(session) == [[67, 72], [60, 65]]
    run(session, ":given a", ":given b duet", "REQUIRE: p >= 60p", ":synth")
    assert lines(session) == [[67, 72], [60, 65]]
    with pytest.raises(TuttiError, match="3 notes"):
        session.run(":given a c d e")
    session.run(":given b")
    with pytest.raises(TuttiError, match="no length"):
        session.run(":synth")


@pytest.mark.parametrize(
    "entry", ["REQUIRE: 60p = 1", "DEFINE: x = 1 mod 0", "REQUIRE: false REQUIRE: 1"]
)
def test_a_faulty_statement_is_refused_at_once_and_leaves_no_trace(session, entry):
    run(session, *SOLO)
    with pytest.raises(TuttiError):
        session.run(entry)
    session.run(":synth")
    assert lines(session)[0][0] in (60, 62, 64)


def test_a_verdict_is_an_answer_and_not_a_failure(tutti):
    entries = [":check [{c d} {-c* }] --align", ":check --align [{c d} {-c -d}]", "c", ":check"]
    out = (
        tutti.script("DISALLOW: v < w and (forall i in diads-of(w, v), i = 12i)", *entries).ok().out
    )
    assert [line for line in out.splitlines() if line.startswith("music")] == [
        "music in [{c d} {-c* }] satisfies specification in the shell",
        "music in [{c d} {-c -d}] does not satisfy specification in the shell",
        "music in it satisfies specification in the shell",
    ]


@pytest.mark.parametrize(
    ("entry", "words"),
    [(":synth", "no rules"), (":check c", "no rules"), (":next", "nothing has been solved")],
)
def test_commands_say_what_is_missing(tutti, entry, words):
    tutti.script(entry).refused(words)


def test_browse_lists_the_users_names_with_their_types(tutti):
    entries = [
        "INCLUDE: stdlib.rules",
        "DECLARE VOICES: a",
        "DEFINE: f(x) = [x + iv_p5]",
        ":browse",
    ]
    assert tutti.script(*entries).ok().out.splitlines() == [
        "a  satie  Voice",
        "f  satie  (x Interval) List of Interval",
    ]
