"""What a command or a verb may ask of the shell, beyond what any program may."""

from pathlib import Path
from typing import Any, Protocol

from ..synth.score import Music, Score
from .api import Language
from .common.source import Source
from .host import Host


class Workbench(Protocol):
    """X, an operand, is a phrase, a file or an entry; an empty one is `it`."""

    @property
    def host(self) -> Host: ...

    @property
    def at_terminal(self) -> bool:
        """Whether a person reads the results, rather than a program."""

    def language(self, name: str) -> Language[Any]: ...

    def music(self, x: Source) -> Music: ...

    def score(self, x: Source) -> Score:
        """Return the whole of X."""

    def file_score(self, name: str, language: str | None = None) -> Score:
        """Return a file's music; `language` is for a program whose ending does not tell."""

    def load(self, name: str, language: str) -> Path | None:
        """Load a program, which has to be in this language, and return where it was found."""

    def keep(self, name: str, music: Music) -> Music:
        """Make music a phrase, and return it as the name's settings have it."""

    def present(self, music: Music) -> None:
        """Play a result: at a terminal where loops are playing, from the next bar line."""

    def target(self, name: str, *, replace: bool) -> Path:
        """Refuse a file that `write` would, before the work of making its music."""

    def write(self, path: Path, music: Music, *, replace: bool, title: str = "") -> Score:
        """Write music in the format of the path's ending, titled if it has no title."""
