"""The one door between an engine and the user's terminal and files."""

import io
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Protocol

from ...synth import files
from ..terminal.console import Console


class Outside(Protocol):
    """The real world, a `Replay`, or the host of an entry that runs a script within itself."""

    @property
    def console(self) -> Console: ...

    @property
    def writes(self) -> bool: ...

    def read_line(self, prompt: str) -> str | None: ...

    def recall(self, work: Callable[[], str]) -> str: ...

    def exists(self, path: Path) -> bool: ...

    def read_file(self, path: Path, instead: Path | None = None) -> bytes: ...

    def write_files(
        self, contents: Mapping[Path, files.Content], /, *, replace: bool = True
    ) -> bool: ...


class World:
    writes = True

    def __init__(self, console: Console, reader: Callable[[str], str | None]) -> None:
        self.console = console
        self._reader = reader

    def read_line(self, prompt: str) -> str | None:
        return self._reader(prompt)

    def recall(self, work: Callable[[], str]) -> str:
        return work()

    def exists(self, path: Path) -> bool:
        return os.path.isfile(path)

    def read_file(self, path: Path, instead: Path | None = None) -> bytes:
        return files.read_file(instead or path)

    def write_files(
        self, contents: Mapping[Path, files.Content], /, *, replace: bool = True
    ) -> bool:
        files.write_files(contents, replace=replace)
        return True


class _Nowhere(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


class Replay(World):
    """For entries that are run again: nothing is shown, asked or written."""

    writes = False

    def __init__(self, console: Console | None = None) -> None:
        super().__init__(console or Console(_Nowhere(), _Nowhere()), lambda prompt: None)

    def write_files(
        self, contents: Mapping[Path, files.Content], /, *, replace: bool = True
    ) -> bool:
        return False
