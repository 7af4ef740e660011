"""Find the file that a user names, and tell what kind it is."""

import os
import sys
from pathlib import Path
from typing import NamedTuple

from ...languages.common.source import Source, decode
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, quote, suggest
from ...synth.files import user_path
from ...synth.formats import MIDI_ENDINGS
from ...synth.limits import MAX_BYTES, check_bytes
from ..store import script
from ..terminal.stdin import STDIN
from .dispatch import choose, readers, syntax_error
from .entry import DEFAULT_HOME
from .host import ShellHost

SCRIPT, MIDI = "tutti", "midi"
KINDS = {
    **{listing.ending: name for name, listing in LANGUAGES.items()},
    script.ENDING: SCRIPT,
    **dict.fromkeys(MIDI_ENDINGS, MIDI),
}


class Program(NamedTuple):
    """A file's content. `kind` is a language's name, `SCRIPT` or `MIDI`."""

    kind: str
    name: str  # as the user gave it
    path: Path | None
    data: bytes

    def source(self) -> Source:
        return Source(decode(self.data, self.name), self.name, self.path)


def bundled_scores() -> list[Path]:
    from ... import scores

    folder = Path(scores.__file__).parent
    return sorted(path for path in folder.iterdir() if path.suffix in KINDS)


def find_bundled(name: str) -> Path | None:
    """Find a bundled score by its name, with or without the ending."""
    found = [path for path in bundled_scores() if name in (path.name, path.stem)]
    if len(found) > 1:
        names = ", ".join(path.name for path in found)
        raise TuttiError(f"several bundled scores are called {quote(name)}", f"they are {names}")
    return found[0] if found else None


def locate(name: str, host: ShellHost) -> Path:
    path = user_path(name)
    if host.exists(path) or (os.path.lexists(path) and not os.path.isdir(path)):
        return path
    if bundled := find_bundled(name):
        return bundled
    if os.path.isdir(path):
        return path  # reading it will say so
    try:
        beside = [str(path.with_name(other)) for other in os.listdir(path.parent)]
    except (OSError, ValueError):
        beside = []
    hint = suggest(str(path), [*beside, *(score.name for score in bundled_scores())])
    raise TuttiError(f"cannot read {quote(name, 200)}: there is no such file", hint)


def open_program(
    name: str, host: ShellHost, language: str | None = None, home: str = DEFAULT_HOME
) -> Program:
    """Read a file, a bundled score, or `-`. Its kind is from the ending, `language` or the text."""
    if name == "-":
        name, path = STDIN, None
        data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
        check_bytes(len(data), "standard input")
    else:
        path = locate(name, host)
        # A bundled score is remembered by its own name, since its folder may move.
        remembered_as = path if path == user_path(name) else Path(path.name)
        data = host.read_file(remembered_as, instead=path)
    if not data.strip():
        host.notice(f"{quote(name, 200)} is empty")
    kind = KINDS.get(path.suffix.lower() if path else "", language or "")
    if data.startswith((b"MThd", b"RIFF")) and b"\0" in data[:12]:
        kind = MIDI
    program = Program(kind, name, path, data)
    return program if kind else program._replace(kind=_kind_of(program.source(), home, host))


def _kind_of(source: Source, home: str, host: ShellHost) -> str:
    if script.HEADER.match(source.text) or source.code.lstrip().startswith(":"):
        return SCRIPT
    with host.apart():
        choice = choose(source, home, host.workspace)
        if choice.claimed or not syntax_error(home, source, host.workspace):
            return str(choice.language)
        others = readers(source, home, host.workspace)
    if len(others) > 1:
        titles = " and as ".join(LANGUAGES[name].title for name in others)
        hint = "name the language with `--lang`, or with the file's ending"
        raise TuttiError(f"{quote(source.name, 200)} reads as {titles}", hint)
    if not others and script.COMMAND_LINE.search(source.code):
        return SCRIPT
    return others[0] if others else choice.suitor or home
