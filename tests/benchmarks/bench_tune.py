"""Calls against Python's, and ten times the notes over the cost of the smaller"""

import io
import time
from pathlib import Path

from tests.benchmarks.measure import cost, report
from tests.support.command import TUTTI
from tutti.shell import Session

FIB = "letfun fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2) in fib(24) end"
BUILD = "letfun f(n) = if n == 0 then (C, 1) else {} in f({{n}}) end"
SHAPES = {
    "notes in a flat source": lambda n: " | ".join(["(A, 1) | (C#, 1/2)"] * (n // 2)),
    "joins on the right": BUILD.format("f(n - 1) | (C, 1) + n").format,
    "joins on the left": BUILD.format("(C, 1) + n | f(n - 1)").format,
    "transposed joins": BUILD.format("f(n - 1) + 1 | (C, 1)").format,
    "notes walked by slices": (
        "letfun f(t) = if t == t[0:0] then t else f(t[1:{n}]) | t[0:1] + 1\n"
        "in f(repeat {n} : (A, 1)) end"
    ).format,
}


def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)


def least_seconds(work):
    def seconds():
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(seconds() for _ in range(7))


def main():
    with Session(port="none", out=io.StringIO()) as session:
        ours, python = least_seconds(lambda: session.run(FIB)), least_seconds(lambda: fib(24))
    label = f"fib 24: {ours:.3f} s, over Python's {python:.4f} s"
    report(label, ours / python, "times", at_most=30)
    for shape, write in SHAPES.items():
        costs = []
        for count in (10_000, 100_000):
            Path("a.tune").write_text(write(n=count))
            costs.append(cost(TUTTI, "render", "a.tune", "-o", "out.mid", runs=3))
        small, large = costs
        label = f"100,000 {shape}: {large.seconds:.2f} s, {large.megabytes:.0f} MB"
        report(f"{label}; time", large.seconds / small.seconds, "times", at_most=12)
        report("  memory", large.megabytes / small.megabytes, "times", at_most=12)
