"""The process that reads a MIDI input, until its link is closed.

It asks for messages, since a callback would make JACK wait for the interpreter.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from threading import Thread
from time import perf_counter, sleep

import mido

from ...errors import TuttiError
from ...subprocesses import Link
from ..binding import CLIENT, System
from ..midi_port import SETTLE_SECONDS, Connection, successor, survey
from ..names import find_port, is_loop_back, is_through
from .received import LOST, Received

_POLL_SECONDS = 0.001
_LOOK_SECONDS = 0.1  # between looks at the port
_RETRY_SECONDS = 1.0
_LAST_NOTES_SECONDS = 0.03  # for those that are on their way at the end
_DRIFT = 2e-4  # the most by which a driver's clock may run slower than ours
_UNWANTED = ("sysex", "active_sensing", "quarter_frame")


class Stamper:
    """Places the gaps that a driver measures on our clock, by the message that was read soonest."""

    def __init__(self, system: System) -> None:
        # On CoreMIDI every message of a packet repeats the packet's gap.
        self._trusts_gaps = system is not System.CORE_MIDI
        self._last = math.inf

    def stamp(self, gap: float, now: float) -> float:
        self._last = min(now, self._last + gap * (1 + _DRIFT)) if self._trusts_gaps else now
        return self._last


def decode(data: Sequence[int], time: float) -> Received | None:
    """Return a message as mido reads it, unless it is damaged or of no use to us."""
    try:
        message = mido.Message.from_bytes(data)
    except (ValueError, IndexError):
        return None
    fields = vars(message)
    number = next((fields[key] for key in ("note", "control", "program") if key in fields), 0)
    value = next((fields[key] for key in ("velocity", "value", "pitch", "pos") if key in fields), 0)
    kind = "note_off" if message.type == "note_on" and not value else message.type
    return None if kind in _UNWANTED else Received(time, kind, number, value, tuple(data))


def _choose(request: str | None) -> tuple[str, System]:
    found = survey(inputs=True)
    if request is not None:
        name = find_port(request, found.ports, "input", advice=found.advice)
    elif real := [n for n in found.ports if not is_through(n) and not n.startswith(CLIENT)]:
        name = min(real, key=is_loop_back)
    else:
        hint = found.advice or "plug in a keyboard; `:ports` lists the inputs"
        raise TuttiError("there is no MIDI input", hint)
    return name, found.ports[name]


def _arrivals(connection: Connection, stamper: Stamper) -> Iterator[Received]:
    while event := connection.client.receive():
        data, gap = event
        if received := decode(data, stamper.stamp(gap, perf_counter())):
            yield received


def _relay(connection: Connection, link: Link, waiting: Thread) -> None:
    """Pass messages on until the port has gone, or they are wanted no more."""
    stamper = Stamper(connection.system)
    next_look, is_last = 0.0, False
    while not is_last:
        is_last = not waiting.is_alive()
        sleep(_LAST_NOTES_SECONDS if is_last else _POLL_SECONDS)
        if arrivals := list(_arrivals(connection, stamper)):
            link.send(*arrivals)
        elif (now := perf_counter()) > next_look:
            next_look = now + _LOOK_SECONDS
            if connection.has_lost_server() or not connection.holds():
                link.send(Received(now, LOST))
                break
    connection.client.close()


def _regain(name: str, waiting: Thread) -> Connection | None:
    while waiting.is_alive():
        found = survey(inputs=True)
        if port := successor(name, found.ports):
            with suppress(TuttiError):
                return Connection(port, found.ports[port], inputs=True)
        waiting.join(_RETRY_SECONDS)
    return None


def main(link: Link) -> None:
    """Answer a request with a port's name, and if that is sent back, open it and answer again."""
    requests = link.items()
    try:
        name, system = _choose(next(requests, None))
        link.send(name)
        if next(requests, None) != name:
            return
        connection: Connection | None = Connection(name, system, inputs=True)
    except TuttiError as error:
        link.send(error)
        return
    sleep(SETTLE_SECONDS)
    link.send(name)
    waiting = Thread(target=list, args=(requests,), daemon=True)
    waiting.start()
    while connection:
        _relay(connection, link, waiting)
        connection = _regain(name, waiting)
