"""Whole-process time to a proved best piece, further takes, checks and growth"""

import io
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from tests.benchmarks.measure import cost, report
from tests.support.command import ROOT, SCORES, TUTTI
from tutti.shell import Session

# The original Satie's own example, which is not ours to ship, and its times on the same machine.
EXAMPLES = ROOT.parent / "shared" / "conformance" / "satie" / "public"
ORIGINAL = {7: "15 s, 1 GB", 16: "42 s, 1.9 GB"}
TARGETS = {7: 15 / 40, 16: 2, 64: 7 * 15 / 40}  # length -> seconds
SEEDS = range(5)

SOLO = "DECLARE VOICES: a\n"
GROWTH = {
    "flat rules": (2000, lambda n: SOLO + "DECLARE LENGTH: 2\n" + "REQUIRE: p > 59p\n" * n),
    "flat sums": (5000, lambda n: SOLO + "DECLARE LENGTH: 2 REQUIRE: p" + " + 1i" * n + " > 0p"),
    "solved notes": (
        500,
        lambda n: (
            f"{SOLO}DECLARE LENGTH: {n} REQUIRE: p >= 60p and p < 67p\n"
            "REQUIRE: contour-of a at t = 2i"
        ),
    ),
}


def synthesis(rules, baselines):
    medians = {}
    for length, target in TARGETS.items():
        command = [TUTTI, "synth", rules, "--length", str(length), "--time-limit", "600"]
        costs = [cost(*command, "--seed", seed) for seed in SEEDS]
        seconds = [each.seconds for each in costs]
        medians[length] = median(seconds)
        original = f" (original: {baselines[length]})" if length in baselines else ""
        limit = target if baselines else None
        report(f"{rules.stem}, length {length}{original}", medians[length], "s", at_most=limit)
        report(f"  the slowest of {len(seconds)} seeds", max(seconds), "s")
        memory = max(each.megabytes for each in costs)
        report("  memory", memory, "MB", at_most=300 if length == 7 else None)
    report(
        "  length 64 over length 7",
        medians[64] / medians[7],
        "times",
        at_most=7 if baselines else None,
    )


def further_takes(rules):
    times = []
    with Session(port="none", seed=0, out=io.StringIO(), err=io.StringIO()) as session:
        session.run(f':load "{rules}"')
        session.run(":synth")
        for _ in range(9):
            start = time.perf_counter()
            session.run(":next")
            times.append(time.perf_counter() - start)
    report(f"{rules.stem}, :next", median(times), "s", at_most=0.3)


def check(rules):
    subprocess.run([TUTTI, "synth", rules, "-o", "in.mid"], check=True, capture_output=True)
    seconds = cost(TUTTI, "check", rules, "in.mid", runs=5).seconds
    report(f"{rules.stem}, check (original: 0.45 s)", seconds, "s", at_most=0.45)


def one_line():
    for rule in ("p >= 60p", "contour-of a at t = 2i"):
        Path("a.rules").write_text(f"DECLARE VOICES: a  DECLARE LENGTH: 4  REQUIRE: {rule}")
        commands = ((sys.executable, "-c", "import mido"), (TUTTI, "run", "a.rules"))
        pairs = [[cost(*command).seconds for command in commands] for _ in range(9)]
        mido, ours = map(median, zip(*pairs, strict=True))
        label = f"`{rule}`: {ours * 1000:.0f} ms, over import mido"
        report(label, ours / mido, "times", at_most=2)


def main():
    one_line()
    for rules, baselines in (
        (SCORES / "chorale.rules", {}),
        (EXAMPLES / "bach4part.rules", ORIGINAL),
    ):
        if rules.exists():
            synthesis(rules, baselines)
            further_takes(rules)
            check(rules)
    for name in ("species", "canon", "row"):
        report(name, median(cost(TUTTI, "synth", name, "--seed", s).seconds for s in SEEDS), "s")
    for shape, (size, write) in GROWTH.items():
        costs = []
        for count in (size, 10 * size):
            Path("a.rules").write_text(write(count))
            costs.append(cost(TUTTI, "synth", "a.rules", "--time-limit", 600, runs=3))
        small, large = costs
        label = f"{10 * size:,} {shape}: {large.seconds:.2f} s, {large.megabytes:.0f} MB"
        report(f"{label}; time", large.seconds / small.seconds, "times", at_most=12)
        report("  memory", large.megabytes / small.megabytes, "times", at_most=12)
