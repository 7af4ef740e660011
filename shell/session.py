"""tutti for other programs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Self, TextIO, TypeAlias

from ..languages.commands import new_name
from ..languages.common.errors import Quit
from ..languages.common.source import Source
from ..languages.registry import LANGUAGES, NOTATION
from ..synth.arrange import exact_seconds, gather
from ..synth.audio import Studio
from ..synth.errors import TuttiError, quote
from ..synth.exchange import given, taken
from ..synth.files import user_path
from ..synth.score import Music
from .commands.table import Table
from .engine.definitions import IT
from .engine.engine import Engine
from .engine.entry import Entry
from .engine.output import open_player
from .engine.outside import World
from .engine.workbench import Bench
from .terminal.console import Console

if TYPE_CHECKING:
    from mido import MidiFile

    Playable: TypeAlias = str | Music | MidiFile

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
        language: str = NOTATION,
        soundfont: str | os.PathLike[str] | None = None,
        dry: bool = False,
        out: TextIO | None = None,
        err: TextIO | None = None,
    ) -> None:
        if language not in LANGUAGES:
            hint = f"the languages are {', '.join(LANGUAGES)}"
            raise TuttiError(f"no language is called {quote(language)}", hint)
        console = Console(out, err, plain=True)
        studio = Studio(None if soundfont is None else user_path(soundfont), dry)
        player = partial(open_player, console, port, studio)
        self._engine = Engine(World(console, _read_line), Table(), player, seed=seed, studio=studio)
        self._engine.set_home(language)

    def run(self, text: str) -> None:
        """Run an entry, a command or a script, as if it were pasted at the prompt."""
        try:
            with self._engine.playback.busy():
                self._engine.run_text(Source(text))
        except Quit:
            self.close()

    def phrase(self, name: str = IT) -> Music:
        """Return a phrase of any language: a `Score`, or a `Stream` if it may never end."""
        with self._bench() as bench:
            return given(bench.phrase(name))

    def midi(self, what: "Playable" = IT, *, seconds: float | None = None) -> "MidiFile":
        """Return music as mido has it; `seconds` cuts it short."""
        from ..synth.formats.midi.mido_files import to_mido

        with self._bench() as bench:
            return to_mido(gather(_music(bench, what), _limit(seconds)))

    def keep(self, name: str, what: "Playable" = IT) -> None:
        """Make music a phrase, which entries can use and loop."""
        engine = self._engine
        with engine.host.serving(Entry.of(f":keep {name}"), engine.home), engine.transaction():
            engine.host.keep(new_name(name), _music(Bench(engine), what))

    def play(self, what: "Playable" = IT, *, wait: bool = True) -> None:
        """Play music, or a phrase, file or entry, after any that is playing."""
        with self._bench() as bench:
            bench.host.play(_music(bench, what))
        if wait:
            self.wait()

    def wait(self) -> None:
        """Wait for the one-off phrases to end. Loops play on."""
        self._engine.playback.wait()

    def write(
        self,
        path: str | os.PathLike[str],
        what: "Playable" = IT,
        *,
        replace: bool = False,
        seconds: float | None = None,
    ) -> None:
        """Write music in the format of the path's ending; `seconds` cuts it short."""
        with self._bench() as bench:
            bench.write(
                user_path(path), _music(bench, what), replace=replace, seconds=_limit(seconds)
            )

    def close(self) -> None:
        """Stop all sound and free the output."""
        self._engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _bench(self) -> Iterator[Bench]:
        engine = self._engine
        with engine.playback.busy(), engine.host.serving(Entry.of(":play"), engine.home):
            yield Bench(engine)


def _music(bench: Bench, what: "Playable") -> Music:
    if isinstance(what, str):
        return bench.music(Source(what))
    if hasattr(what, "ticks_per_beat"):
        from ..synth.formats.midi.mido_files import from_mido

        return from_mido(what)
    return taken(what)


def _limit(seconds: float | None) -> Fraction | None:
    return None if seconds is None else exact_seconds(seconds)


def _read_line(prompt: str) -> str | None:
    try:
        return input()
    except EOFError:
        return None
