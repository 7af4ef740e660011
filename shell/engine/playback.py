"""What is playing: the shell's side of the player, with the loops by name."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from ...synth.errors import TuttiError, quote, suggest
from ...synth.player.api import Player, Progress
from ...synth.score import Music


class Band:
    """Starts its player at the first need, so that silent work costs no process."""

    def __init__(self, hire: Callable[[], Player]) -> None:
        self._hire = hire
        self.hired: Player | None = None
        self._loops: dict[str, Music] = {}
        self.muted: frozenset[str] = frozenset()
        self.tempo: Fraction | None = None
        self.replace_next = False  # whether the next one-off phrase cuts in, or waits its turn

    @property
    def player(self) -> Player:
        if self.hired is None:
            self.hired = self._hire()
            if self.tempo is not None:
                self.hired.set_tempo(self.tempo)
        return self.hired

    @property
    def loops(self) -> dict[str, Music]:
        return {name: music for name, music in self._loops.items() if self.player.is_looping(name)}

    def play(self, music: Music) -> None:
        self.player.play(music, replace=self.replace_next)
        self.replace_next = False

    def loop(self, phrases: Mapping[str, Music]) -> None:
        """Start or swap the loops whose music is new."""
        old = self.loops
        new = {name: music for name, music in phrases.items() if old.get(name) != music}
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
        if self.hired is not None:
            self.hired.set_tempo(tempo)
        self.tempo = tempo

    def stop(self, name: str | None = None) -> None:
        if self.hired is not None:
            self.hired.stop(name)
        self._loops = {n: music for n, music in self._loops.items() if name not in (None, n)}
        self.muted = self.muted.intersection(self._loops)

    def finish(self, progress: Callable[[Progress], None] | None = None) -> None:
        """End the loops, as the end of a script does, and let the one-off phrases play out."""
        for name in self.loops:
            self.stop(name)
        if self.hired is not None:
            self.hired.finish(progress)

    def close(self) -> None:
        self._loops = {}
        if self.hired is not None:
            self.hired.close()
            self.hired = None
