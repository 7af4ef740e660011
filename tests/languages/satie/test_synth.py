"""`tutti synth`, and the solver's process."""

import re
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import mido
import psutil
import pytest

from tests.support.command import TUTTI, read_notes
from tests.support.jack import wait_for
from tests.support.processes import is_gone
from tutti.languages.satie.solver import process

# Nineteen notes cannot all differ on eighteen pitches, but a SAT solver takes ages to see it.
CROWDED = """DECLARE VOICES: a  DECLARE LENGTH: 19  REQUIRE: p >= 60p and p < 78p
{} t < u => pitches-of a at t != pitches-of a at u"""
ALL_DIFFER = "forall [t in {0}, u in {0}],".format(f"[{', '.join(f'{n}t' for n in range(19))}]")


def synth(tutti, rules, *options):
    return tutti("synth", tutti.file("satie", rules), "-o", "out.mid", *options)


def voices():
    tracks = mido.MidiFile("out.mid").tracks
    lines = [[m.note for m in track if m.type == "note_on" and m.velocity] for track in tracks]
    return [line for line in lines if line]


def test_a_piece_is_printed_and_written_in_whole_notes(tutti):
    rules = """DECLARE VOICES: a, b
    REQUIRE: pitches-of a at 0t = 66p and diads-of(a, b) at t = 66i down
    REQUIRE: contour-of a at t = 1i up  DECLARE LENGTH: 9"""
    result = tutti(tutti.file("satie", rules), "-synth", "out.mid", "--length", 2).ok()
    assert result.out.splitlines() == [
        "specification in program.rules is satisfied with below assignment",
        "voice 0:  F#4   G4",
        "voice 1:  C-1 C#-1",
    ]
    assert read_notes("out.mid") == [
        (0, 2, 0, 80, 1, 0),
        (0, 2, 66, 80, 0, 0),
        (2, 2, 1, 80, 1, 0),
        (2, 2, 67, 80, 0, 0),
    ]


def test_voices_skip_the_drum_channel_and_wrap_around(tutti):
    synth(tutti, f"DECLARE LENGTH: 1 DECLARE VOICES: {', '.join('abcdefghijklmnopq')}").ok()
    tracks = mido.MidiFile("out.mid").tracks
    channels = [m.channel for track in tracks for m in track if m.type == "note_on" and m.velocity]
    assert channels == [*range(9), *range(10, 16), 0, 1]


@pytest.mark.parametrize("name", ["chorale", "species", "canon", "row"])
def test_the_bundled_rules_give_a_best_piece_in_a_singable_range(tutti, name):
    result = tutti("synth", f"{name}.rules", "-o", "out.mid", "--seed", 1, "--time-limit", 100)
    assert "warning" not in result.ok().err
    assert all(40 <= pitch <= 81 for line in voices() for pitch in line)
    tutti("check", f"{name}.rules", "out.mid").ok()


def test_a_seed_repeats_the_piece_in_any_process(tutti):
    first, other = (tutti("synth", "chorale", "--seed", seed).ok().out for seed in (1, 2))
    assert tutti("synth", "chorale", "--seed", 1).out == first != other
    assert tutti.spawn("run", "chorale", "--seed", 1).out == first


def test_arithmetic_on_many_notes_with_no_range(tutti):
    rules = """DECLARE VOICES: a, b, c  DECLARE LENGTH: 6
    REQUIRE: contour-of b at t = 0i up - contour-of a at t
    REQUIRE: contour-of c at t is contour-of a at (end - 1t - t)
    REQUIRE: contour-of a at (t + 1t) = contour-of a at t + 3i up
    REQUIRE: pitches-of a at 0t + pitches-of b at 1t + pitches-of c at 2t = 200p
    PREFER: contour-of a at 0t = 4i down"""
    assert "warning" not in synth(tutti, rules, "--time-limit", 100).ok().err
    a, b, c = ([y - x for x, y in pairwise(line)] for line in voices())
    assert a == [-4, -1, 2, 5, 8] and b == [-move for move in a]
    assert [move % 12 for move in c] == [move % 12 for move in reversed(a)]
    assert sum(line[step] for step, line in enumerate(voices())) == 200


def test_voices_with_no_range_stay_where_they_can_be_heard(tutti):
    rules = "DECLARE VOICES: a, b  DECLARE LENGTH: 20  REQUIRE: diads-of(b, a) at t > 2i up"
    assert all(36 <= pitch <= 84 for pitch in tutti.pitches("satie", rules, "--seed", 1))


def test_a_conflict_is_named_without_the_innocent_rules(tutti):
    rules = """DECLARE VOICES: a, b  DECLARE LENGTH: 5
    REQUIRE: pitches-of b at t < 50p
    REQUIRE: pitches-of a at t >= 60p and pitches-of a at t <= 67p
    REQUIRE: diads-of(b, a) at t > 0i up
    REQUIRE: contour-of a at t >= 2i up
    PREFER: false"""
    result = synth(tutti, rules)
    assert result.status == 1 and not Path("out.mid").exists()
    first, _, *cited = result.out.splitlines()
    assert first == "specification in program.rules is not satisfiable"
    assert [line.split(":")[1] for line in cited] == ["3", "5"]
    assert (
        tutti("run", "program.rules") == result == tutti("render", "program.rules", "-o", "a.mid")
    )


def test_a_given_voice_lends_its_length_and_rhythm(tutti):
    rules = "DECLARE VOICES: a, b  DECLARE LENGTH: 9  REQUIRE: diads-of(b, a) at t = 12i up"
    given = f"b={tutti.file('motif', '@tempo 60  c* ~ d')}"
    synth(tutti, rules, "--given", given).ok()
    heard = [note[:3] for note in read_notes("out.mid")]
    assert heard == [(0, 2, 60), (0, 2, 72), (3, 1, 62), (3, 1, 74)]
    assert "given to `b`" in synth(tutti, f"{rules} REQUIRE: p > 60p", "--given", given).out
    synth(tutti, rules, "--given", given, "--length", 3).refused("2 notes")
    synth(tutti, rules, "--given", "b").refused("soprano=theme.mid")
    synth(tutti, rules, "--given", f"z{given}").refused("no voice is called `zb`")


def test_synthesis_needs_a_size_and_sound_arithmetic(tutti):
    synth(tutti, "DECLARE VOICES: a").refused("no length")
    synth(tutti, "DECLARE LENGTH: 1").refused("no voices")
    synth(tutti, "DECLARE VOICES: a", "--length", 0).refused("at least 1")
    synth(tutti, "DECLARE VOICES: a", "--length", 10**9).refused("5 million")
    faulty = "DECLARE VOICES: a  DECLARE LENGTH: 1  REQUIRE: false\nPREFER: 1 mod 0 = 0"
    synth(tutti, faulty).refused("program.rules:2:9", "zero")


def test_running_out_of_time_is_not_a_no(tutti):
    result = synth(tutti, CROWDED.format("REQUIRE:"), "--time-limit", 0.3)
    assert result.refused("no piece was found within the time limit of 0.3 s").out == ""


def test_the_best_piece_so_far_is_kept_at_the_time_limit(tutti):
    rules = CROWDED.format(f"PREFER: {ALL_DIFFER}")
    attempts = (synth(tutti, rules, "--time-limit", seconds) for seconds in (1, 5, 25))
    result = next(attempt for attempt in attempts if attempt.status == 0)
    assert "not proved best" in result.err and len(voices()[0]) == 19


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_the_solver_runs_at_low_priority_and_ends_with_the_command(tutti, name, status):
    Path("z3.py").write_text("raise SystemExit(9)")  # a stray module must not be taken for z3
    command = [
        TUTTI,
        "synth",
        tutti.file("satie", CROWDED.format("REQUIRE:")),
        "--time-limit",
        "99",
    ]
    with subprocess.Popen(command) as shell:
        try:
            parent = psutil.Process(shell.pid)
            (solver,) = wait_for(
                lambda: [c for c in parent.children() if c.cpu_times().user > 0.6], "a busy solver"
            )
            assert solver.nice() > parent.nice()
            shell.send_signal(getattr(signal, name))
            assert shell.wait(20) == status
        finally:
            shell.kill()
    try:
        wait_for(lambda: is_gone(solver), "the solver to end")
    finally:
        with suppress(psutil.NoSuchProcess):
            solver.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_starved_solver_uses_up_no_time(tutti):
    rules = tutti.file("satie", CROWDED.format("REQUIRE:"))
    with subprocess.Popen([TUTTI, "synth", rules, "--time-limit", "1"]) as shell:
        try:
            (solver,) = wait_for(psutil.Process(shell.pid).children, "the solver")
            solver.suspend()
            with pytest.raises(subprocess.TimeoutExpired):
                shell.wait(2)
            shell.send_signal(signal.SIGINT)
            assert shell.wait(20) == 130
        finally:
            shell.kill()
    assert is_gone(solver)


@pytest.mark.parametrize("bars", [0, 4])
def test_a_refusal_names_the_given_note(tutti, bars):
    tune = tutti.file("motif", "e d c d  " * bars + "e d f# d  c")
    result = tutti("synth", "chorale.rules", "--given", f"soprano={tune}")
    last = f"  note {4 * bars + 3} (bar {bars + 1}, beat 3): F#4 cannot be set"
    assert result.status == 1 and result.out.splitlines()[-1] == last
    assert result.out.count("chorale.rules:") == 1


def test_a_piece_that_an_earlier_release_stored_is_replayed(tutti):
    tutti.script("DECLARE VOICES: a, b DECLARE LENGTH: 2", ":synth", ":save x").ok()
    text, count = re.subn(
        r"\[\[\d+,\d+\],\[\d+,\d+\]\]", "[[1,2],[3,4]]", Path("x.tutti").read_text()
    )
    Path("x.tutti").write_text(text)
    assert count == 1 and "voice 1: D#-1  E-1" in tutti("run", "x.tutti").ok().out


def test_a_solver_that_is_started_afresh_gives_the_same_piece(tutti, monkeypatch):
    forked = tutti.spawn("synth", "species", "--seed", 3).ok().out
    monkeypatch.setattr(process, "can_fork", lambda: False)
    monkeypatch.setattr(process, "_idle", idle := [])
    assert tutti("synth", "species", "--seed", 3).ok().out == forked
    idle.pop().close()
