"""Answer an entry from its `Memory`, and note there whatever else the world gives it."""

from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath

from ...synth.files import Content
from .entry import Memory
from .outside import Outside


class Recollection:
    """It is the `Outside` of any script that the entry runs, so that is remembered as well."""

    def __init__(self, memory: Memory, outside: Outside) -> None:
        self._memory = memory
        self._outside = outside
        self.console = outside.console
        self._may_write = not memory.wrote  # as it has, if it is being run again
        self.writes = outside.writes and self._may_write
        self._answered = 0
        self._stored = frozenset(memory.files)
        self._written: Counter[str] = Counter()

    def read_line(self, prompt: str) -> str | None:
        return self._answer(lambda: self._outside.read_line(prompt))

    def recall(self, work: Callable[[], str]) -> str:
        return self._answer(lambda: self._outside.recall(work)) or ""

    def _answer(self, ask: Callable[[], str | None]) -> str | None:
        answers = self._memory.answers
        if self._answered == len(answers):
            answers.append(ask())
        self._answered += 1
        return answers[self._answered - 1]

    def _key(self, path: Path) -> str:
        """Name a file as the memory does, which may come from another system or another home."""
        key = path.as_posix()
        if self._stored and key not in self._stored:
            home = Path("~").expanduser().as_posix() if path.is_absolute() else "\0"
            as_on_windows = PureWindowsPath(key).as_posix()
            for stored in sorted(self._stored):
                moved = key.startswith(home) and stored.endswith(key.removeprefix(home))
                if moved or stored == as_on_windows:
                    return stored
        return key

    def exists(self, path: Path) -> bool:
        return self._key(path) in self._memory.files or self._outside.exists(path)

    def read_file(self, path: Path, instead: Path | None = None) -> bytes:
        known, key = self._memory.files, self._key(path)
        # What is read after the entry's own writing stands apart from what was read before it.
        if self._written[key] and (self.writes or f"{key}|{self._written[key]}" in known):
            key = f"{key}|{self._written[key]}"
        if key not in known:
            known[key] = self._outside.read_file(path, instead)
        return known[key]

    def write_files(self, contents: Mapping[Path, Content], /, *, replace: bool = True) -> bool:
        if self._may_write and self._outside.write_files(contents, replace=replace):
            self._memory.wrote = True
        self._written.update(key for key in map(self._key, contents) if key in self._memory.files)
        return self.writes
