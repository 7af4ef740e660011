"""The JACK server, which MIDI ports and built-in sound may both be clients of."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_Client = TypeVar("_Client")

_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def _socket() -> Path | None:
    if sys.platform != "linux":
        return None
    name = os.environ.get("JACK_DEFAULT_SERVER", "default")
    return Path(f"/dev/shm/jack_{name}_{os.getuid()}_0")


def jack_server() -> tuple[int, int] | None:
    """Tell one run of the JACK server from another, by its socket. rtmidi cannot see it end."""
    if socket := _socket():
        with suppress(OSError):
            status = socket.stat()
            return status.st_ino, status.st_mtime_ns
    return None


def _is_listening() -> bool:
    """Tell a server that runs from the socket that a crashed one has left behind."""
    if socket := _socket():
        with suppress(OSError):
            return b" %b\n" % bytes(socket) in Path("/proc/net/unix").read_bytes()
    return False


def admitted(open_client: Callable[[], _Client], refusal: type[Exception]) -> _Client:
    """Open a JACK client, asking again while a server runs.

    A client may be refused if another of the same name joins another server at that moment.
    """
    for pause in _PAUSES:
        try:
            return open_client()
        except refusal:
            if not _is_listening():
                raise
        time.sleep(pause)
    return open_client()
