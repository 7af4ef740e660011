"""Beginners' mistakes, and what the shell says to them."""

from pathlib import Path

import pytest

from tests.support.command import read_notes


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("help", "`:help`"),
        ("exit", "`:quit`"),
        ("exit()", "`:quit`"),
        ("?", "`:help`"),
        ("/help loop", "`:help loop`"),
        ("stop", "`:stop`"),
        ("STOP", "`:stop`"),
        (":vitry\nexit", "`:quit`"),
        (":vitry\nloop riff", "`:loop riff`"),
        ("# tutti format 2\nt = (A, 1)\nt+2", "for Tune, write `t + 2`"),
        ("set-tempo 90", "`set_tempo`"),
        (":help it", "last thing played"),
        ("loop riff", "`:loop riff`"),
        ("save today", "`:save today`"),
        ("tempo", "`:tempo`"),
        ("tempo 100", "`:tempo`"),
        ("r c d", "`~`"),
        ("x = c d e", "{c d e}"),
        (":instrument riff guitar", "acoustic_guitar"),
        ("(Bb, 1)", "write `A#`"),
        ("(C4, 1) | (D, 1)", "Tune has"),
        ("multipattern p 0 1", "`multi_pattern`"),
        ("up 2 rif", "did you mean `riff`?"),
        (":tempo", "120"),
        (":undo", "riff"),
        (":help cresc", "cresc v w m"),
        (":help riff", "riff = {c e}"),
        (":help letfun", "letfun NAME"),
        (":help mobiusate", "against its mirror"),
        (":help @key", "@key"),
        (":help REQUIRE:", "REQUIRE:"),
        (":help cresk", "did you mean `cresc`?"),
    ],
)
def test_a_mistake_is_answered(tutti, entry, words):
    result = tutti.script("riff = {c e}", entry)
    assert words in result.out + result.err


@pytest.mark.parametrize("entry", ["nonsense", "c4 d4", "c d foo", "x = {c thme}"])
def test_no_other_language_is_offered_in_vain(tutti, entry):
    assert "read as" not in tutti.script(entry).refused().err


def test_an_operand_is_not_taken_for_a_command(tutti):
    assert ":quit" not in tutti.script(":play q").refused("`q`").err


@pytest.mark.parametrize("word", ["exit", "q"])
def test_other_words_for_quit(tutti, word):
    assert tutti.script(f":{word}", ":tune 1").ok().out == ""


def test_the_tempo_is_shown_and_reset(tutti):
    out = tutti.script("# tutti format 2", ":tempo 90", ":tempo", ":reset", ":tempo").ok().out
    assert [line.split()[0] for line in out.splitlines()] == ["90", "auto:"]


def test_undo_and_redo_name_what_they_change(tutti):
    Path("pair.mtf").write_text("one = c\ntwo = d")
    err = tutti.script(":load pair.mtf", ":undo", ":redo").ok().err
    assert "took back" in err and "brought back" in err and err.count("`one, two`") == 2


@pytest.mark.parametrize(
    "entries",
    [
        ("cell = {c e}", "riff = {cell cell}", ":loop riff", "cell = {d f}"),
        ("cell = {c e}", "half = cell", "riff = retro half", ":loop riff", "cell = {d f}"),
        ("multi_pattern cell 0", "mirror riff cell", ":loop riff", "multi_pattern cell 1"),
    ],
)
def test_a_loop_with_an_old_part_says_so(tutti, entries):
    assert "`riff` still has the old `cell`" in tutti.script(*entries).ok().err


def test_a_loop_that_follows_its_part_says_nothing(tutti):
    entries = ("cell = c4 >> e4", "riff = retro cell", ":loop riff", "cell = d4 >> f4")
    assert tutti.script(*entries).ok().err == ""


def test_a_file_that_changes_other_phrases_says_so(tutti):
    Path("key.mtf").write_text("@key G major\nown = f")
    assert "also holds for `riff`" in tutti.script("riff = f", ":load key.mtf").ok().err


def test_a_new_tempo_for_a_loop_points_to_the_grid(tutti):
    err = tutti.script("multi_pattern p 0", ":loop p", "set_tempo 300").ok().err
    assert "`:tempo 150`" in err


def test_an_instrument_holds_when_the_name_is_typed(tutti):
    tutti.script("riff = {c e}", ":instrument riff marimba", "riff", ":write a.mid").ok()
    assert {note.program for note in read_notes("a.mid")} == {12}


@pytest.mark.parametrize("topic", ["", "tour", "bud", "loop"])
def test_help_wraps_at_words(tutti, monkeypatch, topic):
    words = tutti.script(f":help {topic}").out.split()
    monkeypatch.setenv("COLUMNS", "66")
    narrow = tutti.script(f":help {topic}").out
    assert narrow.split() == words
    assert max(len(line) for line in narrow.splitlines() if "> " not in line) < 66
