"""The shell's side of the player: what it has been told, so that a new one can be told again."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction

from ...synth.player.api import Player, Progress, SilentPlayer
from ...synth.player.loop import Loop
from ...synth.routes import Route, with_route
from ...synth.score import Music, Score, Voice, alike
from .setup import EVERYTHING


class Playback:
    """Starts its player at the first need, so that silent work costs no process."""

    def __init__(self, open_player: Callable[[], Player] = SilentPlayer) -> None:
        self._open = open_player
        self._player: Player | None = None
        self._loops: Mapping[str, Loop] = {}
        self._tempo: Fraction | None = None
        self._quantize: int | None = None
        self._routes: Mapping[str, Route] = {}
        self._thru: tuple[str | None, str | None, Score] | None = None  # input, name and its voice
        self._cuts_in = False

    @property
    def player(self) -> Player:
        return self.open()

    def open(self) -> Player:
        if self._player is None:
            self._player = self._open()
            self._brief(self._player)
        return self._player

    def _brief(self, player: Player) -> None:
        if self._tempo is not None:
            player.set_tempo(self._tempo)
        if self._quantize is not None:
            player.set_quantize(self._quantize)
        if self._routes:
            _keep_free(player, self._routes)

    @contextmanager
    def silenced(self) -> Iterator[None]:
        outer, self._player = self._player, SilentPlayer()
        try:
            yield
        finally:
            self._player = outer
        if outer is not None:
            self._brief(outer)

    def idle(self) -> AbstractContextManager[None]:
        """Wait for input: what comes next is timed from when it comes, not from the last wait."""
        return self._idling(True)

    def busy(self) -> AbstractContextManager[None]:
        """Run entries for a caller who is otherwise taken to be idle."""
        return self._idling(False)

    @contextmanager
    def _idling(self, idle: bool) -> Iterator[None]:
        if self._player is not None:
            self._player.set_idle(idle)
        try:
            yield
        finally:
            if self._player is not None:
                self._player.set_idle(not idle)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.player.pause()
        try:
            yield
        finally:
            self.player.resume()

    @property
    def loops(self) -> dict[str, Loop]:
        return {name: loop for name, loop in self._loops.items() if self.has(name)}

    def has(self, name: str) -> bool:
        return name in self._loops and self.player.is_looping(name)

    def is_changing(self, name: str) -> bool:
        """Tell, on any thread, whether a loop waits for a bar line to stop or be swapped at."""
        loops = player.status().loops if (player := self._player) else ()
        return any(loop.name == name and (loop.stopping or loop.swapping) for loop in loops)

    def set_loops(self, loops: Mapping[str, Loop], *, together: bool = False) -> None:
        if loops or self._loops:
            self.player.set_loops(loops, together=together)
            self._loops = loops

    def routed(self, music: Music) -> Music:
        """Give the route of `*` to whatever has none."""
        return with_route(music, self._routes.get(EVERYTHING), insists=False)

    def cut_in(self) -> None:
        """Let the next one-off phrase replace those under way, rather than wait its turn."""
        self._cuts_in = True

    def play(self, music: Music) -> None:
        self.player.play(self.routed(music), replace=self._cuts_in)
        self._cuts_in = False

    def once(self, music: Music) -> None:
        self.player.once(self.routed(music))

    def play_on_the_bar(self, music: Music) -> None:
        self.player.once(self.routed(music), replace=self._cuts_in)
        self._cuts_in = False

    @property
    def tempo(self) -> Fraction | None:
        return self._tempo

    def set_tempo(self, tempo: Fraction | None) -> None:
        if self._player is not None:
            self._player.set_tempo(tempo)
        self._tempo = tempo

    def set_quantize(self, bars: int | None) -> None:
        if self._player is not None and bars != self._quantize:
            self._player.set_quantize(bars)
        self._quantize = bars

    def set_routes(self, routes: Mapping[str, Route]) -> None:
        if routes != self._routes:
            if self._player is not None or any(route.port for route in routes.values()):
                _keep_free(self.player, routes)
            self._routes = routes

    @property
    def thru(self) -> tuple[str | None, str | None] | None:
        """The input that is heard, and the name that it sounds as."""
        return self._thru and self._thru[:2]

    def set_thru(self, port: str | None, name: str | None, voice: Voice | None) -> str:
        found = self.player.set_thru(port, voice)
        self._thru = voice and (found, name, Score((voice,)))
        return found

    def set_thru_voice(self, voice_of: Callable[[str | None], Voice]) -> None:
        if self._thru is not None:
            port, name, old = self._thru
            if not alike(old, Score((voice := voice_of(name),))):
                self.set_thru(port, name, voice)

    def stop(self) -> None:
        if self._player is not None:
            self._player.stop()
        self._loops = {}

    def wait(self, progress: Callable[[Progress], None] | None = None) -> None:
        """Let the one-off phrases play out."""
        if self._player is not None:
            self._player.finish(progress)

    def finish(self, progress: Callable[[Progress], None] | None = None) -> None:
        """End the loops, as the end of a script does, and wait."""
        if self._player is not None:
            self._player.end_loops()
        self._loops = {}
        self.wait(progress)

    def close(self) -> None:
        self._loops = {}
        if self._player is not None:
            self._player.close()
            self._player = None


def _keep_free(player: Player, routes: Mapping[str, Route]) -> None:
    for port in {route.port: None for route in routes.values() if route.port}:
        player.connect(port)
    player.reserve({(r.port, channel) for r in routes.values() for channel in r.channels})
