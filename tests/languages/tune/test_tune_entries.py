"""Tune at the prompt: lasting state, what is heard, and how an entry is known as Tune."""

import io
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygments.token import Comment, Keyword, String

from tutti.languages.api import Mode
from tutti.languages.common.claims import Claim
from tutti.languages.common.source import Source
from tutti.languages.registry import LANGUAGES
from tutti.languages.tune.language import Tune
from tutti.languages.tune.words import claim
from tutti.shell import Session
from tutti.synth.errors import TuttiError

COUNTER = "add = let n = 0 in letfun f(k) = n := n + k in f end end"


@pytest.fixture
def tune():
    return Tune(Mock())


def enter(tune, text, mode=Mode.ENTRY):
    tune.evaluate(Source(text), mode)
    return tune.host.print.call_args and tune.host.print.call_args.args[0]


def test_undo_and_redo_reach_captured_variables(tutti):
    peek = ":play show add(0); (A, 1)"
    entries = [COUNTER, "add(1)", "add(10)", ":undo", ":undo", peek, ":redo", peek, ":reset"]
    out = tutti.script(":tune", *entries, "add = 5", ":undo", ":undo", "add(100)").ok().out
    assert out.split()[2:] == ["1", "11", "0", "1", "5", "101"]


def test_a_failed_entry_takes_back_its_assignments():
    with Session(port="none", language="tune", out=(out := io.StringIO())) as session:
        session.run(f"x = 1; {COUNTER}")
        with pytest.raises(TuttiError):
            session.run("x := 2; x := 3; add(5); y = 1; 1 / 0")
        session.run("x + add(0)")
        with pytest.raises(TuttiError, match="`y`"):
            session.run("y")
    assert out.getvalue().split()[-1] == "1"


def test_so_does_an_interrupted_one(tune):
    enter(tune, COUNTER)
    before = tune.snapshot()
    tune.host.read_line.side_effect = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        enter(tune, "add(5); read")
    tune.restore(before)
    assert enter(tune, "add(0)") == "0"


@given(st.lists(st.tuples(st.integers(0, 99), st.integers(1, 9), st.booleans()), max_size=25))
def test_any_snapshot_can_be_restored_in_any_order(steps):
    tune = Tune(Mock())
    enter(tune, f"x = 0; {COUNTER}")
    states = [(tune.snapshot(), 0)]
    for choice, amount, fails in steps:
        state, total = states[choice % len(states)]
        tune.restore(state)
        assert tune.names()["x"] == str(total)
        with suppress(TuttiError):
            assert enter(tune, f"x := add({amount})" + "; 1 / 0" * fails) == str(total + amount)
            states.append((tune.snapshot(), total + amount))


@pytest.mark.parametrize(
    "entry", ["x + 1", "let x = 1 in x := 2 end", f"let {COUNTER} in add(1) end"]
)
def test_an_entry_that_changes_nothing_keeps_the_snapshot(tune, entry):
    enter(tune, "x = 1")
    before = tune.snapshot()
    enter(tune, entry)
    assert tune.snapshot() is before


def test_only_a_top_level_binding_keeps_a_command_word(tutti):
    entries = ["let show = 1 in show end", "show 2", "reverse = 3", "reverse + 1", ":undo"]
    out = tutti.script(":tune", *entries, "reverse (A, 1)").ok().out
    assert out.splitlines() == ["1", "2", "2", "3", "4", "[(A, 1)]"]


@pytest.mark.parametrize(
    ("mode", "calls"),
    [
        (Mode.ENTRY, "print audition audition print play"),
        (Mode.PLAY, "print audition audition print play"),
        (Mode.LOAD, "print audition audition play"),
        (Mode.RUN, "print print"),
        (Mode.RENDER, "print play"),
    ],
)
def test_what_each_mode_prints_and_plays(tutti, tune, mode, calls):
    tutti.render("tune", "(A, 1)").ok()
    tune.host.read_file.return_value = Path("out.mid").read_bytes()
    enter(tune, "f = letfun g(t) = show t; run out.mid; t in g end", Mode.RENDER)
    enter(tune, "f((A, 1))", mode)
    made = [call[0] for call in tune.host.method_calls if call[0] not in ("define", "read_file")]
    assert made == calls.split()


def test_a_tune_is_a_phrase_that_follows_assignments():
    with Session(port="none", out=io.StringIO()) as session:
        session.run("riff = (C, 1) | (R, 1/2)")
        session.run(":loop riff")
        session.run(":tune riff := riff + 2")
        score = session.phrase("riff")
        assert (score.voices[0].notes[0].pitch, score.quarters, score.tempo) == (62, 1.5, 250)
        with pytest.raises(TuttiError, match="stay music"):
            session.run(":tune riff := 1")
        session.run("riff e")
        assert [n.pitch for voice in session.phrase().voices for n in voice.notes] == [62, 64]


def test_another_languages_phrase_is_explained(tutti):
    tutti.script("theme = {c d}", "theme | (A, 1)").refused("only its own variables")


@pytest.mark.parametrize(
    ("code", "claimed"),
    [
        ("x = f( ( C# ,\n3/2 ))", True),
        ("# a comment\n letfun f", True),
        ("letfunny", False),
        ("(a b) # (A, 1)", False),
        pytest.param("(#" * 200_000, False, id="a long comment"),
    ],
)
def test_claim(code, claimed):
    assert claim(code) is (Claim.IF_IT_PARSES if claimed else Claim.NONE)


@pytest.mark.parametrize(
    "entry", ["x =", "(A, 1) |", "(A, 1/", "f(", "let x = 1 in x", "if a then b", "write t :", "1;"]
)
def test_an_unfinished_entry_goes_on(tune, entry):
    assert tune.unfinished(Source(entry))
    assert not tune.unfinished(Source(entry + " ]]) ]"))


def test_help_while_typing(tune):
    assert tune.completions("letfun climb(steps) = let top = 1 in let ne") == [
        "climb",
        "steps",
        "top",
    ]
    assert tune.usage("x = repeat 2") == "repeat COUNT : TUNE"
    assert tune.usage("let x = 1 in x end") is None


def test_highlighting():
    tokens = LANGUAGES["tune"].highlighter().get_tokens("if iffy then (C#, 1) else run a#.mid # no")
    assert [
        pair for pair in tokens if pair[0] in (Keyword, String, String.Symbol, Comment.Single)
    ] == [
        (Keyword, "if"),
        (Keyword, "then"),
        (String.Symbol, "(C#, 1)"),
        (Keyword, "else"),
        (String, "a#.mid"),
        (Comment.Single, "# no"),
    ]
