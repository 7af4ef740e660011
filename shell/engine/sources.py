"""Find the file that a user names, and tell what kind it is."""

import os
import sys
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from ...languages.common.source import Source, decode
from ...languages.registry import LANGUAGES, STAND_INS
from ...synth.errors import TuttiError, quote, suggest
from ...synth.files import user_path
from ...synth.formats.readers import ENDINGS, reader_for, split_tune
from ...synth.limits import MAX_BYTES, check_bytes
from ..store import script
from ..terminal.stdin import STDIN
from .dispatch import Dispatcher
from .host import EngineHost
from .splitting import is_script

SCRIPT, MUSIC = "tutti", "music"
KINDS = {
    **{listing.ending: name for name, listing in LANGUAGES.items()},
    script.ENDING: SCRIPT,
    **dict.fromkeys(ENDINGS, MUSIC),
}


class File(NamedTuple):
    """A file's content. `kind` is a language's name, `SCRIPT`, or `MUSIC` for what has a reader."""

    kind: str
    name: str  # as the user gave it
    path: Path | None
    data: bytes
    tune: int | None = None  # as in `reels.abc#3`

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


def locate(name: str, host: EngineHost) -> Path:
    path = user_path(name)
    if "\\" in name and not os.path.lexists(path):
        as_on_windows = user_path(PureWindowsPath(name).as_posix())
        path = as_on_windows if host.exists(as_on_windows) else path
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


def open_file(name: str, host: EngineHost, home: str, language: str | None = None) -> File:
    """Read a file, a bundled score, or `-`. Its kind is from the ending, `language` or the text."""
    tune = None
    if not host.exists(user_path(name)):
        name, tune = split_tune(name)
    if name == "-":
        name, path = STDIN, None
        data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
        check_bytes(len(data), "standard input")
    else:
        path = locate(name, host)
        # A bundled score is remembered by its own name, since its folder may move.
        is_bundled = not host.exists(user_path(name)) and path == find_bundled(name)
        remembered_as = Path(path.name) if is_bundled else path
        data = host.turn.outside.read_file(remembered_as, instead=path)
    if not data.strip():
        host.notice(f"{quote(name, 200)} is empty")
    kind = KINDS.get(path.suffix.lower() if path else "", "")
    is_binary = b"\0" in data[:12]
    if kind in ("", MUSIC) or is_binary:
        reader = reader_for(name, data, is_program=language is not None)
        kind = MUSIC if reader and (is_binary or not language) else kind
    file = File(kind or language or "", name, path, data, tune)
    if not file.kind:
        _, memory, rules = host.turn.entry
        if memory.language not in (*LANGUAGES, SCRIPT):
            with host.apart():
                memory.language = _kind_of(file.source(), Dispatcher(host.definitions, home, rules))
        file = file._replace(kind=str(memory.language))
    if tune is not None and file.kind != MUSIC:
        raise TuttiError(f"{quote(name, 200)} holds no numbered tunes", f"leave out `#{tune}`")
    return file


def _kind_of(source: Source, dispatcher: Dispatcher) -> str:
    if script.HEADER.match(source.text) or source.code.lstrip().startswith(":"):
        return SCRIPT
    home, choice = dispatcher.home, dispatcher.choose(source)
    if choice.language is None:
        return SCRIPT
    if choice.claimed or dispatcher.reads(home, source):
        return choice.language
    others = [name for name in LANGUAGES if not dispatcher.syntax_error(name, source)]
    if len(others) == 1 and others != [home]:
        return others[0]
    if choice.stands_in:
        return choice.language
    if home not in others and len([name for name in others if name in STAND_INS]) > 1:
        titles = " and as ".join(LANGUAGES[name].title for name in others)
        hint = "name the language with `--lang`, or with the file's ending"
        raise TuttiError(f"{quote(source.name, 200)} reads as {titles}", hint)
    if "\n" in source.text.strip() and is_script(source, dispatcher):
        return SCRIPT
    return choice.suitor or home
