"""Note which pattern replaces which input during a generation, and build the result once.

Inputs are numbered as they appear: the first is 0, and each application adds as many as its
pattern's arity. In a voice without surplus beats these numbers are also the beats', so the
applications form a tree to expand. A voice with surplus beats has a tree of its own, which is
found by replaying the applications at the places that their inputs had at the time.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from ....synth.limits import MAX_INSTANCES, MAX_NOTES, check_instances, check_notes
from ..monoid import Monoid
from ..pattern import BITS_IN_AN_ATOM, Atom, Atoms, Pattern, pattern_of
from .row import Row

_OPEN = -1  # in place of an application, for a beat that none replaces


class Derivation:
    def __init__(self, multiplicity: int, monoid: Monoid) -> None:
        self.multiplicity = multiplicity
        self.monoid = monoid
        self._patterns: list[Pattern] = []
        self._inputs: list[int] = []
        self._steps: dict[int, int] = {}  # first -> past the last, of applications made at once
        self._next_input = 1
        self._length = 1
        self._instances = 0
        self._long_atoms = 0

    def apply(self, pattern: Pattern, at: int) -> int:
        """Replace one input, and return the number of the first that takes its place."""
        self._length += len(pattern.voices[0]) - 1
        self._instances += self.multiplicity
        if self._length * self.multiplicity > MAX_NOTES or self._instances > MAX_INSTANCES:
            self.reserve(0, 0)
        self._patterns.append(pattern)
        self._inputs.append(at)
        self._next_input += pattern.arity
        return self._next_input - pattern.arity

    def apply_all(self, patterns: Sequence[Pattern], at: Sequence[int]) -> int:
        """Replace several inputs at once."""
        if len(patterns) == 1:
            return self.apply(patterns[0], at[0])
        growth = sum([len(pattern.voices[0]) for pattern in patterns]) - len(patterns)
        self.reserve(len(patterns), growth)
        self._length += growth
        self._instances += len(patterns) * self.multiplicity
        self._steps[len(self._patterns)] = len(self._patterns) + len(patterns)
        self._patterns += patterns
        self._inputs += at
        first = self._next_input
        self._next_input += sum([pattern.arity for pattern in patterns])
        return first

    def reserve(self, applications: int, growth: int) -> None:
        """Refuse now what is sure to pass a limit later."""
        check_notes((self._length + growth) * self.multiplicity)
        check_instances(self._instances + applications * self.multiplicity)

    def spend(self) -> None:
        """Count a rule that is drawn now, and will be applied as one with others."""
        self._instances += self.multiplicity
        check_instances(self._instances)

    def weigh(self, bits: int, atoms: int) -> None:
        """Count long degrees against the limit of atoms, since they take the time of many."""
        self._long_atoms += atoms * (bits // BITS_IN_AN_ATOM)
        check_notes(self._long_atoms)

    def result(self) -> Pattern:
        distinct = {id(pattern): pattern for pattern in self._patterns}.values()
        bits = max((pattern.bits for pattern in distinct), default=0)
        voices = []
        for voice in range(self.multiplicity):
            firsts = _firsts([pattern.beats[voice] for pattern in self._patterns])
            beats = self._inputs if firsts[-1] == self._next_input else self._replay(firsts)
            voices.append(self._expand(voice, _tree(beats, firsts[-1]), firsts, bits))
        return pattern_of(voices)

    def _expand(self, voice: int, tree: list[int], firsts: list[int], bits: int) -> Atoms:
        combine, patterns = self.monoid.combine, self._patterns
        result: list[Atom] = []
        base, beat = self.monoid.unit, 0
        atoms: Iterator[Atom] = iter((base,))
        above = []
        while True:
            for atom in atoms:
                if isinstance(atom, str):
                    result.append(atom)
                    continue
                degree, application = combine(base, atom), tree[beat]
                beat += 1
                if application == _OPEN:
                    result.append(degree)
                    continue
                inner = patterns[application].voices[voice]
                if degree.bit_length() + bits >= BITS_IN_AN_ATOM:
                    self.weigh(degree.bit_length() + bits, len(inner))
                above.append((atoms, base, beat))
                atoms, base, beat = iter(inner), degree, firsts[application]
                break
            else:
                if not above:
                    return tuple(result)
                atoms, base, beat = above.pop()

    def _replay(self, firsts: list[int]) -> list[int]:
        """Return the beat that each application replaces, in a voice with surplus beats."""
        row, beats = Row(), [0] * len(self._patterns)
        for application, place in zip(*self._places, strict=True):
            new = range(firsts[application], firsts[application + 1])
            beats[application] = row.splice(place, new)
        return beats

    @cached_property
    def _places(self) -> tuple[list[int], list[int]]:
        """The applications in an order to make them one by one, and how many inputs precede each.

        Those that are made at once go from right to left, so that none moves another's place.
        """
        firsts = _firsts([pattern.arity for pattern in self._patterns])
        tree = _tree(self._inputs, firsts[-1])
        ranks, pending = [0] * len(tree), [0]
        for rank in range(len(tree)):
            number = pending.pop()
            ranks[number] = rank
            if (application := tree[number]) != _OPEN:
                pending += reversed(range(firsts[application], firsts[application + 1]))
        keys = [ranks[number] for number in self._inputs]
        order = list(range(len(keys)))
        for start, end in self._steps.items():
            order[start:end] = sorted(range(start, end), key=keys.__getitem__, reverse=True)
        row, places = Row(), []
        for application in order:
            places.append(row.index(keys[application]))
            row.splice(places[-1], ranks[firsts[application] : firsts[application + 1]])
        return order, places


def _firsts(counts: list[int]) -> list[int]:
    """Number the first beat that each application brings, and last the total."""
    return list(accumulate(counts, initial=1))


def _tree(replaced: Sequence[int], total: int) -> list[int]:
    """Return, for each beat, the application that replaces it."""
    tree = [_OPEN] * total
    for application, beat in enumerate(replaced):
        tree[beat] = application
    return tree
