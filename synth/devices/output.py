"""What every output offers the player. Times are seconds on `time.perf_counter()`."""

import os
import sys
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from ..midi.constants import Message
from ..midi.parts import Setup, setup_of
from ..score import Note, Voice

Owner = Hashable  # of parts: a loop's name, or None for the phrases that play in turn


class Output(NamedTuple):
    """Where the sound goes."""

    name: str  # as `:port` would take it: a port's name, `virtual`, `builtin`, `none` or a URL
    description: str  # for the banner
    advice: str | None = None  # how to get sound, when none was found
    is_guess: bool = False  # a MIDI port that nobody asked for, and that may make no sound


NO_OUTPUT = Output("none", "none")


class Ports(NamedTuple):
    """The names of the MIDI ports that exist now."""

    outputs: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    advice: str | None = None  # how to get ports, when there is no MIDI library or system


class Part(NamedTuple):
    """A voice as an output knows it. Parts with one `key` share a channel and its controllers."""

    key: tuple[Owner, Hashable]
    setup: Setup
    port: str | None
    voice: Voice  # with nothing in it
    number: Hashable = 1  # among the voices of its Score that are like it


def part_of(owner: Owner, key: Hashable, voice: Voice, number: Hashable = 1) -> Part:
    empty = voice._replace(notes=(), controls=(), events=())
    return Part((owner, key), setup_of(voice), voice.port, empty, number)


class NoteOutput:
    """What the player plays on. What it is told gathers until `flush`. This one sounds nothing."""

    lead = 0.0  # how long before they are due it wants its notes; 0 if it sounds them on arrival
    takes_midi = False

    def seat(self, parts: Collection[Part], routes: Collection[int]) -> None:
        """These are the parts from now on. Only routed ones may have the channels of `routes`."""

    def note_on(self, number: int, part: Part, note: Note, seconds: float, due: float) -> None:
        """Start a note that should last so long. Raise `TuttiError` if there is no room for it."""

    def note_off(self, number: int) -> None:
        """End a note, if it sounds."""

    def control(self, part: Part, number: int, value: int) -> None:
        """Change a controller, or `BEND`."""

    def event(self, part: Part, data: bytes) -> None:
        """Take one of a voice's `events`."""

    def restart(self, part: Part) -> None:
        """Forget a part's controllers."""

    def message(self, message: Message) -> None:
        """Pass on a clock message or SysEx."""

    def begin_file(self, parts: Collection[Part]) -> None:
        """Get ready for a file's own messages, in place of the notes of these parts."""

    def relay(self, message: Message, *, only_endings: bool) -> None:
        """Pass on a file's own message; or only if it ends a note that was passed on."""

    def end_file(self) -> None:
        """End the notes that a file's own messages have left sounding."""

    def rest(self) -> None:
        """Undo what was changed by parts that have left and fallen silent."""

    def stop(self, *, anew: bool = False) -> None:
        """End every note and undo every change. With `anew`, no program is taken to stand."""

    def panic(self, struck: bytes = b"") -> None:
        """Silence all channels; and for synths that ignore that, each note that `struck` flags."""

    def flush(self, due: float | None) -> None:
        """Deliver without blocking. `due` never decreases, and may be past; None is at once."""

    def close(self) -> None:
        """Free the device."""


class Sink(Protocol):
    """An open output for MIDI messages. Its constructor raises `TuttiError` on failure."""

    @property
    def lead(self) -> float:
        """How long before they are due it wants its messages; 0 if it sounds them on arrival."""

    def send(self, message: Message, due: float) -> None:
        """Take one MIDI message without blocking. `due` never decreases, and may be past.

        A `due` of 0 is outside that order, and means at once. Clock messages and SysEx come too.
        """

    def close(self) -> None:
        """Deliver what has been sent, and free the device."""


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
