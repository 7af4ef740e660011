"""Built-in sound and ports, on private PulseAudio and PipeWire servers that have no sound card."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support.command import ROOT, TUTTI, require
from tests.support.jack import piped_shell, wait_for
from tests.support.sound import pitch
from tutti.synth.audio import RATE


@contextmanager
def running(*command, **options):
    require(command[0])
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def says(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


@pytest.fixture(autouse=True)
def private_sockets(monkeypatch):
    with tempfile.TemporaryDirectory() as folder:  # pytest's own are too long for a socket
        monkeypatch.setenv("XDG_RUNTIME_DIR", folder)
        monkeypatch.setenv("PULSE_SERVER", f"unix:{folder}/pulse/native")
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={folder}/bus")
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={folder}/bus")
        for name in ("JACK_DEFAULT_SERVER", "PIPEWIRE_REMOTE", "PIPEWIRE_RUNTIME_DIR"):
            monkeypatch.delenv(name, raising=False)
        yield Path(folder)


@pytest.fixture
def pulseaudio():
    modules = "-L", "module-native-protocol-unix", "-L", "module-null-sink sink_name=null"
    with running("pulseaudio", "-n", "--exit-idle-time=-1", "--realtime=no", *modules):
        wait_for(lambda: "null" in says("pactl", "list", "short", "sinks"), "PulseAudio")
        yield


@pytest.fixture
def pipewire(private_sockets):
    with ExitStack() as stack:
        bus = f"--address={os.environ['DBUS_SESSION_BUS_ADDRESS']}"
        stack.enter_context(running("dbus-daemon", "--session", "--nofork", bus))
        wait_for((private_sockets / "bus").exists, "D-Bus")
        stack.enter_context(running("pipewire"))
        wait_for(lambda: says("pw-cli", "info", "0"), "PipeWire")
        stack.enter_context(running("wireplumber"))
        stack.enter_context(running("pipewire-pulse"))
        wait_for(lambda: says("pactl", "load-module", "module-null-sink", "sink_name=null"))
        wait_for(lambda: says("pactl", "get-default-sink").strip() == "null", "a sink")
        yield


@pytest.mark.parametrize("server", ["pulseaudio", "pipewire"])
def test_built_in_sound_is_heard(server, request):
    def hears_an_a():
        frames = np.frombuffer(recorder.stdout.read(4 * RATE // 4), "<i2").reshape(-1, 2) / 32768
        return np.abs(frames).max() > 0.01 and pitch(frames) == pytest.approx(69, abs=0.3)

    request.getfixturevalue(server)
    record = "parec", "-d", "null.monitor", f"--rate={RATE}", "--format=s16le", "--latency-msec=50"
    with (
        running(*record, stdout=subprocess.PIPE) as recorder,
        piped_shell("--port", "builtin") as shell,
    ):
        shell.enter("x = {@instrument flute a}", ":loop x")
        wait_for(hears_an_a, "the note")
        assert "no sound" not in shell.leave()


def test_under_pw_jack_a_loop_reaches_a_port(pipewire):
    listen = (
        "import ctypes, runpy; ctypes.CDLL('libjack.so.0', ctypes.RTLD_GLOBAL); "
        f"runpy.run_path({str(ROOT / 'tests/support/midi_probe.py')!r}, run_name='__main__')"
    )
    heard = Path("heard")
    record = "pw-jack", sys.executable, "-c", listen, "record", "--server", "pipewire-0"
    Path("set.tutti").write_text("x = {e}\n:loop x\n:wait 1000")
    with heard.open("w") as out, running(*record, stdout=out):
        wait_for(lambda: "probe:in" in says("pw-jack", TUTTI, "ports"), "the port")
        with running("pw-jack", TUTTI, "play", "set.tutti", "--port", "probe"):
            wait_for(lambda: '"data": [144, 64' in heard.read_text(), "a note")
