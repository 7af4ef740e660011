"""drift and memory over a long set; TUTTI_BENCH_MINUTES=10 gives the full length"""

import os
import time
from itertools import count

import psutil
import rtmidi

from tests.benchmarks.bench_timing import BAND, BAND_STEPS, LOOPS, START, TEMPO, quiet_session
from tests.benchmarks.measure import report
from tests.benchmarks.onsets import drift, notes_due, our_errors, report_errors, spying
from tests.support.midi_probe import QUEUE_SIZE, Recorder, jack_server
from tutti.synth.score import Note, Score, Stream, Voice

MINUTES = float(os.environ.get("TUTTI_BENCH_MINUTES", "1"))
ENDLESS = Stream(
    lambda: (Score((Voice("walk", 0, (Note(0, 1, 40 + n % 24),)),), 1, 4) for n in count())
)


def megabytes(process):
    return process.memory_info().rss / (1 << 20)


def wear_in(recorder):
    """The recorder is in the shell's process, and grows until its queue has gone round once."""
    port, received = rtmidi.MidiOut(rtmidi.API_UNIX_JACK), 0
    port.open_port(port.get_ports().index("probe:in"))
    while received < QUEUE_SIZE:
        for _ in range(200):
            port.send_message((0x80, 0, 0))
        received += len(recorder.drain(0.01))
    port.close_port()
    port.delete()


def main():
    print(f"  {MINUTES:g} minutes of 8 loops at {TEMPO} bpm and an endless stream")
    heard, sizes = 0, []
    with jack_server(), Recorder("probe") as recorder:
        wear_in(recorder)
        with spying(), quiet_session("probe") as session:
            session.run("\n".join([*LOOPS, START]))
            session.play(ENDLESS, wait=False)
            shell = psutil.Process()
            (player,) = (c for c in shell.children() if "player.worker" in " ".join(c.cmdline()))
            for _ in range(round(MINUTES * 60)):
                time.sleep(1)
                heard += count_band(recorder.read())
                sizes.append((megabytes(shell), megabytes(player)))
            busy = sum(player.cpu_times()[:2]) / (MINUTES * 60)
        heard += count_band(recorder.drain())
    errors = our_errors(BAND_STEPS)
    report_errors("tutti", errors, at_most=0.1)
    report("drift", drift(errors), "ms", at_most=1)
    report(f"notes lost, of {len(errors)}", notes_due(BAND_STEPS) - heard, "notes", at_most=0)
    settled = sizes[len(sizes) // 6]
    for who, early, late in zip(("shell", "player"), settled, sizes[-1], strict=True):
        report(f"growth of the {who}, from {early:.1f} MB", late - early, "MB", at_most=1)
    report("the player's share of a core", busy * 100, "%")


def count_band(messages):
    return sum(message.data[0] & 0xF0 == 0x90 and message.data[1] in BAND for message in messages)
