"""`:clock in` and `:clock link`, at real ports."""

import io
import time
from contextlib import contextmanager
from threading import Event, Thread

import pytest

from tests.support.jack import keyboard, wait_for
from tests.support.link_peer import link_peer
from tests.support.network import isolated
from tutti.shell import Session

PULSE, START, CONTINUE, STOP = (0xF8,), (0xFA,), (0xFB,), (0xFC,)
SCALE = [60, 62, 64, 65, 67, 69, 71, 60]


@contextmanager
def pulsing(port, tempo):
    """Send MIDI clock, and give the list of the pulses that have gone."""

    def run():
        due = time.perf_counter()
        while not ended.wait(max(0, due - time.perf_counter())):
            port.send_message(PULSE)
            sent.append(due)
            due += 60 / tempo / 24

    ended, sent = Event(), []
    thread = Thread(target=run)
    thread.start()
    try:
        yield sent
    finally:
        ended.set()
        thread.join()


@pytest.fixture
def master(session):
    with keyboard("master") as port:
        session.run("x = {c d e f g a b c}\n:clock in master\n:loop x")
        yield port


def test_loops_wait_for_start_fall_silent_at_stop_and_go_on_from_a_song_position(
    session, master, probe
):
    with pulsing(master, 240) as pulses:
        assert not probe.settle().pitches
        master.send_message(START)
        probe.wait_for_notes(5)
        master.send_message(STOP)
        wait_for(lambda: session._engine.playback.player.status().halted, "it to halt")
        probe.wait_for_silence()
        heard, two_beats_on = len(probe.settle().pitches), len(pulses) + 48
        wait_for(lambda: len(pulses) > two_beats_on)
        assert probe.pitches == (SCALE * 9)[:heard] and not probe.hanging
        master.send_message((0xF2, 8, 0))
        master.send_message(CONTINUE)
        probe.wait_for_notes(heard + 3)
    assert probe.pitches[heard:][:3] == SCALE[2:5]


def test_when_the_pulses_cease_it_says_so_once_and_plays_on(master, probe, notices):
    with pulsing(master, 240):
        master.send_message(START)
        probe.wait_for_notes(3)
    wait_for(lambda: "the clock from `master:out` has ceased" in notices.getvalue(), "a notice")
    said = notices.getvalue()
    probe.wait_for_notes(len(probe.pitches) + 4)
    assert probe.pitches[:7] == SCALE[:7] and notices.getvalue() == said


def test_a_clock_that_is_not_there_is_refused(tutti, jack):
    tutti.pipe(":clock in drums").refused("no input is called `drums`")


@isolated
def test_link_is_off_until_asked_for_and_then_shares_the_tempo():
    with link_peer(90) as peer, Session(port="none", err=io.StringIO()) as session:
        session.run("x = {c}\n:loop x")
        wait_for(lambda: peer.beat > 2)
        assert peer.num_peers == 0
        session.run(":clock link")
        status = session._engine.playback.player.status
        wait_for(lambda: status().peers == 1 and round(status().tempo) == 90, "the peer's tempo")
        session.run(":tempo 132")
        wait_for(lambda: round(peer.tempo) == 132, "our tempo")
        peer.tempo = 70
        wait_for(lambda: round(status().tempo) == 70, "the peer's new tempo")
        session.run(":clock off")
        wait_for(lambda: peer.num_peers == 0, "tutti to leave")
