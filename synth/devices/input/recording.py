"""Record from an input."""

from collections.abc import Callable
from time import perf_counter
from typing import Self

from ...midi.constants import Message
from ...player.plan import Plan
from ...score import Score
from .listener import MidiInput
from .quantise import quantise
from .received import Received


class Recording:
    """Takes notes from the input `port`, from entering the context until `stop`."""

    def __init__(self, request: str | None, plan: Callable[[], Plan]) -> None:
        self.port = ""
        self._request = request
        self._plan = plan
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
        return quantise(self._notes, ended, self._plan())

    def _hear(self, received: Received) -> None:
        if received.kind in ("note_on", "note_off"):
            self._notes.append((received.time, received.message))
