"""All that a language may do to the world outside it."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from random import Random
from typing import Protocol

from ..synth.errors import TuttiError
from ..synth.files import Content
from ..synth.score import Music


class Host(Protocol):
    """The prompt, files, pipes and tests all reach a language through this.

    The shell notes what an entry draws and reads here, and gives the same answers when the entry
    is replayed. A language that asks nothing else of the world therefore repeats itself exactly.
    """

    @property
    def random(self) -> Random:
        """The generator of the entry under way. Work for later seeds its own from this one."""

    @property
    def version(self) -> int:
        """The format version whose rules the entry is read by. Ask only where it matters."""

    @property
    def is_guest(self) -> bool:
        """Whether an entry came to this language by a keyword, amid the entries of another."""

    @property
    def stands_alone(self) -> bool:
        """Whether a whole program is running, apart from the entries and their phrases."""

    def play(self, music: Music) -> None:
        """Give music that is the program's result: it is heard, or rendered."""

    def audition(self, music: Music) -> None:
        """Sound music in passing, if there is an output. It is never rendered."""

    def print(self, line: str) -> None:
        """Write a result, and a line break, to standard output."""

    def warn(self, warning: TuttiError) -> None:
        """Write a warning, with its place and its hint, to standard error."""

    def notice(self, text: str) -> None:
        """Write a line to standard error."""

    def progress(self, text: str) -> None:
        """Show how slow work is going, on a terminal. Empty text clears it."""

    def read_line(self, prompt: str) -> str | None:
        """Return a line of input without its line break, or None at the end of input."""

    def exists(self, path: Path) -> bool:
        """Tell whether `read_file` would find a file there."""

    def read_file(self, path: Path) -> bytes: ...

    def write_files(self, files: Mapping[Path, Content], /, *, replace: bool = True) -> bool:
        """Write all the files or none. On replay, write nothing and return False."""

    def recall(self, work: Callable[[], str]) -> str:
        """Do work that may not turn out the same twice; on replay, give the first answer again."""

    def define(self, name: str) -> None:
        """Announce a top-level name that was bound just now and may be a phrase."""

    def phrase(self, name: str) -> Music | None:
        """Return the latest phrase of this name in any language, or `it`."""

    def has_phrase(self, name: str) -> bool:
        """Tell whether `phrase` may know this name, quickly and without evaluating anything."""

    def phrase_names(self) -> Iterable[str]:
        """List the names that `phrase` may know, without evaluating anything."""
