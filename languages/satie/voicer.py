"""Put questions about one piece to the solver, within one time limit."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import accumulate, pairwise
from types import MappingProxyType

from ...synth.errors import TuttiError
from ...synth.score import Score
from ..host import Host
from .faults import Fault, Inspector
from .piece import Piece, Pitches
from .program import Program, Rule
from .solver.process import Solver, solver_for
from .solver.task import Flat, Outcome, Question, Task, Terms, Wish
from .values import OCTAVE, PITCHES
from .verdict import judge

ANY_PITCH = (1 << PITCHES) - 1

# Pitch classes: those that may sound, that of the bass, and those that must sound.
Chord = tuple[Collection[int], int | None, Collection[int]]
StepWish = tuple[int, int, int, Fraction | int]


def in_any_octave(classes: Iterable[int]) -> int:
    return sum(1 << p for one in set(classes) for p in range(one % OCTAVE, PITCHES, OCTAVE))


class Voicer:
    def __init__(
        self, host: Host, solver: Solver, program: Program, draft: Piece, seconds: float
    ) -> None:
        self.program, self.draft, self.random = program, draft, host.random
        self.given: Collection[int] = ()  # the numbers of the voices that must stay as they are
        self.chords: tuple[str, ...] = ()
        self.heard: Sequence[Pitches] = ()
        self.limit = f"the time limit of {seconds:g} s"
        self._host, self._solver, self._seconds, self._spent = host, solver, seconds, 0.0
        # The number of each voice's first note, and then the count of all.
        self.firsts = list(accumulate((len(v.notes) for v in draft.score.voices), initial=0))

    def ask(self, terms: Terms, heard: Sequence[Flat] = (), *, hasty: bool = False) -> Outcome:
        """Return a piece, or else the proof that there is none."""
        outcome = Outcome()
        if not self._solver.busy:
            question = Question(terms, self.random.getrandbits(31), heard, hasty)
            outcome = self._solver.answer(question, self._seconds - self._spent, self._show)
            self._spent += outcome.seconds
        if outcome.piece is None and not outcome.proved:
            hint = "there may still be one: `tutti synth --time-limit S` searches for longer"
            raise TuttiError(f"no piece was found within {self.limit}", hint)
        return outcome

    def _show(self, outcome: Outcome) -> None:
        if outcome.piece is None:
            doing = (
                "there is no piece; finding out why" if outcome.proved else "looking for a piece"
            )
        else:
            doing = (
                "found a best piece"
                if outcome.proved
                else "found a piece; looking for a better one"
            )
        self._host.progress(f"{doing}  {self._spent + outcome.seconds:.1f} s")

    def split(self, flat: Sequence[int]) -> Pitches:
        return [list(flat[first:end]) for first, end in pairwise(self.firsts)]

    def choices(self) -> list[int]:
        """Return the pitches that each note may take, if only the given voices are fixed."""
        return [
            1 << pitch if voice in self.given else ANY_PITCH
            for voice, line in enumerate(self.draft.lines)
            for pitch in line
        ]

    def solve(
        self,
        piece: Piece,
        stretch: range,
        plan: Mapping[int, Chord] = MappingProxyType({}),
        wishes: Iterable[StepWish] = (),
    ) -> Piece | None:
        """Choose the free voices for a stretch of steps, if the rules and the plan let them be.

        The earlier steps stay as they are, and of the later ones the best is assumed. A wish is a
        voice, a step, a set of pitches, and what it is worth beside the rules' own preferences.
        """
        terms = self._terms(piece, stretch, plan, wishes)
        if (found := self.ask(terms, hasty=True).piece) is None:
            return None
        old, free = [pitch for line in piece.lines for pitch in line], terms.stretch or ()
        return piece.with_lines(
            self.split([found[n] if n in free else p for n, p in enumerate(old)])
        )

    def allows(self, piece: Piece, stretch: range, plan: Mapping[int, Chord]) -> bool:
        """Tell whether `solve` would succeed, which is quicker."""
        terms = self._terms(piece, stretch, plan, ())._replace(preferences=False)
        return self.ask(terms, hasty=True).piece is not None

    def obstacles(self, piece: Piece, stretch: range, plan: Mapping[int, Chord]) -> list[Rule]:
        """Return a few rules that keep `solve` from voicing a plan, if they can be told."""
        conflict = self.ask(self._terms(piece, stretch, plan, ())).conflict or ()
        return [self.program.rules[n] for n in conflict if n < len(self.program.rules)]

    def _terms(
        self, piece: Piece, stretch: range, plan: Mapping[int, Chord], wishes: Iterable[StepWish]
    ) -> Terms:
        pitches = [1 << pitch for line in piece.lines for pitch in line]
        free: set[int] = set()
        unknown: set[int] = set()
        numbers = piece.steps.notes
        for voice, (first, end) in enumerate(pairwise(self.firsts)):
            if voice not in self.given:
                start = first + numbers[voice][stretch[0]]
                stop = first + numbers[voice][stretch[-1]] + 1
                pitches[start:end] = [ANY_PITCH] * (end - start)
                free.update(range(start, stop))
                unknown.update(range(stop, end))
        needs = []
        for step in [step for step in stretch if step in plan]:
            allowed, bass, needed = plan[step]
            notes = [first + own[step] for first, own in zip(self.firsts, numbers, strict=False)]
            for note in free.intersection(notes):
                pitches[note] &= in_any_octave(allowed)
            if bass is not None and notes[-1] in free:
                pitches[notes[-1]] &= in_any_octave([bass])
            needs += [(notes, in_any_octave([one])) for one in sorted(needed)]
        wished = [
            Wish(self.firsts[v] + numbers[v][t], among, worth) for v, t, among, worth in wishes
        ]
        return Terms(pitches, frozenset(free) or None, frozenset(unknown), needs, wished)

    def faults(self, score: Score) -> list[Fault]:
        """Judge single lines in the draft's key and phrases."""
        piece = self.draft.rewritten(score)
        hard = tuple(rule for rule in self.program.rules if rule.statement.weight is None)
        program = self.program._replace(rules=hard, constants=())
        return list(Inspector(program, piece).faults(judge(program, piece)))


@contextmanager
def voicer_for(host: Host, program: Program, draft: Piece, seconds: float) -> Iterator[Voicer]:
    task = Task(
        program.essence(),
        tuple(len(voice.notes) for voice in draft.score.voices),
        {unit: draft.layout(unit, program) for unit in {rule.step for rule in program.rules}},
    )
    try:
        with solver_for(task) as solver:
            judge(program._replace(rules=()), draft)  # the solver skips constants that no rule uses
            yield Voicer(host, solver, program, draft, seconds)
    except TuttiError:
        judge(program, draft)  # a fault in a rule shows on any notes, and here it has its place
        raise
    finally:
        host.progress("")
