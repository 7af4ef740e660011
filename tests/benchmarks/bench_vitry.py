"""Vitry: calls against Python's, loading, the first note, endless music, and growth"""

import io
import sys
import time
from pathlib import Path
from statistics import median

from tests.benchmarks.measure import cost, report
from tests.support.command import SCORES, TUTTI
from tutti.shell import Session

FIBS = {
    "with `if`": "fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\nfib 24",
    "by clauses": "fib 0 = 0\nfib 1 = 1\nfib n = fib (n - 1) + fib (n - 2)\nfib 24",
}
COUNT = "loop i = 0\n  if i == {} then i else recur (i + 1)"
SHAPES = {
    "notes in a list": lambda n: f"[{', '.join(['c4'] * n)}] |/ 16",
    "notes joined by `>>`": lambda n: f"({' >> '.join(['c4'] * n)}) |/ 16",
    "generated notes": "melody (1/64) (map (fn (i) 40 + i % 40) (0 .. {}))".format,
    "notes folded from the left": "foldl (>>) silence (repeat c4 {}) |/ 16".format,
}


def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def run(source, runs=1):
    Path("a.vitry").write_text(source)
    return cost(TUTTI, "run", "a.vitry", runs=runs)


def calls(session):
    python = min(seconds(fib, 24) for _ in range(7))
    for name, source in FIBS.items():
        ours = min(seconds(session.run, source) for _ in range(7))
        label = f"fib 24 {name}: {ours:.3f} s, over Python's {python:.4f} s"
        report(label, ours / python, "times", at_most=30)
    few, many = run(COUNT.format(1000)), run(COUNT.format(1_000_000))
    label = f"memory of a million `recur` steps, beyond {few.megabytes:.0f} MB"
    report(label, many.megabytes - few.megabytes, "MB", at_most=1)


def loading():
    Path("a.mtf").write_text("c")
    motif = cost(TUTTI, "run", "a.mtf", runs=9).seconds
    mido = cost(sys.executable, "-c", "import mido", runs=9).seconds
    line = run("1 + 1", runs=9).seconds
    report(f"one line: {line:.3f} s, over importing mido", line / mido, "times", at_most=2)
    piece = run((SCORES / "sarabande.vitry").read_text(encoding="utf-8"), runs=9).seconds
    label = f"the prelude and a quartet, beyond Motif's {motif:.3f} s"
    report(label, piece - motif, "s", at_most=0.15)


def first_notes(session):
    session.run((SCORES / "tides.vitry").read_text(encoding="utf-8"))
    for name, entry in {"a short phrase": "line c4 e4 g4", "`tides`": "forever tide"}.items():
        took = median(seconds(session.run, entry) for _ in range(21))
        report(f"from an entry to the player: {name}", 1000 * took, "ms", at_most=20)
    session.run(":stop")


def endless():
    render = TUTTI, "render", "tides", "-o", "out.mid", "--seconds"
    report(
        "an hour of `tides`, over real time",
        3600 / cost(*render, 3600).seconds,
        "times",
        at_least=50,
    )


def growth():
    for shape, write in SHAPES.items():
        costs = []
        for count in (10_000, 100_000):
            Path("a.vitry").write_text(write(count))
            costs.append(cost(TUTTI, "render", "a.vitry", "-o", "out.mid"))
        small, large = costs
        label = f"100,000 {shape}: {large.seconds:.2f} s, {large.megabytes:.0f} MB"
        report(f"{label}; time", large.seconds / small.seconds, "times", at_most=12)
        report("  memory", large.megabytes / small.megabytes, "times", at_most=12)


def main():
    with Session(port="none", language="vitry", out=io.StringIO()) as session:
        calls(session)
        first_notes(session)
    loading()
    endless()
    growth()
