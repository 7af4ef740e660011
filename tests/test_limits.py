"""What is too large is refused by the limit's name, within a memory cap."""

import resource
from pathlib import Path

import pytest

NOTES, DEPTH, DIGITS = "5 million notes", "200 deep", "million digits"
HUGE = 10**12
DEEP = "(" * 5000, ")" * 5000
CASES = {
    "doubled name": ("motif", "x = c\n" + "x = {x x}\n" * 60 + "x", NOTES),
    "doubled rest": ("motif", "x = ~\n" + "x = [x x]\n" * 60 + "x", NOTES),
    "motif brackets": ("motif", "c".join(DEEP), DEPTH),
    "tune brackets": ("tune", "1".join(DEEP), DEPTH),
    "vitry brackets": ("vitry", "1".join(DEEP), DEPTH),
    "satie brackets": ("satie", "REQUIRE: " + "true".join(DEEP), DEPTH),
    "duration count": ("motif", f"c*{HUGE}", DIGITS),
    "dot count": ("motif", f"c.{HUGE}", DIGITS),
    "fine dots": ("motif", "(c.1000000 e') (c*. e)", NOTES),
    "long count": ("motif", "+" + "9" * 2_000_000 + "c", DIGITS),
    "long note": ("motif", "c*2000", "limit of length"),
    "bud repeat": ("bud", f"multi_pattern p 0\nrepeat q p {HUGE}", NOTES),
    "bud generation": (
        "bud",
        "multi_pattern p 0 1\ncolorize c p a a a\ngenerate g full 90 a c",
        NOTES,
    ),
    "tune repeat": ("tune", f"repeat {HUGE} : (A, 1)", NOTES),
    "vitry power": ("vitry", "9 ^ (9 ^ 12)", DIGITS),
    "endless music": ("vitry", "forever c4", "3600 seconds"),
    "satie length": ("satie", "DECLARE VOICES: a\nDECLARE LENGTH: 1000000000", "5 million"),
    "source size": ("motif", "c " * 5_000_001, "10 MB"),
    "midi size": ("mid", "MThd" + " " * 10_000_000, "10 MB"),
}


def two_gigabytes():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


@pytest.mark.parametrize("case", CASES)
def test_refused_by_name(tutti, case):
    language, text, limit = CASES[case]
    program = tutti.file(language, text)
    result = tutti.spawn("render", program, "-o", "out.mid", preexec_fn=two_gigabytes)
    assert len(result.refused(limit).err) < 1000
    assert not Path("out.mid").exists()
