"""Search for the piece that fails the least weight of preferences, by cores (the OLL method)."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import closing
from itertools import product, repeat
from math import prod
from random import Random

from .clauses import Clauses
from .domains import Domains
from .engine import NO_LIMIT, Engine, NoEngine
from .formulas import Formula
from .problem import Problem, pose
from .tables import MIDDLE_C, nearest_first
from .task import Flat, Terms
from .templates import Template

_HOPEFUL_CONFLICTS = 2000  # for a question whose answer is welcome but not needed
_HASTY_CONFLICTS = 300  # for one of which many are asked
_HASTY_ROUNDS = 16  # later ones grow dear, and mostly prove what has been found
_STAVES = (1 << 85) - (1 << 36)  # C2 to C6; with no range given, z3 would settle on pitch 0
_PINNED_NOTES = 12
_PINNED_AMONG = 16  # pitches, those nearest to the middle of the keyboard

Publish = Callable[[Flat, bool], None]  # is given each better piece, and whether it is proved best


class Encoding:
    """A problem's clauses, which serve for any number of takes."""

    def __init__(self, problem: Problem, domains: Domains, unknown: Collection[int] = ()) -> None:
        hard = dict.fromkeys(domains.narrow(f) for rule in problem.hard.values() for f in rule)
        self.soft: Counter[Formula] = Counter()
        for formula, weight in problem.soft.items():
            if not isinstance(narrowed := domains.narrow(formula), bool):
                self.soft[narrowed] += weight
        self.clauses = Clauses(domains, [*hard, *self.soft])
        for required in hard:
            self.clauses.require(required)
        self.weights = {self.clauses.guard([wish]): weight for wish, weight in self.soft.items()}
        self.on_the_staves = self.clauses.cnf.new()
        for choice in self.clauses.choices.values():
            if choice.domain & _STAVES and choice.domain & ~_STAVES:
                self.clauses.cnf.add(-self.on_the_staves, choice.literal(_STAVES))
        # So that a stretch of a long piece costs no more than its own notes do.
        self.plain = [pitches.bit_length() - 1 for pitches in domains.pitches]
        self.open = [
            note
            for note, pitches in enumerate(domains.pitches)
            if pitches.bit_count() > 1 and note not in unknown
        ]

    def cost(self, pitches: Flat) -> int:
        known: dict[Formula, bool] = {}
        return sum(weight for wish, weight in self.soft.items() if not wish.holds(pitches, known))


def encode(rules: Sequence[Template], terms: Terms) -> Encoding | None:
    """Return the clauses, or None if some note has no pitch left."""
    if (problem := pose(rules, terms)) is None:
        return None
    domains = Domains(problem.pitches, problem.hard)
    return None if domains.clash() else Encoding(problem, domains, terms.unknown)


class Search:
    def __init__(
        self,
        encoding: Encoding,
        seed: int,
        heard: Sequence[Flat],
        publish: Publish,
        *,
        hasty: bool = False,
    ) -> None:
        """A `hasty` search settles for a good piece, after an effort that no clock measures."""
        self._hasty = hasty
        self._encoding = encoding
        self._classes = encoding.clauses.classes
        self._choices = encoding.clauses.choices
        clauses = encoding.clauses
        self._engine = (
            Engine(clauses, seed) if clauses.choices or encoding.weights else NoEngine(clauses)
        )
        self._random = Random(seed)
        self._heard = set(heard)
        self._publish = publish
        self._best: Flat = ()
        self._cost = sum(encoding.weights.values()) + 1
        self._floor = 0  # what any piece is known to cost
        self._weights = dict(encoding.weights)  # what is yet to be charged for each literal
        self._counts: dict[int, tuple[list[int], int]] = {}  # literal -> how many of which may fail

    def run(self, *, varied: bool = True) -> bool:
        """Publish better and better pieces, and tell whether there was any."""
        with closing(self._engine):
            return self._search(varied)

    def _search(self, varied: bool) -> bool:
        self._rule_out_heard()
        if not self._engine.solve():
            return False
        self._take()
        hope = _HASTY_CONFLICTS if self._hasty else _HOPEFUL_CONFLICTS
        if self._cost > 0 and self._engine.solve(list(self._weights), hope):
            self._take()
        self._descend()
        self._publish(self._best, self._cost == self._floor)
        if varied:
            self._vary()
        return True

    def _rule_out_heard(self) -> None:
        """Forbid each choice of classes whose every piece has been heard."""
        times = Counter(map(self._classes_of, self._heard))
        for chosen in sorted(times):
            if chosen and times[chosen] == prod(
                classes[pitch].bit_count()
                for classes, pitch in zip(self._classes, chosen, strict=True)
            ):
                self._engine.add(
                    [-choice.literals[chosen[n]] for n, choice in self._choices.items()]
                )

    def _classes_of(self, piece: Flat) -> Flat:
        """Return the pitches that stand for a piece's, or nothing if it is outside the domains."""
        chosen = [
            pitch
            for classes, own in zip(self._classes, piece, strict=True)
            for pitch, alike in classes.items()
            if alike >> own & 1
        ]
        return tuple(chosen) if len(chosen) == len(piece) else ()

    def _take(self) -> None:
        """Keep the engine's piece, unless it is worse than the best."""
        chosen = self._engine.pitches()
        alike = {}
        for note in self._encoding.open:
            classes = self._classes[note]
            alike[note] = classes[chosen[note] if note in chosen else next(iter(classes))]

        def filled(pitches: Iterable[int]) -> Flat:
            whole = list(self._encoding.plain)
            for note, pitch in zip(alike, pitches, strict=True):
                whole[note] = pitch
            return tuple(whole)

        piece = filled(self._random.choice(_central(pitches)) for pitches in alike.values())
        cost = self._encoding.cost(piece)
        if cost <= self._cost:
            if self._heard and piece in self._heard:
                others = map(filled, product(*map(nearest_first, alike.values())))
                piece = next(other for other in others if other not in self._heard)
            self._best, self._cost = piece, cost
            if not self._hasty:
                self._publish(piece, cost == self._floor)

    def _descend(self) -> None:
        """Raise the floor until the best piece stands on it, taking heavy preferences first."""
        weights = self._weights
        level = max(weights.values(), default=0)
        effort = _HASTY_CONFLICTS if self._hasty else NO_LIMIT
        for _ in range(_HASTY_ROUNDS) if self._hasty else repeat(None):
            if self._cost == self._floor:
                return
            cores = []
            while not (
                found := self._engine.solve([x for x in weights if weights[x] >= level], effort)
            ):
                if found is None:
                    return
                core = self._engine.core()
                cores.append((core, self._charge(core)))
            self._take()
            # Relaxing only now, when no core is left, gives a piece after every round.
            for core, charge in cores:
                self._relax(core, charge)
            if not cores:
                level = (max((w for w in weights.values() if w < level), default=0) + 1) // 2

    def _charge(self, core: list[int]) -> int:
        charge = min(self._weights[literal] for literal in core)
        self._floor += charge
        for literal in core:
            self._weights[literal] -= charge
            if not self._weights[literal]:
                del self._weights[literal]
        return charge

    def _relax(self, core: list[int], charge: int) -> None:
        """One failure in the core is paid for; make each further one cost as much."""
        wider = [(core, 0), *(self._counts[literal] for literal in core if literal in self._counts)]
        for literals, most in wider:
            if most + 1 < len(literals):
                new = self._engine.all_but(literals, most + 1)
                self._weights[new] = charge
                self._counts[new] = literals, most + 1

    def _vary(self) -> None:
        """Move to a best piece that is easy to hear, and has as many random notes as will fit."""
        free = [choice for choice in self._choices.values() if len(choice.literals) > 1]
        pins = [self._encoding.on_the_staves]  # first, so that it is the last to be given up
        for choice in self._random.sample(free, min(len(free), _PINNED_NOTES)):
            pitch = self._random.choice(nearest_first(choice.domain)[:_PINNED_AMONG])
            pins.append(choice.literals[pitch])
        while pins[1:] or (pins and not all(_STAVES >> pitch & 1 for pitch in self._best)):
            effort = _HASTY_CONFLICTS if pins[1:] else _HOPEFUL_CONFLICTS
            found = self._engine.solve([*self._weights, *pins], effort)
            if found:
                self._take()
                return
            if found is None:
                del pins[(len(pins) + 2) // 4 :]
            else:
                core = self._engine.core()
                pins.remove(next(pin for pin in reversed(pins) if pin in core))


def _central(pitches: int) -> list[int]:
    """List the pitches in the octave from middle C, or else the one that is nearest to it."""
    ranked = nearest_first(pitches)
    return ranked[: max(1, (pitches >> MIDDLE_C & 0xFFF).bit_count())]
