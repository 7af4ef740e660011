"""OSC output, against a listener of our own on the loopback interface."""

import io
import socket
import time
from collections import deque
from fractions import Fraction
from itertools import count, islice, pairwise
from types import SimpleNamespace

import pytest
from pythonosc.osc_bundle import OscBundle

from tests.support.processes import player_of
from tutti.shell import Session
from tutti.synth.devices import osc
from tutti.synth.devices.output import part_of
from tutti.synth.player.client import script_time
from tutti.synth.score import PERCUSSION, Note, Score, Style, Voice


@pytest.fixture
def listener():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(30)
        yield receiver


def address(listener):
    return f"osc://127.0.0.1:{listener.getsockname()[1]}"


def receive(listener):
    bundle = OscBundle(listener.recv(4096))
    (message,) = bundle
    assert message.address == "/dirt/play"
    return bundle.timestamp, dict(zip(message.params[::2], message.params[1::2], strict=True))


def test_notes_come_as_timestamped_bundles(tutti, listener):
    began = time.time()
    program = tutti.file("motif", "{@tempo 600 @instrument flute c e* -g}")
    tutti("play", program, "--port", address(listener)).ok()
    times, events = zip(*(receive(listener) for _ in range(3)), strict=True)
    assert began < times[0] < time.time()
    assert [later - times[0] for later in times] == pytest.approx([0, 0.1, 0.3], abs=0.003)
    assert [event["note"] for event in events] == [0, 4, -5]
    assert [event["sustain"] for event in events] == pytest.approx([0.1, 0.2, 0.1])
    assert {(event["s"], event["program"]) for event in events} == {("superpiano", 73)}


def test_drums_are_samples_and_bends_are_fractions_of_a_note(listener):
    bent = Voice("bent", 0, (Note(0, 1, 62, 100, Style(bend=0.5, pan=127)),))
    drums = Voice("drums", PERCUSSION, (Note(1, 1, 36), Note(2, 1, 38)))
    with Session(port=address(listener)) as session:
        session.play(Score((bent, drums), 3, 16))
    note, kick, snare = (receive(listener)[1] for _ in range(3))
    assert (note["note"], note["pan"], note["amp"]) == (2.5, 1, 0.5)
    assert (kick["s"], snare["s"]) == ("bd", "sn")


def test_a_flat_note_is_not_floored_to_the_semitone_below(listener):
    flat = Voice("flat", 0, (Note(0, 1, 62, style=Style(bend=-0.125)),))
    with Session(port=address(listener)) as session:
        session.play(Score((flat,), 1, 16))
    fields = receive(listener)[1]
    assert (fields["note"], fields["cents"]) == (2, -12.5)


def test_a_note_is_held_through_a_change_of_tempo(listener):
    held = Score((Voice("held", 0, (Note(0, 2, 60),)),), 2, 16, tempos=((1, Fraction(60)),))
    with Session(port=address(listener)) as session:
        session.play(held)
    assert receive(listener)[1]["sustain"] == 1 / 32 + 1 / 16


def test_a_wall_clock_that_moves_in_steps_does_not_shake_the_stamps(listener, monkeypatch):
    ticks = count()
    clock = SimpleNamespace(perf_counter=lambda: next(ticks) / 50_000)
    clock.time = lambda: 1e9 + clock.perf_counter() // 0.0156 * 0.0156
    monkeypatch.setattr(osc, "time", clock)
    output, part = osc.OscOutput(address(listener)), part_of(None, 0, Voice("", 0, ()))
    for beat in range(1, 20):
        deque(islice(ticks, 333), 0)
        output.note_on(beat, part, Note(0, 1, 60), 1, beat)
        output.flush(beat)
    output.close()
    stamps = [receive(listener)[0] - beat for beat in range(1, 20)]
    assert stamps == pytest.approx([1e9] * 19, abs=0.0002)


def test_a_route_has_its_channel_its_controllers_and_its_latency(listener):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as slow:
        slow.bind(("127.0.0.1", 0))
        slow.settimeout(30)
        with Session(port=address(listener), err=io.StringIO()) as session:
            session.run(f"x = c\ny = e\n:route y 5 {address(slow)}\n:latency {address(slow)} 30")
            session.run(":cc y 74 127\n:loop x y")
            (on_time, plain), (early, routed) = receive(listener), receive(slow)
    assert on_time - early == pytest.approx(0.03, abs=0.005)
    assert (routed["midichan"], routed["cutoff"], "cutoff" in plain) == (4, 20_000, False)


def test_a_new_player_keeps_the_loops_on_their_grid(listener):
    """The stamps are deadlines, which unlike arrivals at a port no busy machine can move."""
    with Session(port=address(listener), err=io.StringIO()) as session:
        session.run("x = {@tempo 300 c c# d}\n:loop x")
        heard = [receive(listener)]
        player_of().kill()
        heard += [receive(listener) for _ in range(10)]
    beats = [(stamp - heard[0][0]) * 5 for stamp, _ in heard]
    assert beats == pytest.approx([round(beat) for beat in beats], abs=0.02)
    assert [event["note"] for _, event in heard] == [round(beat) % 3 for beat in beats]


@pytest.mark.parametrize("idle", [0, 0.7])
def test_a_script_may_begin_with_a_wait(listener, monkeypatch, idle):
    with Session(port=address(listener)) as session:
        session.run(":ports")
        monkeypatch.setattr(script_time, "perf_counter", lambda: time.perf_counter() + idle)
        session.run(":ports\n" * 3)
        began = time.time()
        session.run(":wait 1\nc")
        assert receive(listener)[0] > began + 0.5


def test_a_change_of_tempo_makes_no_jump(listener):
    with Session(port=address(listener)) as session:
        session.run("x = {@tempo 300 c}\n:loop x")
        stamps = [receive(listener)[0] for _ in range(3)]
        session.run(":tempo 600")
        while stamps[-1] - stamps[-3] > 0.205 and len(stamps) < 150:
            stamps.append(receive(listener)[0])
    gaps = [round(later - stamp, 2) for stamp, later in pairwise(stamps)]
    assert gaps == sorted(gaps, reverse=True) and (gaps[0], gaps[-1]) == (0.2, 0.1)


@pytest.mark.parametrize("wrong", ["osc://", "osc://127.0.0.1:port", "osc://127.0.0.1:99999"])
def test_a_wrong_address_is_refused(tutti, wrong):
    tutti("play", tutti.file("motif", "c"), "--port", wrong).refused("osc://HOST:PORT")
