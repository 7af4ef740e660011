"""Motif as the shell sees it."""

import re
from collections import ChainMap
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...synth.errors import TuttiError, plural
from ...synth.limits import MAX_NESTING
from ...synth.midi.general_midi import DRUMS, INSTRUMENTS
from ...synth.score import LEVELS, Score
from ..api import Language, Mode, Names
from ..common.errors import SourceError, UnfinishedError, located
from ..common.recursion import recursion_room
from ..common.source import Source, Span
from ..host import Host
from . import reference, tree
from .figure import NO_CHANGE, Change, Figure, directed
from .marks import MARKS
from .names import free_names
from .notices import missed_bar_lines, slips
from .parser import parse
from .resolver import Resolver, Scope, chord_root
from .to_score import BarCheck, perform

_FRAMES = 1000 + 12 * MAX_NESTING
_MOST_WARNINGS = 10
_MOST_REVIEWED = 20_000  # atoms whose bars are checked while an editor waits
_OPEN_DIRECTIVE = re.compile(r"@\w+[\w\s#/]*$")


class Definition(NamedTuple):
    span: Span
    parts: "dict[str, Definition | None]"  # what the names in it stood for, if they were Motif's


class State(NamedTuple):
    variables: dict[str, Figure]
    definitions: dict[str, Definition]
    templates: dict[str, Figure]
    directives: Change


class Motif(Language[State]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._state = State({}, {}, {}, NO_CHANGE)
        self._performed: dict[str, tuple[Figure, Change, Score]] = {}

    def parse(self, source: Source) -> tree.Block:
        return parse(source)

    def evaluate(self, source: Source, mode: Mode) -> None:
        program = parse(source)
        if not program.items and mode not in (Mode.ENTRY, Mode.LOAD):
            hint = "after the declarations, write the notes or names that are to be played"
            raise SourceError("this program has no music", source.end(), hint)
        resolver = Resolver(self.host)
        with recursion_room(_FRAMES):
            if program.statements:
                self._declare(program.statements, resolver)
            if program.items:
                scope = Scope(ChainMap(self._state.variables), ChainMap(self._state.templates))
                music = resolver.resolve(program._replace(statements=[]), scope)
                score, checks = self._perform(music, program.span)
                self._warn(missed_bar_lines(score, checks))
                self.host.play(score)
            elif mode is Mode.ENTRY and "|" in source.code:
                self._check_bars(program.statements)
            if mode is Mode.ENTRY:
                self._warn(slips(program))

    def review(self, source: Source) -> None:
        program, resolver = parse(source), Resolver(self.host)
        with recursion_room(_FRAMES):
            if not program.items:
                self._declare(program.statements, resolver)
                return
            figure = resolver.resolve(program, Scope(ChainMap(), ChainMap()))
            if figure.atoms <= _MOST_REVIEWED:
                self._warn(missed_bar_lines(*self._perform(figure, program.span)))

    def _declare(self, statements: list[tree.Statement], resolver: Resolver) -> None:
        old = self._state
        variables, templates = dict(old.variables), dict(old.templates)
        change = resolver.declare(statements, Scope(ChainMap(variables), ChainMap(templates)))
        definitions = dict(old.definitions)
        for name, value, _ in (s for s in statements if isinstance(s, tree.Declaration)):
            parts = {part: definitions.get(part) for part in free_names(value)}
            definitions[name] = Definition(value.span, parts)
        self._state = State(variables, definitions, templates, old.directives.around(change))
        for name in dict.fromkeys(s.name for s in statements if isinstance(s, tree.Declaration)):
            self.host.define(name)

    def _check_bars(self, statements: list[tree.Statement]) -> None:
        """Try the bar checks of an entry's last phrase, which may be made of those before it."""
        for name in [s.name for s in statements if isinstance(s, tree.Declaration)][-1:]:
            with suppress(TuttiError):  # it may yet be used in another key or octave
                span = self._state.definitions[name].span
                self._warn(missed_bar_lines(*self._perform(self._state.variables[name], span)))

    def _warn(self, warnings: Iterable[TuttiError]) -> None:
        for warning in islice(warnings, _MOST_WARNINGS):
            self.host.warn(warning)

    def _perform(self, figure: Figure, span: Span) -> tuple[Score, list[BarCheck]]:
        with located(span):
            return perform(directed(figure, self._state.directives), span)

    def snapshot(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        self._state = state

    def names(self) -> dict[str, str]:
        names = {name: plural(f.atoms, "atom") for name, f in self._state.variables.items()}
        return names | {f"$::{suffix}": "chord template" for suffix in self._state.templates}

    def phrase(self, name: str) -> Score | None:
        variables, definitions, _, directives = self._state
        if name not in variables:
            return None
        known = self._performed.get(name)
        if not known or known[0] is not variables[name] or known[1] != directives:
            score, _ = self._perform(variables[name], definitions[name].span)
            known = self._performed[name] = variables[name], directives, score
        return known[2]

    def names_in(self, source: Source) -> Names:
        with recursion_room(_FRAMES):
            names = free_names(parse(source))
        variables, _, templates, _ = self._state
        own = {name for name in names if name in variables or chord_root(name, templates)}
        unknown = {name for name in names - own - DRUMS.keys() if not self.host.has_phrase(name)}
        return Names(frozenset(own), frozenset(unknown))

    def uses(self, name: str) -> frozenset[str]:
        names: set[str] = set()
        waiting, seen = [self._state.definitions.get(name)], set()
        while waiting:
            if (definition := waiting.pop()) and id(definition) not in seen:
                seen.add(id(definition))
                parts = definition.parts
                names.update(part for part in parts if parts[part] or self.host.has_phrase(part))
                waiting += parts.values()
        return frozenset(names)

    def settings(self) -> Change:
        return self._state.directives

    def explain(self, word: str) -> str | None:
        return reference.explain(word)

    def express(self, score: Score, name: str) -> str:
        from .to_source import print_score

        def is_taken(drum: str) -> bool:
            return drum in self._state.variables or self.host.has_phrase(drum)

        text, notice = print_score(score, self._state.directives, is_taken)
        if notice:
            self.host.warn(TuttiError(notice))
        return text

    def completions(self, before: str) -> list[str]:
        if re.search(r"@(instrument|play)\s+\w*$", before):
            return [*INSTRUMENTS, "drums"]
        if re.search(r"@key\s+\S+\s+\w*$", before):
            return ["major", "minor"]
        if re.search(r"@dynamic\s+(\w+\.\.)?\w*$", before):
            return list(LEVELS)
        if re.search(r"\\\w*$", before):
            return [*MARKS, *LEVELS]
        return list(DRUMS)

    def usage(self, before: str) -> str | None:
        word = re.search(r'(@\w+)(?:\s+[\w#/."]*){0,2}$|(\\\w+|[&%])$', before)
        entry = reference.ENTRIES.get(word[1] or word[2]) if word else None
        return "   ".join(entry[:2]) if entry else None

    def unfinished(self, source: Source) -> bool:
        """Outside brackets, a directive ends with its line, or it would swallow the next entry."""
        return super().unfinished(source) and not self.was_unfinished(source)

    def was_unfinished(self, source: Source) -> bool:
        if "@" not in source.code:
            return False
        try:
            statements = parse(source).statements
        except UnfinishedError as error:
            return error.span == source.end() and bool(_OPEN_DIRECTIVE.search(source.code))
        except TuttiError:
            return False
        return any(
            isinstance(last, tree.KeyDirective) and not last.mode for last in statements[-1:]
        )
