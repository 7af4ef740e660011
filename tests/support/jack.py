"""Real MIDI ports for tests, on a private JACK server.

Import the fixtures `jack` and `probe` into a test module. `probe` is a synth's port called
`probe:in`, which keeps all that it is sent.
"""

import subprocess
import time
from collections import defaultdict, deque
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import pytest

from tests.support.command import TUTTI, Heard, require
from tutti.synth.devices.jack import admitted

PATIENCE = 30  # seconds


def wait_for(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.005)
    return result


class Onset(NamedTuple):
    time: float
    pitch: int
    channel: int
    program: int | None


class Probe:
    """Times are seconds from the first message."""

    def __init__(self, name="probe"):
        from tests.support.midi_probe import ProbeError, Recorder

        self._recorder = admitted(lambda: Recorder(name), ProbeError)
        self._messages = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._recorder.close()

    @property
    def messages(self):
        self._messages += self._recorder.read()
        return self._messages

    @property
    def onsets(self):
        programs, onsets = {}, []
        for message in self.messages:
            kind, channel = divmod(message.data[0], 16)
            if kind == 0xC:
                programs[channel] = message.data[1]
            elif kind == 0x9 and message.data[2]:
                onsets.append(Onset(message.time, message.data[1], channel, programs.get(channel)))
        return onsets

    @property
    def pitches(self):
        return [onset.pitch for onset in self.onsets]

    @property
    def notes(self):
        """Return the notes that have ended, by start and then pitch."""
        return sorted(self._pair()[0], key=lambda note: (note.start, note.pitch))

    @property
    def hanging(self):
        """Return the notes that have had no note-off of their own, and the pedals that are down."""
        return self._pair()[1]

    def _pair(self):
        programs, sounding, pedals, notes = {}, defaultdict(deque), set(), []
        for message in self.messages:
            (kind, channel), data = divmod(message.data[0], 16), message.data[1:]
            if kind == 0xC:
                programs[channel] = data[0]
            elif kind == 0xB and data[0] == 64:
                (pedals.add if data[1] >= 64 else pedals.discard)((channel, "pedal"))
            elif kind == 0x9 and data[1]:
                sounding[channel, data[0]].append((message.time, data[1], programs.get(channel)))
            elif kind in (0x8, 0x9) and sounding[channel, data[0]]:
                start, velocity, program = sounding[channel, data[0]].popleft()
                duration = message.time - start
                notes.append(Heard(start, duration, data[0], velocity, channel, program))
        return notes, pedals | {key for key, struck in sounding.items() if struck}

    @property
    def beats(self):
        """Return each note's beat and pitch, counted in the clock's pulses, which cannot slip."""
        pulses, notes = -1, []
        for message in self.messages:
            pulses += message.data == (0xF8,)
            if message.data[0] & 0xF0 == 0x90:
                notes.append((Fraction(pulses, 24), message.data[1]))
        return sorted(notes)

    def wait_for_notes(self, count=1, pitch=None):
        """Wait until so many notes, or so many of one pitch, have started."""
        wait_for(
            lambda: sum(pitch in (None, heard) for heard in self.pitches) >= count,
            f"{count} notes of pitch {pitch or 'any'}",
        )

    def wait_for_silence(self):
        wait_for(lambda: not self.hanging, "every note to end")

    def settle(self):
        """Take in what a sender that has closed its port left on the way."""
        self._messages += self._recorder.drain(0.05)
        return self


@pytest.fixture(scope="module")
def jack():
    """A JACK server that this process and its children use."""
    require("jackd")
    pytest.importorskip("rtmidi")
    from tests.support.midi_probe import jack_server

    with jack_server() as server:
        yield server


@pytest.fixture
def probe(jack):
    with Probe() as port:
        yield port


@contextmanager
def keyboard(name):
    """A port `NAME:out` to send from."""
    import rtmidi

    port = admitted(lambda: rtmidi.MidiOut(rtmidi.API_UNIX_JACK, name), rtmidi.RtMidiError)
    port.open_virtual_port("out")
    try:
        yield port
    finally:
        port.delete()


class PipedShell(subprocess.Popen):
    def enter(self, *entries):
        self.stdin.write("".join(f"{entry}\n" for entry in entries))
        self.stdin.flush()

    def leave(self):
        """End the input, and return what was written to standard error."""
        _, err = self.communicate(timeout=PATIENCE)
        assert "internal error" not in err and "Traceback" not in err, err
        return err


@contextmanager
def piped_shell(*words, **options):
    """Run `tutti` in a process group of its own, and take entries one at a time."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [TUTTI, *words, "--debug"]
    with PipedShell(command, text=True, start_new_session=True, **pipes, **options) as shell:
        try:
            yield shell
        finally:
            shell.kill()
