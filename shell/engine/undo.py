"""The steps that `:undo` and `:redo` travel."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...synth.errors import TuttiError
from .definitions import Snapshot
from .host import EngineHost
from .loops import Loops, Playing, Recast

_DEPTH = 200


class Step(NamedTuple):
    """What `:undo` or `:redo` goes to, and the entry that lies between."""

    definitions: Snapshot
    text: str
    names: tuple[str, ...]
    recast: Recast  # the loops that the entry started or stopped, or that its scene muted


class Steps:
    def __init__(self, host: EngineHost, loops: Loops) -> None:
        self._host = host
        self._loops = loops
        self._past: deque[Step] = deque(maxlen=_DEPTH)
        self._future: deque[Step] = deque()

    def add(self, definitions: Snapshot, playing: Playing) -> None:
        """Note how things stood before the entry under way."""
        turn, now = self._host.turn, self._loops.playing
        names = (name for name in {**playing, **now} if playing.get(name) != now.get(name))
        # What `:reset` has stopped stays stopped, unlike what a scene has.
        is_reset = not now and not self._host.definitions.setup.scenes
        recast = {} if is_reset else {name: playing.get(name) for name in names}
        self._past.append(Step(definitions, turn.record.text, tuple(turn.defined), recast))
        self._future.clear()

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Keep no step that is added inside."""
        before = self._past.copy(), self._future.copy()
        try:
            yield
        finally:
            self._past, self._future = before

    def undo(self) -> Step:
        if not self._past:
            raise TuttiError("there is no definition to take back")
        return self._travel(self._past, self._future)

    def redo(self) -> Step:
        if not self._future:
            raise TuttiError("there is nothing to bring back")
        return self._travel(self._future, self._past)

    def _travel(self, away: deque[Step], back: deque[Step]) -> Step:
        """Go to the last state of `away`, leaving the present one on `back`."""
        definitions, step = self._host.definitions, away[-1]
        present = definitions.snapshot()
        recast = {name: self._loops.playing.get(name) for name in step.recast}
        definitions.restore(step.definitions)
        try:
            if away is self._past:
                self._loops.settle()
            self._loops.go_back(step.recast)
        except BaseException:
            definitions.restore(present)
            self._loops.rig()
            raise
        back.append(away.pop()._replace(definitions=present, recast=recast))
        return step
