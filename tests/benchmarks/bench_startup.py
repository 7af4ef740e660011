"""start to prompt, a one-line program, and Enter to the first note at a real port"""

import sys
import time
from pathlib import Path
from statistics import median

from tests.benchmarks.measure import cost, report
from tests.support.command import TUTTI
from tests.support.midi_probe import Recorder, jack_server
from tests.support.terminal import CTRL_D, ENTER, Terminal

RUNS = 21
BARE_PROMPT = "import prompt_toolkit; prompt_toolkit.prompt('motif> ')"
ONE_LINERS = {
    "a.mtf": "c d e",
    "a.bmb": "multi_pattern p 0 2 4",
    "a.tune": "(A, 1) + 2",
    "a.vitry": "1 + 2",
}
ENTRIES = {"Motif": "c d e", "Bud": "play p", "Tune": "(A, 1)", "Vitry": ":vitry c4 >> d4"}


def to_prompt(*words, **options):
    start = time.perf_counter()
    with Terminal(*words, **options) as terminal:
        terminal.until(lambda: "motif>" in terminal.raw)
        seconds = time.perf_counter() - start
        terminal.type(CTRL_D).status()
        terminal.raw = ""  # the bare prompt ends in a traceback
    return seconds


def starting(label, *words):
    pairs = [
        (to_prompt("-c", BARE_PROMPT, command=sys.executable), to_prompt(*words))
        for _ in range(RUNS)
    ]
    bare, ours = map(median, zip(*pairs, strict=True))
    report("a bare prompt_toolkit prompt", bare * 1000, "ms")
    report(f"start to prompt, {label}", ours * 1000, "ms")
    report("  over the bare prompt", ours / bare, "times", at_most=1.5)


def running():
    for name, text in ONE_LINERS.items():
        Path(name).write_text(text)
        pairs = [
            (cost(sys.executable, "-c", "import mido").seconds, cost(TUTTI, "run", name).seconds)
            for _ in range(RUNS)
        ]
        mido, ours = map(median, zip(*pairs, strict=True))
        report(
            f"tutti run {name}: {ours * 1000:.0f} ms, over import mido's {mido * 1000:.0f} ms",
            ours / mido,
            "times",
            at_most=2,
        )


def first_note(terminal, recorder, entry):
    terminal.type(entry).until(lambda: entry in terminal.line)
    time.sleep(0.1)
    recorder.read()
    start = time.perf_counter()
    terminal.type(ENTER)
    while not any(message.data[0] & 0xF0 == 0x90 for message in recorder.read()):
        time.sleep(0.0002)
    seconds = time.perf_counter() - start
    terminal.ready().enter(":stop")
    return seconds


def main():
    starting("no MIDI system")
    running()
    with jack_server(), Recorder("probe") as recorder:
        starting("opening a port", "--port", "probe")
        with Terminal("--port", "probe") as terminal:
            terminal.ready().enter("multi_pattern p 0 2 4")
            for language, entry in ENTRIES.items():
                times = [first_note(terminal, recorder, entry) for _ in range(RUNS)]
                report(f"Enter to first note, {language}", median(times) * 1000, "ms", at_most=20)
            terminal.type(CTRL_D).status()
