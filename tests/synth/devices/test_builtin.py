"""Built-in sound: live through a JACK server, and call by call on a device turned by hand."""

import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from tests.support.command import require
from tests.support.jack import piped_shell, wait_for
from tests.support.sound import (
    between,
    decibels,
    onsets,
    pitch,
    recording,
    roughness,
    sine_font,
    without_devices,
)
from tutti.synth.audio import RATE, Studio, reserve
from tutti.synth.audio.device import FRAME_BYTES
from tutti.synth.audio.soundfont import Generator
from tutti.synth.devices import builtin
from tutti.synth.errors import TuttiError

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it hides Linux's devices")
ON, OFF = 0x90, 0x80
PERIOD = 480


@pytest.mark.usefixtures("jack")
def test_with_no_port_the_shell_is_heard_on_built_in_sound():
    require("jack_rec")
    with piped_shell("--soundfont", sine_font(), "--dry") as shell:
        shell.enter(":ports")
        with recording() as recorded:

            def heard():
                latest = recorded()[-RATE // 4 :]
                return round(pitch(latest), 1) if decibels(latest) > -70 else None

            for note, key in ("c", 60), ("e", 64), ("g", 67), ("+c", 72):
                shell.enter(f"{note}*8")
                wait_for(lambda key=key: heard() == key, f"the pitch {key}")
                shell.enter(":stop")
                wait_for(lambda: heard() is None, "silence")
            assert shell.leave() == ""


@on_linux
def test_with_no_device_it_says_so_quietly_and_without_numpy():
    code = """if True:
        import sys
        from tutti.synth.devices.builtin import BuiltinOutput, Studio, TuttiError
        try:
            BuiltinOutput(Studio())
        except TuttiError as error:
            print(error.message, error.hint, "numpy" in sys.modules)
    """
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, env=without_devices())
    assert done.stdout.startswith("there is no audio device `tutti render FILE -o out.wav`")
    assert done.stdout.endswith("False\n") and done.stderr == ""


@on_linux
def test_play_with_no_device_offers_a_wav_file(tutti):
    result = tutti.spawn(tutti.file("motif", "c"), "--port", "builtin", env=without_devices())
    result.refused("there is no audio device", "-o out.wav")


def test_a_wrong_font_is_refused_at_once():
    Path("notes.txt").write_text("c d e")
    with pytest.raises(TuttiError, match="not a SoundFont"):
        builtin.BuiltinOutput(Studio(Path("notes.txt")))


class Bench:
    """An output whose device, and whose time, move only when they are told to."""

    def __init__(self, monkeypatch):
        self.now = 0.0
        self.opened = 0
        self.loaded = threading.Event()
        self._data = b""
        warm = builtin._warm_synthesizer
        monkeypatch.setattr(
            builtin, "_warm_synthesizer", lambda *a: self.loaded.wait() and warm(*a)
        )
        monkeypatch.setattr(builtin, "Device", self._open)
        monkeypatch.setattr(reserve, "perf_counter", lambda: self.now)
        self.output = builtin.BuiltinOutput(
            Studio(sine_font({Generator.VOLUME + 5: -2400}), dry=True)
        )

    def _open(self, supply):
        self.opened += 1
        self._supply, self.closed = supply, False
        return self

    def close(self):
        self.closed = True

    @property
    def sound(self):
        return np.frombuffer(self._data, np.float32).reshape(-1, 2)

    def turn(self):
        if self.loaded.is_set():
            wait_for(lambda: self.closed or not self.output.reserve.wait_for_room(0), "sound")
        self.now += PERIOD / RATE
        self._data += self._supply(PERIOD)
        assert len(self._data) % (PERIOD * FRAME_BYTES) == 0

    def send(self, due, *message):
        while self.now < due - self.output.lead:
            self.turn()
        self.output.send(message, due)

    def finish(self):
        closing = threading.Thread(target=self.output.close)
        closing.start()
        while not self.closed:
            self.turn()
        closing.join()
        return self.sound


@pytest.fixture
def bench(monkeypatch):
    return Bench(monkeypatch)


def test_notes_are_steady_to_the_frame_and_clock_messages_pass(bench):
    bench.loaded.set()
    for n in range(6):
        bench.send(0.2 + n * 0.3211, 0xF8)
        bench.send(0.2 + n * 0.3211, ON, 69, 100)
        bench.send(0.25 + n * 0.3211, OFF, 69, 0)
    starts = onsets(bench.finish())
    assert starts == [starts[0] + round(n * 0.3211 * RATE) for n in range(6)]
    assert starts[0] / RATE == pytest.approx(0.2, abs=0.003)
    assert bench.output.reserve.underruns == 0


def test_notes_sent_while_the_font_loads_keep_their_rhythm_and_later_ones_their_time(bench):
    def note(due):
        bench.send(due, ON, 69, 100)
        bench.send(due + 0.05, OFF, 69, 0)

    note(0.1)
    note(0.4)
    bench.loaded.set()
    note(0.7)
    note(2.5)
    first, second, third, later = onsets(bench.finish())
    assert second - first == third - second == 0.3 * RATE
    assert later / RATE == pytest.approx(2.5, abs=0.003)


def test_close_lets_a_held_note_die_away_with_no_click(bench):
    bench.loaded.set()
    bench.send(0.1, ON, 45, 127)
    bench.send(0.4, 0xB0, 64, 127)
    sound = bench.finish()
    assert np.abs(between(sound, 0.3, 0.4)).max() > 0.2
    assert roughness(sound[RATE // 5 :]) < 0.001 and not sound[-PERIOD:].any()


def test_after_an_underrun_it_keeps_more_ready_and_stays_steady(bench):
    bench.loaded.set()
    bench.turn()
    before = bench.output.reserve.size
    bench.now += 0.1
    bench._data += bench._supply(10 * PERIOD)
    for n in range(3):
        bench.send(0.5 + n * 0.4, ON, 69, 100)
        bench.send(0.55 + n * 0.4, OFF, 69, 0)
    starts = onsets(bench.finish())
    assert bench.output.reserve.underruns == 1 and bench.output.reserve.size > before
    assert np.diff(starts).tolist() == [0.4 * RATE] * 2
    assert starts[0] / RATE == pytest.approx(0.5, abs=0.01)


def test_a_device_that_falls_silent_is_opened_again_with_its_settings(bench, monkeypatch):
    monkeypatch.setattr(builtin, "_PATIENCE", 0.05)
    bench.output.send((0xB0, 10, 0), 9)
    bench.output.send((ON, 50, 100), 9)
    bench.loaded.set()
    wait_for(lambda: bench.opened > 1, "another device")
    monkeypatch.setattr(builtin, "_PATIENCE", 30)
    opened = bench.opened
    bench.turn()
    bench.send(0.3, ON, 69, 100)
    bench.send(0.6, OFF, 69, 0)
    sound = bench.finish()
    assert bench.opened <= opened + 1 and len(onsets(sound)) == 1
    assert pitch(sound) == pytest.approx(69, abs=0.01) and np.abs(sound[:, 1]).max() < 1e-6
