"""File formats. A writer is a function, `encode` unless it is named, found by a file's ending."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..audio import Studio
from ..errors import TuttiError, quote
from ..files import Content
from ..score import Score

WRITERS = {
    ".mid": "midi.writer",
    ".midi": "midi.writer",
    ".wav": "wav",
    ".mp3": "compressed:mp3",
    ".ogg": "compressed:ogg",
    ".flac": "compressed:flac",
    ".abc": "abc.writer",
    ".ly": "lilypond",
    ".musicxml": "musicxml.writer",
    ".svg": "svg",
    ".html": "html.writer",
}


class Options(NamedTuple):
    """What a writer may need beside the score."""

    studio: Studio = Studio()
    progress: Callable[[float], None] | None = None  # is told the share that is done, 0 to 1
    hymn: bool = False  # whether notation has four voices on two staves


Writer = Callable[[Score, Options], Content]


def writer_for(path: Path) -> Writer:
    name = WRITERS.get(path.suffix.lower())
    if name is None:
        raise TuttiError(
            f"cannot tell a format from the ending of {quote(path, 200)}",
            f"the endings are {' '.join(WRITERS)}",
        )
    module, _, function = name.partition(":")
    writer: Writer = getattr(import_module(f".{module}", __name__), function or "encode")
    return writer
