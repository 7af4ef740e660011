"""What is playing: the shell's side of the player, with the loops by name."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction

from ...synth.errors import TuttiError, quote, suggest
from ...synth.player.api import Player, Progress, SilentPlayer
from ...synth.score import Music, alike


class Playback:
    """Starts its player at the first need, so that silent work costs no process."""

    def __init__(self, open_player: Callable[[], Player]) -> None:
        self._open = open_player
        self._player: Player | None = None
        self._loops: dict[str, Music] = {}
        self.muted: frozenset[str] = frozenset()
        self.tempo: Fraction | None = None
        self._cuts_in = False

    @property
    def player(self) -> Player:
        return self.open()

    def open(self) -> Player:
        if self._player is None:
            self._player = self._open()
            if self.tempo is not None:
                self._player.set_tempo(self.tempo)
        return self._player

    @contextmanager
    def silenced(self) -> Iterator[None]:
        outer, self._player = self._player, SilentPlayer()
        try:
            yield
        finally:
            self._player = outer
        self.set_tempo(self.tempo)

    def has(self, name: str) -> bool:
        return name in self._loops and self.player.is_looping(name)

    def cut_in(self) -> None:
        """Let the next one-off phrase replace those under way, rather than wait its turn."""
        self._cuts_in = True

    def wait(self) -> None:
        if self._player is not None:
            self._player.finish()

    @property
    def loops(self) -> dict[str, Music]:
        return {name: music for name, music in self._loops.items() if self.player.is_looping(name)}

    def play(self, music: Music) -> None:
        self.player.play(music, replace=self._cuts_in)
        self._cuts_in = False

    def loop(self, phrases: Mapping[str, Music]) -> None:
        """Start or swap the loops whose music is new."""
        old = self.loops
        new = {name: music for name, music in phrases.items() if not alike(old.get(name), music)}
        if new:
            self.player.loop(new)
            self._loops, self.muted = old | new, self.muted.intersection(old)

    def require(self, name: str) -> None:
        if name not in self.loops:
            playing = f"the loops are {', '.join(self.loops)}" if self.loops else "nothing loops"
            raise TuttiError(
                f"no loop is called {quote(name)}", suggest(name, self.loops) or playing
            )

    def set_muted(self, muted: frozenset[str]) -> None:
        for name in sorted(muted ^ self.muted):
            self.player.mute(name, name in muted)
        self.muted = muted

    def set_tempo(self, tempo: Fraction | None) -> None:
        if self._player is not None:
            self._player.set_tempo(tempo)
        self.tempo = tempo

    def stop(self, name: str | None = None) -> None:
        if self._player is not None:
            self._player.stop(name)
        self._loops = {n: music for n, music in self._loops.items() if name not in (None, n)}
        self.muted = self.muted.intersection(self._loops)

    def finish(self, progress: Callable[[Progress], None] | None = None) -> None:
        """End the loops, as the end of a script does, and let the one-off phrases play out."""
        for name in self.loops:
            self.stop(name)
        if self._player is not None:
            self._player.finish(progress)

    def close(self) -> None:
        self._loops = {}
        if self._player is not None:
            self._player.close()
            self._player = None
