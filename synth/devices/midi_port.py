"""MIDI ports, on every system that RtMidi was built for: list them, connect, and send."""

import re
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from functools import partial
from typing import NamedTuple

from ..errors import TuttiError, quote
from ..midi.constants import Message
from . import alsa
from .binding import CLIENT, Client, PortError, System, systems
from .jack import admitted, jack_server
from .names import namesakes, same_port

SETTLE_SECONDS = 0.05  # JACK loses what is sent straight after a port is opened
_LINGER_SECONDS = 0.1  # and, on a busy machine, what is sent straight before it is closed
_OUR_END = re.compile(rf"{CLIENT}(-midi)?(-\d+)?:(to|from)\b")  # of a connection to another port
_BRIDGED = "Midi-Bridge:"  # PipeWire shows ALSA's ports again among JACK's

# For each port that has been opened, the others of its name that were there beside it.
_rivals: dict[str, set[str]] = {}


class Survey(NamedTuple):
    """The ports that exist, each with the system that it belongs to."""

    ports: dict[str, System]
    systems: tuple[System, ...] = ()
    advice: str | None = None


def _client(system: System, **kind: bool) -> Client:
    open_client = partial(Client, system, **kind)
    return admitted(open_client, PortError) if system is System.JACK else open_client()


def survey(*, inputs: bool = False) -> Survey:
    try:
        built_for = systems()
    except TuttiError as error:
        return Survey({}, advice=error.message)
    ports: dict[str, System] = {}
    running = []
    for system in built_for:
        with suppress(PortError), closing(_client(system, inputs=inputs)) as client:
            for name in client.names():
                is_repeated = System.ALSA in running and name.startswith(_BRIDGED)
                if name and not is_repeated and not _OUR_END.match(name):
                    ports[name] = system
            running.append(system)
    advice = "no MIDI system is running; start JACK, or ALSA's with `modprobe snd-seq`"
    return Survey(ports, tuple(running), None if running else advice)


def successor(name: str, names: Iterable[str]) -> str | None:
    """Return the name that a port has now. Its twin, which ran beside it, is not taken for it."""
    present = list(names)
    rivals = _rivals.get(name, set())
    rivals.intersection_update(present)
    return same_port(name, (other for other in present if other not in rivals))


class Connection:
    """Our end of a connection to a port, or with no name, a virtual port."""

    def __init__(self, name: str | None, system: System, *, inputs: bool = False) -> None:
        self.name, self.system = name, system
        self.is_broken = False
        self._own_name = "from" if inputs else "to"
        if system is System.ALSA:
            self._own_name = alsa.unique_name(self._own_name)
        try:
            self.client = _client(system, inputs=inputs, virtual=name is None)
            self._open()
        except PortError as error:
            hint = "another program may have it" if system is System.WINMM else None
            raise TuttiError(f"cannot open {quote(name or 'virtual')}: {error}", hint) from None
        self._server = jack_server() if system is System.JACK else None

    def _open(self) -> None:
        try:
            if self.name is None:
                self.client.offer("out")
            else:
                self.client.connect(self.name, self._own_name)
                _rivals[self.name] = set(namesakes(self.name, self.client.names())) - {self.name}
        except PortError:
            self.client.close()
            raise

    def has_lost_server(self) -> bool:
        return self._server is not None and jack_server() != self._server

    def present_name(self) -> str | None:
        return self.name and successor(self.name, self.client.names())

    def holds(self) -> bool:
        """Tell whether messages still pass. Most systems take them for a port that has gone."""
        if self.name and not self.is_broken:
            is_alsa = self.system is System.ALSA
            linked = alsa.is_connected(self._own_name) if is_alsa else None
            self.is_broken = self.present_name() is None if linked is None else not linked
        return not self.is_broken


# WinMM opens most ports once only, so there a connection serves all who ask for its port.
_shared: list[Connection] = []


def _connect(name: str | None, system: System) -> Connection:
    if system is not System.WINMM:
        return Connection(name, system)
    for held in _shared:
        if held.is_broken:
            held.client.disconnect()
    fitting = (held for held in _shared if not held.is_broken and held.present_name() == name)
    _shared.append(next(fitting, None) or Connection(name, system))
    return _shared[-1]


def _let_go(connection: Connection) -> None:
    if connection in _shared:
        _shared.remove(connection)
    if connection not in _shared:
        connection.client.close()


class MidiPort:
    """A port to send to, or with no name, a virtual port on each of the systems that allows it."""

    lead = 0.0

    def __init__(self, name: str | None, *systems: System) -> None:
        self._connections: list[Connection] = []
        for system in systems:
            try:
                self._connections.append(_connect(name, system))
            except TuttiError:
                if system is systems[-1] and not self._connections:
                    raise
        self.settled = time.perf_counter() + SETTLE_SECONDS  # nothing is to be sent before this
        self._last_due = 0.0
        self._is_lost = False

    def send(self, message: Message, due: float) -> None:
        self._last_due = due
        for connection in self._connections:
            try:
                connection.client.send(message)
            except PortError:
                connection.is_broken = connection.name is not None

    def has_lost_server(self) -> bool:
        return any(connection.has_lost_server() for connection in self._connections)

    def exists(self) -> bool:
        """Tell whether the connection holds; once it has not, whether to try for another."""
        if self._is_lost:
            return self._connections[0].present_name() is not None
        self._is_lost = not self._connections[0].holds()
        return not self._is_lost

    def close(self) -> None:
        time.sleep(max(0.0, self._last_due + _LINGER_SECONDS - time.perf_counter()))
        while self._connections:
            _let_go(self._connections.pop())
