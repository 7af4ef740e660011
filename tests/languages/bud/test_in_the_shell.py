"""Bud among the other languages: entries, phrases, `write` and `:as bud`."""

import io
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.command import read_notes, require
from tests.support.scores import heard, scores
from tutti.languages.bud.language import Bud
from tutti.languages.bud.words import KEYWORDS, claim
from tutti.languages.common.claims import Claim
from tutti.languages.common.source import Source
from tutti.shell import Session
from tutti.shell.session import TuttiError


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("set_root = c", Claim.CERTAIN),
        ("# one\n{two {three}} stack-repeat", Claim.CERTAIN),
        ("play p", Claim.KEYWORD),
        ("root-1", Claim.KEYWORD),
        ("player", Claim.NONE),
        ("{c d e}", Claim.NONE),
        ("{ play p", Claim.NONE),
    ],
)
def test_claims(code, expected):
    assert claim(code) is expected


@pytest.mark.parametrize(
    ("text", "goes_on"),
    [
        ("set_root", False),
        ("root", True),
        ("root -", True),
        ("mono-colorize c %", True),
        ("monoid cyclic", True),
        ("tempo 90 generate x full 2 %a", True),
        ("generate x full 2 a", False),
        ("show {", True),
        ("scale 2 2 1", True),
        ("scale 2 2 1\n", False),
        ("multi-pattern p 0 1 +", True),
        ("multi-pattern p 0 1 + 2 3", False),
    ],
)
def test_what_continues_on_the_next_line(text, goes_on):
    assert Bud(None).unfinished(Source(text)) is goes_on


def test_a_shared_keyword_takes_the_free_layout_only_if_it_must(tutti):
    entries = ":bud", "multi-pattern p 0", "mirror 7 p", "inverse q p", "mirror r", "q", "show"
    out = tutti.script(*entries).ok().out
    assert "    7 = " in out and "    r = " in out
    tutti.script(":bud", "multi_pattern p 0", "mirror r", "p").refused("needs more arguments")


def test_usage_and_completions(tutti):
    bud = Bud(None)
    assert bud.usage("multi_pattern p 0\npartial_compose x ").startswith("partial_compose NAME P")
    assert bud.usage("root 60 stack x\n p").startswith("stack NAME P...")
    assert bud.usage("set_root 60\n") is None
    assert all(bud.usage(keyword).startswith(keyword) for keyword in KEYWORDS)
    assert "partial" in bud.completions("harmonize x pa")
    assert "mul-mod" in bud.completions("monoid ")
    assert bud.completions("generate ") == bud.completions("") == []
    assert all(keyword in tutti.run("bud", "help").out for keyword in KEYWORDS)


def pitches(session, name="it"):
    return [note.pitch for voice in session.phrase(name).voices for note in voice.notes]


@pytest.fixture
def session():
    with Session(port="none", out=io.StringIO(), err=io.StringIO()) as session:
        yield session


def test_play_takes_the_latest_phrase_of_any_language(tutti):
    entries = "multi_pattern p 0", "play p", "p = {c d}", "colorize p p a a", "play p", "play it"
    assert tutti.pitches("tutti", "\n".join(entries)) == [57, 60, 62, 60, 62]


def test_a_phrase_follows_the_settings_and_a_failed_entry_changes_nothing(session):
    session.run("multi_pattern p 0 1")
    session.run("set_root 60")
    with pytest.raises(TuttiError, match="no pattern is called `q`"):
        session.run("set_root 70\ntranspose p p 1\nmirror p q")
    assert pitches(session, "p") == [60, 62]
    session.run(":undo")
    assert pitches(session, "p") == [57, 59]


def test_quit_leaves_only_when_it_is_alone(tutti):
    assert tutti.script("quit", "show").ok().out == ""
    assert tutti.script("set_root 60", "  quit", "  help", "show").ok().out.startswith("Current")


def test_write(tutti):
    require("abcm2ps")
    source = "set_sounds 0 9\nmulti_pattern p * 0 * 6 -1 -2 ; 2 * * * 16 -12\nwrite a;b p"
    assert tutti.notes("bud", source) == []
    assert Path("a;b.abc").read_text() == (
        "X:1\nT:Music\nM:8/8\nL:1/8\nQ:1/8=192\nK:Am\n%%MIDI nobarlines\n"
        "V:voice1\n%%MIDI program 0\nz1 A,2 ^G1 ^G,1 F,1\n"
        "V:voice2\n%%MIDI program 9\nC4 c'1 C,,1\n"
    )
    assert [note.pitch for note in read_notes("a;b.mid")] == [60, 57, 68, 56, 84, 36, 53]
    assert Path("a;b.ps").read_bytes().startswith(b"%!PS")


def test_write_marks_a_natural_after_a_sharp_and_says_if_abcm2ps_is_missing(tutti, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = tutti.run("bud", "scale 1 11 root 60 multi-pattern p 0 1 . . 2 . write p").ok()
    assert Path("program_0.abc").read_text().endswith("\nC1 ^C1 z2 =c1 z1\n")
    assert result.err.count("\n") == 1 and "`abcm2ps` is not installed" in result.err
    assert sorted(path.suffix for path in Path().glob("*_0*")) == [".abc", ".mid"]


def test_write_replaces_nothing(tutti):
    Path("old.ps").touch()
    Path("program_0.abc").touch()
    tutti.run("bud", "multi_pattern p 0\nwrite old p").refused("`old.ps` exists already")
    tutti.run("bud", "multi_pattern p 0\nwrite no/new p").refused("folder does not exist")
    tutti.run("bud", "multi_pattern p 0\nwrite p\nwrite p").ok()
    assert sorted(map(str, Path().glob("*.mid"))) == ["program_1.mid", "program_2.mid"]


def test_write_takes_any_phrase_and_a_saved_script_does_not_write_again(tutti):
    tutti.script("theme = [c e]", "write theme", "write tune theme", ":save today").ok()
    assert [note.pitch for note in read_notes("untitled_0.mid")] == [60, 64]
    files = set(Path().iterdir())
    tutti("run", "today.tutti").ok()
    assert set(Path().iterdir()) == files


@pytest.mark.parametrize(
    ("music", "lines"),
    [
        ("(-a -b c) ~'", ["set_tempo 720", "multi-pattern phrase'rest ."]),
        ("c' ~' d' ~'", ["set_tempo 240", "multi-pattern phrase 2 . 3 ."]),
        ("{@play cello [-a e] c}", ["set_sounds 42 0 42 0", "multi-pattern phrase'rest ."]),
        ("~ [-a e]", ["multi_pattern phrase * * 4 * ; * * 0 *", "play phrase"]),
    ],
)
def test_as_bud(tutti, music, lines):
    assert set(lines) <= set(tutti.script(f":as bud {music}").ok().out.splitlines())


def test_as_bud_says_why_it_cannot(tutti):
    tutti.script(":as bud c f# g").refused("F#4 is not in Bud's scale", "`set_scale 2 1 2 2 2 1 2`")
    tutti.script("p = c", ":instrument p drums", ":as bud p").refused("percussion")
    tutti.script(":as bud c*30").refused("5 million")


@given(
    score=scores(tempos=st.sampled_from([120, 95, Fraction(175, 2), Fraction(200, 3)])),
    name=st.sampled_from(["theme", "root", "repeat", "2nd"]),
    settings=st.sampled_from(["set_root 0", "root 66 monoid max 3", "root 3 monoid mul"]),
)
def test_as_bud_gives_the_same_notes(score, name, settings):
    settings = f"set_scale {'1 ' * 12}\n{settings}"
    bud = Bud(None)
    bud.evaluate(Source(settings), None)
    with Session(port="none") as session:
        session.run(settings)
        source = bud.express(score, name)
        assert source.endswith(f"\nplay {name}")
        session.run(source.removesuffix(f"play {name}"))
        assert heard(session.phrase(name)) == heard(score)
