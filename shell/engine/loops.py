"""Keep the loops in step with the definitions and the settings."""

from collections.abc import Collection

from ...synth.errors import TuttiError, quote
from ...synth.score import Music, Score
from .host import EngineHost
from .playback import Playback


class Loops:
    def __init__(self, host: EngineHost, playback: Playback) -> None:
        self._host = host
        self._playback = playback

    def follow(self, defined: Collection[str], *, drop_lost: bool = False) -> None:
        """Swap whatever has changed. A name that is music no more is an error, or is dropped."""
        phrases, old = {}, self._playback.loops
        for name in old:
            if (music := self._host.definitions.phrase(name)) is not None:
                phrases[name] = music
            elif drop_lost:
                self._playback.stop(name)
                self._host.notice(f"{quote(name)} is no longer defined, so its loop has stopped")
            else:
                hint = f"`:stop {name}` frees the name"
                raise TuttiError(f"{quote(name)} is looping, so it has to stay music", hint)
        self._playback.loop(phrases)
        for name, music in phrases.items():
            self._remark(name, old[name], music, defined)

    def _remark(self, name: str, old: Music, new: Music, defined: Collection[str]) -> None:
        """Say what a user might expect to hear now, and will not."""
        if isinstance(old, Score) and isinstance(new, Score) and old.tempo != new.tempo:
            self._host.notice(
                f"{quote(name)} keeps the tempo that the loops share; "
                f"`:tempo {float(new.tempo):g}` sets that"
            )
        stale = self._host.definitions.parts(name).intersection(defined)
        if stale and name not in defined and (old is new or old == new):
            self._host.notice(
                f"{quote(name)} still has the old {quote(min(stale))}; "
                "enter its definition again to hear the new one"
            )
