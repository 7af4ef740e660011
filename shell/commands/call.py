"""One use of a command, with the engine within reach of the shell's own."""

from typing import Any

from ...languages.commands import Call, Command, Commands
from ...languages.common.source import Source
from ...synth.errors import TuttiError, quote
from ..engine.engine import Engine
from ..engine.setup import EVERYTHING
from ..engine.workbench import Bench


class ShellCall(Call):
    bench: Bench

    def __init__(
        self, engine: Engine, command: Command, rest: Source, forced: bool, groups: list[Commands]
    ) -> None:
        super().__init__(Bench(engine), command, rest, forced)
        self.engine = engine
        self.playback = engine.playback
        self.groups = groups  # all the commands that there are
        self.loops = engine.loops

    def subjects(self) -> list[str]:
        """Take the name of the phrase that a setting is for, or `*` for all loops."""
        name = self.word("the name of a phrase")
        if name == EVERYTHING:
            if not self.loops.playing:
                raise TuttiError("`*` stands for all loops, and nothing loops")
            return list(self.loops.playing)
        self.bench.phrase(name)
        if not self.engine.definitions.origin(name):
            hint = "name it first, with `:keep NAME`"
            raise TuttiError(f"{quote(name)} changes with all that is played", hint)
        return [name]

    def takes_bars(self) -> bool:
        return self.takes("bars") or self.takes("bar")

    def set(self, names: list[str], **settings: Any) -> None:
        definitions = self.engine.definitions
        for name in names:
            definitions.set_up(definitions.setup.changed(name, **settings))

    def affect(self, name: str, **effects: Any) -> None:
        self.set([name], effects=self.engine.definitions.setup.of(name).effects._replace(**effects))
