"""Evaluating all the steps at once agrees with evaluating each instance alone."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.languages.satie.test_solver import Composer
from tutti.languages.common.source import Source
from tutti.languages.satie.draft import make_draft
from tutti.languages.satie.evaluator import Evaluator
from tutti.languages.satie.parser import parse
from tutti.languages.satie.program import EMPTY, extend
from tutti.languages.satie.verdict import judge

# What is kept from one reading must still drop the instances of the next.
DEFINITIONS = """DECLARE STEP: beat
DEFINE: later(t) = t + 1t
DEFINE: around(v, t) = [pitches-of v at (t - 1t), pitches-of v at t, pitches-of v at (t + 2t)]
DEFINE: pick(notes List of Pitch, n) = notes at n
"""


class Roamer(Composer):
    def step(self):
        far = ["(t - 2t)", "later(t)", "(t + 9t)", "(t mod 2t)", "(t + u)", "([t, u] at 0)"]
        return self.random.choice([super().step(), "t", self.random.choice(far)])

    def note(self):
        listed = f"pick(around({self.voice()}, {self.step()}), {self.random.randrange(3)})"
        return self.random.choice([super().note(), listed])

    def truth(self, depth):
        timed = [
            f"strength-of a at {self.step()} > phrase-of a at {self.step()} - 2",
            f"{self.step()} mod 3t < {self.step()}",
            f"[true, false] at (strength-of a at {self.step()})",
        ]
        return self.random.choice(timed) if self.random.random() < 0.2 else super().truth(depth)


@settings(max_examples=120)
@given(st.integers(0, 2**31 - 1))
def test_the_same_instances_are_dropped_and_the_same_fail(seed):
    composer = Roamer(seed)
    text = DEFINITIONS + composer.program()
    program = extend(EMPTY, parse(Source(text)))
    lines = [composer.random.choices(composer.pitches, k=6) for _ in composer.voices]
    piece = make_draft(program, {}, 6, None).with_lines(lines)
    evaluator = Evaluator(piece.layout(None, program), lambda voice, step: lines[voice][step])
    for tally in judge(program, piece).tallies:
        truths = dict(evaluator.instances(tally.rule))
        failures = [number for number, holds in truths.items() if not holds]
        assert (tally.instances, tally.failures) == (len(truths), failures), text
