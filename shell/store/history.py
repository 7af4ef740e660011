"""What was typed, kept between shells: a line that states the version, then a JSON string each."""

import json
from contextlib import suppress

from ...synth.errors import TuttiError
from ..terminal.console import Console
from .folders import data_folder
from .versions import json_header, json_version

VERSION = 1
_LONGEST_ENTRY = 100_000  # characters; a longer paste belongs in a file


class HistoryFile:
    def __init__(self, console: Console) -> None:
        self._path = data_folder() / "history.jsonl"
        self._writable = True
        try:
            with self._path.open("rb") as file:
                json_version(self._path, file.readline(), VERSION)
        except TuttiError as error:
            console.warning(error)
            self._writable = False
        except OSError:
            pass  # there is no history yet

    def read(self) -> list[str]:
        """Return the entries, oldest first, without any that was half written."""
        entries = []
        with suppress(OSError):
            for line in self._path.read_bytes().splitlines() if self._writable else ():
                with suppress(ValueError):
                    if line.startswith(b'"'):
                        entries.append(json.loads(line))
        return entries

    def add(self, entry: str) -> None:
        """Append in one write, so that two shells never interleave within an entry."""
        if not self._writable or not entry.strip() or len(entry) > _LONGEST_ENTRY:
            return
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.touch(mode=0o600)
            with self._path.open("ab", buffering=0) as file:
                header = b"" if file.tell() else json_header("history", VERSION)
                # The line break comes first, and so ends an entry that another shell left cut off.
                file.write(header + f"\n{json.dumps(entry)}".encode())
