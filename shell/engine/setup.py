"""What commands have set for each name. A setting lasts through the name's redefinitions."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...synth.arrange import with_program
from ...synth.score import Music


class Settings(NamedTuple):
    program: int | None = None
    route: None = None

    def dress(self, music: Music) -> Music:
        return music if self.program is None else with_program(music, self.program)


class Setup(NamedTuple):
    settings: Mapping[str, Settings] = {}

    def of(self, name: str) -> Settings:
        return self.settings.get(name) or Settings()

    def changed(self, name: str, **changes: Any) -> "Setup":
        return self._replace(settings={**self.settings, name: self.of(name)._replace(**changes)})
