"""The journal of accepted entries: a file for each shell, with a line of JSON for each entry."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, plural, quote
from ..engine.engine import Engine
from ..engine.entry import VERSION, Memory, Record, Rules
from .folders import data_folder
from .script import home_switch
from .versions import json_header, json_version

JOURNALS_KEPT = 100


def _journals() -> list[Path]:
    """List the journals, the one that was written last at the end."""
    times = {}
    with suppress(OSError):
        for path in (data_folder() / "journal").glob("*.jsonl"):
            with suppress(OSError):
                times[path] = path.stat().st_mtime_ns
    return sorted(times, key=lambda path: (times[path], path))


def _line(record: Record) -> bytes:
    fields = {"entry": record.text, "home": record.home} | record.memory.to_json()
    return json.dumps(fields).encode() + b"\n"


class Journal:
    """Follows an engine's records. Its file appears with the first, so an idle shell hides none."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._file: BinaryIO | None = None
        self._stopped = False
        engine.follow(self._add)

    def _add(self, record: Record) -> None:
        if self._stopped:
            return
        try:
            if self._file is not None:
                self._file.write(_line(record))
                self._file.flush()
            elif not home_switch(record.text):
                self._file = self._create()
        except OSError as error:
            self._stopped = True
            if self._file is not None:
                self._engine.host.notice(f"the journal has stopped: {error.strerror}")

    def _create(self) -> BinaryIO:
        folder = data_folder() / "journal"
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        for old in _journals()[: 1 - JOURNALS_KEPT]:
            with suppress(OSError):
                old.unlink()
        path = folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(4).hex()}.jsonl"
        header = json_header("journal", VERSION)
        # Renamed into place, so that a resumed journal never hides its original half copied.
        draft = path.with_suffix(".part")
        try:
            draft.write_bytes(header + b"".join(map(_line, self._engine.records)))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        return path.open("ab")

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()


def read_journal(path: Path) -> tuple[int, list[Record], int]:
    """Return a journal's version, its records, and how many whole lines are damaged."""
    header, lines = b"", []
    with suppress(OSError):
        header, *lines = path.read_bytes().split(b"\n")
    if (version := json_version(path, header, VERSION)) is None:
        raise TuttiError(f"{quote(path, 200)} cannot be read as a journal")
    records, damaged = [], 0
    for number, line in enumerate(lines, 1):
        try:
            fields = json.loads(line)
            home = LANGUAGES[fields["home"]].name
            records.append(Record(str(fields["entry"]), home, Memory.from_json(fields)))
        except (ValueError, KeyError, TypeError, TuttiError):
            damaged += number < len(lines)  # the last line is empty, or was being written
    return version, records, damaged


def resume(engine: Engine) -> None:
    """Replay the last journal, by the rules of its version."""
    journals = _journals()
    if not journals:
        engine.host.notice("there is no journal to resume")
        return
    version, records, lost = read_journal(journals[-1])
    lost += engine.restore(records, journals[-1].name, Rules(version))
    if lost:
        engine.host.notice(f"could not restore {plural(lost, 'line')} of {journals[-1]}")
