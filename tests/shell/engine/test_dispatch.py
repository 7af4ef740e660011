import io

import pytest

from tutti.shell import Session, TuttiError


@pytest.fixture
def out():
    return io.StringIO()


@pytest.fixture
def session(out):
    with Session(port="none", out=out, err=io.StringIO()) as session:
        yield session


def pitches(score):
    notes = sorted(note for voice in score.voices for note in voice.notes)
    return [note.pitch for note in notes]


def failure(session, entry):
    with pytest.raises(TuttiError) as caught:
        session.run(entry)
    return f"{caught.value.message}\n{caught.value.hint}"


@pytest.mark.parametrize("home", ["motif", "bud", "tune", "vitry", "satie"])
def test_each_language_claims_its_own_entries_in_any_home(session, out, home):
    for entry in (f":{home}", "DECLARE VOICES: upper", "multi_pattern p 0 2", "play p"):
        session.run(entry)
    assert pitches(session.phrase()) == [57, 60]
    session.run("@key D major f")
    assert pitches(session.phrase()) == [66]
    session.run("(A, 1) + 1")
    session.run("letfun f(x) = x * 2 in f(4) end")
    session.run(":vitry 1/2 + 1/3")
    session.run(":rules")
    assert out.getvalue().startswith("[(A#, 1)]\n8\n5/6\n")
    assert "DECLARE VOICES: upper" in out.getvalue()


def test_a_bud_keyword_is_an_ordinary_name_where_bud_cannot_read_it(session):
    session.run("scale = {c d e}")
    session.run("scale scale")
    assert pitches(session.phrase()) == [60, 62, 64] * 2


def test_a_failure_after_a_bud_keyword_is_reported_as_buds(session):
    assert "transpose" in failure(session, "transpose q")
    assert "no phrase or chord" not in failure(session, "transpose q")
    session.run(":vitry")
    said = failure(session, "play (c4 >> 3)")
    assert said.startswith("`3` is not music") and "read as Bud" in said


@pytest.mark.parametrize(
    ("entry", "hint"),
    [
        ("c4 d4", "an octave is a sign"),
        ("up 2 c44", "as Vitry, `c44` is unknown"),
        ("Set_Root 60", "`set_root`"),
        ("require: true", "`REQUIRE:`"),
        (":hlep", "`:help`"),
    ],
)
def test_an_entry_is_never_guessed_at_but_gets_a_hint(session, entry, hint):
    assert hint in failure(session, entry)
    with pytest.raises(TuttiError, match="nothing has been played"):
        session.phrase()


def test_a_mistyped_name_is_not_sent_to_another_language(session):
    assert "would read" not in failure(session, "nonsense")


def test_a_pasted_program_runs_whole_or_not_at_all(session):
    session.run("// a piece\nx = {c\nd}\nx\nx")
    assert pitches(session.phrase()) == [60, 62, 60, 62]
    failure(session, "y = e\nx = (f\ng]")
    assert "no phrase" in failure(session, ":play y")


def test_a_pasted_vitry_program_keeps_its_own_play(session):
    session.run(":vitry")
    session.run("play theme\ntheme = step 0 >> step 1\nstep 0 = c4\nstep n = d4")
    assert pitches(session.phrase()) == [60, 62]


def test_a_pasted_script_may_mix_languages_and_commands(session):
    session.run("x = {c d}\nmulti_pattern p 0 2\nboth = {x p}")
    session.run("play both\n:keep again\n")
    assert pitches(session.phrase("again")) == [60, 62, 57, 60]


def test_a_paste_that_opens_with_an_unknown_command_names_it(session):
    assert "`:4`" in failure(session, ":4 notes\nset_root 3")


def test_indented_lines_of_a_script_continue_an_entry(tutti):
    script = [":vitry", "half n = m", "  where m = n / 2", "half 5", ":tune 1", "  + 2"]
    assert tutti.script(*script).ok().out.splitlines()[-2:] == ["5/2", "3"]
