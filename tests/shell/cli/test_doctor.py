"""`tutti doctor`, on machines with and without a sound path."""

import os
import sys
from pathlib import Path

import pytest

from tests.support.jack import Probe
from tests.support.sound import without_devices

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it hides Linux's devices")
STEPS = "MIDI library, MIDI ports, audio device, SoundFont, z3, abcm2ps, verovio, test chord"


def findings(result):
    """Return each step's mark and words, with its advice."""
    lines = result.out.replace("\n" + " " * 18, " / ").splitlines()
    assert ", ".join(line[4:17].strip() for line in lines) == STEPS and result.err == ""
    return {line[4:17].strip(): f"{line[:2]} {line[18:]}" for line in lines}


def test_the_chord_reaches_a_port(tutti, probe):
    found = findings(tutti.spawn("doctor").ok())
    assert found["MIDI ports"].startswith("ok") and "probe:in" in found["MIDI ports"]
    assert found["audio device"] == "ok the default output of JACK"
    assert "TimGM6mb.sf2" in found["SoundFont"]
    assert found["z3"].startswith("ok") and found["verovio"].startswith("ok")
    assert found["test chord"] == "ok played C major on probe:in"
    assert sorted(probe.settle().pitches) == [60, 64, 67] and not probe.hanging


def test_a_loop_back_port_is_not_called_sound(tutti, jack):
    with Probe("VirMIDI 0-0"):
        result = tutti.spawn("doctor", "--port", "virmidi")
    found = findings(result)
    assert result.status == 1 and found["MIDI ports"].startswith("-- 1 output")
    assert found["test chord"].startswith("-- sent C major to VirMIDI 0-0:in, which makes no sound")


def test_with_no_sound_path_the_answer_is_no(tutti):
    result = tutti.spawn("doctor", "--port", "builtin", env=without_devices())
    found = findings(result)
    assert result.status == 1
    assert found["audio device"].startswith("-- there is no audio device / start PipeWire")
    assert found["test chord"].startswith("--") and "-o out.wav" in found["test chord"]


def test_missing_and_crashing_libraries_get_their_remedies(tutti):
    broken = Path("broken")
    broken.mkdir()
    for module in "rtmidi", "supriya_midi", "miniaudio", "verovio":
        failure = f"raise ModuleNotFoundError('No module named {module}')"
        (broken / f"{module}.py").write_text(failure)
    (broken / "z3.py").write_text("import os; os._exit(139)")
    environment = without_devices() | {"PYTHONPATH": os.path.abspath(broken), "PATH": ""}
    result = tutti.spawn("doctor", "--soundfont", "gone.sf2", env=environment)
    found = findings(result)
    assert result.status == 1 and all(text.startswith("--") for text in found.values())
    assert "not installed" in found["MIDI library"] and "pip install" in found["MIDI library"]
    assert "reinstall miniaudio" in found["audio device"]
    assert "crashed" in found["z3"] and "reinstall z3-solver" in found["z3"]
    assert "reinstall verovio" in found["verovio"]
    assert "no such file" in found["SoundFont"] and "install abcm2ps" in found["abcm2ps"]
