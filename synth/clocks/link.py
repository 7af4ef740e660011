"""Ableton Link, which shares a tempo and a place in the bar with peers on the network."""

from collections.abc import Callable
from time import perf_counter

from ..errors import TuttiError
from .clock import Reading

# Peers agree on beats only within a quantum. Bars of 1 to 15 beats, and their halves, divide this.
_QUANTUM = 360360
_SLOWEST, _QUICKEST = 20, 999  # the tempos that Link carries
_TOLERANCE = 0.0001  # seconds by which a reading may be out before it is replaced
_TRIES = 3


class LinkClock:
    """Announces itself from the moment that it is made. A session under way keeps its tempo."""

    name = "Link"

    def __init__(self, tempo: float, tell: Callable[[str], None], wake: Callable[[], None]) -> None:
        try:
            from link import Link
        except ImportError:
            hint = 'run `pip install "tutti-shell[link]"`, or in a clone `pip install ".[link]"`'
            raise TuttiError("Ableton Link is not installed", hint) from None
        self._tell, self._wake = tell, wake
        self._link = Link(min(max(tempo, _SLOWEST), _QUICKEST))
        self._micros = self._link.clock().micros
        self._reading = self._take_reading()
        self._link.enabled = True

    def read(self) -> Reading:
        old, new = self._reading, self._take_reading()
        error = new.time - old.time - (new.beat - old.beat) * 60 / old.tempo
        if abs(error) > _TOLERANCE or (new.tempo, new.peers) != (old.tempo, old.peers):
            self._reading = new
        return self._reading

    def propose(self, tempo: float) -> None:
        if not _SLOWEST <= tempo <= _QUICKEST:
            self._tell(f"Link's tempo is from {_SLOWEST} to {_QUICKEST}")
        state = self._link.captureAppSessionState()
        state.setTempo(min(max(tempo, _SLOWEST), _QUICKEST), self._micros())
        self._link.commitAppSessionState(state)
        self._wake()

    def close(self) -> None:
        self._link.enabled = False

    def _take_reading(self) -> Reading:
        _, time, micros = min(self._compare_clocks() for _ in range(_TRIES))
        state = self._link.captureAppSessionState()
        beat = state.beatAtTime(micros, _QUANTUM)
        return Reading(time, beat, state.tempo(), peers=self._link.numPeers())

    def _compare_clocks(self) -> tuple[float, float, int]:
        """Return how long it took to read both our clock and Link's, and what they said."""
        before, micros, after = perf_counter(), self._micros(), perf_counter()
        return after - before, (before + after) / 2, micros
