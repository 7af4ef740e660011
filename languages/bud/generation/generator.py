"""Random generation, in time that follows the result rather than the size asked for.

Steps are made on colours alone, and the atoms are built once at the end. Steps that change
nothing are skipped, and runs of steps that only shift degrees are applied as one.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from math import isqrt
from random import Random
from typing import NamedTuple

from ....synth.limits import MAX_NOTES
from ..monoid import Monoid
from ..pattern import Pattern, Rule, check_size, chord
from .chance import misses, shares
from .derivation import Derivation
from .rulebook import Rulebook, only_shifts

_FIRST_FORECAST = 20_000  # inputs that can still change

_Input = tuple[int, str]  # its number in the derivation, and its colour
_Uses = Iterable[tuple[Pattern, int]]  # patterns of one beat, and how often each is applied


def generate(
    shape: str,
    size: int,
    start: str,
    rules: Sequence[Rule],
    monoid: Monoid,
    chance: Callable[[], Random],
) -> Pattern:
    """Grow a pattern from the colour `start`. `chance` is called only if there is a choice."""
    book = Rulebook(rules, start, monoid)
    derivation = Derivation(rules[0].pattern.multiplicity, monoid)
    if size and start not in book.idle:
        if shape == "partial" and all(rule.pattern.arity <= 1 for rule in book.rules):
            shape = "full"  # with never more than one input, the two are the same
        choices = max(map(len, book.candidates.values())) if shape == "full" else len(rules)
        random = chance() if choices > 1 or shape == "partial" else Random(0)
        grower = _Grower(book, derivation, random, size)
        {"partial": grower.partial, "full": grower.full}.get(shape, grower.colored)()
    return derivation.result()


class _Group(NamedTuple):
    """The inputs of one colour. Those in `shifted` still owe some patterns of one beat."""

    inputs: list[int]
    shifted: list[tuple[list[Pattern], "_Group"]]


class _Grower:
    def __init__(self, book: Rulebook, derivation: Derivation, random: Random, size: int) -> None:
        self.book = book
        self.derivation = derivation
        self.random = random
        self.size = size

    def partial(self) -> None:
        book, size, draw, apply = self.book, self.size, self.random.random, self.derivation.apply
        widest = max(rule.pattern.arity for rule in book.rules)
        # Idle inputs use up steps, but n applications make no more than n * widest of them.
        sure = isqrt(2 * min(size, MAX_NOTES**3) // widest) if book.idle else size
        self._expect(sure, book.settled & book.foreseen)
        crowd = _FIRST_FORECAST
        candidates, idle, settled = book.candidates, book.idle, book.settled
        active: list[_Input] = [(0, book.start)]
        inputs, unsettled, step = 1, int(book.start not in settled), 0
        while unsettled:
            count = len(active)
            if count > crowd:
                colours_now = (colour for _, colour in active)
                self.derivation.reserve(*book.forecast(colours_now, inputs, size - step))
                crowd *= 2
            step += 1 if count == inputs else 1 + misses(self.random, count, inputs)
            if step > size:
                return
            place = int(draw() * count)
            number, colour = active[place]
            active[place] = active[-1]
            active.pop()
            rules = candidates[colour]
            _, pattern, colours = rules[int(draw() * len(rules))]
            inputs += len(colours) - 1
            unsettled -= colour not in settled
            for new in enumerate(colours, apply(pattern, number)):
                if new[1] not in idle:
                    active.append(new)
                    unsettled += new[1] not in settled
        if active:
            check_size(len(active), 1, size.bit_length())
            turns = shares(self.random, size - step, inputs)
            for (number, colour), steps in zip(active, turns, strict=False):
                self._walk(number, colour, steps)

    def full(self) -> None:
        book, draw = self.book, self.random.random
        if not book.barren:
            self._expect(self.size, book.settled & book.foreseen)
            fewest = min(rule.pattern.arity for rule in book.rules)
            self.derivation.reserve(0, fewest ** min(self.size, MAX_NOTES.bit_length()) - 1)
        calm = book.settled & book.never_meeting(lambda rule: book.brings(rule, book.barren))
        set_aside: list[tuple[int, _Input]] = []
        numbers: Sequence[int] = [0]
        colours, step = [book.start], 0
        while step < self.size and book.barren.isdisjoint(colours):
            # An input can make its last steps alone unless a surplus beat may yet move its beats.
            leaving = calm if book.aligned.issuperset(colours) else book.idle
            if not leaving.isdisjoint(colours):
                inputs = list(zip(numbers, colours, strict=True))
                walking = (new for new in inputs if new[1] in leaving and new[1] not in book.idle)
                set_aside += [(step, new) for new in walking]
                numbers = [number for number, colour in inputs if colour not in leaving]
                colours = [colour for colour in colours if colour not in leaving]
            if not colours:
                step = self.size
                break
            choices = map(book.candidates.__getitem__, colours)
            rules = [choice[int(draw() * len(choice))] for choice in choices]
            first = self.derivation.apply_all([rule.pattern for rule in rules], numbers)
            colours = [colour for rule in rules for colour in rule.inputs]
            numbers = range(first, first + len(colours))
            step += 1
        check_size(len(set_aside), 1, step.bit_length())
        for since, (number, colour) in set_aside:
            self._walk(number, colour, step - since)

    def colored(self) -> None:
        book = self.book
        staying = book.settled & book.never_meeting(lambda rule: rule.inputs != (rule.output,))
        self._expect(self.size // book.listed, staying)

        @lru_cache(256)
        def outlook(colours: tuple[str, ...]) -> tuple[list[Rule], bool, bool]:
            """Return the rules that count, whether shifts can wait, and whether colours stay."""
            rules = [rule for c in colours for rule in book.candidates[c] if book.changes(rule)]
            return rules, book.aligned.issuperset(colours), staying.issuperset(colours)

        groups = {book.start: _Group([0], [])}
        step = 0
        while True:
            rules, deferring, finished = outlook(tuple(groups))
            if finished:
                turns = shares(self.random, self.size - step, book.listed)
                for (colour, pattern, _), count in zip(rules, turns, strict=False):
                    total = self._total([(pattern, count)])
                    groups[colour] = _Group([], [([total], groups[colour])])
                break
            step += 1 + misses(self.random, len(rules), book.listed)
            if step > self.size:
                break
            rule = rules[int(self.random.random() * len(rules))]
            self._apply_to_colour(rule, groups, deferring and only_shifts(rule))
        for group in groups.values():
            self._paid(group)

    def _apply_to_colour(self, rule: Rule, groups: dict[str, _Group], deferring: bool) -> None:
        group = groups.pop(rule.output)
        if deferring:
            self.derivation.spend()
            owed: list[Pattern] = []
            if len(group.shifted) == 1 and not group.inputs:
                owed, group = group.shifted[0]
            owed.append(rule.pattern)
            if rule.inputs[0] in self.book.idle:
                self._paid(_Group([], [(owed, group)]))
            else:
                groups.setdefault(rule.inputs[0], _Group([], [])).shifted.append((owed, group))
            return
        numbers = self._paid(group)
        first = self.derivation.apply_all([rule.pattern] * len(numbers), numbers)
        end = first + len(numbers) * len(rule.inputs)
        for number, colour in enumerate(rule.inputs, first):
            if colour not in self.book.idle:
                if colour not in groups:
                    groups[colour] = _Group([], [])
                groups[colour].inputs.extend(range(number, end, len(rule.inputs)))

    def _paid(self, group: _Group) -> list[int]:
        """Apply what a group's inputs owe, and return their numbers after that."""
        numbers, pending = group
        while pending:
            owed, (inputs, shifted) = pending.pop()
            total = self._total(Counter(owed).items())
            pending += [([total, *more], inner) for more, inner in shifted]
            if inputs:
                first = self.derivation.apply_all([total] * len(inputs), inputs)
                numbers += range(first, first + len(inputs))
        return numbers

    def _expect(self, steps: int, resting: set[str]) -> None:
        """Refuse at once a generation that is bound to pass a limit within these steps."""
        if self.book.outlives(resting):
            least = min(rule.pattern.length for rule in self.book.rules) - 1
            self.derivation.reserve(steps, steps * least)

    def _walk(self, number: int, colour: str, steps: int) -> None:
        """Make all the remaining steps of an input whose colour is settled."""
        candidates, foreseen = self.book.candidates, self.book.foreseen
        counts: Counter[tuple[str, int]] = Counter()
        while steps and colour not in foreseen:
            self.derivation.spend()
            choice = int(self.random.random() * len(candidates[colour]))
            counts[colour, choice] += 1
            colour, steps = candidates[colour][choice].inputs[0], steps - 1
        path: dict[str, int] = {}
        while len(path) < steps and candidates[colour] and colour not in path:
            path[colour] = len(path)
            colour = candidates[colour][0].inputs[0]
        loop = path.get(colour, len(path))
        for colour, place in path.items():
            visits = 1 if place < loop else (steps - 1 - place) // (len(path) - loop) + 1
            for choice, count in enumerate(shares(self.random, visits, len(candidates[colour]))):
                counts[colour, choice] += count
        if counts:
            uses = [(candidates[c][choice].pattern, n) for (c, choice), n in counts.items()]
            self.derivation.apply(self._total(uses), number)

    def _total(self, uses: _Uses) -> Pattern:
        """Return the one pattern of one beat that does what all these do."""
        monoid = self.derivation.monoid
        degrees = [monoid.unit] * self.derivation.multiplicity
        for pattern, count in uses:
            if count:
                powers = [monoid.power(int(voice[0]), count) for voice in pattern.voices]
                degrees = list(map(monoid.combine, degrees, powers))
        total = chord(degrees)
        self.derivation.weigh(total.bits, total.multiplicity)
        return total
