"""The shells that are running: a card for each, in a folder that only their user can read."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..store.folders import data_folder


class Card(NamedTuple):
    started: float
    process: int
    folder: str  # in which it was started
    address: str  # of a local socket, or of a named pipe
    key: str  # which a caller has to know

    @property
    def path(self) -> Path:
        return cards_folder() / f"{self.process}.json"

    def put_up(self) -> None:
        draft = self.path.with_suffix(".part")
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            json.dump(self._asdict(), file)
        draft.replace(self.path)

    def take_down(self) -> None:
        with suppress(OSError):
            self.path.unlink()
            if os.name == "posix":
                Path(self.address).unlink(missing_ok=True)
                if Path(self.address).parent != cards_folder():
                    Path(self.address).parent.rmdir()


def cards_folder() -> Path:
    return data_folder() / "shells"


def cards() -> list[Card]:
    """List the cards, the latest first. A shell that was killed has left its own."""
    found = []
    with suppress(OSError):
        for path in cards_folder().glob("*.json"):
            with suppress(OSError, ValueError, TypeError):
                found.append(Card(**json.loads(path.read_bytes())))
    return sorted(found, reverse=True)
