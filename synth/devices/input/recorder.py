"""The process that listens to a MIDI input, until the shell closes the link."""

import math
from threading import Thread
from time import perf_counter, sleep
from typing import Any

from ...errors import TuttiError
from ...midi.constants import NOTE_OFF, NOTE_ON, Message
from ...player.messages import Refused
from ...subprocesses import Link
from ..midi_port import CLIENT, close_client, find_port, is_loop_through, open_input, survey

_POLL_SECONDS = 0.002
_LAST_NOTES_SECONDS = 0.03  # for those that are on their way when the recording ends


def _open(request: str | None) -> tuple[str, Any]:
    found = survey(inputs=True)
    if request is not None:
        name = find_port(request, found, "input")
    elif real := [n for n in found.ports if not is_loop_through(n) and not n.startswith(CLIENT)]:
        name = real[0]
    else:
        hint = found.advice or "plug in a keyboard; `:ports` lists the inputs"
        raise TuttiError("there is no MIDI input to record from", hint)
    return name, open_input(name, found.ports[name])


def main(link: Link) -> None:
    requests = link.items()
    try:
        name, client = _open(next(requests, None))
    except TuttiError as error:
        link.send(Refused(error.message, error.hint))
        return
    link.send(name)
    waiting = Thread(target=list, args=(requests,), daemon=True)
    waiting.start()
    notes: list[tuple[float, Message]] = []
    elapsed, origin, is_last = 0.0, math.inf, False
    while not is_last:
        is_last = not waiting.is_alive()
        sleep(_LAST_NOTES_SECONDS if is_last else _POLL_SECONDS)
        while event := client.get_message():
            message, gap = event
            # The driver times the gaps exactly; the promptest reading places them on our clock.
            elapsed += gap
            origin = min(origin, perf_counter() - elapsed)
            if len(message) == 3 and message[0] & 0xF0 in (NOTE_ON, NOTE_OFF):
                notes.append((elapsed, tuple(message)))
    link.send([(origin + time, message) for time, message in notes])
    close_client(client)
