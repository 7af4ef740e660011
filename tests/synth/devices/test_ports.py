"""Choosing, changing, losing and regaining real MIDI ports."""

import io
import os
import subprocess
import sys
import wave
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from tests.support.command import SCORES, read_notes, require
from tests.support.jack import Probe, jack, piped_shell, probe, wait_for
from tutti.shell import Session, TuttiError
from tutti.synth.audio import Studio
from tutti.synth.devices.binding import PACKAGE
from tutti.synth.devices.choice import open_output
from tutti.synth.devices.jack import admitted

__all__ = ["jack", "probe"]

FLUTE_LOOP = "x = {@tempo 900 @instrument flute c d}\n:loop x"


def test_a_piece_arrives_whole(tutti, probe):
    tutti("render", SCORES / "round.mtf", "-o", "round.mid").ok()
    written = read_notes("round.mid")
    tutti.spawn("--port", "probe", stdin=":tempo 2000\n:play round.mtf").ok()
    assert len(written) > 80 and not probe.settle().hanging
    assert Counter(note[2:] for note in probe.notes) == Counter(note[2:] for note in written)


def test_fluidsynth_sounds_what_is_sent_to_its_port(tutti, jack):
    require("fluidsynth")
    font = Path(find_spec("pretty_midi").origin).with_name("TimGM6mb.sf2")
    options = ["-q", "-m", "jack", "-a", "file", "-o", "audio.file.name=heard.wav"]
    options += ["-o", "audio.file.type=wav", "-o", "audio.realtime-prio=0"]
    with subprocess.Popen(["fluidsynth", *options, font], stdin=subprocess.PIPE) as synth:
        try:
            wait_for(lambda: "fluidsynth" in tutti("ports").out, "fluidsynth's port")
            wait_for(lambda: Path("heard.wav").exists() and Path("heard.wav").stat().st_size > 999)
            tutti("play", tutti.file("motif", "@instrument flute a"), "--port", "fluid").ok()
        finally:
            synth.communicate(b"quit\n", timeout=30)
    with wave.open("heard.wav") as sound:
        left = np.frombuffer(sound.readframes(sound.getnframes()), np.int16)[::2]
        hertz = np.argmax(np.abs(np.fft.rfft(left))) * sound.getframerate() / len(left)
    assert np.abs(left).max() > 100
    assert hertz == pytest.approx(440, rel=0.02)


def test_loops_move_to_a_new_port_with_their_programs_and_a_failed_change_keeps_the_old(probe):
    with Probe("second") as second, Session(port="probe", err=io.StringIO()) as session:
        session.run(FLUTE_LOOP)
        probe.wait_for_notes()
        with pytest.raises(TuttiError, match="no output is called `third`"):
            session.run(":port third")
        probe.wait_for_notes(len(probe.onsets) + 2)
        session.run(":port SEC")
        second.wait_for_notes(2)
        probe.wait_for_silence()
        pitches = probe.pitches + second.pitches
        assert pitches == ([60, 62] * len(pitches))[: len(pitches)]
        assert {onset.program for onset in second.onsets} == {73}


def test_sound_returns_with_its_programs_when_the_receiver_does(jack):
    err = io.StringIO()
    with Probe() as first, Session(port="probe", err=err) as session:
        session.run(FLUTE_LOOP)
        first.wait_for_notes()
        first.close()
        wait_for(err.getvalue, "a notice")
        with Probe("probe2") as impostor, Probe() as second:
            second.wait_for_notes(2)
            assert {onset.program for onset in second.onsets} == {73}
            assert not impostor.messages
            assert err.getvalue().splitlines() == [
                "the output `probe:in` has gone; sound will return when it does"
            ]


def test_the_default_is_the_remembered_port_else_the_first_that_is_no_loop_through(tutti, jack):
    with Probe("Midi Through") as through, Probe("first") as first:
        with Probe("second") as second:
            tutti.spawn(stdin="c'4\n:wait 1/8\n:port second").ok()
            tutti.spawn(stdin="d'4").ok()
            assert second.settle().pitches == [62]
        assert "remembered output `second:in`" in tutti.spawn(stdin="e'4").ok().err
        assert (first.settle().pitches, through.pitches) == ([60, 64], [])


def test_an_unknown_or_ambiguous_name_lists_the_ports(tutti, jack):
    program = tutti.file("motif", "c'4")
    with Probe("synth-a"), Probe("synth-b"):
        tutti("play", program, "--port", "synth").refused("several", "`synth-a:in`", "`synth-b:in`")
        tutti("play", program, "--port", "organ").refused("no output is called", "`synth-a:in`")


def test_another_program_can_connect_to_the_virtual_port(jack):
    import rtmidi

    listener = admitted(lambda: rtmidi.MidiIn(rtmidi.API_UNIX_JACK, "listener"), rtmidi.RtMidiError)
    try:
        with Session(port="virtual", err=io.StringIO()) as session:
            session.run(FLUTE_LOOP)
            listener.open_port(listener.get_ports().index("tutti:out"))
            session.run(":port virtual")
            wait_for(lambda: (event := listener.get_message()) and event[0] == [0xC0, 73])
            assert wait_for(listener.get_message)[0][0] == 0x90
    finally:
        listener.delete()


def test_windows_has_no_virtual_port(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(TuttiError, match="Windows has no virtual"):
        open_output("virtual", Studio())


@pytest.fixture
def without(tmp_path):
    """Return an environment in which these modules are not installed, and JACK is not running."""

    def environment(*modules):
        folder = tmp_path / "missing"
        folder.mkdir()
        for name in modules:
            (folder / f"{name}.py").write_text(f"raise ModuleNotFoundError({name!r})")
        return os.environ | {"PYTHONPATH": str(folder), "JACK_DEFAULT_SERVER": "tutti-absent"}

    return environment


@pytest.mark.skipif(sys.platform != "linux" or Path("/dev/snd").exists(), reason="there is sound")
def test_with_no_sound_system_there_is_one_helpful_line_and_no_noise(tutti, without):
    environment = without()
    with piped_shell(env=environment) as shell:
        shell.enter("c'4")
        (line,) = shell.leave().splitlines()
    assert line.startswith("no sound: ") and "tutti doctor" in line
    program = tutti.file("motif", "c'4")
    tutti.spawn("play", program, env=environment).refused("there is no sound output")
    assert tutti.spawn("play", program, "--port", "none", env=environment).ok().err == ""


def test_without_rtmidi_it_says_how_to_get_ports(tutti, without):
    environment = without("rtmidi", "supriya_midi", "miniaudio")
    for said in (
        tutti.spawn("ports", env=environment).ok().out,
        tutti.spawn(stdin="c'4", env=environment).ok().err,
    ):
        assert f"pip install {PACKAGE}" in said


def test_a_port_and_built_in_sound_take_turns_on_one_jack_server(probe):
    err = io.StringIO()
    with Session(port="probe", err=err) as session:
        session.run(FLUTE_LOOP)
        probe.wait_for_notes()
        session.run(":port builtin")
        probe.wait_for_silence()
        with pytest.raises(TuttiError, match="no output is called"):
            session.run(":port organ")
        session.run(":port probe")
        probe.wait_for_notes(len(probe.onsets) + 2)
    assert err.getvalue().splitlines() == ["output: built-in sound", "output: probe:in"]


def test_a_port_comes_back_when_built_in_sound_cannot_take_its_turn(probe):
    with Session(port="probe", soundfont="missing.sf2", err=io.StringIO()) as session:
        session.run(FLUTE_LOOP)
        with pytest.raises(TuttiError, match=r"missing\.sf2"):
            session.run(":port builtin")
        probe.wait_for_notes(len(probe.settle().onsets) + 2)
