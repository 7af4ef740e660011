"""a keystroke, a definition beside a huge loop, `tutti send`, and the lit view"""

import io
import subprocess
import time
from statistics import median

import psutil

from tests.benchmarks.measure import report
from tests.support.command import TUTTI
from tests.support.midi_probe import Recorder, jack_server
from tests.support.terminal import CTRL_D, Terminal
from tutti.shell import Session

RUNS = 21
ENTRIES = {
    "Motif": [f"part{n} = {{c (d e) [f a]* +g.}}" for n in range(39)] + ["part0 "],
    "Vitry": [f"part{n} = up {n} (c4 >> d4) <> times 2 e4" for n in range(39)] + ["part0 "],
    "a typo, which no language knows": [f"part{n} = up {n} thme" for n in range(39)] + ["part0 "],
}


def keystroke(lines):
    """From a key to the first bytes of the redraw, which is written in one piece."""
    with Terminal("--port", "none") as terminal:
        terminal.ready().paste("\n".join(lines)).until(lambda: terminal.line.endswith("> part0"))
        times = []
        for _ in range(RUNS):
            while terminal.read(0.15) and terminal.child.buffer:
                pass
            start = time.perf_counter()
            terminal.type(" ")
            terminal.child.read_nonblocking(1, 5)
            times.append(time.perf_counter() - start)
            terminal.read(0.05)
    return median(times)


def definition():
    with Session(port="none", err=io.StringIO()) as session:
        session.run("big = {c d e f}%25000\n:loop big")
        times = []
        for number in range(RUNS):
            time.sleep(0.05)
            start = time.perf_counter()
            session.run(f"small{number} = {{c d e}}")
            times.append(time.perf_counter() - start)
    return median(times)


def sending(terminal, recorder):
    recorder.read()
    start = time.perf_counter()
    with subprocess.Popen([TUTTI, "send"], stdin=subprocess.PIPE) as sender:
        sender.stdin.write(b"c d e")
        sender.stdin.close()
        while not any(message.data[0] & 0xF0 == 0x90 for message in recorder.read()):
            time.sleep(0.0005)
        seconds = time.perf_counter() - start
    terminal.ready().enter(":stop")
    return seconds


def lit_view(terminal, seconds=15):
    """The share of a core that the shell's process takes while it shows four loops."""
    for entry in ("beat = (bd hh sn hh)%4", "low = -{c g a f}", "riff = {(c e) (g e)}%2"):
        terminal.enter(entry)
    terminal.enter("high = up 12 riff").enter(":loop beat low riff high")
    shell = psutil.Process(terminal.child.pid)
    before, end = sum(shell.cpu_times()[:2]), time.monotonic() + seconds
    while time.monotonic() < end:
        terminal.read(0.5)
    return (sum(shell.cpu_times()[:2]) - before) / seconds


def main():
    for what, lines in ENTRIES.items():
        report(f"a keystroke in 40 lines: {what}", keystroke(lines) * 1000, "ms", at_most=16)
    report("a definition beside a loop of 100,000 notes", definition() * 1000, "ms", at_most=5)
    with jack_server(), Recorder("probe") as recorder, Terminal("--port", "probe") as terminal:
        terminal.ready().enter("c").enter(":stop")
        times = [sending(terminal, recorder) for _ in range(RUNS)]
        report("tutti send to the first note", median(times) * 1000, "ms", at_most=100)
        report("the lit view of four loops", lit_view(terminal) * 100, "% core", at_most=5)
        terminal.type(CTRL_D).status()
