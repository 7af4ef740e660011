"""Whole-process time to harmonise, check and analyse chorales, and its growth with the length"""

from pathlib import Path
from statistics import median

from tests.benchmarks.measure import cost, report
from tests.support.command import TUTTI
from tests.support.reading import CORPUS
from tutti.languages.satie.harmony.train import chorales

PHRASE = r"g g a b +c b a a\fermata b +d +c b a a g*\fermata"


def main():
    names = [name for name, _ in chorales()][::12]
    files = [CORPUS / "bach" / f"{name}.mxl" for name in names]
    seconds = [cost(TUTTI, "harmonise", f, "-o", "h.mid", "--seed", 1).seconds for f in files]
    report(f"harmonise, the median of {len(names)} chorales", median(seconds), "s", at_most=1)
    report("  the slowest", max(seconds), "s")
    chorale = CORPUS / "bach" / "bwv269.mxl"
    report("check a chorale", cost(TUTTI, "check", "satb.rules", chorale, status=1).seconds, "s")
    report("analyse it", cost(TUTTI, "analyse", chorale).seconds, "s")
    costs = []
    for times in (4, 40):
        Path("long.mtf").write_text(f"@key G major {{{PHRASE}}}%{times}")
        costs.append(cost(TUTTI, "harmonise", "long.mtf", "--seed", 1, "--time-limit", 600).seconds)
    report(f"160 bars: {costs[1]:.1f} s; over 16 bars", costs[1] / costs[0], "times", at_most=12)
