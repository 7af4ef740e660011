"""Loops at a real port. MIDI clock is the ruler, so a busy machine moves no note."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.command import read_notes
from tests.support.jack import wait_for
from tutti.shell import TuttiError

C, D, E, F, G, A, B = 60, 62, 64, 65, 67, 69, 71
START, STOP, PULSE = (0xFA,), (0xFC,), (0xF8,)
SILENCE = 1  # seconds


@pytest.fixture
def script(tutti, probe, monkeypatch):
    """Play entries that are all cued in the silence before them, so that none can come late."""
    monkeypatch.setattr("tutti.synth.player.client.live._HEAD_START", 60)

    def play(*entries):
        Path("set.tutti").write_text("\n".join([":clock out", f":wait {2 * SILENCE}", *entries]))
        tutti("play", "set.tutti", "--port", "probe").ok()
        assert not probe.settle().hanging
        return probe.beats

    return play


def clock_of(probe):
    return [message.data for message in probe.messages if message.data[0] >= 0xF8]


def test_a_script_gives_the_same_music_live_as_rendered(tutti, script, probe):
    heard = script(
        "x = {@tempo 600 c d ~}",
        "three = (+c +d +e)",
        "two = (-g -a)",
        ":loop x three two",
        ":mute two",
        ":wait 4",
        "x = {e f g a b}",
        ":unmute",
        ":wait 6",
        ":stop three",
        ":wait 2",
        ":stop",
    )
    tutti("render", "set.tutti", "-o", "set.mid").ok()
    rendered = [
        (Fraction(round((n.start - SILENCE) * 240), 24), n.pitch) for n in read_notes("set.mid")
    ]
    assert heard == sorted(rendered)
    swapped = [(beat, pitch) for beat, pitch in heard if C <= pitch <= B]
    assert swapped == [
        (0, C),
        (1, D),
        (3, C),
        (4, D),
        (6, C),
        (7, D),
        (8, A),
        (9, B),
        (10, E),
        (11, F),
    ]
    assert [beat for beat, pitch in heard if pitch == C + 12] == list(range(10))
    assert [beat for beat, pitch in heard if pitch == G - 12] == list(range(4, 12))
    assert clock_of(probe) == [START, *[PULSE] * 24 * 12, STOP]


def test_the_end_of_a_script_lets_nothing_of_the_next_bar_out(script):
    heard = script("x = {@tempo 900 c d e f}", ":loop x", *[":wait 1/3"] * 24)
    assert heard == list(enumerate([C, D, E, F] * 2))


def test_a_tempo_change_loses_and_doubles_no_note(script):
    changes = (":wait 9/2", ":tempo 1200", ":wait 15/2", ":tempo auto", ":wait 2")
    heard = script("x = {@tempo 600 c d e}", ":loop x", *changes)
    assert heard == list(enumerate([C, D, E] * 5))[:14]


def test_without_loops_the_clock_follows_the_phrase(script, probe):
    assert script("{@tempo 900 c d ~}") == [(0, C), (1, D)]
    assert clock_of(probe) == [START, *[PULSE] * 72, STOP]


def test_an_edit_at_any_moment_swaps_on_a_bar_and_a_failed_one_costs_nothing(session, probe):
    session.run(":clock out\nx = {@tempo 900 c c c}\n:loop x")
    probe.wait_for_notes(2)
    for broken in ("x = {c", "x = nothing", "x = c*2000", "x = c'19"):
        with pytest.raises(TuttiError):
            session.run(broken)
    probe.wait_for_notes(len(probe.onsets) + 5)
    session.run("x = {d e f g a}")
    probe.wait_for_notes(1, D)
    beats, pitches = zip(*probe.beats, strict=True)
    swap = pitches.count(C)
    assert list(beats) == list(range(len(beats)))
    assert swap % 4 == 0
    assert list(pitches[swap:]) == [[D, E, F, G, A][beat % 5] for beat in range(swap, len(beats))]


def test_the_clock_joins_loops_on_a_bar_line_and_stops_when_told(session, probe):
    session.run("x = {@tempo 900 c d d d}\n:loop x")
    probe.wait_for_notes(2)
    session.run(":clock out")
    wait_for(lambda: len(clock_of(probe)) > 50)
    session.run(":clock off")
    wait_for(lambda: STOP in clock_of(probe))
    assert [note for note in probe.beats if note[0] >= 0][:2] == [(0, C), (1, D)]
    probe.wait_for_notes(len(probe.onsets) + 2)
    assert clock_of(probe)[-1] == STOP


def test_a_loop_of_many_pages_comes_round_in_order(session, probe):
    session.run(f"x = {{@tempo 1500 {'(c d e f g a b) ' * 19} +c}}\n:loop x")
    probe.wait_for_notes(300)
    assert probe.pitches[:300] == (([C, D, E, F, G, A, B] * 19 + [C + 12]) * 3)[:300]


def test_loops_are_listed_where_the_script_has_come_to(tutti):
    entries = "x = {@tempo 900 @time 255/4 c d e}", "y = c", ":loop x", ":wait 5", ":loop y"
    out = tutti.pipe(*entries, "x = d", ":loops").ok().out
    beat = int(re.match(r"900 bpm  255/4  bar 1 beat (\d+)", out)[1])
    assert beat >= 6  # later, if the machine has held the script up
    assert f"{(beat - 1) % 3 + 1}/3  swaps on the bar" in out and "starts on the bar" in out
