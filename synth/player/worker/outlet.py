"""One output of the player process, with what is waiting to be played on it."""

from collections import deque
from collections.abc import Callable

from ...devices.midi_output import MidiOutput
from ...devices.midi_port import MidiPort
from ...devices.output import NoteOutput, Output, Sink
from ...errors import TuttiError

Call = Callable[[NoteOutput], None]


class Outlet:
    """It lasts while its device comes and goes. Each call waits until the device wants it."""

    def __init__(self, about: Output, complain: Callable[[TuttiError], None]) -> None:
        self.about = about
        self.output = NoteOutput()
        self.latency = 0.0
        self.is_connected = False
        self.has_opened = False  # if not, its name is only what was asked for
        self.is_in_sight = False
        self.is_wanted = True
        self.retry_at: float | None = 0.0  # None while a try is under way
        self.waiting: deque[tuple[float, Call]] = deque()
        self._complain = complain
        self._last_due = 0.0

    @property
    def lead(self) -> float:
        return self.output.lead + self.latency

    @property
    def sink(self) -> Sink | None:
        return self.output.sink if isinstance(self.output, MidiOutput) else None

    @property
    def port(self) -> MidiPort | None:
        return sink if isinstance(sink := self.sink, MidiPort) else None

    def prepare(self) -> float:
        """Make the calls of the next moment, and return its time, for `flush`."""
        due = self.waiting[0][0]
        while self.waiting and self.waiting[0][0] <= due:
            self.call(self.waiting.popleft()[1])
        return due

    def call(self, call: Call) -> None:
        try:
            call(self.output)
        except TuttiError as error:
            self._complain(error)

    def flush(self, due: float) -> None:
        self._last_due = max(due - self.latency, self._last_due)
        self.output.flush(self._last_due)

    def exchange(self, output: NoteOutput, now: float) -> NoteOutput:
        """Leave the device silent and at rest, and return it to be closed."""
        self.output.stop()
        self.flush(now + self.lead)
        old, self.output, self._last_due = self.output, output, 0.0
        return old
