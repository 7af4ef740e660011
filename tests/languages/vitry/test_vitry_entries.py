"""Vitry at the prompt: redefinition, phrases, streams, commands, and two threads at once."""

import gc
import io
import sys
import threading
import tracemalloc
from _thread import interrupt_main
from itertools import islice
from pathlib import Path

import pytest

from tutti.languages.common.source import Source
from tutti.languages.vitry.language import Vitry
from tutti.shell import Session
from tutti.synth.errors import TuttiError
from tutti.synth.score import Score, Stream


@pytest.fixture
def out():
    return io.StringIO()


@pytest.fixture
def session(out):
    with Session(port="none", language="vitry", seed=1, out=out) as opened:
        yield opened


def printed(tutti, *entries):
    return tutti.script(":vitry", *entries, options=("--seed", 1)).ok().out.splitlines()


def pitches(scores):
    return [note.pitch for score in scores for voice in score.voices for note in voice.notes]


def test_values_are_shown_and_music_is_played(tutti):
    entries = '"a"', "()", "[c4]", "c4 >> e4", "notes it"
    assert printed(tutti, *entries) == ['"a"', "[key 60]", "[(0, 1/4, 60), (1/4, 1/4, 64)]"]


def test_columns_count_from_the_text_after_a_command(tutti):
    assert tutti.script(":vitry let a = 1\n    b = 2\n  a + b").ok().out == "3\n"


def test_a_redefinition_reaches_all_that_uses_it_and_nothing_else(tutti):
    entries = (
        *("a = f 1", 'b = do (print "once") (1)', "f x = x + k", "k = 1", "a + b"),
        *("k = 10", "a + b", ":undo", "a"),
    )
    assert printed(tutti, *entries) == ["once", "3", "12", "2"]


def test_modules_fixities_patterns_and_conversions_last(tutti):
    entries = (
        *("in M\n  y = k", "import M", "z = M.y + y", "(k, j) = (1, 2)", "z", "k = 3", "z, j"),
        *("in M\n  y = 0", "z", "infix right 9 (-)", "5 - 3 - 1"),
        *("implicit bool -> nat = const k", "(fn n:nat n) true"),
    )
    assert printed(tutti, *entries) == ["2", "(6, 2)", "0", "3", "3"]


def test_a_phrase_is_the_same_until_it_or_what_it_uses_changes(session):
    session.run("shift = 0\ntune = up shift (times 30 (choose c4 d4))\ncount = [1, 2]")
    first = session.phrase("tune")
    session.run("other = 1")
    assert isinstance(first, Score) and session.phrase("tune") == first
    session.run("shift = 12")
    assert pitches([session.phrase("tune")]) == [pitch + 12 for pitch in pitches([first])]
    with pytest.raises(TuttiError, match="not music"):
        session.phrase("count")


def test_a_faulty_edit_of_a_loop_is_refused(session):
    session.run("riff = [c4, e4]\ntune = times 2 riff\n:loop tune")
    with pytest.raises(TuttiError, match="`e44` is unbound") as fault:
        session.run("riff = [c4, d4, e4, f4, g4, e44]")
    assert fault.value.span.text == "e44"
    assert pitches([session.phrase("tune")]) == [60, 64, 60, 64]


def test_draws_do_not_depend_on_the_order_in_which_they_are_needed(tutti):
    lists = "(a, b) = (map random (repeat 1000 9), map random (repeat 1000 9))", "c = random 1000"
    one = printed(tutti, *lists, "a", "b", "c")
    assert printed(tutti, *lists, "c", "b", "a") == one[::-1] and one[0] != one[1]


def test_saved_draws_keep_their_notes(tutti):
    script = '#: {"seed": 7}\nnotes (anyOrder c4 d4 e4 f4 >> key (random 128))'
    assert printed(tutti, script) == [
        "[(0, 1/4, 64), (1/4, 1/4, 65), (1/2, 1/4, 60), (3/4, 1/4, 62), (1, 1/4, 6)]"
    ]


def test_only_entries_that_may_draw_take_a_seed(tutti):
    printed(tutti, "a = times 2 c4", "a", ":save one", "choose a d4", ":save two")
    assert [Path(f"{n}.tutti").read_text().count("seed") for n in ("one", "two")] == [0, 1]


def test_other_languages_phrases(tutti):
    entries = (
        ":motif low = {@tempo 60 c ~}",
        ":motif high = {@instrument flute g}",
        "both = on oboe (low >> high)",
        ":motif low = d",
        "notes both, tagValues performer both",
    )
    assert printed(tutti, *entries) == [
        '([(0, 1/4, 60), (1/2, 1/4, 67)], [performer "Oboe" 68, performer "Flute" 73])'
    ]


def test_it_comes_back_note_for_note(session):
    session.run("phrase (pan (-1) (on oboe [accent c4, staccato (key 61.25), dynamic p e4]))")
    first = session.phrase()
    session.run("line it")
    assert session.phrase() == first


def test_an_endless_it_can_be_transformed(session):
    session.run("forever [c4, rest (1/4), e4]")
    session.run("cut 30 (up 1 it)")
    assert pitches([session.phrase()]) == [61, 65] * 40


def test_load_keeps_definitions_and_does_not_run_main(tutti):
    Path("song.vitry").write_text('x = 2\nmain = print "main"')
    assert printed(tutti, ":load song.vitry", "x") == ["2"]


def test_type_layout_and_browse(tutti):
    Path("Util.vitry").write_text("twice x = 2 * x")
    lines = printed(tutti, ":type 3/2", ":layout let x = 1", ":browse Util", "n = 1 + 2", ":browse")
    assert [" ".join(line.split()) for line in lines] == [
        *("rat", "(let (x = 1))", "twice Util twice x", "n vitry 1 + 2")
    ]
    assert any("cut t:" in line for line in printed(tutti, ":browse Music.Time"))
    tutti.script(":browse Nowhere").refused("no module", "Music.Time")


@pytest.mark.parametrize(
    ("text", "goes_on"),
    [
        *[(text, True) for text in ("[1,", "1 +", "x =", "do", '"a', "(1\n", "x =\n  1", "[1\n]")],
        *[(text, False) for text in ("1 + 1", "x =\n  1\n", "1 +\n", "`+", "1)", "1 ; +", "§")],
    ],
)
def test_when_an_entry_goes_on(text, goes_on):
    assert Vitry(None).unfinished(Source(text)) is goes_on


def test_completions_and_usage():
    vitry = Vitry(None)
    assert {"melody", "c4", "foldl"} <= set(vitry.completions(""))
    assert "wholes" not in vitry.completions("")
    assert vitry.usage("x = take (f 1) ") == "take n xs"
    assert vitry.usage("up 2 (times (1 + ").startswith("times n")
    assert vitry.usage("wholes ") is None


def test_a_stream_gives_the_same_notes_in_constant_memory(session):
    session.run("a = c4 >> choose a (d4 >> a)\ntune = tempo 90 (cut 9999 (a <> forever (up 1 g3)))")
    stream = session.phrase("tune")
    assert isinstance(stream, Stream) and stream == session.phrase("tune")
    assert list(islice(stream.draw(), 300)) == list(islice(stream.draw(), 300))
    scores, sizes = stream.draw(), []
    tracemalloc.start()
    try:
        for _ in range(2):
            assert sum(score.quarters for score in islice(scores, 200)) == 800
            gc.collect()
            sizes.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert sizes[1] - sizes[0] < 20_000


def test_a_stream_of_rests_moves_on(session):
    session.run("hush = forever (rest (1/4))")
    assert [score.quarters for score in islice(session.phrase("hush").draw(), 3)] == [1, 1, 1]


def test_a_stream_gives_the_notes_before_its_fault(session):
    session.run('tune = times 70 c4 >> error "late"')
    heard = []
    with pytest.raises(TuttiError, match="late"):
        heard.extend(session.phrase("tune").draw())
    assert len(pitches(heard)) == 70


def test_two_threads_may_need_the_same_values(session, out):
    session.run(
        "keys = map (fn 40 + sum (map random (repeat 9 5))) (arith 1 0)\ntune = melody (1/4) keys"
    )
    stream, heard = session.phrase("tune"), []
    drawing = threading.Thread(target=lambda: heard.extend(islice(stream.draw(), 1500)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        drawing.start()
        for count in range(2000, 6001, 40):
            session.run(f"index {count} keys")
        drawing.join()
    finally:
        sys.setswitchinterval(interval)
    shown = [int(line) for line in out.getvalue().split()]
    assert len(pitches(heard)) == 6000 and shown[:-1] == pitches(heard)[2000::40]


def test_ctrl_c_poisons_nothing(session, out):
    session.run(
        'xs = [1, (do (print "go") (loop i = 0\n  if i < 400000 then recur (i + 1) else i))]'
    )
    write = out.write
    out.write = lambda text: interrupt_main()
    with pytest.raises(KeyboardInterrupt):
        session.run("y = 1\nsum xs")
    out.write = write
    session.run("sum xs, y")
    assert out.getvalue() == "go\n(400001, y)\n"
