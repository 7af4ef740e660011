"""Tune programs, through `tutti run` and `tutti render`."""

from pathlib import Path

import pytest

from tests.support.command import read_notes

ABC = "((A, 1) | (B, 2) | (C, 3))"


@pytest.mark.parametrize(
    ("source", "printed"),
    [
        ("2 + 3 * 4 - 6 / 2 - 007", "4"),
        ("-7 / 2 + --3 * -2", "-10"),
        ("!1 == 2 && !!true || 1 / 0", "True"),
        ("false && nowhere || 2 <= 2 && 3 >= 4", "False"),
        ("show 1 == true; show 0 != false; (A, 1) != (A, 1) | (A, 1)", "False\nTrue\nTrue"),
        ("if show 1; true then show 2; 3 else show 4; 5", "1\n2\n5"),
        ("(show 1) + (show 2) * (show 3)", "1\n2\n3\n7"),
        ("let x = 1 in let x = x + 10 in x end + x end * 2", "24"),
        ("k = 1\nf = letfun g(x) = x + k in g end\nk := 2\nk = 100\nf(k)", "102"),
        ("letfun f(x) = x := 9 in let x = 1 in f(x); x end end", "1"),
        ("x = 1; y = 2; x := y := true; x && y", "True"),
        ("letfun f(f) = f + 1 in f(1) end", "2"),
        ("letfun f(n) = let k = n in if n == 0 then 0 else f(n - 1) + k end in f(4) end", "10"),
        (
            "letfun f(a) = letfun g(b) = letfun h(c) = a-b-c in h end in g end in f end(9)(2)(1)",
            "6",
        ),
        (
            "letfun f(a) = letfun g(b) = b in g end in show f; show f == f; f(1) == f(1) end",
            "<function f>\nTrue\nFalse",
        ),
        ("iffy = 1; ending = 2; True = 3; reversed = 4; iffy + ending + True + reversed", "10"),
        ("show 1; let show = 2 in show end; show = 3; show", "1\n3"),
        ("letfun run(read) = read in run(4) end", "4"),
        ("write # a name from here on\n = 2\nwrite * write", "4"),
        ("( C# ,\n 6 / 4 # a comment\n) | (R, 0/5)", "[(C#, 3/2),(R, 0)]"),
        ("C = 2; (C # a comment, not a sharp\n) + (C#nor this\n)", "4"),
        ("A = 3; (A, 1) | (R, 1) + A | (A, 1) + A | (C, 1) - 13", "[(A, 1),(R, 1),(C, 1),(B, 1)]"),
        (
            "(A, 3) * 2 | (A, 3) * -2 | (A, 3) / 2 | (A, 3) / -2",
            "[(A, 3/2),(A, 6),(A, 6),(A, 3/2)]",
        ),
        (f"show {ABC}[-2:99][0:1]; show {ABC}[2:1]; {ABC}[-{10**30}:1]", "[(B, 2)]\n[]\n[(A, 1)]"),
        ("reverse (A, 1) | (B, 1) == (B, 1) | (A, 1)", "True"),
        (f"(repeat -1 : (A, 1)) | (repeat {10**12} : (A, 1)[0:0])", "[]"),
        ("t = (A, 1) |\n (B, 1)\n # more\n\n | (C, 1)\nt\n [1:3]\n - 2", "[(A, 1),(A#, 1)]"),
        ("f = letfun g(x) = 0 in g end\nf\n(2)", "2"),
        ("letfun f(x) = x + 1 in f\n(2) end", "3"),
        ("if true\nthen 1\nelse 2\n; show\n3\n!true", "3\nFalse"),
        ("1" + "0" * 5000 + " - 1", "9" * 5000),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_printed(tutti, source, printed):
    assert tutti.run("tune", source).ok().out == printed + "\n"


@pytest.mark.parametrize(
    ("source", "place", "words"),
    [
        ("# nothing", "1:10", "empty"),
        ("(H, 1)", "1:2", "`H` is not a pitch"),
        ("(E#, 1\n)", "1:2", "`E#` is not a pitch"),
        ("(Bb, 1)", "1:2", "`Bb` is not a pitch"),
        ("(A, n)", "1:5", "duration in digits"),
        ("(A, -1)", "1:5", "duration in digits"),
        ("(A, 1/0)", "1:7", "divided by 0"),
        ("(A, 1", "1:1", "never closed"),
        ("f(A, 1)", "1:2", "`f((A, 1))`"),
        ("(A, 1) (B, 1)", "1:8", "join notes with `|`"),
        ("1 < 2 < 3", "1:7", "do not chain"),
        ("a | reverse b", "1:5", "parentheses"),
        ("reverse reverse a", "1:9", "parentheses"),
        ("1 == !true", "1:6", "parentheses"),
        ("t[1]", "1:4", "`:`"),
        ("t[:1]", "1:3", "TUNE[FROM:TO]"),
        ("t[0:1](2)", "1:7", "not expected"),
        ("1;", "1:3", "missing"),
        ("let end = 1 in 2 end", "1:5", "reserved"),
        ("let y = 1 in x = 2 end", "1:16", "top level"),
        ("1 +\nlet x = 1 in x", "2:1", "no `end`"),
        ("if true then 1", "1:1", "no `else`"),
        ("if true then 1\n2 else 3", "1:15", "end of the line"),
        ("run ; 1", "1:5", "name of a file"),
        ("1 & 2", "1:3", "no meaning"),
        ("riff = 1\nrifff", "2:1", "did you mean `riff`"),
        ("let x = 1 in x end + x", "1:22", "bound elsewhere"),
        ("x := 1", "1:1", "no variable is called `x`"),
        ("letfun f(x) = x in f := 1 end", "1:20", "holds a function"),
        ("1 +\n2 / 0", "2:3", "divided by 0"),
        ("true + 1", "1:6", "a boolean and an integer"),
        ("(A, 1) + true", "1:8", "a tune and a boolean"),
        ("2 * (A, 1)", "1:3", "on the left"),
        ("(A, 1) + (A, 1)", "1:8", "`|` joins tunes"),
        ("(A, 1)[0:0] / 0", "1:13", "changed by 0"),
        ("(A, 1) | 2 | (A, 1)", "1:12", "two tunes"),
        ("true < false", "1:6", "two integers"),
        ("--true", "1:2", "an integer"),
        ("!1", "1:1", "a boolean"),
        ("true && true && 1", "1:14", "a boolean"),
        ("if false then 1 else if 2 then 3 else 4", "1:22", "a boolean"),
        ("1(2)", "1:2", "only a function"),
        ("5[0:1]", "1:2", "only a tune"),
        ("(A, 1)[false:1]", "1:7", "two integers"),
        ("repeat true : (A, 1)", "1:1", "an integer and a tune"),
        ("reverse 1", "1:1", "a tune"),
        ("write 1 : x.mid", "1:1", "a tune"),
        ("write (A, 1) : nowhere/x.mid", "1:1", "folder does not exist"),
        ("run absent.mid", "1:5", "no such file"),
        ("run program.tune", "1:5", "not a MIDI file"),
    ],
)
def test_errors(tutti, source, place, words):
    tutti.run("tune", source).refused(f"program.tune:{place}:", words)


def test_shown_lines_stay_printed_but_nothing_runs_before_a_syntax_error(tutti):
    assert tutti.run("tune", "1 | (show 2) | (show 3)").refused().out == "2\n3\n"
    assert tutti.run("tune", "show 1\n2 2").refused().out == ""


def test_the_notes_of_a_tune(tutti):
    notes = tutti.notes("tune", "show (D, 9); (R, 2) | (C, 1) | (C, 1/3) | (E, 0) | (B, 2)")
    assert notes == [
        (0.48, 0.24, 60, 100, 0, 0),
        (0.72, 0.08, 60, 100, 0, 0),
        (0.8, 0.48, 71, 100, 0, 0),
    ]


def test_render_prints_no_value_and_has_no_notes_for_one_that_is_no_tune(tutti):
    assert tutti.render("tune", "show (A, 1); 5").ok().out == "[(A, 1)]\n"
    assert read_notes("out.mid") == []


def test_a_long_accelerando_is_rendered(tutti):
    notes = tutti.notes(
        "tune", "letfun f(n) = if n > 200 then (C, 1) else (A, 1) * n | f(n + 1) in f(1) end"
    )
    assert notes[-1].start == pytest.approx(0.24 * sum(1 / n for n in range(1, 201)), abs=0.001)


@pytest.mark.parametrize("name", ["C#.mid", "a:b.txt", "é\u2013(1.mid", "end"])
def test_write_replaces_a_file_and_run_reads_it(tutti, name):
    Path(name).write_text("old")
    source = f"t = {ABC}\n(write t[0:2]:{name}) && (run # it\n{name})\nrun {name};t[1:write t:x"
    tutti.run("tune", source).refused("never closed")
    assert Path(name).read_text() == "old"
    assert tutti.run("tune", source.rpartition(";")[0]).ok().out == "True\n"
    assert [note.pitch for note in read_notes(name)] == [69, 71]


def test_read(tutti):
    path = tutti.file("tune", "read - read")
    assert tutti.spawn("run", path, stdin=" +12 \r\n-3").ok().out == "15\n"
    tutti.spawn("run", path, stdin="1\n1_0\n").refused(":1:8:", "`1_0`")
    tutti.spawn("run", path, stdin="1\n").refused("input has ended")
