"""Ctrl-C to the next prompt, at the worst of several moments in a long evaluation"""

import time

from tests.benchmarks.measure import report
from tests.support.terminal import CTRL_C, CTRL_D, ENTER, Terminal

MOMENTS = 0.2, 0.5, 1, 1.5, 2  # seconds after Enter
TUNE_FIB = "letfun f(n) = if n < 2 then 1 else f(n - 1) + f(n - 2) in f(99) end"
ENTRIES = {
    "Tune, shallow calls": f":tune {TUNE_FIB}",
    "Tune, 240,000 calls deep": (
        f":tune letfun g(d) = if d == 0 then {TUNE_FIB} else 1 + g(d - 1) in g(240000) end"
    ),
    "Vitry, a loop": ":vitry loop n = 0 (recur (n + 1))",
    "Vitry, huge fractions": (
        ":vitry loop n = 0 (do (3 ^ 900000 / (7 ^ 500000 + n)) (recur (n + 1)))"
    ),
    "Vitry, 10,000 calls deep": (
        ":vitry let g = (fn [d] if (d == 0) (loop n = 0 (recur (n + 1))) (1 + g (d - 1))) (g 10000)"
    ),
    "Vitry, a long score": ":vitry duration (line (repeat c4 400000))",
}


def interruption(entry, moment):
    with Terminal("--port", "none") as terminal:
        terminal.ready().type(entry + ENTER)
        due = time.perf_counter() + moment
        while (start := time.perf_counter()) < due:
            terminal.read(0.005)
        terminal.type(CTRL_C).see("interrupted").ready()
        seconds = time.perf_counter() - start
        terminal.type(CTRL_D).status()
    return seconds


def main():
    for what, entry in ENTRIES.items():
        report(what, max(interruption(entry, moment) for moment in MOMENTS), "s", at_most=0.2)
