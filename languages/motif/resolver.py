"""Turn a syntax tree into a figure: look names up where they are written, and check directives."""

import re
from collections import ChainMap
from collections.abc import Container
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from ...synth.arrange import gather
from ...synth.errors import quote, suggest
from ...synth.midi.general_midi import DRUMS, find_program
from ...synth.score import LEVELS
from ..common.errors import SourceError, located
from ..common.integers import parse_integer
from ..common.source import Span
from ..host import Host
from . import figure, tree
from .figure import NO_CHANGE, Change, Drum, Figure
from .lexer import NOTE
from .marks import MARKS, Marks
from .pitch import ACCIDENTALS, Tonality

_DRUM_WORDS = {"kick": "bd", "snare": "sn", "sd": "sn", "hat": "hh", "hihat": "hh", "clap": "cp"}


class Scope(NamedTuple):
    variables: ChainMap[str, Figure]
    templates: ChainMap[str, Figure]

    def inner(self) -> "Scope":
        return Scope(self.variables.new_child(), self.templates.new_child())


class Resolver:
    def __init__(self, host: Host) -> None:
        self._host = host

    def declare(self, statements: list[tree.Statement], scope: Scope) -> Change:
        """Add the declarations to `scope`, and return what the directives do."""
        change = NO_CHANGE
        for statement in statements:
            if isinstance(statement, tree.Declaration):
                scope.variables[statement.name] = self.resolve(statement.value, scope)
            elif isinstance(statement, tree.Template):
                scope.templates[statement.suffix] = self.resolve(statement.body, scope)
            else:
                change = change.around(_directive(statement))
        return change

    def resolve(self, node: tree.Expression, scope: Scope) -> Figure:
        if isinstance(node, tree.Note | tree.Rest):
            return Figure(node)
        with located(node.span):
            match node:
                case tree.BarCheck():
                    return figure.bar_check(node)
                case tree.Name():
                    return self._look_up(node, scope)
                case tree.Shifted(item, octaves):
                    inner = self.resolve(item, scope)
                    return figure.changed(inner, Change(octaves=octaves), inner.dots)
                case tree.Suffixed(item, suffixes):
                    return reduce(_suffixed, suffixes, self.resolve(item, scope))
                case tree.Tied(items, signs):
                    return figure.tied(self._each(items, scope), signs)
                case tree.Fragment(items):
                    return figure.fragment(self._each(items, scope))
                case tree.Harmony(items):
                    return figure.harmony(self._each(items, scope))
                case tree.Scale(tonic, items):
                    if tonic.step.isdigit():
                        raise SourceError("a scale's tonic is a letter, not a degree", tonic.span)
                    body = figure.sequence(self._each(items, scope))
                    return _in_major(body, tonic.step, tonic.accidental)
                case tree.Block(statements, items):
                    scope = scope.inner() if statements else scope
                    change = self.declare(statements, scope)
                    return figure.directed(figure.sequence(self._each(items, scope)), change)

    def _each(self, items: list[tree.Expression], scope: Scope) -> list[Figure]:
        return [self.resolve(item, scope) for item in items]

    def _look_up(self, name: tree.Name, scope: Scope) -> Figure:
        text = name.text
        if text in scope.variables:
            return scope.variables[text]
        if root := chord_root(text, scope.templates):
            return _in_major(scope.templates[text[len(root) :]], root[0].lower(), root[1:])
        if (music := self._host.phrase(text)) is not None:
            return figure.borrowed(gather(music))
        if text in DRUMS:
            return Figure(Drum(DRUMS[text][0], name.span))
        known = [*scope.variables, *self._host.phrase_names()]
        hint = suggest(text, known) or _advice(text) or suggest(text, DRUMS)
        raise SourceError(f"no phrase or chord is called {quote(text)}", name.span, hint)


def chord_root(name: str, suffixes: Container[str]) -> str | None:
    """Return the root with which a name begins, if the rest of it is a template's suffix."""
    if name[0] in "ABCDEFG":
        for root in (name[0], name[:2]):
            if root[1:] in ("", "#", "b") and name[len(root) :] in suffixes:
                return root
    return None


def _advice(name: str) -> str | None:
    if re.fullmatch("(?i)(r|z|_|rest)[0-9]*", name):
        return "a rest is `~`"
    if re.fullmatch("x?[0-9]{1,9}", name) and not re.fullmatch("[1-7]+", name):
        return f"the degrees are 1 to 7; to repeat, write `%{name.lstrip('x')}` after the music"
    if drum := _DRUM_WORDS.get(name.lower()):
        return f"that drum is {quote(drum)}; the drums are {' '.join(DRUMS)}"
    if name in LEVELS or name in MARKS:
        return f"a mark follows its music, after a backslash: `c\\{name}`"
    if re.fullmatch(NOTE, name.lower()):
        return f"the note is {quote(name.lower())}; a chord needs a template, as in `:help motif`"
    if re.fullmatch("[a-gA-G][#b]?[0-9]", name):
        return "an octave is a sign before the note, as in `+c` or `-2a`"
    if re.fullmatch("[a-g1-7]+", name):
        return f"put blanks between notes: {quote(' '.join(name))}"
    if chord := re.fullmatch("[A-G][#b]?(m|maj|min|dim|aug|sus)?[0-9]*", name):
        suffix = re.sub("^[A-G][#b]?", "", chord.group())
        return f"a chord needs a template first: `$::{suffix} = <$: [1 3 5]>`, with its own degrees"
    return None


def _in_major(body: Figure, letter: str, accidental: str) -> Figure:
    return figure.changed(body, Change(tonality=Tonality(letter, ACCIDENTALS[accidental])))


def _suffixed(item: Figure, suffix: tree.Timing | tree.Repeat | tree.Mark) -> Figure:
    match suffix:
        case tree.Timing(doublings, dots):
            return figure.changed(item, Change(figure.factor(doublings, dots)), dots)
        case tree.Repeat(times):
            return figure.repeated(item, times)
        case tree.Mark(name, span):
            if name in LEVELS or name.isdigit():
                marks = Marks(levels=(_level(name, span),) * 2)
            elif name in MARKS:
                marks = MARKS[name]
            else:
                known = [f"\\{mark}" for mark in MARKS]
                hint = suggest(span.text, known) or f"there are {' '.join(known)}, and dynamics"
                raise SourceError(f"no mark is called {quote(span.text)}", span, hint)
            return figure.changed(item, Change(marks=marks), item.dots)


def _directive(directive: tree.Directive) -> Change:
    match directive:
        case tree.KeyDirective(tonic, mode):
            if not re.fullmatch("[A-G][#b]?", tonic.text):
                hint = "a tonic is a capital from A to G, and perhaps `#` or `b`: `@key F# minor`"
                raise SourceError(f"no key is called {quote(tonic.text)}", tonic.span, hint)
            if mode and mode.text not in ("major", "minor"):
                hint = f"write `@key {tonic.text} major` or `@key {tonic.text} minor`"
                raise SourceError(f"no mode is called {quote(mode.text)}", mode.span, hint)
            alteration = ACCIDENTALS[tonic.text[1:]]
            minor = mode is not None and mode.text == "minor"
            tonality = Tonality(tonic.text[0].lower(), alteration, minor)
            return Change(tonality=tonality, signature=tonality.key)
        case tree.TempoDirective(tempo):
            return Change(tempo=_whole(tempo, "a tempo", 1))
        case tree.TimeDirective(beats, unit):
            return Change(metre=(_whole(beats, "a numerator", 0), _whole(unit, "a denominator", 1)))
        case tree.InstrumentDirective(instrument):
            with located(instrument.span):
                return Change(program=find_program(instrument.text))
        case tree.DynamicDirective(word):
            levels = [_level(level.strip(), word.span) for level in word.text.split("..")]
            return Change(marks=Marks(levels=(levels[0], levels[-1])))
        case tree.PickupDirective(units):
            if not re.fullmatch("[0-9]{1,9}(/[1-9][0-9]{0,8})?", units.text):
                message = f"a pickup is a number of units, not {quote(units.text)}"
                raise SourceError(message, units.span, "as in `@pickup 1` or `@pickup 3/2`")
            return Change(pickup=Fraction(units.text))
        case tree.TitleDirective(title):
            return Change(title=title)


def _level(text: str, span: Span) -> int:
    level = int(text) if re.fullmatch("[0-9]{1,3}", text) else LEVELS.get(text, 0)
    if not 1 <= level <= 127:
        hint = f"use 1 to 127, or {' '.join(LEVELS)}"
        raise SourceError(f"{quote(text)} is no dynamic", span, hint)
    return level


def _whole(word: tree.Word, what: str, least: int) -> int:
    with located(word.span):
        if word.text.isdigit() and (value := parse_integer(word.text)) >= least:
            return value
    raise SourceError(f"{what} is a whole number from {least}, not {quote(word.text)}", word.span)
