"""The journal of accepted entries: a file for each shell, with a line of JSON for each entry."""

import json
import os
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ...languages.common.source import Source
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, plural, quote
from ...synth.player.api import SilentPlayer
from ..engine.engine import Shell
from ..engine.entry import Entry, Memory, Record
from .script import check_version, home_switch
from .settings import data_folder

VERSION = 1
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
    """Follows a shell's records. Its file appears with the first, so an idle shell hides none."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._file: BinaryIO | None = None
        shell.on_record = self._add

    def _add(self, record: Record) -> None:
        try:
            if self._file is not None:
                self._file.write(_line(record))
                self._file.flush()
            elif not home_switch(record.text):
                self._file = self._create()
        except OSError as error:
            self._shell.on_record = lambda record: None
            if self._file is not None:
                self._shell.console.notice(f"the journal has stopped: {error.strerror}")

    def _create(self) -> BinaryIO:
        folder = data_folder() / "journal"
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        for old in _journals()[: 1 - JOURNALS_KEPT]:
            with suppress(OSError):
                old.unlink()
        path = folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(4).hex()}.jsonl"
        header = json.dumps({"format": "tutti journal", "version": VERSION}).encode() + b"\n"
        # Renamed into place, so that a resumed journal never hides its original half copied.
        draft = path.with_suffix(".part")
        try:
            draft.write_bytes(header + b"".join(map(_line, self._shell.records)))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        return path.open("ab")

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()


def read_journal(path: Path) -> tuple[list[Record], int]:
    """Return a journal's records, and how many whole lines are damaged."""
    try:
        header, *lines = path.read_bytes().split(b"\n")
        version = int(json.loads(header)["version"])
    except (OSError, ValueError, KeyError, TypeError):
        raise TuttiError(f"{quote(path, 200)} cannot be read as a journal") from None
    check_version(str(path), version, VERSION)
    records, damaged = [], 0
    for number, line in enumerate(lines, 1):
        try:
            fields = json.loads(line)
            home = LANGUAGES[fields["home"]].name
            records.append(Record(str(fields["entry"]), home, Memory.from_json(fields)))
        except (ValueError, KeyError, TypeError, TuttiError):
            damaged += number < len(lines)  # the last line is empty, or was being written
    return records, damaged


def resume(shell: Shell) -> None:
    """Replay the last journal with no sound, no printing and no file written."""
    journals = _journals()
    if not journals:
        shell.console.notice("there is no journal to resume")
        return
    records, lost = read_journal(journals[-1])
    band = shell.band
    hired, band.hired = band.hired, SilentPlayer()
    shell.host.replaying = True
    try:
        for number, record in enumerate(records, 2):
            shell.home = record.home
            entry = Entry(Source(record.text, journals[-1].name, None, number), record.memory)
            if not shell.attempt(partial(shell.run, entry)):
                lost += 1
        if band.loops:
            shell.run(Entry(Source(":stop"), Memory()))
    finally:
        shell.host.replaying = False
        band.hired = hired
    band.set_tempo(band.tempo)
    if lost:
        shell.console.notice(f"could not restore {plural(lost, 'line')} of {journals[-1]}")
