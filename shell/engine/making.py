"""Make a loop from its name's music and settings, with all of the last one that still holds."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ...synth.arrange import with_program
from ...synth.errors import TuttiError, quote
from ...synth.player.loop import Fill, Loop
from ...synth.routes import Route, with_route
from ...synth.score import PERCUSSION, Music, Score, alike
from .entry import Record
from .host import EngineHost
from .setup import EVERYTHING, Settings

if TYPE_CHECKING:
    from .fresh import Supplier, Takes, Understudy


class Outfit(NamedTuple):
    """The instrument and the routes of a loop's music, fill and takes."""

    program: int | None
    route: Route | None
    common_route: Route | None  # that of `*`

    def routed(self, music: Music) -> Music:
        return with_route(music, self.common_route, insists=False)

    def on_take(self, take: Music) -> Music:
        return self.routed(Settings(self.program, self.route).dress(take))

    def on_fill(self, fill: Music) -> Music:
        """A fill keeps any instrument and route of its own."""
        voices = fill.voices if isinstance(fill, Score) else ()
        has_own = any(voice.asks_for_program or voice.program == PERCUSSION for voice in voices)
        if self.program is not None and not has_own:
            fill = with_program(fill, self.program)
        return self.routed(with_route(fill, self.route, insists=False))


class Made(NamedTuple):
    """A loop, and what it was made of."""

    loop: Loop
    music: Music
    settings: Settings
    outfit: Outfit


class Maker:
    """The player takes a new object for a change, so whatever still holds is used again."""

    def __init__(
        self, host: EngineHost, records: Sequence[Record], understudy: Callable[[], "Understudy"]
    ) -> None:
        self._host = host
        self._records = records
        self._understudy = understudy
        self._suppliers: dict[str, Supplier] = {}

    def make(self, name: str, old: Made | None, *, outdated: bool) -> Made:
        """The takes of a loop that is `outdated` are to see new definitions."""
        definitions = self._host.definitions
        music, settings = definitions.phrase(name), definitions.setup.of(name)
        if music is None:
            hint = f"`:stop {name}` frees the name"
            raise TuttiError(f"{quote(name)} is looping, so it has to stay music", hint)
        outfit = Outfit(settings.program, settings.route, definitions.setup.of(EVERYTHING).route)
        old = old if old and old.outfit == outfit else None
        fill = settings.effects.fill
        if old and fill is old.settings.effects.fill:
            fill = old.loop.effects.fill
        elif fill:
            fill = Fill(fill.every, outfit.on_fill(fill.music))
        old = old if old and alike(music, old.music) else None
        if old and settings.fresh == old.settings.fresh and not outdated:
            take = old.loop.take
        else:
            take = None if settings.fresh is None else self._takes(name, settings.fresh, outfit)
        heard = old.loop.music if old else outfit.routed(music)
        loop = Loop(heard, False, settings.effects._replace(fill=fill), take)
        return Made(loop, music, settings, outfit)

    def _takes(self, name: str, seed: int, outfit: Outfit) -> "Takes":
        from .fresh import Supplier, Takes

        supplier = self._suppliers.setdefault(name, Supplier(name, self._understudy))
        records = (*self._records, self._host.turn.record)
        return Takes(supplier, seed, records, outfit.on_take)

    def dismiss(self, is_changing: Callable[[str], bool], *, but: Collection[str]) -> None:
        """End the understudies of the loops that are fresh no longer."""
        for name in self._suppliers.keys() - but:
            self._suppliers.pop(name).close(partial(is_changing, name))
