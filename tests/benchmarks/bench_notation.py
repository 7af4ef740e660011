"""Notation: the cost of each format, how it grows, and how soon absurd sizes are refused."""

from pathlib import Path

from tests.benchmarks.measure import cost, report
from tests.support.command import SCORES, TUTTI

BAR = "[{(e f#) g (a b +c) g} {-c [-g -b] -e*}] "  # 11 notes on two staves, with a triplet
CHANGES = "{@tempo 90 @time 3/4 @key E major 1 2 3} "
SIZES = {"abc": 900, "ly": 900, "musicxml": 900, "svg": 150}  # in bars


def render(bars, ending, status=0, bar=BAR):
    Path("piece.mtf").write_text(f"bar = {{{bar}}}\n" + "bar " * bars)
    return cost(TUTTI, "render", "piece.mtf", "-o", f"out.{ending}", status=status)


def main():
    for ending, bars in SIZES.items():
        minuet = cost(TUTTI, "render", SCORES / "minuet.mtf", "-o", f"out.{ending}", runs=3)
        report(f"minuet.mtf to .{ending}", minuet.seconds, "s")
        small, large = render(bars, ending), render(10 * bars, ending)
        report(f"  {110 * bars:,} notes", large.seconds, "s")
        report("  time for ten times the notes", large.seconds / small.seconds, "x", at_most=12)
        report("  memory", large.megabytes / small.megabytes, "x", at_most=12)
    small, large = (render(bars, "musicxml", bar=BAR + CHANGES) for bars in (300, 3000))
    report("ten times the changes, to .musicxml", large.seconds / small.seconds, "x", at_most=12)
    page = cost(TUTTI, "render", SCORES / "minuet.mtf", "-o", "out.html")
    report("minuet.mtf to .html", page.seconds, "s")
    report("  size", Path("out.html").stat().st_size / 1e6, "MB")
    Path("long.mtf").write_text("c*60")
    refusal = cost(TUTTI, "render", "long.mtf", "-o", "out.ly", status=2)
    report("refusing `c*60` as .ly", refusal.seconds, "s", at_most=5)
    report("refusing a million notes as .svg", render(91_000, "svg", 2).seconds, "s", at_most=5)
