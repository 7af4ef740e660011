"""Listening to a real input, through either binding."""

import os
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from random import Random

import pytest

from tests.support.jack import keyboard, wait_for
from tests.support.processes import input_readers
from tutti.synth.devices.binding import System
from tutti.synth.devices.input.listener import MidiInput
from tutti.synth.devices.input.reader import Stamper, decode


@pytest.fixture(params=["python-rtmidi", "supriya-midi"])
def package(request, monkeypatch):
    """Have the processes that start from now on use this binding."""
    if request.param == "supriya-midi":
        if not find_spec("supriya_midi") and not os.environ.get("CI"):
            pytest.skip("supriya-midi is not installed")
        Path("rtmidi.py").write_text("raise ModuleNotFoundError")
        monkeypatch.setenv("PYTHONPATH", os.getcwd())
    return request.param


def test_either_binding_plays_to_a_port(tutti, probe, package):
    tutti.spawn("--port", "probe", stdin="@tempo 2000 c e g").ok()
    assert probe.settle().pitches == [60, 64, 67] and not probe.hanging


def test_an_input_is_shared_and_is_heard_again_when_it_returns(jack, package):
    first, second, notices = [], [], []
    with keyboard("keys") as keys:
        one = MidiInput(None, first.append, notices.append)
        with closing(MidiInput("KEY", second.append, notices.append)) as other:
            assert one.name == other.name == "keys:out" and len(input_readers()) == 1
            for message in (0xFE,), (0x91, 60, 90), (0xF8,):
                keys.send_message(message)
            wait_for(lambda: len(second) == 2)
        assert first == second and [received.kind for received in first] == ["note_on", "clock"]
    with closing(one):
        wait_for(lambda: notices)
        with keyboard("keys") as keys:
            wait_for(lambda: keys.send_message((0xFA,)) or first[-1].kind == "start")
            one.close()
    assert first[2].kind == "lost" and len(second) == 2 and not input_readers()
    assert notices == ["the input `keys:out` has gone; it will be heard again when it returns"]


def test_an_input_whose_process_dies_says_so_and_can_be_chosen_again(jack):
    heard, notices = [], []
    with keyboard("keys") as keys, closing(MidiInput("keys", heard.append, notices.append)):
        input_readers()[0].kill()
        assert "has failed" in wait_for(lambda: notices)[0] and heard[0].kind == "lost"
        with closing(MidiInput("keys", heard.append, notices.append)):
            keys.send_message((0xFA,))
            wait_for(lambda: heard[-1].kind == "start")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ((0x93, 60, 90), ("note_on", 60, 90)),
        ((0x93, 60, 0), ("note_off", 60, 0)),
        ((0xB0, 64, 127), ("control_change", 64, 127)),
        ((0xE0, 0, 0), ("pitchwheel", 0, -8192)),
        ((0xF2, 1, 2), ("songpos", 0, 257)),
        ((0xF0, 1, 0xF7), None),
        ((0x90, 60), None),
        ((0x90, 200, 1), None),
        ((0xE0, 1), None),
        ((0xF4,), None),
        ((60, 60), None),
    ],
)
def test_messages_are_decoded_and_damaged_ones_dropped(data, expected):
    assert decode(data, 1.0) == (expected and (1.0, *expected, data))


@pytest.mark.parametrize("rate", [0.9999, 1, 1.0001])
def test_stamps_keep_the_drivers_rhythm_and_do_not_drift(rate):
    stamper, random = Stamper(System.ALSA), Random(0)
    times = [count / 40 for count in range(24000)]
    errors = [stamper.stamp(rate / 40, time + random.uniform(0, 0.005)) - time for time in times]
    assert min(errors) > -1e-9 and max(errors[200:]) < 0.0015
