"""CoreMIDI, WinMM and the Windows console, as far as a stand-in can show them."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from threading import Thread
from time import perf_counter
from unittest.mock import Mock

import pytest

from tests.support.stand_in import Device, StandIn
from tutti.shell import TuttiError
from tutti.shell.terminal.stdin import PipedLines
from tutti.synth.devices import binding
from tutti.synth.devices.binding import System
from tutti.synth.devices.input import reader
from tutti.synth.devices.midi_port import MidiPort, successor, survey
from tutti.synth.subprocesses import Link

NOTE = 0x90, 60, 64


@pytest.fixture
def imitate(monkeypatch):
    def install(system, *names):
        stand_in = StandIn(system, *names)
        monkeypatch.setitem(sys.modules, "rtmidi", stand_in)
        monkeypatch.setattr(sys, "platform", "win32" if system is System.WINMM else "darwin")
        binding._binding.cache_clear()
        return stand_in.devices

    yield install
    binding._binding.cache_clear()


@contextmanager
def reading(request):
    """Run the input's process on a thread, and yield the port's name and what is sent after it."""
    ends = [
        open(end, mode, buffering=0)  # noqa: SIM115 (a link closes its own)
        for _ in range(2)
        for end, mode in zip(os.pipe(), ("rb", "wb"), strict=True)
    ]
    ours, theirs = Link(ends[0], ends[3]), Link(ends[2], ends[1])
    thread = Thread(target=reader.main, args=(theirs,), daemon=True)
    thread.start()
    with closing(theirs), closing(ours):
        items = ours.items()
        ours.send(request)
        ours.send(next(items))
        yield next(items), items
    thread.join()


@pytest.mark.parametrize(
    ("system", "name", "garbled"),
    [(System.CORE_MIDI, "Réseau", "R√©seau"), (System.WINMM, "Réseau 0", "RÃ©seau 3")],
)
def test_names_are_utf_8_and_one_that_was_remembered_garbled_is_found(
    imitate, system, name, garbled
):
    imitate(system, "Réseau")
    assert list(survey().ports) == [name] == [successor(garbled, survey().ports)]


def test_core_midi_shows_a_virtual_port_as_tutti_and_it_is_not_taken_for_a_keyboard(imitate):
    devices = imitate(System.CORE_MIDI, "IAC Driver Bus 1")
    with closing(MidiPort(None, System.CORE_MIDI)):
        devices.append(Device("Keystation"))
        assert "tutti:out" in survey(inputs=True).ports
        with reading(None) as (name, _):
            assert name == "Keystation"


def test_core_midi_changes_are_seen_from_any_thread(imitate):
    devices = imitate(System.CORE_MIDI, "Minilogue")
    with ThreadPoolExecutor() as opener:
        port = opener.submit(MidiPort, "Minilogue", System.CORE_MIDI).result()
    with closing(port):
        assert port.exists()
        synth = devices.pop()
        assert not port.exists() and not port.exists()
        devices.append(synth)
        assert port.exists()


def test_a_core_midi_chord_is_stamped_when_it_arrives(imitate):
    (keys,) = imitate(System.CORE_MIDI, "Keystation")
    with reading("keys") as (_, arrivals):
        for gap in (0.0, 5.0, 0.0):
            before = perf_counter()
            keys.play(gap, *((0x90, pitch, 64) for pitch in (60, 64, 67)))
            chord = [next(arrivals) for _ in range(3)]
            assert [note.number for note in chord] == [60, 64, 67]
            assert all(before <= note.time <= perf_counter() for note in chord)


def test_winmm_lets_the_output_be_chosen_again_even_after_a_renumbering(imitate):
    devices = imitate(System.WINMM, "Microsoft GS Wavetable Synth")
    (synth,) = devices
    first = MidiPort("Microsoft GS Wavetable Synth 0", System.WINMM)
    devices.insert(0, Device("USB MIDI"))
    with closing(MidiPort("Microsoft GS Wavetable Synth 1", System.WINMM)) as second:
        first.close()
        second.send(NOTE, 0)
    assert synth.heard == [NOTE] and not synth.clients


def test_winmm_lets_go_of_a_port_that_failed_before_it_tries_again(imitate):
    (synth,) = imitate(System.WINMM, "USB MIDI")
    with closing(MidiPort("USB MIDI 0", System.WINMM)) as failed:
        synth.is_failing = True
        failed.send(NOTE, 0)
        assert not failed.exists()
        synth.is_failing = False
        with closing(MidiPort("USB MIDI 0", System.WINMM)) as fresh:
            fresh.send(NOTE, 0)
            assert fresh.exists()
    assert synth.heard == [NOTE] and not synth.clients


def test_winmm_says_that_another_program_may_have_the_port(imitate):
    (synth,) = imitate(System.WINMM, "USB MIDI")
    synth.clients.append("a DAW")
    with pytest.raises(TuttiError, match="cannot open `USB MIDI 0`") as refusal:
        MidiPort("USB MIDI 0", System.WINMM)
    assert "another program" in refusal.value.hint


def test_ctrl_c_at_the_windows_console_is_not_the_end_of_the_input(monkeypatch):
    with open(os.devnull) as nothing:  # which is what a plain read returns then
        console = Mock(fileno=nothing.fileno, isatty=lambda: True)
        console.buffer.raw.read.side_effect = KeyboardInterrupt, "é = {c}\r\n".encode()
        monkeypatch.setattr(sys, "platform", "win32")
        monkeypatch.setattr(sys, "stdin", console)
        lines = PipedLines()
        with pytest.raises(KeyboardInterrupt):
            lines.take()
        assert lines.take() == "é = {c}"
