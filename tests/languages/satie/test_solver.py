"""The solver agrees with brute force, on small programs drawn at random."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tutti.languages.common.source import Source
from tutti.languages.satie.draft import make_draft
from tutti.languages.satie.evaluator import Size
from tutti.languages.satie.parser import parse
from tutti.languages.satie.program import EMPTY, extend
from tutti.languages.satie.solver import cnf, sums
from tutti.languages.satie.solver.conflict import conflicts
from tutti.languages.satie.solver.domains import Domains
from tutti.languages.satie.solver.problem import pose, pose_plainly
from tutti.languages.satie.solver.search import Encoding, Search
from tutti.languages.satie.solver.tables import ANY_PITCH
from tutti.languages.satie.solver.task import Task, Terms
from tutti.languages.satie.solver.templates import expand
from tutti.languages.satie.verdict import judge


class Composer:
    """Writes a well-typed program whose first rule confines the notes to a few pitches."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.size = Size(*self.random.choice([(1, 1), (1, 3), (1, 4), (2, 1), (2, 2), (2, 2)]))
        count = {1: 12, 2: 9, 3: 5, 4: 4}[self.size.voices * self.size.steps]
        self.pitches = self.random.sample([0, 127, *range(55, 75)], count)
        self.voices = "ab"[: self.size.voices]

    def pick(self, *forms, depth=1):
        """Fill in one of the forms; only the first, which needs no more, when deep enough."""
        form = self.random.choice(forms if depth > 0 else forms[:1])
        makers = {"P": self.pitch, "I": self.interval, "M": self.measured, "B": self.truth}
        return "".join(f"({makers[c](depth - 1)})" if c in makers else c for c in form)

    def voice(self):
        return self.random.choice([*self.voices, "v"])

    def step(self):
        return self.random.choice(["t", "t", "(t + 1t)", "start", "end", "(end - t)", "u"])

    def note(self):
        return f"pitches-of {self.voice()} at {self.step()}"

    def pitch(self, depth):
        written = f"{self.random.choice(self.pitches)}p"
        forms = ["flatten P", "P mod 5p", f"{self.note()} + I", "P - M", f"{self.note()} + P"]
        return self.pick(self.note(), self.note(), written, *forms, depth=depth)

    def measured(self, depth):
        contour = f"contour-of {self.voice()} at {self.step()}"
        diad = f"diads-of({self.voice()}, {self.voice()}) at {self.step()}"
        forms = ["interval-bt(P, P)", "M + I", "I - M", "M - M", "flatten M", "M mod 3i"]
        return self.pick(self.random.choice([contour, diad]), contour, *forms, depth=depth)

    def interval(self, depth):
        written = f"{self.random.randrange(14)}i{self.random.choice(['', '', ' up', ' down'])}"
        return self.pick(written, written, "M", depth=depth + 1)

    def truth(self, depth):
        sign = self.random.choice(["=", "!=", "<", "<=", ">", ">=", "is", "is-not"])
        if depth <= 0 or self.random.random() < 0.4:
            simple = [f"P {sign} P", f"M {sign} I", f"I {sign} M", "M in [I, I, I]", "P in [P, P]"]
            return self.pick(*simple, depth=self.random.choice([1, 2, 3]))
        return self.pick(
            *("B and B", "B or B", "B => B", "B <=> B", "B != B", "not B"),
            f"forall x in pitches-of {self.voice()}, x {sign} P or B",
            f"exists x in contour-of {self.voice()} where x {sign} I",
            f"p {sign} P and p >= 0p",
            depth=depth,
        )

    def program(self):
        lines = [
            f"DECLARE VOICES: {', '.join(self.voices)}",
            f"REQUIRE: p in [{', '.join(f'{pitch}p' for pitch in self.pitches)}]",
        ]
        for _ in range(self.random.randrange(3)):
            lines.append(f"{self.random.choice(['REQUIRE:', 'DISALLOW:'])} {self.truth(2)}")
        for _ in range(self.random.randrange(5)):
            head = self.random.choice(["PREFER:", "AVOID:"])
            lines.append(f"{head} weight {self.random.randrange(7)}, {self.truth(1)}")
        return "\n".join(lines)


def brute_force(program, draft, size, pitches):
    """Map every piece to the hard rules that it breaks, and its score."""
    pieces = {}
    for notes in product(pitches, repeat=size.voices * size.steps):
        lines = [notes[start : start + size.steps] for start in range(0, len(notes), size.steps)]
        tallies = judge(program, draft.with_lines(lines)).tallies
        weights = [tally.rule.statement.weight for tally in tallies]
        broken = {n for n, tally in enumerate(tallies) if tally.failures and weights[n] is None}
        score = sum(
            Fraction(weight * tally.held, tally.instances)
            for weight, tally in zip(weights, tallies, strict=True)
            if weight and tally.instances
        )
        pieces[notes] = broken, score
    return pieces


def best_piece(encoding, seed, heard):
    published = []
    if not Search(encoding, seed, heard, lambda *news: published.append(news)).run():
        return None
    piece, proved = published[-1]
    assert proved
    return piece


def compare(seed):
    composer = Composer(seed)
    text = composer.program()
    program, size = extend(EMPTY, parse(Source(text))), composer.size
    draft = make_draft(program, {}, size.steps, None)
    pieces = brute_force(program, draft, size, composer.pitches)
    scores = {piece: score for piece, (broken, score) in pieces.items() if not broken}
    rules = expand(Task(text, (size.steps,) * size.voices, {None: draft.layout(None, program)}))
    terms = Terms([ANY_PITCH] * size.voices * size.steps)
    problem = pose(rules, terms)
    domains = problem and Domains(problem.pitches, problem.hard)
    encoding = Encoding(problem, domains) if problem and not domains.clash() else None
    found = list(conflicts(pose_plainly(rules, terms)))
    assert bool(found) == (not scores), text
    for conflict in found:
        assert all(broken & conflict for broken, _ in pieces.values()), text
    heard = []
    for _ in range(3):
        piece = encoding and best_piece(encoding, seed, heard)
        if not scores:
            assert piece is None, text
            return
        assert max(scores.values()) == scores.pop(piece, None), text
        heard.append(piece)


SEEDS = st.integers(0, 2**31 - 1)


@settings(max_examples=50)
@given(SEEDS)
def test_each_take_is_the_best_that_is_left_and_each_conflict_is_real(seed):
    compare(seed)


@settings(max_examples=25)
@given(SEEDS)
def test_the_encodings_for_wide_ranges_agree_too(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sums, "_MOST_PAIRS", 0)
        patch.setattr(cnf, "_MOST_PAIRWISE", 2)
        patch.setattr(cnf, "_MOST_LISTED", 1)
        compare(seed)
