"""One use of a command, with the engine within reach of the shell's own."""

from ...languages.commands import Call, Command, Commands
from ...languages.common.source import Source
from ..engine.engine import Engine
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
