"""An entry, with all that is needed to run it again to the same effect."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...languages.common.source import Source
from ...synth.errors import TuttiError

VERSION = 2  # of scripts and journals, and so of the rules by which their entries are read


class Rules:
    """The version of the rules that some entries are read by.

    A script that states none has version 1 if it runs as one. `runs_as_first` finds that out, and
    is asked only once an entry could be read both ways.
    """

    def __init__(
        self, stated: int | None, runs_as_first: Callable[[], bool] = lambda: True
    ) -> None:
        self.is_stated = stated is not None
        self._version = stated
        self._runs_as_first = runs_as_first

    def version(self) -> int:
        if self._version is None:
            self._version = 1 if self._runs_as_first() else VERSION
        return self._version

    def admit_new(self) -> bool:
        """Tell whether an entry may run that is an error in version 1."""
        self._version = self._version or VERSION
        return self._version > 1


CURRENT = Rules(VERSION)


class Memory:
    """What the world gave an entry. The host answers from here first, and adds what is missing."""

    def __init__(self) -> None:
        self.language: str | None = None  # in which the entry, or a command's operand, was read
        self.version: int | None = None  # of its rules, where an earlier one made a difference
        self.seed: int | None = None
        self.answers: list[str | None] = []  # lines of input, solved pieces and recordings
        self.files: dict[str, bytes] = {}
        self.wrote = False

    def afresh(self, seed: int) -> "Memory":
        """Return the memory of the same entry, before it has drawn or solved anything."""
        new = Memory()
        new.language, new.version, new.files = self.language, self.version, dict(self.files)
        new.seed = seed
        return new

    def to_json(self) -> dict[str, Any]:
        fields = {
            "language": self.language,
            "version": self.version,
            "seed": self.seed,
            "answers": self.answers or None,
            # Bytes that are not UTF-8 become lone surrogates, which JSON escapes and gives back.
            "files": {p: data.decode(errors="surrogateescape") for p, data in self.files.items()},
            "wrote": self.wrote or None,
        }
        return {name: value for name, value in fields.items() if value not in (None, {})}

    @classmethod
    def from_json(cls, fields: Any) -> "Memory":
        memory = cls()
        try:
            memory.language = str(fields["language"]) if "language" in fields else None
            memory.version = int(fields["version"]) if "version" in fields else None
            memory.seed = int(fields["seed"]) if "seed" in fields else None
            memory.answers = [a if a is None else str(a) for a in fields.get("answers", ())]
            for path, text in fields.get("files", {}).items():
                memory.files[path] = text.encode(errors="surrogateescape")
            memory.wrote = bool(fields.get("wrote"))
        except (AttributeError, OverflowError, TypeError, ValueError):
            raise TuttiError("the stored facts of this entry are damaged") from None
        return memory


class Entry(NamedTuple):
    source: Source
    memory: Memory
    rules: Rules = CURRENT

    @classmethod
    def of(cls, text: str) -> "Entry":
        return cls(Source(text), Memory())


def load_entry(name: str) -> Entry:
    """Return the entry that loads a file."""
    return Entry.of(f':load "{name}"')


class Record(NamedTuple):
    """An entry that was accepted, and the home language at the time."""

    text: str
    home: str
    memory: Memory
