"""File formats. Each writer is a module with `encode(score, options)`, found by a file's ending."""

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
    ".abc": "abc.writer",
    ".ly": "lilypond",
    ".musicxml": "musicxml.writer",
    ".svg": "svg",
}
MIDI_ENDINGS = (".mid", ".midi")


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
    writer: Writer = import_module(f".{name}", __name__).encode
    return writer
