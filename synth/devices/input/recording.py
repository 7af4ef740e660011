"""Record the keyboard that the player listens to. WinMM would not let us open it again."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from time import perf_counter, sleep

from ...clocks.clock import Timing
from ...errors import TuttiError
from ...midi.constants import Message
from ...score import Score
from .quantise import quantise

_LAST_NOTES_SECONDS = 0.05  # for those that are on their way at the end


class Recording:
    """Takes notes until `stop`. `catch_up` returns when the player has told all that it heard."""

    def __init__(self, timing: Callable[[], Timing], catch_up: Callable[[], object]) -> None:
        self._timing, self._catch_up = timing, catch_up
        self._notes: list[tuple[float, Message]] = []
        self._has_ended = False

    def hear(self, notes: Iterable[tuple[float, Message]]) -> None:
        if not self._has_ended:
            self._notes += notes

    def stop(self) -> Score:
        ended = perf_counter()
        sleep(_LAST_NOTES_SECONDS)
        with suppress(TuttiError):  # the player's failure is no reason to lose the take
            self._catch_up()
        self._has_ended = True
        return quantise(self._notes, ended, self._timing())
