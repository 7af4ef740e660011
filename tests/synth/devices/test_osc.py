"""OSC output, against a listener of our own on the loopback interface."""

import io
import socket
import time
from itertools import pairwise

import pytest
from pythonosc.osc_bundle import OscBundle

from tests.support.processes import player_of
from tutti.shell import Session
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
def test_a_script_may_begin_with_a_wait(listener, idle):
    with Session(port=address(listener)) as session:
        session.run(":ports")
        time.sleep(idle)
        session.run(":ports\n" * 3)
        began = time.time()
        session.run(":wait 1\nc")
        assert receive(listener)[0] > began + 0.5


def test_a_change_of_tempo_makes_no_jump(listener):
    with Session(port=address(listener)) as session:
        session.run("x = {@tempo 300 c}\n:loop x")
        stamps = [receive(listener)[0] for _ in range(3)]
        session.run(":tempo 600")
        changed = time.time()
        while stamps[-3] < changed + 0.2:
            stamps.append(receive(listener)[0])
    gaps = [round(later - stamp, 2) for stamp, later in pairwise(stamps)]
    assert gaps == sorted(gaps, reverse=True) and (gaps[0], gaps[-1]) == (0.2, 0.1)


@pytest.mark.parametrize("wrong", ["osc://", "osc://127.0.0.1:port", "osc://127.0.0.1:99999"])
def test_a_wrong_address_is_refused(tutti, wrong):
    tutti("play", tutti.file("motif", "c"), "--port", wrong).refused("osc://HOST:PORT")
