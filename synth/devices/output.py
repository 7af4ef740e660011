"""What every output offers the player. Times are seconds on `time.perf_counter()`."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from ..midi.constants import Message


class TimedNote(tuple[int, ...]):
    """A note-on that knows its length, for outputs that have no note-off."""

    seconds: float


class Sink(Protocol):
    """An open output. Its constructor raises `TuttiError` if it cannot be had."""

    @property
    def lead(self) -> float:
        """How long before they are due it wants its messages; 0 if it sounds them on arrival."""

    def send(self, message: Message, due: float) -> None:
        """Take one MIDI message without blocking. `due` never decreases, and may be past.

        Clock messages, which have one byte, may come too.
        """

    def close(self) -> None:
        """Deliver what has been sent, and free the device."""


class NoOutput:
    lead = 0.0

    def send(self, message: Message, due: float) -> None: ...
    def close(self) -> None: ...


@contextmanager
def hushed() -> Iterator[None]:
    """Discard what C libraries print on descriptor 2. The player process needs no such care."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
