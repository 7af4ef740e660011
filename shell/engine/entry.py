"""An entry, with all that is needed to run it again to the same effect."""

from typing import Any, NamedTuple

from ...languages.common.source import Source
from ...synth.errors import TuttiError

DEFAULT_HOME = "motif"


class Memory:
    """What the world gave an entry. The host answers from here first, and adds what is missing."""

    def __init__(self) -> None:
        self.seed: int | None = None
        self.answers: list[str | None] = []  # lines of input, solved pieces and recordings
        self.files: dict[str, bytes] = {}
        self.wrote = False

    def to_json(self) -> dict[str, Any]:
        fields: dict[str, Any] = {} if self.seed is None else {"seed": self.seed}
        if self.answers:
            fields["answers"] = self.answers
        if self.files:
            # Bytes that are not UTF-8 become lone surrogates, which JSON escapes and gives back.
            fields["files"] = {
                path: data.decode(errors="surrogateescape") for path, data in self.files.items()
            }
        if self.wrote:
            fields["wrote"] = True
        return fields

    @classmethod
    def from_json(cls, fields: Any) -> "Memory":
        memory = cls()
        try:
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


def load_entry(name: str, memory: Memory | None = None) -> Entry:
    """Return the entry that loads a file."""
    return Entry(Source(f':load "{name}"'), memory or Memory())


class Record(NamedTuple):
    """An entry that was accepted, and the home language at the time."""

    text: str
    home: str
    memory: Memory
