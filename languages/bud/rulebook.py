"""What can be told of a generation's colours before anything is drawn."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from .monoid import Monoid
from .pattern import Rule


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
        self.has_surplus = any(max(rule.pattern.beats) > rule.pattern.arity for rule in self.rules)

    def changes(self, rule: Rule) -> bool:
        same_degrees = rule.pattern.extremes == (self._unit, self._unit)
        return not (only_shifts(rule) and same_degrees and rule.inputs == (rule.output,))

    def never_meeting(self, is_wanted: Callable[[Rule], bool]) -> set[str]:
        """Return the colours from which no such rule can ever be reached."""
        outputs = (rule.output for rule in self.rules if is_wanted(rule))
        return self.colours - _closure(outputs, self._parents)

    def brings(self, rule: Rule, colours: set[str]) -> bool:
        return not self._inputs[id(rule)].isdisjoint(colours)

    def never_settles(self) -> bool:
        """Tell whether some input is sure to be unsettled after any number of steps."""
        unsettled = self.colours - self.settled
        rules = (rule for rule in self.rules if rule.output in unsettled)
        return self.start in unsettled and all(self.brings(rule, unsettled) for rule in rules)
