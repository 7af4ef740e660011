"""Motif and scripts: ten times the input, over the time and memory of the smaller"""

from pathlib import Path

from tests.benchmarks.measure import cost, report
from tests.support.command import TUTTI

SHAPES = {
    "flat notes": ("a.mtf", 50_000, lambda n: "c (d e) [f a]* " * (n // 5)),
    "flat declarations": ("a.mtf", 10_000, lambda n: "x = c\n" + "x = {x d}\n" * n + "x"),
    "generated notes": (
        "a.mtf",
        100_000,
        lambda n: "x = c\n" + "x = {x x x x x x x x x x}\n" * (len(str(n)) - 1) + "x",
    ),
    "bars with ties, marks and changes": (
        "a.mtf",
        2000,
        lambda n: (
            "{@dynamic p..f (c d)\\legato e^ f & f |} {@tempo 90 @time 3/4 bd%3 |} " * (n // 2)
        ),
    ),
    "script entries": ("a.tutti", 1000, lambda n: "x = {c d}\nx\n" * (n // 2)),
}


def main():
    for shape, (name, size, write) in SHAPES.items():
        costs = []
        for count in (size, 10 * size):
            Path(name).write_text(write(count))
            costs.append(cost(TUTTI, "render", name, "-o", "out.mid", runs=3))
        small, large = costs
        label = f"{10 * size:,} {shape}: {large.seconds:.2f} s, {large.megabytes:.0f} MB"
        report(f"{label}; time", large.seconds / small.seconds, "times", at_most=12)
        report("  memory", large.megabytes / small.megabytes, "times", at_most=12)
