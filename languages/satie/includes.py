"""Replace each `INCLUDE:` by the statements of its file."""

import os
import re
from functools import cache
from pathlib import Path

from ...synth.errors import TuttiError, quote, suggest
from ...synth.files import user_path
from ...synth.limits import check_bytes
from ..common.errors import located
from ..common.source import Source
from ..host import Host
from . import tree
from .parser import parse
from .program import Program
from .words import BEAT

SATB = "satb.rules"  # a bundled score, which can be included as the library's files are

_LIBRARY = Path(__file__).with_name("library")
_SCORES = Path(__file__).parents[2] / "scores"


def library_names() -> list[str]:
    return sorted([SATB, *(name for name in os.listdir(_LIBRARY) if name.endswith(".rules"))])


def is_harmony(program: Program) -> bool:
    """Tell whether rules are for four-part chords on beats, which can be planned."""
    files = (statement.span.source.name for statement in program.statements)
    return program.step == BEAT and any(file.endswith("harmony.rules") for file in files)


@cache
def library_file(name: str) -> tuple[Source, list[tree.Statement]]:
    folder = _SCORES if name == SATB else _LIBRARY
    source = Source((folder / name).read_text(encoding="utf-8"), name)
    return source, parse(source)


class Includer:
    """Reads what one source includes. Each file counts towards the limit each time it is named."""

    def __init__(self, host: Host, source: Source) -> None:
        self._host = host
        self._size = len(source.text)
        self._open = {os.path.realpath(source.path)} if source.path else set()
        self._finished: dict[str, tuple[list[tree.Statement], int]] = {}

    def expand(self, statement: tree.Statement) -> list[tree.Statement]:
        if not isinstance(statement, tree.Include):
            return [statement]
        with located(statement.file.span):
            found = self._find(statement.file)
            identity = os.path.realpath(found) if isinstance(found, Path) else found
            if identity in self._open:
                raise TuttiError(f"{quote(statement.file.text, 200)} includes itself")
            if identity in self._finished:
                self._count(self._finished[identity][1])
            else:
                self._open.add(identity)
                self._finished[identity] = self._read(found)
                self._open.remove(identity)
        return self._finished[identity][0]

    def _find(self, file: tree.Name) -> Path | str:
        """Return the path of a file of the user's, or else the name of one in the library."""
        path, includer = user_path(file.text), file.span.source.path
        places = [path, includer.parent / path] if includer else [path]
        for place in places:
            if self._host.exists(place):
                return place
        name = re.split(r"[/\\]", file.text)[-1]
        if name in library_names():
            return name
        cause = "it is a folder" if any(map(os.path.isdir, places)) else "there is no such file"
        message = f"cannot include {quote(file.text, 200)}: {cause}"
        raise TuttiError(message, suggest(name, library_names()))

    def _read(self, found: Path | str) -> tuple[list[tree.Statement], int]:
        before = self._size
        if isinstance(found, Path):
            source = Source.of_file(self._host.read_file(found), found)
            self._count(len(source.text))
            written = parse(source)
        else:
            source, written = library_file(found)
            self._count(len(source.text))
        return [part for whole in written for part in self.expand(whole)], self._size - before

    def _count(self, size: int) -> None:
        self._size += size
        check_bytes(self._size, "this program, with all that it includes,")
