"""What can be told of a generation's colours before anything is drawn."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from ....synth.limits import MAX_INSTANCES
from ..monoid import Monoid
from ..pattern import Rule

_CROWD = 2000  # inputs
_SLICE = 0.2  # of all inputs, that one round of a forecast draws
_CAUTION = 0.8


def only_shifts(rule: Rule) -> bool:
    """Tell whether a rule is a single beat in every voice, so that it moves no atom."""
    return rule.pattern.length == rule.pattern.arity == 1


def _closure(colours: Iterable[str], links: Mapping[str, set[str]]) -> set[str]:
    found = set(colours)
    pending = list(found)
    while pending:
        new = links.get(pending.pop(), set()) - found
        found |= new
        pending += new
    return found


class Rulebook:
    """The rules that can be reached from a colour, and the kinds of colour among them.

    barren: it has no candidate.
    idle: no candidate changes anything.
    settled: from here on, rules only shift degrees and change colours.
    foreseen: from here on, all the candidates of a colour lead to the same next one.
    aligned: from here on, no rule has surplus beats, so an input stays with its beats.
    """

    def __init__(self, listed: Sequence[Rule], start: str, monoid: Monoid) -> None:
        self.start = start
        self.listed = len(listed)
        self._unit = monoid.unit
        distinct = {id(rule): rule for rule in listed}.values()
        self._inputs = {id(rule): set(rule.inputs) for rule in distinct}
        children: defaultdict[str, set[str]] = defaultdict(set)
        self._parents: defaultdict[str, set[str]] = defaultdict(set)
        for rule in distinct:
            children[rule.output] |= self._inputs[id(rule)]
            for colour in self._inputs[id(rule)]:
                self._parents[colour].add(rule.output)
        self.colours = _closure([start], children)
        self.rules = [rule for rule in distinct if rule.output in self.colours]
        self.candidates: dict[str, list[Rule]] = {colour: [] for colour in self.colours}
        for rule in listed:
            if rule.output in self.colours:
                self.candidates[rule.output].append(rule)
        self.barren = {colour for colour, rules in self.candidates.items() if not rules}
        self.idle = self.colours - {rule.output for rule in self.rules if self.changes(rule)}
        self.settled = self.never_meeting(lambda rule: not only_shifts(rule))
        self.foreseen = self.never_meeting(lambda rule: len(children[rule.output]) > 1)
        self.aligned = self.never_meeting(lambda rule: max(rule.pattern.beats) > rule.pattern.arity)

    def changes(self, rule: Rule) -> bool:
        same_degrees = rule.pattern.extremes == (self._unit, self._unit)
        return not (only_shifts(rule) and same_degrees and rule.inputs == (rule.output,))

    def never_meeting(self, is_wanted: Callable[[Rule], bool]) -> set[str]:
        """Return the colours from which no such rule can ever be reached."""
        outputs = (rule.output for rule in self.rules if is_wanted(rule))
        return self.colours - _closure(outputs, self._parents)

    def brings(self, rule: Rule, colours: set[str]) -> bool:
        return not self._inputs[id(rule)].isdisjoint(colours)

    def outlives(self, resting: set[str]) -> bool:
        """Tell whether, whatever is drawn, some input always has a colour that is not resting."""
        takers = defaultdict(list)
        for rule in self.rules:
            for colour in self._inputs[id(rule)]:
                takers[colour].append(rule)
        lasting = {id(rule): len(self._inputs[id(rule)]) for rule in self.rules}
        mortal = resting | {rule.output for rule in self.rules if not rule.inputs}
        pending = list(mortal)
        while pending:
            for rule in takers[pending.pop()]:
                lasting[id(rule)] -= 1
                if not lasting[id(rule)] and rule.output not in mortal:
                    mortal.add(rule.output)
                    pending.append(rule.output)
        return self.start not in mortal

    def forecast(self, colours: Iterable[str], inputs: int, steps: int) -> tuple[int, int]:
        """Return applications and growth that `partial` steps are all but sure to reach.

        A crowd of inputs follows its averages closely. Colours with fewer inputs are left out.
        """
        counts: defaultdict[str, float] = defaultdict(float, Counter(colours))
        tallies = {id(rule): Counter(rule.inputs) for rule in self.rules}
        total, made, applications, growth = float(inputs), 0.0, 0.0, 0.0
        while applications <= 2 * MAX_INSTANCES and (made := made + total * _SLICE) < steps:
            crowds = [c for c, count in counts.items() if count >= _CROWD and c not in self.settled]
            if not crowds:
                break
            for colour, drawn in [(colour, counts[colour] * _SLICE) for colour in crowds]:
                counts[colour] -= drawn
                applications += drawn
                for rule in self.candidates[colour]:
                    share = drawn / len(self.candidates[colour])
                    growth += share * (rule.pattern.length - 1)
                    total += share * (rule.pattern.arity - 1)
                    for child, count in tallies[id(rule)].items():
                        counts[child] += share * count
        return int(applications * _CAUTION), int(growth * _CAUTION)
