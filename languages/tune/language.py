"""Tune as the shell sees it."""

import re

from ...synth.score import Score
from ..api import Language, Mode, Names
from ..common.errors import SourceError, located
from ..common.recursion import recursion_room
from ..common.source import Source
from ..host import Host
from . import tree
from .compiler import MAX_CALLS, compile_expression, too_deep
from .melody import Melody
from .names import free_names
from .parser import parse
from .scope import Scope
from .state import State, Version
from .to_score import perform
from .values import Frame, Value, printed, summary
from .words import MEANINGS, NAME, OPERATION, USAGE
from .world import World

_FRAMES = 12 * MAX_CALLS  # a call takes one, and so does each form that it stands in
_PRINTING_MODES = (Mode.ENTRY, Mode.RUN, Mode.PLAY)
_LOCAL = re.compile(rf"\blet(?:fun)?\s+({NAME})(?:\s*\(\s*({NAME}))?")


class Tune(Language[State]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._state = State({}, Version())
        self._phrases: dict[str, tuple[Melody, Score]] = {}  # loops are asked for at every change

    def parse(self, source: Source) -> tree.Program:
        return parse(source, self._state.variables)

    def names_in(self, source: Source) -> Names:
        free = free_names(self.parse(source))
        own = frozenset(name for name in free if name in self._state.variables)
        return Names(own, free - own)

    def operates(self, code: str) -> bool:
        return bool(self._state.variables and OPERATION.search(code))

    def may_be_music(self, name: str) -> bool:
        variable = self._state.variables.get(name)
        return variable is not None and isinstance(variable.value, Melody)

    def explain(self, word: str) -> str | None:
        word = {"then": "if", "else": "if", "in": "let", "end": "let"}.get(word, word)
        return f"{USAGE[word]}\n{MEANINGS[word]}" if word in USAGE else MEANINGS.get(word)

    def evaluate(self, source: Source, mode: Mode) -> None:
        program = self.parse(source)
        try:
            with recursion_room(_FRAMES + len(source.code)):
                value = self._compute(program, World(self.host, mode))
        except RecursionError:
            raise too_deep(program.span) from None
        except MemoryError:
            raise SourceError("this program has run out of memory", program.span) from None
        with located(program.span):
            if mode in _PRINTING_MODES:
                self.host.print(printed(value))
            if mode is not Mode.RUN and isinstance(value, Melody):
                self.host.play(perform(value))

    def _compute(self, program: tree.Program, world: World) -> Value:
        before = self._state
        frame: Frame = [None, 0, world]
        scope = Scope(frame, before.variables)
        code = compile_expression(program.body, scope)
        self._state = before.advance(world.overwritten)
        value = code(frame)
        if bound := scope.top_level():
            self._state = self._state._replace(variables=before.variables | bound)
        elif not world.overwritten:
            self.restore(before)
        world.overwritten = {}  # the frames keep their world, but must not keep old values alive
        for name in bound:
            self.host.define(name)
        return value

    def snapshot(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        state.version.revive()
        self._state = state

    def names(self) -> dict[str, str]:
        return {name: summary(variable.value) for name, variable in self._state.variables.items()}

    def phrase(self, name: str) -> Score | None:
        variable = self._state.variables.get(name)
        if variable is None or not isinstance(tune := variable.value, Melody):
            return None
        if name not in self._phrases or self._phrases[name][0] is not tune:
            self._phrases[name] = tune, perform(tune)
        return self._phrases[name][1]

    def completions(self, before: str) -> list[str]:
        """List the names that the entry has bound so far."""
        finished = (match for match in _LOCAL.finditer(before) if match.end() < len(before))
        return sorted({name for match in finished for name in match.groups() if name})

    def usage(self, before: str) -> str | None:
        words = re.findall(NAME, before)
        known = (word for word in reversed(words) if word in USAGE or word == "end")
        word = next(known, "")
        return None if word in self._state.variables else USAGE.get(word)
