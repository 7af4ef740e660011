"""ALSA's sequencer, in the guest of `alsa_guest`, where all is many times slower."""

import io
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import rtmidi

from tests.support.jack import wait_for
from tests.support.midi_probe import jack_server
from tutti.shell import Session
from tutti.synth.devices import binding
from tutti.synth.devices.binding import System
from tutti.synth.devices.input.listener import MidiInput
from tutti.synth.devices.midi_port import MidiPort, successor, survey
from tutti.synth.devices.names import find_port

pytestmark = pytest.mark.timeout(800)


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """Keep what is merely slow from being taken for hung."""
    monkeypatch.setattr("tests.support.jack.PATIENCE", 300)
    monkeypatch.setattr("tutti.synth.devices.helper._PATIENCE_SECONDS", 300)
    for limit in ("_PINGS_TO_HANG", "_PINGS_TO_OPEN"):
        monkeypatch.setattr(f"tutti.synth.player.client.supervisor.{limit}", 6000)


@contextmanager
def fluidsynth():
    """Run FluidSynth, and yield a function that returns the events it has had."""
    command = ["fluidsynth", "-q", "-d", "-m", "alsa_seq", "-a", "file", "-r", "8000", "-R0", "-C0"]
    command += ["-o", "audio.file.name=/dev/null", "-o", "audio.file.type=raw"]
    command += ["-o", "synth.default-soundfont=", "-o", "midi.realtime-prio=0"]
    log = Path("fluidsynth.log")
    with (
        log.open("w") as out,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=out) as synth,
    ):
        try:
            wait_for(lambda: any(f"({synth.pid})" in name for name in survey().ports), "its port")
            yield log.read_text
        finally:
            synth.kill()


@contextmanager
def device(kind, name):
    port = kind(rtmidi.API_LINUX_ALSA, name)
    port.open_virtual_port("port")
    try:
        yield port
    finally:
        port.delete()


def test_a_loop_takes_fluidsynth_before_a_loop_back_and_finds_it_again_after_a_restart():
    out, err = io.StringIO(), io.StringIO()
    assert any("VirMIDI" in name for name in survey().ports)
    with fluidsynth() as events:
        session = Session(out=out, err=err)
        session.run("x = {@instrument flute c}\n:loop x")
        wait_for(lambda: "noteon 0 60" in events(), "a note")
    with closing(session):
        wait_for(lambda: "has gone" in err.getvalue(), "a notice")
        with fluidsynth() as events:
            wait_for(lambda: "noteon 0 60" in events(), "a note after the restart")
            assert "prog 0 73" in events()
            session.run(":ports")
    assert "* FLUID Synth" in out.getvalue()


@pytest.mark.parametrize("package", ["python-rtmidi", "supriya-midi"])
def test_a_cut_connection_is_noticed_and_a_twin_is_not_taken_for_the_port(package, monkeypatch):
    if package == "supriya-midi":
        monkeypatch.setitem(sys.modules, "rtmidi", None)
    binding._binding.cache_clear()
    assert binding.library().startswith(package)
    with device(rtmidi.MidiIn, "twin"):
        with device(rtmidi.MidiIn, "twin") as ours:
            name = [name for name in survey().ports if name.startswith("twin")][-1]
            with closing(MidiPort(name, System.ALSA)) as port:
                port.send((0x90, 60, 1), 0)
                assert wait_for(ours.get_message)[0] == [0x90, 60, 1] and port.exists()
                subprocess.run(["aconnect", "-x"], check=True)
                assert not port.exists()
            port = MidiPort(name, System.ALSA)
        with closing(port):
            assert successor(name, survey().ports) is None
            with device(rtmidi.MidiIn, "twin"):
                assert not port.exists() and successor(name, survey().ports) == name


def test_a_keyboard_is_heard_again_after_it_is_plugged_back_in():
    def is_heard(keys, pitch):
        keys.send_message((0x90, pitch, 64))
        return any(received[1:4] == ("note_on", pitch, 64) for received in heard)

    heard, notices = [], []
    with device(rtmidi.MidiOut, "keys") as keys:
        keyboard = MidiInput(None, heard.append, notices.append)
        wait_for(lambda: is_heard(keys, 60))
    with closing(keyboard):
        wait_for(lambda: notices)
        with device(rtmidi.MidiIn, "other"), device(rtmidi.MidiOut, "keys") as keys:
            wait_for(lambda: is_heard(keys, 62))


def test_a_virtual_port_is_made_for_both_alsa_and_jack():
    with jack_server(period=2048, timeout=120), closing(MidiPort(None, *survey().systems)):
        ports = survey(inputs=True).ports
    assert ports["tutti:out"] is System.JACK
    assert ports[find_port("tutti:out 1", ports, "input")] is System.ALSA
