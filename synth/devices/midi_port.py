"""MIDI ports through python-rtmidi, on every system that it was compiled for."""

import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from ..errors import TuttiError, quote, suggest
from ..midi.constants import Message
from .jack import admitted, jack_server

CLIENT = "tutti"
_SETTLE_SECONDS = 0.05  # JACK loses what is sent straight after a port is opened
_LINGER_SECONDS = 0.1  # and, on a busy machine, what is sent straight before it is closed
_INPUT_QUEUE = 65536
# ALSA adds `20:0` to a name and Windows an index; both change when devices are plugged in.
_NUMBERING = re.compile(r" \d+$" if sys.platform == "win32" else r" \d+:\d+$")


class Survey(NamedTuple):
    """The ports that exist, each with the rtmidi system that it belongs to."""

    ports: dict[str, int]
    systems: tuple[int, ...] = ()
    advice: str | None = None


def _rtmidi() -> Any:
    try:
        import rtmidi
    except ModuleNotFoundError:
        raise TuttiError(
            'MIDI ports need python-rtmidi: run `pip install ".[ports]"` in a clone of tutti, '
            "or `pip install python-rtmidi` (on Python 3.13 both need a C++ compiler)"
        ) from None
    except ImportError as error:
        advice = "; install ALSA's library (libasound2)" if sys.platform == "linux" else ""
        raise TuttiError(f"python-rtmidi cannot be loaded ({error}){advice}") from None
    return rtmidi


def _client(system: int, *, inputs: bool = False) -> Any:
    rtmidi = _rtmidi()
    make = partial(rtmidi.MidiIn, queue_size_limit=_INPUT_QUEUE) if inputs else rtmidi.MidiOut
    open_client = partial(make, system, CLIENT)
    is_jack = system == rtmidi.API_UNIX_JACK
    return admitted(open_client, rtmidi.RtMidiError) if is_jack else open_client()


def survey(*, inputs: bool = False) -> Survey:
    try:
        rtmidi = _rtmidi()
    except TuttiError as error:
        return Survey({}, advice=error.message)
    ports: dict[str, int] = {}
    systems = []
    for system in rtmidi.get_compiled_api():
        if system == rtmidi.API_RTMIDI_DUMMY:
            continue
        try:
            client = _client(system, inputs=inputs)
        except rtmidi.RtMidiError:
            continue
        try:
            ports = ports | {name: system for name in client.get_ports() if not _is_ours(name)}
            systems.append(system)
        except (rtmidi.RtMidiError, UnicodeError):
            continue
        finally:
            client.delete()
    advice = "no MIDI system is running; start JACK, or ALSA's with `modprobe snd-seq`"
    return Survey(ports, tuple(systems), None if systems else advice)


def _is_ours(name: str) -> bool:
    """Tell whether a port is only our end of a connection to another."""
    return re.match(rf"{CLIENT}(-\d+)?:(to|from)\b", name) is not None


def is_loop_through(name: str) -> bool:
    return re.search(r"\bthr(ough|u)\b", name, re.IGNORECASE) is not None


def same_port(name: str, names: Iterable[str]) -> str | None:
    """Return the name that this port has now."""
    bare = _NUMBERING.sub("", name)
    found = [other for other in names if _NUMBERING.sub("", other) == bare]
    return name if name in found else next(iter(found), None)


def find_port(request: str, found: Survey, kind: str, others: Iterable[str] = ()) -> str:
    """Return the one port whose name is, or else holds, `request`."""
    if request in found.ports:
        return request
    bare = _NUMBERING.sub("", request).lower()
    matches = (
        [name for name in found.ports if _NUMBERING.sub("", name).lower() == bare]
        or [name for name in found.ports if request.lower() in name.lower()]
        or [name for name in found.ports if bare and bare in name.lower()]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise TuttiError(f"several {kind}s match {quote(request)}", f"they are {listed(matches)}")
    known = [*found.ports, *others]
    choices = f"the {kind}s are {listed(known)}" if known else f"there are no MIDI {kind}s"
    hint = suggest(request, known) or found.advice or choices
    raise TuttiError(f"no {kind} is called {quote(request)}", hint)


def listed(names: Iterable[str]) -> str:
    return ", ".join(quote(name, 200) for name in names)


@contextmanager
def _opening(name: str, system: int, *, inputs: bool = False) -> Iterator[Any]:
    client = None
    try:
        client = _client(system, inputs=inputs)
        yield client
    except (_rtmidi().RtMidiError, ValueError) as error:
        if client is not None:
            client.delete()
        cause = "it has gone" if isinstance(error, ValueError) else error
        raise TuttiError(f"cannot open {quote(name)}: {cause}") from None


def close_client(client: Any) -> None:
    client.close_port()
    client.delete()


def open_input(name: str, system: int) -> Any:
    with _opening(name, system, inputs=True) as client:
        # An ignored message would take its share of the elapsed time with it.
        client.ignore_types(sysex=False, timing=False, active_sense=False)
        client.open_port(client.get_ports().index(name), "from")
    time.sleep(_SETTLE_SECONDS)
    return client


class MidiPort:
    """A connection to a port, or with no name, a virtual port."""

    lead = 0.0

    def __init__(self, name: str | None, system: int) -> None:
        self._name = name
        self._last_due = 0.0
        with _opening(name or "virtual", system) as self._client:
            if name is None:
                self._client.open_virtual_port("out")
            else:
                self._client.open_port(self._client.get_ports().index(name), "to")
        self.settled = time.perf_counter() + _SETTLE_SECONDS  # nothing is to be sent before this
        self._failure = _rtmidi().RtMidiError
        self._has_failed = False
        self._server = jack_server() if system == _rtmidi().API_UNIX_JACK else None

    def send(self, message: Message, due: float) -> None:
        self._last_due = due
        try:
            self._client.send_message(message)
        except self._failure:
            self._has_failed = True

    def has_lost_server(self) -> bool:
        return self._server is not None and jack_server() != self._server

    def exists(self) -> bool:
        """Tell whether the port is there. Most systems take messages for one that is not."""
        if self._name is None:
            return True
        has_failed, self._has_failed = self._has_failed, False
        try:
            return not has_failed and same_port(self._name, self._client.get_ports()) is not None
        except (self._failure, UnicodeError):
            return False

    def close(self) -> None:
        time.sleep(max(0.0, self._last_due + _LINGER_SECONDS - time.perf_counter()))
        close_client(self._client)
