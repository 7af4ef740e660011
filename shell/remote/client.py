"""Send a text to a running shell, and pass on its answer."""

import json
from collections.abc import Iterator
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Connection
from typing import NamedTuple

from ...synth.errors import TuttiError, quote
from .directory import Card, cards


class Answer(NamedTuple):
    status: int
    out: str
    err: str


def _connections(wanted: str | None) -> Iterator[tuple[Card, Connection]]:
    """Yield the shells that have this process number, or this in their folder's name."""
    known = cards()
    by_number = [card for card in known if str(card.process) == wanted]
    for card in by_number or [card for card in known if (wanted or "") in card.folder]:
        try:
            yield card, Client(card.address, authkey=card.key.encode())
        except (FileNotFoundError, ConnectionRefusedError):
            card.take_down()
        except (OSError, EOFError, AuthenticationError):
            continue


def running() -> list[Card]:
    found = []
    for card, connection in _connections(None):
        connection.close()
        found.append(card)
    return found


def send(text: str, name: str, language: str | None = None, to: str | None = None) -> Answer:
    """Run a text in the shell that was started last, of those that `to` fits."""
    for _, connection in _connections(to):
        with connection:
            try:
                connection.send_bytes(json.dumps([text, name, language]).encode())
                return Answer(*json.loads(connection.recv_bytes()))
            except (OSError, EOFError):
                raise TuttiError("the shell ended before it answered") from None
    if others := running():
        shells = ", ".join(f"{card.process} in {card.folder}" for card in others)
        raise TuttiError(f"no running shell fits {quote(to)}", f"the shells are {shells}")
    raise TuttiError("no shell is running", "start one with `tutti`, in another terminal")
