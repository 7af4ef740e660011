"""A script's own time, which only `:wait` moves, so that its commands fall on exact beats."""

from fractions import Fraction
from time import perf_counter

_IDLE = 0.5  # seconds; a shell that waits this long for input is not running a script


class ScriptTime:
    """A script that is behind because it had work to do keeps its time, and catches up."""

    def __init__(self) -> None:
        self.beat: Fraction | None = None  # until the first music or wait
        self._idle_since: float | None = None
        self._idled = 0.0  # since it reached that beat

    def set_idle(self, idle: bool) -> None:
        now = perf_counter()
        if self._idle_since is not None:
            self._idled += now - self._idle_since
        self._idle_since = now if idle else None

    def mark(self, beat: Fraction) -> None:
        self.set_idle(self._idle_since is not None)
        self.beat, self._idled = beat, 0.0

    def now(self, earliest: Fraction, step: Fraction) -> Fraction:
        """Return the beat for a command, given the first that the player could still obey."""
        if self.beat is None:
            return earliest
        if self._idled > _IDLE and (earliest - self.beat) * step > _IDLE:
            self.mark(earliest)
        return max(earliest, self.beat)
