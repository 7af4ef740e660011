"""Vitry at a real MIDI port."""

from tests.support.command import read_notes
from tests.support.jack import piped_shell


def play(tutti, source):
    return tutti.spawn("play", tutti.file("vitry", source), "--port", "probe")


def test_velocity_pan_bend_and_percussion_reach_the_port(tutti, probe):
    source = "main = play (tempo 480 [dynamic ff (pan 1 (key 60.25)), on drums (key 36)])"
    play(tutti, source).ok()
    sent = [message.data for message in probe.settle().messages]
    assert [data for data in sent if data[0] & 0xF0 == 0x90] == [(0x90, 60, 112), (0x99, 36, 80)]
    assert {(0xB0, 10, 127), (0xE0, 0, 72)} <= set(sent[: sent.index((0x90, 60, 112))])
    assert not probe.hanging


def test_the_start_of_a_score_is_heard_as_it_is_rendered(tutti, probe):
    options = "tides", "--seconds", 2, "--seed", 1
    tutti.spawn("play", *options, "--port", "probe").ok()
    tutti("render", *options, "-o", "out.mid").ok()
    assert sorted(probe.settle().pitches) == sorted(note.pitch for note in read_notes("out.mid"))


def test_music_that_fails_midway_stops_and_releases_its_notes(tutti, probe):
    source = 'tempo 960 (note 99 c2 <> times 20 c4 >> error "midway")'
    play(tutti, source).refused("midway")
    assert 60 in probe.settle().pitches and not probe.hanging


def test_an_endless_loop_follows_a_redefinition(probe):
    with piped_shell("--port", "probe", "--lang", "vitry") as shell:
        shell.enter("riff = c4", "tune = tempo 960 (forever [riff, rest (1/4)])", ":loop tune")
        probe.wait_for_notes(3, 60)
        shell.enter("riff = g4")
        probe.wait_for_notes(3, 67)
        shell.enter(":stop")
        assert "error" not in shell.leave()
    assert not probe.settle().hanging
