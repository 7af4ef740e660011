"""Record from an input."""

from collections.abc import Callable
from time import perf_counter
from typing import Self

from ...clocks.clock import Timing
from ...midi.constants import Message
from ...score import Score
from .listener import MidiInput
from .quantise import quantise
from .received import Received


class Recording:
    """Takes notes from the input `port`, from entering the context until `stop`."""

    def __init__(self, request: str | None, timing: Callable[[], Timing]) -> None:
        self.port = ""
        self._request = request
        self._timing = timing
        self._notes: list[tuple[float, Message]] = []

    def __enter__(self) -> Self:
        self._input = MidiInput(self._request, self._hear, lambda notice: None)
        self.port = self._input.name
        return self

    def __exit__(self, *_: object) -> None:
        self._input.close()

    def stop(self) -> Score:
        ended = perf_counter()
        self._input.close()
        return quantise(self._notes, ended, self._timing())

    def _hear(self, received: Received) -> None:
        if received.kind in ("note_on", "note_off"):
            self._notes.append((received.time, received.message))
