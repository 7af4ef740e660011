"""What commands have set for each name. A setting lasts through the name's redefinitions."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ...synth.arrange import with_program
from ...synth.player.loop import Effects, Level, Sweep
from ...synth.routes import Route, with_route
from ...synth.score import Music
from .entry import Record

EVERYTHING = "*"


class Definition(NamedTuple):
    origin: str  # the language that it was written in, or else what kind of music was kept
    kept: Music | None = None  # unless its language holds it
    recipe: tuple[Record, ...] = ()  # the entries that would make it again
    parts: frozenset[str] = frozenset()  # the phrases that it was made from


class Operand(NamedTuple):
    """The X of a fill, which is evaluated again when a name in it is defined anew."""

    text: str
    evaluate: Callable[[], Music]


class Settings(NamedTuple):
    program: int | None = None
    route: Route | None = None
    effects: Effects = Effects()
    fill: Operand | None = None  # what `effects.fill` was made from
    fresh: int | None = None  # the seed of its takes

    def dress(self, music: Music) -> Music:
        """Give music the instrument and the route."""
        music = music if self.program is None else with_program(music, self.program)
        return with_route(music, self.route)

    def settled(self, unless: Effects | None = None) -> "Settings":
        """Bring fades and sweeps to their ends, but for those that `unless` has too."""
        level, controls = self.effects.level, dict(self.effects.controls)
        if unless is None or level != unless.level:
            level = Level(level.percent, Fraction(0), level.percent)
        for number, sweep in controls.items():
            if sweep.bars and (unless is None or sweep != unless.controls.get(number)):
                controls[number] = Sweep(sweep.last, sweep.last)
        return self._replace(effects=self.effects._replace(level=level, controls=controls))


class Role(NamedTuple):
    """A loop in a scene."""

    definition: Definition
    settings: Settings
    muted: bool


class Setup(NamedTuple):
    settings: Mapping[str, Settings] = {}
    scenes: Mapping[str, Mapping[str, Role]] = {}
    quantize: int | None = None

    def of(self, name: str) -> Settings:
        return self.settings.get(name) or Settings()

    def changed(self, name: str, **changes: Any) -> "Setup":
        return self.giving(name, self.of(name)._replace(**changes))

    def giving(self, name: str, settings: Settings) -> "Setup":
        return self._replace(settings={**self.settings, name: settings})

    @property
    def routes(self) -> dict[str, Route]:
        return {name: each.route for name, each in self.settings.items() if each.route}
