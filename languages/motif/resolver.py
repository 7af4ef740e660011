"""Turn a syntax tree into a figure: look names up where they are written, and check directives."""

import re
from collections import ChainMap
from typing import NamedTuple

from ...synth.arrange import gather
from ...synth.errors import quote, suggest
from ...synth.midi.general_midi import find_program
from ..common.errors import SourceError, located
from ..common.integers import parse_integer
from ..host import Host
from . import figure, tree
from .figure import NO_CHANGE, Change, Figure
from .lexer import NOTE
from .pitch import ACCIDENTALS, Tonality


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
                case tree.Name():
                    return self._look_up(node, scope)
                case tree.Shifted(item, octaves):
                    inner = self.resolve(item, scope)
                    return figure.changed(inner, Change(octaves=octaves), inner.dots)
                case tree.Timed(item, doublings, dots):
                    change = Change(figure.factor(doublings, dots))
                    return figure.changed(self.resolve(item, scope), change, dots)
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
                    return figure.changed(figure.sequence(self._each(items, scope)), change)

    def _each(self, items: list[tree.Expression], scope: Scope) -> list[Figure]:
        return [self.resolve(item, scope) for item in items]

    def _look_up(self, name: tree.Name, scope: Scope) -> Figure:
        text = name.text
        if text in scope.variables:
            return scope.variables[text]
        if text[0] in "ABCDEFG":
            for root in (text[0], text[:2]):
                suffix = text[len(root) :]
                if root[1:] in ("", "#", "b") and suffix in scope.templates:
                    return _in_major(scope.templates[suffix], root[0].lower(), root[1:])
        if (music := self._host.phrase(text)) is not None:
            return figure.borrowed(gather(music))
        known = [*scope.variables, *self._host.phrase_names()]
        hint = suggest(text, known) or _advice(text)
        raise SourceError(f"no phrase or chord is called {quote(text)}", name.span, hint)


def _advice(name: str) -> str | None:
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


def _directive(directive: tree.Directive) -> Change:
    match directive:
        case tree.KeyDirective(tonic, mode):
            if not re.fullmatch("[A-G][#b]?", tonic.text):
                hint = "a tonic is a capital from A to G, and perhaps `#` or `b`"
                raise SourceError(f"no key is called {quote(tonic.text)}", tonic.span, hint)
            if mode.text not in ("major", "minor"):
                hint = suggest(mode.text, ("major", "minor")) or "it is `major` or `minor`"
                raise SourceError(f"no mode is called {quote(mode.text)}", mode.span, hint)
            alteration = ACCIDENTALS[tonic.text[1:]]
            tonality = Tonality(tonic.text[0].lower(), alteration, mode.text == "minor")
            return Change(tonality=tonality, signature=tonality.key)
        case tree.TempoDirective(tempo):
            return Change(tempo=_whole(tempo, "a tempo", 1))
        case tree.TimeDirective(beats, unit):
            return Change(metre=(_whole(beats, "a numerator", 0), _whole(unit, "a denominator", 1)))
        case tree.InstrumentDirective(instrument):
            with located(instrument.span):
                return Change(program=find_program(instrument.text))


def _whole(word: tree.Word, what: str, least: int) -> int:
    with located(word.span):
        if word.text.isdigit() and (value := parse_integer(word.text)) >= least:
            return value
    raise SourceError(f"{what} is a whole number from {least}, not {quote(word.text)}", word.span)
