"""Note the moment of each send call, in the real player process and in mido's."""

import os
import struct
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

import mido
import rtmidi

from tests.benchmarks.measure import report

RECORD = struct.Struct("ddB")  # when it was sent, when it was due, and its pitch
LOG = "sends.log"
_SPY = f"""
import struct, sys, time
if "player.worker" in " ".join(sys.orig_argv):
    from tutti.synth.devices.midi_port import MidiPort
    log, send, close = open("{LOG}", "wb"), MidiPort.send, MidiPort.close
    def spy(port, message, due):
        now = time.perf_counter()
        send(port, message, due)
        if message[0] & 0xF0 == 0x90:
            log.write(struct.pack("{RECORD.format}", now, due, message[1]))
    MidiPort.send = spy
    MidiPort.close = lambda port: (log.close(), close(port))
"""
_BARE_LOOP = """
import select, sys, time
due = time.perf_counter() + 0.1
while not select.select([0], [], [], max(0, due - 0.002 - time.perf_counter()))[0]:
    while (now := time.perf_counter()) < due:
        pass
    print(now - due)
    due += float(sys.argv[1])
"""


@contextmanager
def bare_loop(step):
    """Keep deadlines in a process that only sleeps and spins. Its errors fill the list."""
    # Not quite the player's step, so that the two do not keep meeting or missing each other.
    command, errors = [sys.executable, "-c", _BARE_LOOP, str(step * 1.013)], []
    apart = {"stdin": subprocess.PIPE, "start_new_session": True}  # as the player is
    with (
        open("bare.log", "w+") as log,
        subprocess.Popen(command, stdout=log, **apart) as bare,
    ):
        yield errors
        bare.communicate()
        log.seek(0)
        errors += map(float, log)


@contextmanager
def spying():
    """Have each player that starts in here log its note-ons."""
    folder = Path("spy").resolve()
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(_SPY)
    before = os.environ.get("PYTHONPATH", "")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(folder), before]))
    try:
        yield
    finally:
        os.environ["PYTHONPATH"] = before


def sends():
    return list(RECORD.iter_unpack(Path(LOG).read_bytes()))


def notes_due(steps):
    """Return how many notes of these pitches fell due, up to the last that was sent."""
    dues = [due for _, due, pitch in sends() if pitch in steps]
    return sum(int((dues[-1] - dues[0]) / step + 1e-6) + 1 for step in steps.values())


def our_errors(steps):
    """Return each note's lateness, given the seconds between the notes of each pitch.

    Only the first deadline is the player's word; the others are reckoned from it here.
    """
    log = sends()
    start, counts, errors = log[0][1], dict.fromkeys(steps, 0), []
    for sent, _, pitch in log:
        if pitch in steps:
            errors.append(sent - start - counts[pitch] * steps[pitch])
            counts[pitch] += 1
    return errors


def mido_errors(path, work):
    """Play a file with mido on a thread, while this one does `work` over and over."""
    port, song, errors = rtmidi.MidiOut(rtmidi.API_UNIX_JACK), mido.MidiFile(path), []
    port.open_port(port.get_ports().index("probe:in"))
    len(song.merged_track)  # which mido would otherwise work out on the clock

    def play():
        due = time.perf_counter()
        for message in song.play(meta_messages=True, now=time.perf_counter):
            due += message.time
            if not message.is_meta:
                data, now = message.bytes(), time.perf_counter()
                port.send_message(data)
                if message.type == "note_on":
                    errors.append(now - due)

    thread = threading.Thread(target=play)
    thread.start()
    while thread.is_alive():
        work()
    port.close_port()
    port.delete()
    return errors


def drift(errors):
    """Return the median error of the last sixth less that of the first, in milliseconds."""
    sixth = len(errors) // 6
    return abs(median(errors[-sixth:]) - median(errors[:sixth])) * 1000


def report_errors(who, errors, **target):
    sizes = [abs(error) * 1000 for error in errors]
    report(f"{who}: median onset error", median(sizes), "ms", **target)
    report(f"{who}: 99th percentile", quantiles(sizes, n=100)[-1], "ms")
    return median(sizes)


def compare_with_bare(ours, bare):
    report_errors("a bare loop", bare)
    mine, limit = (quantiles(map(abs, errors), n=100)[-1] for errors in (ours, bare))
    report("tutti's 99th percentile over the bare loop's", mine / limit, "times", at_most=1.5)
