"""Listen to a MIDI input. All in one process who want a port share it, as WinMM demands."""

from collections.abc import Callable
from threading import Lock
from time import perf_counter

from ...errors import TuttiError, quote
from ..helper import Helper
from .received import LOST, Received


class _Port:
    """An input that a helper process reads, and those who listen to it."""

    def __init__(self) -> None:
        self.listeners: tuple[MidiInput, ...] = ()
        self.is_wanted = True
        self.helper = Helper(".input.reader", self._take)

    def _take(self, item: object) -> bool:
        listeners = self.listeners
        if isinstance(item, Received):
            self._pass_on(item, "has gone; it will be heard again when it returns")
        elif isinstance(item, TuttiError) and listeners and self.is_wanted:
            self._pass_on(Received(perf_counter(), LOST), "has failed; choose it again")
        return isinstance(item, Received)

    def _pass_on(self, received: Received, if_lost: str) -> None:
        listeners = self.listeners
        for listener in listeners:
            listener.hear(received)
        if received.kind == LOST and listeners:
            listeners[0].tell(f"the input {quote(listeners[0].name, 200)} {if_lost}")


_ports: dict[str, _Port] = {}
_changing = Lock()


class MidiInput:
    """The input whose name holds `request`, or with None, the likeliest keyboard.

    Opening and closing take a moment. `hear` and `tell`, for notices, are called on a thread.
    """

    def __init__(
        self, request: str | None, hear: Callable[[Received], None], tell: Callable[[str], None]
    ) -> None:
        self.hear, self.tell = hear, tell
        with _changing:
            self._port = fresh = _Port()
            try:
                fresh.helper.link.send(request)
                self.name: str = fresh.helper.answer()
                if self.name in _ports and _ports[self.name].helper.is_running:
                    self._port = _ports[self.name]
                else:
                    fresh.helper.link.send(self.name)
                    fresh.helper.answer()
                    _ports[self.name] = fresh
                self._port.listeners += (self,)
            finally:
                if not fresh.listeners:
                    fresh.helper.close()

    def close(self) -> None:
        port = self._port
        with _changing:
            if port.listeners == (self,):
                port.is_wanted = False
                port.helper.close()
            port.listeners = tuple(other for other in port.listeners if other is not self)
