"""The world as languages see it, noting in each entry's `Memory` what it gave."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import urandom
from pathlib import Path
from random import Random
from typing import Protocol

from ...synth import files
from ...synth.errors import TuttiError
from ...synth.score import Music
from ..terminal.console import Console
from .definitions import Kept, Workspace
from .entry import Memory
from .playback import Band


class LineReader(Protocol):
    def __call__(self, prompt: str, /) -> str | None: ...


class Seeds:
    """The series of seeds that entries take, one each, when they first draw."""

    def __init__(self, origin: int | None) -> None:
        self.origin = int.from_bytes(urandom(8)) if origin is None else origin
        self.taken = 0

    def take(self) -> int:
        self.taken += 1
        return Random(f"{self.origin}/{self.taken}").getrandbits(48)


class ShellHost:
    def __init__(self, console: Console, band: Band, reader: LineReader, seed: int | None) -> None:
        self.console = console
        self.band = band
        self.reader = reader
        self.seeds = Seeds(seed)
        self.workspace = Workspace(self)
        self.language = ""  # the one that is evaluating
        self.shares_phrases = True  # false for a whole program, which stands alone
        self.replaying = False
        self._captured: list[Music] | None = None
        self.begin(Memory())

    def begin(self, memory: Memory) -> None:
        self._memory = memory
        self._random: Random | None = None
        self._answered = 0
        self._defined: set[str] = set()
        self._skips_writes = memory.wrote

    @contextmanager
    def capture(self) -> Iterator[list[Music]]:
        """Collect what would be played, instead of playing it."""
        outer, self._captured = self._captured, []
        try:
            yield self._captured
        finally:
            self._captured = outer

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Put the definitions aside, for a program that stands alone."""
        outer = self.workspace, self.shares_phrases
        self.workspace, self.shares_phrases = Workspace(self), False
        try:
            yield
        finally:
            self.workspace, self.shares_phrases = outer

    @property
    def random(self) -> Random:
        if self._random is None:
            if self._memory.seed is None:
                self._memory.seed = self.seeds.take()
            self._random = Random(self._memory.seed)
        return self._random

    def play(self, music: Music) -> None:
        if self._captured is None:
            self.audition(music)
        else:
            self._captured.append(music)

    def audition(self, music: Music) -> None:
        if self._captured is None:
            if not self._is_about_to_loop(music):
                self.band.play(music)
            self.workspace.it = music

    def _is_about_to_loop(self, music: Music) -> bool:
        """Tell whether this is a loop's new music, which is heard on the bar and not twice."""
        swapped = self._defined.intersection(self.band.loops)
        readings = self.workspace.phrase, self.workspace.as_written
        return any(read(name) == music for name in swapped for read in readings)

    def print(self, line: str) -> None:
        if not self.replaying:
            self.console.print(line)

    def warn(self, warning: TuttiError) -> None:
        if not self.replaying:
            self.console.warning(warning)

    def notice(self, text: str) -> None:
        if not self.replaying:
            self.console.notice(text)

    def progress(self, text: str) -> None:
        self.console.progress(text)

    def read_line(self, prompt: str) -> str | None:
        return self._answer(lambda: None if self.replaying else self.reader(prompt))

    def recall(self, work: Callable[[], str]) -> str:
        return self._answer(work) or ""

    def _answer(self, ask: Callable[[], str | None]) -> str | None:
        answers = self._memory.answers
        if self._answered == len(answers):
            answers.append(ask())
        self._answered += 1
        return answers[self._answered - 1]

    def exists(self, path: Path) -> bool:
        return path.as_posix() in self._memory.files or os.path.isfile(path)

    def read_file(self, path: Path, instead: Path | None = None) -> bytes:
        known = self._memory.files
        if path.as_posix() not in known:
            known[path.as_posix()] = files.read_file(instead or path)
        return known[path.as_posix()]

    def write_files(
        self, contents: Mapping[Path, files.Content], /, *, replace: bool = True
    ) -> None:
        if self._skips_writes or self.replaying:
            return
        files.write_files(contents, replace=replace)
        self._memory.wrote = True
        for path in contents:
            self._memory.files.pop(path.as_posix(), None)

    def define(self, name: str, kept: Kept | None = None) -> None:
        self.workspace.define(name, kept or self.language)
        self._defined.add(name)

    def phrase(self, name: str) -> Music | None:
        return self.workspace.phrase(name) if self.shares_phrases else None

    version = 2

    def has_phrase(self, name: str) -> bool:
        return name in self.phrase_names()

    def phrase_names(self) -> Iterable[str]:
        return self.workspace.names() if self.shares_phrases else ()
