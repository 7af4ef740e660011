"""following MIDI clock and a Link peer; TUTTI_BENCH_MINUTES=10 gives the full length"""

import io
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from random import Random
from statistics import median

import rtmidi

from tests.benchmarks.measure import report
from tests.support.command import ROOT
from tests.support.jack import keyboard, wait_for
from tests.support.link_peer import link_peer, sighting
from tests.support.midi_probe import Recorder, jack_server
from tests.support.network import in_namespace
from tutti.shell import Session

MINUTES = float(os.environ.get("TUTTI_BENCH_MINUTES", "1"))
TEMPO, JITTER = 123, 0.002
BEAT = 60 / TEMPO
LINK_BEATS = 32
TAP = 0x9F, 1, 1
PERIOD = 64  # frames, or 1.3 ms, by which JACK rounds every time up


def sleep_until(due):
    time.sleep(max(0, due - time.perf_counter()))


@contextmanager
def rig(clock):
    """Yield a function that taps a true beat into the recorder, and one that gives the errors."""

    def errors():
        heard = [message for message in recorder.drain() if message.data[0] >> 4 == 9]
        taps = [message.time for message in heard if message.data == TAP]
        bars = [message.time for message in heard if message.data[1] == 60]
        notes = [message.time for message in heard if message.data != TAP]
        assert min(abs(time - taps[0]) for time in bars) < BEAT / 2, "the bar lines differ"
        return [1000 * min((time - tap for time in notes), key=abs) for tap in taps]

    with Recorder("probe") as recorder, Session(port="probe", err=io.StringIO()) as session:
        tapper = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "tapper")
        tapper.open_port(tapper.get_ports().index("probe:in"))
        try:
            session.run(f"x = {{c d e f}}\n:clock {clock}\n:loop x")
            yield lambda: tapper.send_message(TAP), errors
        finally:
            tapper.delete()


def follow_midi_clock():
    random, pulses = Random(1), 24 * round(MINUTES * TEMPO)
    with keyboard("master") as master, rig("in master") as (tap, errors):
        zero = time.perf_counter() + 1 + 2 * BEAT
        events = [(zero - BEAT / 48, lambda: master.send_message((0xFA,)))]
        for pulse in range(-48, pulses):
            due = zero + pulse * BEAT / 24
            sent = due + random.uniform(-JITTER, JITTER)
            events.append((sent, lambda: master.send_message((0xF8,))))
            events += [(due, tap)] * (pulse >= 0 and pulse % 24 == 0)
        for due, send in sorted(events, key=lambda event: event[0]):
            sleep_until(due)
            send()
        found = errors()
    third = len(found) // 3
    mean_drift = (sum(found[-third:]) - sum(found[:third])) / third
    report("MIDI clock with 2 ms of jitter: median error", median(map(abs, found)), "ms", at_most=2)
    report(f"drift in {MINUTES:g} minutes", abs(mean_drift), "ms", at_most=1)


def follow_link():
    with jack_server(period=PERIOD), link_peer(TEMPO) as peer:
        wait_for(lambda: peer.beat > 2)
        with rig("link") as (tap, errors):
            wait_for(lambda: peer.num_peers)
            first = (peer.beat // 4 + 3) * 4
            for beat in range(LINK_BEATS):
                now, current = sighting(peer)
                sleep_until(now + (first + beat - current) * BEAT)
                tap()
            found = errors()
    report("a Link peer: median error", median(map(abs, found)), "ms", at_most=2)


def main():
    with jack_server(period=PERIOD):
        follow_midi_clock()
    subprocess.run(in_namespace(sys.executable, "-m", __name__), cwd=ROOT, check=True)


if __name__ == "__main__":
    follow_link()
