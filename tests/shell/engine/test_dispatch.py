import io
from pathlib import Path

import pytest

from tests.support.command import read_notes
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


TUNE = "# tutti format 2\nmyTune = (A, 1) | (B, 2) | (C, 3)"


@pytest.mark.parametrize(
    "entry",
    [
        *("myTune[1:2]", "myTune + 2", "myTune * 2", "myTune | myTune", "x = myTune - 1"),
        *("reverse myTune", "repeat 2 : myTune", "show myTune", "myTune == myTune"),
        *(
            "let x = 1 in x + 1 end",
            "x = 9; x * 10",
            "myTune := myTune / 2",
            "if 1 < 2 then myTune else 0",
        ),
    ],
)
def test_tune_needs_no_prefix(tutti, entry):
    assert tutti.script(TUNE, entry).ok().out == tutti.script(TUNE, f":tune {entry}").ok().out


@pytest.mark.parametrize(
    ("entries", "printed"),
    [
        (["sum 1 2 3 4", "not true", "[1, 2, 3] : list"], "10 false true"),
        (["double n = 2 * n", "double 4", "ten = 10", "ten + 1", "1 < 2"], "8 11 true"),
        (["n = length [1, 2]", "n + 1"], "3"),  # which only evaluation shows to be no phrase
        (["2 min + 30 sec", "max 1 (", "2)", 'length "a(b"'], "150 sec 2 3"),
        (["keyOf (scale c4 major 2)"], "64"),
    ],
)
def test_vitry_needs_no_prefix(tutti, entries, printed):
    assert " ".join(tutti.script(*entries).ok().out.split()) == printed


@pytest.mark.parametrize(
    ("entries", "heard"),
    [
        (["riff = {c e}", "high = up 12 riff", "high >> g4"], [72, 76, 67]),
        (["riff = {c e}", "lift = up 7", "lift riff"], [67, 71]),
        (["riff = {c e}", "2 + 3", "riff +2"], [62, 76, 60, 64, 74]),
        (["c4 >>", "d4"], [60, 62]),
        (["play c d e", "play g", "play c4 >> d4"], [60, 62, 64, 67, 60, 62]),
        ([":vitry", "play c4", "play c d", ":play e f"], [60, 60, 62, 64, 65]),
        ([":bud", "{c d}", "g a", ":tune", "b c", ":satie", "c4 >> d4"], [67, 69, 71, 60, 60, 62]),
        (["# tutti format 2", "t = (A, 1); 0", "t + 2"], [71]),
        (["# tutti format 2", "t = (A, 1); 0", "t = c", "t + 2"], [60, 74]),
        (["# tutti format 1", "t = (A, 1); 0", "t + 2"], [69, 74]),
        (["t = (A, 1); 0", "t + 2"], [69, 74]),  # with no version line, it runs as version 1
        (["t = (A, 1); 0", "t + 2", "c4 >> d4"], [71, 60, 62]),  # unless it cannot
    ],
)
def test_what_a_script_plays(tutti, entries, heard):
    assert tutti.pitches("tutti", "\n".join(entries)) == heard


def test_a_script_of_no_version_says_where_that_matters(tutti):
    assert "`# tutti format 2`" in tutti.script("t = (A, 1)", "t + 2").ok().err


def test_version_1_takes_nothing_new(tutti):
    tutti.script("# tutti format 1", "sum 1 2").refused("put `:vitry` before it")
    tutti.script("# tutti format 1", "play c d").refused()


@pytest.mark.parametrize(
    "typo",
    [
        *("thme", "x = {c e thme}", "c4 d4", "{c e thme}", "up 2 thme", "x = c4 d4", "{thme}"),
        *("x = [c4 e4]", "x = thme", "play thme", "x = 8 9", "theme c4", "c d >"),
    ],
)
def test_a_typo_stays_an_error_and_spares_its_neighbours(tutti, typo):
    entries = ("theme = {c}", "multi-pattern p 0 1", typo, "multi-pattern q 2", ":as motif q")
    assert tutti.pipe(*entries).refused("error").out.strip().endswith("c'}")


@pytest.mark.parametrize("text", ["sum 1 2 3 4", "f n = n + 1\nf 9", "let x = 9 in x + 1 end"])
def test_a_file_with_no_ending_is_read_as_an_entry_is(tutti, text):
    Path("program").write_text(text)
    assert tutti("run", "program").ok().out == "10\n"


def test_a_paste_may_use_its_own_names_in_another_language(session):
    session.run("riff = {c e}\nhigh = up 12 riff\nhigh")
    assert pitches(session.phrase()) == [72, 76]


BUD_2023 = """\
{A title.}

{Two lines of comment, (with
 a bracket).}
scale 2 2 1 2 2 2 1 {Major.}
{root 50}
root 60

multi-pattern p
0 . 2
+ 0 4 .

{A rule.}
colorize c %a p %a %a
generate r full 1 %a

    c
generate r full 1 %a
c c

{Hear it.}
play r
{The end.}
"""


def test_a_file_of_2023_works_through_a_pipe(tutti):
    tutti.pipe(BUD_2023.replace("\nc c", " c"), ":write piped.mid").ok()
    assert read_notes("piped.mid") == tutti.notes("bud", BUD_2023)


def test_an_instruction_goes_on_where_the_next_line_means_nothing_else(tutti):
    entries = ["multi-pattern one 0", "multi-pattern two 2", "mono-colorize rule %a one %a"]
    entries += ["generate r full 1 %a rule", "rule", "concatenate both one", "two", "play both"]
    assert tutti.pitches("tutti", "\n".join(entries)) == [60, 57]


@pytest.mark.parametrize(
    "text",
    [
        "monoid add_int\nmulti_pattern p 0\n  * 2 ;\n  4 5\n  *\ncolorize c %a | p | %a %a",
        "monoid add-int\nmulti_pattern p\n  0 * 2\n  ; 4 5 *\ncolorize c a | p | a a",
        "multi_pattern p 0 * 2 ; 4 5 *\nroot 57\nmono-colorize c %a|p|%a",
    ],
)
def test_buds_dialects_of_2021_and_2022(tutti, text):
    usual = "multi_pattern p 0 * 2 ; 4 5 *\ncolorize c p a a a"
    ending = "\ngenerate r full 2 a c\nplay r"
    notes = tutti.notes("bud", usual + ending)
    assert tutti.notes("bud", text + ending) == tutti.notes("tutti", text + ending) == notes
