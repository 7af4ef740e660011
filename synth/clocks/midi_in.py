"""The clock of a drum machine or a DAW, from a MIDI input."""

from collections.abc import Callable
from time import perf_counter

from ..devices.input.listener import MidiInput
from ..devices.input.received import Received
from ..errors import quote
from .clock import Reading
from .follower import Follower


class MidiClockIn:
    """`wake` is called whenever the master starts, stops or moves."""

    def __init__(
        self, request: str | None, tell: Callable[[str], None], wake: Callable[[], None]
    ) -> None:
        self._tell, self._wake = tell, wake
        self._follower = Follower()
        self._has_ceased = False
        self._input = MidiInput(request, self._hear, tell)
        self.name = self._input.name

    def read(self) -> Reading:
        reading = self._follower.reading
        had_ceased, self._has_ceased = self._has_ceased, self._follower.has_ceased(perf_counter())
        if self._has_ceased and not had_ceased:
            source = quote(self.name, 200)
            self._tell(f"the clock from {source} has ceased; the tempo stays {reading.tempo:.0f}")
        return reading

    def propose(self, tempo: float) -> None: ...

    def close(self) -> None:
        self._input.close()

    def _hear(self, received: Received) -> None:
        if self._follower.hear(received):
            self._wake()
