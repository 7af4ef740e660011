"""Bud: generation and long sources, with ten times the input over the cost of the smaller"""

from pathlib import Path

from tests.benchmarks.measure import cost, report
from tests.support.command import ROOT, TUTTI
from tests.support.grammars import grammar

SHAPES = ("partial", "full", "colored")
GIVEN = ROOT.parent / "shared" / "conformance" / "bud" / "bench"
# n steps of `full` or `colored` give 10^n beats, and so does a `partial` size of n ones.
TEN_BEATS = """set_scale 2 2 1 2 2 2 1
set_root 62
multi_pattern p 0 1 * 0 -1 0 0 1 0 * -1 0 ; 0 0 -1 * 0 1 0 0 * 1 0 -1
multi_pattern q 0 -1 0 1 1 0 0 -1 0 0 * ; * 1 0 0 -1 0 1 0 0 -1 0
mono-colorize r %a p %a
mono-colorize s %a q %a
"""
# What the steps do, their rules, the shapes, and the smaller size.
GRAMMARS = [
    ("surplus beats", ["0 1 * ; 0 -1 0 | a a a"], ["partial"], 30_000),
    ("one beat grows", ["0 1 * ; 0 -1 0 | a a b", "0 ; 0 | b b"], ["full", "colored"], 20_000),
    ("the others shift", ["0 1 | a a b", "1 | b b"], ["full", "colored"], 20_000),
    ("nothing grows", ["1 | a a", "-1 | a b", "2 | b a"], SHAPES, 100_000),
]


def generation(shape, power):
    size = "1" * power if shape == "partial" else power
    return f"{TEN_BEATS}generate x {shape} {size} %a r s\nplay x\n"


def render(text):
    Path("a.bmb").write_text(text)
    return cost(TUTTI, "render", "a.bmb", "-o", "out.mid", "--seed", 1)


def compare(label, small, large):
    label = f"{label}: {large.seconds:.2f} s, {large.megabytes:.0f} MB"
    report(f"{label}; time", large.seconds / small.seconds, "times", at_most=12)
    report("  memory", large.megabytes / small.megabytes, "times", at_most=12)


def beats(label, small_text, large_text):
    small, large = render(small_text), render(large_text)
    report(f"{label}, 10^5 beats in 2 voices", small.seconds, "s", at_most=3)
    compare("  10^6 beats", small, large)
    report("  peak memory", large.megabytes, "MB", at_most=1500)


def main():
    for shape in SHAPES:
        beats(shape, generation(shape, 5), generation(shape, 6))
        if GIVEN.is_dir():
            texts = ((GIVEN / f"{shape}-1e{power}.bmb").read_text() for power in (5, 6))
            beats(f"{shape}, the conformance script", *texts)
    for what, rules, shapes, size in GRAMMARS:
        for shape in shapes:
            costs = (render(grammar(shape, steps, *rules)) for steps in (size, 10 * size))
            compare(f"{10 * size:,} {shape}, {what}", *costs)
    for label, size, write in [
        (
            "atoms in a literal",
            100_000,
            lambda n: f"multi_pattern p {'0 * 2 -1 ' * (n // 4)}\nplay p",
        ),
        ("instructions", 10_000, lambda n: "multi_pattern p 0 * 2\nplay p\n" * (n // 2)),
        ("names", 10_000, lambda n: "".join(f"multi-pattern p{i} 0 . 2\n" for i in range(n))),
    ]:
        compare(f"{10 * size:,} {label}", render(write(size)), render(write(10 * size)))
