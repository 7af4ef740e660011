"""Motif as the shell sees it."""

import re
from collections import ChainMap
from typing import NamedTuple

from ...synth.errors import plural
from ...synth.limits import MAX_NESTING
from ...synth.midi.general_midi import INSTRUMENTS
from ...synth.score import Score
from ..api import Language, Mode
from ..common.errors import SourceError, located
from ..common.recursion import recursion_room
from ..common.source import Source, Span
from ..host import Host
from . import tree
from .figure import NO_CHANGE, Change, Figure, changed
from .parser import parse
from .resolver import Resolver, Scope
from .to_score import perform

_FRAMES = 1000 + 8 * MAX_NESTING
_USAGE = {
    "@key": "@key TONIC major|minor   as in @key Eb minor",
    "@tempo": "@tempo BPM   quarter notes a minute",
    "@time": "@time N/D   a plain note becomes 1/D of a whole note",
    "@instrument": "@instrument NAME|1..128   a General MIDI instrument",
    "@play": "@play NAME|1..128   the same as @instrument",
}


class State(NamedTuple):
    variables: dict[str, Figure]
    places: dict[str, Span]
    templates: dict[str, Figure]
    directives: Change


class Motif(Language[State]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._state = State({}, {}, {}, NO_CHANGE)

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
                self.host.play(self._perform(music, program.span))

    def _declare(self, statements: list[tree.Statement], resolver: Resolver) -> None:
        old = self._state
        variables, templates = dict(old.variables), dict(old.templates)
        change = resolver.declare(statements, Scope(ChainMap(variables), ChainMap(templates)))
        places = {s.name: s.value.span for s in statements if isinstance(s, tree.Declaration)}
        self._state = State(
            variables, old.places | places, templates, old.directives.around(change)
        )
        for name in places:
            self.host.define(name)

    def _perform(self, figure: Figure, span: Span) -> Score:
        with located(span):
            return perform(changed(figure, self._state.directives), span)

    def snapshot(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        self._state = state

    def names(self) -> dict[str, str]:
        names = {name: plural(f.atoms, "atom") for name, f in self._state.variables.items()}
        return names | {f"$::{suffix}": "chord template" for suffix in self._state.templates}

    def phrase(self, name: str) -> Score | None:
        figure = self._state.variables.get(name)
        return None if figure is None else self._perform(figure, self._state.places[name])

    def express(self, score: Score, name: str) -> str:
        from .to_source import print_score

        return print_score(score, explicit=self._state.directives != NO_CHANGE)

    def completions(self, before: str) -> list[str]:
        if re.search(r"@(instrument|play)\s+\w*$", before):
            return list(INSTRUMENTS)
        if re.search(r"@key\s+\S+\s+\w*$", before):
            return ["major", "minor"]
        return []

    def usage(self, before: str) -> str | None:
        directive = re.search(r"(@\w+)(\s+[\w#/]*){0,2}$", before)
        return _USAGE.get(directive[1]) if directive else None
