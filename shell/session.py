"""tutti for other programs."""

import os
from fractions import Fraction
from typing import Self, TextIO

from ..languages.common.errors import Quit
from ..languages.common.source import Source
from ..languages.registry import LANGUAGES
from ..synth.errors import TuttiError, quote
from ..synth.files import user_path
from ..synth.score import Music
from .engine.definitions import IT
from .engine.engine import Shell
from .engine.entry import DEFAULT_HOME, Memory
from .engine.operands import music_of, named_phrase, write_music
from .engine.output import open_player
from .terminal.console import Console

__all__ = ["Session", "TuttiError"]


class Session:
    """A shell without a prompt. Bad input raises `TuttiError` and changes nothing.

    >>> with Session(port="none") as session:
    ...     session.run("theme = {e d c*}")
    ...     [note.pitch for note in session.phrase("theme").voices[0].notes]
    [64, 62, 60]

    `port`, `seed` and `language` are the command line's `--port`, `--seed` and `--lang`. Results
    are printed to `out` and notices to `err`. A session keeps no history and no journal.
    """

    def __init__(
        self,
        *,
        port: str | None = None,
        seed: int | None = None,
        language: str = DEFAULT_HOME,
        soundfont: str | os.PathLike[str] | None = None,
        out: TextIO | None = None,
        err: TextIO | None = None,
    ) -> None:
        if language not in LANGUAGES:
            hint = f"the languages are {', '.join(LANGUAGES)}"
            raise TuttiError(f"no language is called {quote(language)}", hint)
        console = Console(out, err, plain=True)
        font = None if soundfont is None else user_path(soundfont)
        self._shell = Shell(
            console, lambda: open_player(console, port, font), _read_line, seed=seed, soundfont=font
        )
        self._shell.home = language

    def run(self, text: str) -> None:
        """Run an entry, a command or a script, as if it were pasted at the prompt."""
        try:
            self._shell.run_text(Source(text))
        except Quit:
            self.close()

    def phrase(self, name: str = IT) -> Music:
        """Return a phrase of any language: a `Score`, or a `Stream` if it may never end."""
        return named_phrase(self._shell, name)

    def play(self, what: str | Music = IT, *, wait: bool = True) -> None:
        """Play music, or a phrase, file or entry, after any that is playing."""
        self._shell.host.play(self._music(what))
        if wait:
            self.wait()

    def wait(self) -> None:
        """Wait for the one-off phrases to end. Loops play on."""
        if player := self._shell.band.hired:
            player.finish()

    def write(
        self,
        path: str | os.PathLike[str],
        what: str | Music = IT,
        *,
        replace: bool = False,
        seconds: float | None = None,
    ) -> None:
        """Write music in the format of the path's ending; `seconds` cuts it short."""
        limit = None if seconds is None else Fraction(seconds).limit_denominator(1_000_000)
        write_music(self._shell, user_path(path), self._music(what), replace=replace, seconds=limit)

    def close(self) -> None:
        """Stop all sound and free the output."""
        self._shell.band.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _music(self, what: str | Music) -> Music:
        self._shell.host.begin(Memory())
        return music_of(self._shell, Source(what)) if isinstance(what, str) else what


def _read_line(prompt: str) -> str | None:
    try:
        return input()
    except EOFError:
        return None
