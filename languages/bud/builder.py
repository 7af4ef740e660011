"""The instructions that make a pattern or a rule: their look-ups and their conditions."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter

from ...synth.errors import TuttiError, plural, quote, suggest
from ..common.errors import SourceError
from ..common.integers import brief_integer
from ..host import Host
from . import pattern as patterns
from .generation import recipes
from .generation.generator import generate
from .lexer import places
from .pattern import Pattern, Rule
from .state import State
from .tree import Argument

_MEASURES = {
    "multiplicity": "the multiplicity is the number of voices",
    "length": "the length is the number of atoms in a voice",
    "arity": "the arity is the number of beats in the voice that has the fewest",
}


def number(argument: Argument, what: str, least: int, most: int | None = None) -> int:
    value: int = argument.value
    if value < least or (most is not None and value > most):
        allowed = f"{least} or more" if most is None else f"from {least} to {most:,}"
        raise SourceError(f"{what} is {allowed}, not {brief_integer(value)}", argument.span)
    return value


def _check_equal(measure: str, found: Sequence[Pattern], names: Sequence[Argument]) -> None:
    measured: Callable[[Pattern], int] = attrgetter(measure)
    for pattern, name in zip(found, names, strict=True):
        if measured(pattern) != measured(found[0]):
            raise SourceError(
                f"{quote(name.value)} has {measure} {measured(pattern):,}, "
                f"but {quote(names[0].value)} has {measured(found[0]):,}",
                name.span,
                _MEASURES[measure],
            )


def _check_count(given: int, noun: str, name: Argument, pattern: Pattern, measure: str) -> None:
    wanted: int = getattr(pattern, measure)
    if given != wanted:
        needs = f"so it needs {plural(wanted, noun)}, not {given:,}"
        fault = f"{quote(name.value)} has {measure} {wanted:,}, {needs}"
        raise TuttiError(fault, _MEASURES[measure])


def _check_voices(voices: Sequence[Argument], counts: Sequence[int], noun: str, hint: str) -> None:
    for index, count in enumerate(counts):
        if count != counts[0]:
            fault = f"voice {index + 1} has {plural(count, noun)}, but voice 1 has {counts[0]:,}"
            raise SourceError(fault, voices[index].span, hint)


class Builder:
    """Each method takes an instruction's arguments, but for the name that is to be bound."""

    def __init__(self, state: State, host: Host) -> None:
        self._state = state
        self._host = host
        self._monoid = state.context.monoid

    def literal(self, *voices: Argument) -> Pattern:
        lengths = [len(voice.value) for voice in voices]
        _check_voices(voices, lengths, "atom", "fill the shorter voice with rests")
        pattern = patterns.pattern_of(voice.value for voice in voices)
        if not 0 < pattern.length * pattern.multiplicity <= patterns.MOST_PLACED:
            return pattern
        return pattern._replace(places=tuple(places(voice.span) for voice in voices))

    def even_literal(self, *voices: Argument) -> Pattern:
        pattern = self.literal(*voices)
        _check_voices(voices, pattern.beats, "beat", "only `multi_pattern` lets them differ")
        return pattern

    def transpose(self, name: Argument, interval: Argument) -> Pattern:
        return patterns.transpose(self.find(name), interval.value)

    def inverse(self, name: Argument) -> Pattern:
        return patterns.inverse(self.find(name))

    def mirror(self, name: Argument) -> Pattern:
        return patterns.mirror(self.find(name))

    def transform(self, name: Argument, dilation: Argument, *factors: Argument) -> Pattern:
        pattern = self.find(name)
        _check_count(len(factors), "factor", name, pattern, "multiplicity")
        rests = number(dilation, "the stretch of a rest", 0)
        return patterns.transform(pattern, rests, [factor.value for factor in factors])

    def concatenate(self, *names: Argument) -> Pattern:
        return patterns.concatenate(self._alike(names, "multiplicity"))

    def repeat(self, name: Argument, count: Argument, *, least: int = 0) -> Pattern:
        return patterns.repeat(self.find(name), number(count, "the count", least))

    def stack(self, *names: Argument) -> Pattern:
        return patterns.stack(self._alike(names, "length", "arity"))

    def stack_repeat(self, name: Argument, count: Argument) -> Pattern:
        return patterns.stack([self.find(name)], number(count, "the count", 1))

    def partial_compose(self, name: Argument, place: Argument, other: Argument) -> Pattern:
        outer, inner = self._alike([name, other], "multiplicity")
        if not outer.arity:
            fault = f"{quote(name.value)} has arity 0, so no beat can be replaced"
            raise SourceError(fault, name.span, _MEASURES["arity"])
        skip = number(place, f"a place in {quote(name.value)}", 1, outer.arity) - 1
        return patterns.compose(outer, [inner], self._monoid, skip)

    def full_compose(self, *names: Argument) -> Pattern:
        outer, *inners = self._alike(names, "multiplicity")
        _check_count(len(inners), "pattern", names[0], outer, "arity")
        return patterns.compose(outer, inners, self._monoid)

    def homogeneous_compose(self, *names: Argument) -> Pattern:
        outer, inner = self._alike(names, "multiplicity")
        return patterns.compose(outer, [inner] * outer.arity, self._monoid)

    def colorize(self, name: Argument, output: Argument, *inputs: Argument) -> Rule:
        pattern = self.find(name)
        _check_count(len(inputs), "input colour", name, pattern, "arity")
        return Rule(output.value, pattern, tuple(colour.value for colour in inputs))

    def mono_colorize(self, name: Argument, output: Argument, colour: Argument) -> Rule:
        return patterns.mono_rule(output.value, self.find(name), colour.value)

    def generate(
        self, shape: Argument, size: Argument, start: Argument, *names: Argument
    ) -> Pattern:
        rules = list(map(self._rule, names))
        _check_equal("multiplicity", [rule.pattern for rule in rules], names)
        return self._grow(shape, size, rules, start.value)

    def temporize(self, shape: Argument, size: Argument, name: Argument, most: Argument) -> Pattern:
        theme, holds = self._melody(name), number(most, "the longest hold", 0)
        return self._grow(shape, size, recipes.temporize(theme, holds, self._monoid.unit))

    def rhythmize(self, shape: Argument, size: Argument, name: Argument, beat: Argument) -> Pattern:
        theme, rhythm = self._melody(name), self._melody(beat)
        if any(rhythm.extremes):
            fault = f"{quote(beat.value)} is the rhythm, so all its degrees have to be 0"
            raise SourceError(fault, beat.span)
        return self._grow(shape, size, recipes.adorned(theme, [rhythm]))

    def harmonize(
        self, shape: Argument, size: Argument, name: Argument, chord: Argument
    ) -> Pattern:
        return self._grow(shape, size, recipes.harmonize(self._melody(name), self._chord(chord)))

    def arpeggiate(
        self, shape: Argument, size: Argument, name: Argument, chord: Argument
    ) -> Pattern:
        return self._grow(shape, size, recipes.arpeggiate(self._melody(name), self._chord(chord)))

    def mobiusate(self, shape: Argument, size: Argument, name: Argument) -> Pattern:
        return self._grow(shape, size, recipes.mobiusate(self._melody(name)))

    def find(self, name: Argument, *, playing: bool = False) -> Pattern:
        """Look a pattern up. If it is for `playing`, another language's phrase would have done."""
        known = self._state.patterns
        if name.value not in known:
            phrases = list(self._host.phrase_names())
            if playing and name.value in phrases:
                raise SourceError(f"the value of {quote(name.value)} is not music", name.span)
            hint = suggest(name.value, [*known, *phrases] if playing else known)
            if name.value in self._state.rules:
                hint = "it is a rule; `generate` makes a pattern from rules"
            elif name.value in phrases:
                hint = f"`:as bud {name.value}` prints that phrase as a pattern"
            raise SourceError(f"no pattern is called {quote(name.value)}", name.span, hint)
        return known[name.value]

    def _rule(self, name: Argument) -> Rule:
        if name.value not in self._state.rules:
            is_pattern = name.value in self._state.patterns
            hint = "it is a pattern; `colorize` makes a rule of one" if is_pattern else None
            hint = hint or suggest(name.value, self._state.rules)
            raise SourceError(f"no rule is called {quote(name.value)}", name.span, hint)
        return self._state.rules[name.value]

    def _alike(self, names: Sequence[Argument], *measures: str) -> list[Pattern]:
        found = [self.find(name) for name in names]
        for measure in measures:
            _check_equal(measure, found, names)
        return found

    def _melody(self, name: Argument) -> Pattern:
        pattern = self.find(name)
        if pattern.multiplicity != 1:
            fault = (
                f"{quote(name.value)} has {pattern.multiplicity:,} voices, but may have only one"
            )
            raise SourceError(fault, name.span)
        return pattern

    def _chord(self, name: Argument) -> list[int]:
        pattern = self._melody(name)
        if not 0 < pattern.arity == pattern.length:
            fault = f"{quote(name.value)} is the chord, so it needs at least one degree and no rest"
            raise SourceError(fault, name.span)
        return list(map(int, pattern.voices[0]))

    def _grow(
        self, shape: Argument, size: Argument, rules: list[Rule], start: str = recipes.START
    ) -> Pattern:
        steps = number(size, "the size", 0)
        return generate(shape.value, steps, start, rules, self._monoid, lambda: self._host.random)


BUILDS: dict[str, Callable[..., Pattern | Rule]] = {
    "multi_pattern": Builder.literal,
    "multi-pattern": Builder.even_literal,
    "transpose": Builder.transpose,
    "inverse": Builder.inverse,
    "mirror": Builder.mirror,
    "transform": Builder.transform,
    "concatenate": Builder.concatenate,
    "repeat": Builder.repeat,
    "concatenate-repeat": partial(Builder.repeat, least=1),
    "stack": Builder.stack,
    "stack-repeat": Builder.stack_repeat,
    "partial_compose": Builder.partial_compose,
    "partial-compose": Builder.partial_compose,
    "full_compose": Builder.full_compose,
    "full-compose": Builder.full_compose,
    "binarily_compose": Builder.homogeneous_compose,
    "homogeneous-compose": Builder.homogeneous_compose,
    "colorize": Builder.colorize,
    "mono-colorize": Builder.mono_colorize,
    "generate": Builder.generate,
    "temporize": Builder.temporize,
    "rhythmize": Builder.rhythmize,
    "harmonize": Builder.harmonize,
    "arpeggiate": Builder.arpeggiate,
    "mobiusate": Builder.mobiusate,
}
