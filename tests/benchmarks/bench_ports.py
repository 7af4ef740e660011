"""how well two ports agree, and how soon a level or a controller is heard at one"""

import time
from random import Random
from statistics import median

from tests.benchmarks.bench_timing import quiet_session
from tests.benchmarks.measure import report
from tests.benchmarks.onsets import sends, spying
from tests.support.midi_probe import Recorder, jack_server

NOTES, CHANGES = 200, 20
POLL = 0.0001


def arrivals(*recorders):
    """Yield each message as it is first seen, with the time."""
    while True:
        batches, now = [recorder.read() for recorder in recorders], time.perf_counter()
        yield from ((now, message.data) for batch in batches for message in batch)
        time.sleep(POLL)


def report_gaps(where, one, other):
    gaps = [abs(a - b) * 1000 for a, b in zip(one[:NOTES], other[:NOTES], strict=True)]
    report(f"two ports: median gap {where}", median(gaps), "ms", at_most=1)


def two_ports(one, two):
    heard = {60: [], 64: []}
    with spying(), quiet_session("one") as session:
        session.run("x = {@tempo 1100 c}\ny = e\n:route y 2 two\n:loop x y")
        for now, data in arrivals(one, two):
            if data[0] >> 4 == 9:
                heard[data[1]].append(now)
            if min(map(len, heard.values())) >= NOTES:
                break
    report_gaps("at the send call", *([t for t, _, p in sends() if p == pitch] for pitch in heard))
    report_gaps("on arrival", *heard.values())


def response(port, what, command, is_heard):
    """Time a command from its entry to its first effect, in a loop with a note every 5 ms."""
    delays, random = [], Random(1)
    with quiet_session("one") as session:
        session.run("x = {@tempo 1500 @dynamic 100 (c d e f g a b +c)}\n:loop x")
        for value in range(50, 50 + CHANGES):
            port.drain(0.1 + random.random() / 10)
            began = time.perf_counter()
            session.run(f"{command} {value}")
            delays.append(next(t for t, data in arrivals(port) if is_heard(data, value)) - began)
    report(f"{what} is heard after, median", median(delays) * 1000, "ms")
    report(f"{what} is heard after, at worst", max(delays) * 1000, "ms", at_most=50)


def main():
    with jack_server(), Recorder("one") as one, Recorder("two") as two:
        two_ports(one, two)
        response(one, "a level", ":level x", lambda data, value: data[::2] == (0x90, value))
        response(one, "a controller", ":cc x 74", lambda data, value: data == (0xB0, 74, value))
