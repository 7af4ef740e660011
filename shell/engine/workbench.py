"""Get music out of phrases, files and entries, and put it into files."""

import os
import re
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...languages.api import Language, Mode
from ...languages.commands import unquote
from ...languages.common.errors import Quit
from ...languages.common.source import Source
from ...languages.registry import LANGUAGES
from ...synth.arrange import chain, gather
from ...synth.errors import TuttiError, quote, suggest
from ...synth.files import user_path
from ...synth.formats import Options, writer_for
from ...synth.formats.readers import read_music, split_tune
from ...synth.score import Music, Score
from .definitions import IT
from .engine import Engine
from .sources import KINDS, MUSIC, SCRIPT, File, find_bundled, open_file


class Bench:
    """The `Workbench` of commands, verbs and `Session`."""

    def __init__(self, engine: Engine, *, two_staves: bool = False) -> None:
        self.engine = engine
        self.host = engine.host
        self.two_staves = two_staves  # whether what it writes is laid out as a hymn

    @property
    def at_terminal(self) -> bool:
        return self.host.console.out.isatty()

    def language(self, name: str) -> Language[Any]:
        return self.engine.definitions.language(name)

    def is_name(self, word: str) -> bool:
        return word == IT or word in self.engine.definitions.phrases

    def phrase(self, name: str) -> Music:
        music = self.host.phrase(name)
        if music is not None:
            return music
        if name == IT:
            raise TuttiError("nothing has been played yet", "play something, or name a phrase")
        if self.is_name(name):
            raise TuttiError(f"the value of {quote(name)} is not music")
        hint = suggest(name, self.host.phrase_names())
        raise TuttiError(f"no phrase is called {quote(name)}", hint)

    def music(self, x: Source) -> Music:
        name = x.code.strip() or IT
        if self.is_name(name):
            return self.phrase(name)
        if file := self._file_named(x):
            return self.file_music(self.open(file))
        choice = self.engine.choose(x)
        if choice.language is None:
            raise TuttiError("a command is not music", "give a phrase, a file or an entry")
        if re.fullmatch(r"[A-Za-z_]\w{3,}", name) and not choice.stands_in:
            dispatcher = self.engine.dispatcher()
            if not choice.claimed and not dispatcher.knows(choice.language, x):
                return self.phrase(name)  # which says that there is none
        with self.host.trial(), self.host.capture() as played:
            self.engine.evaluate(choice, Mode.RENDER)
        if not played:
            raise TuttiError("this plays nothing")
        return chain(played)

    def score(self, x: Source) -> Score:
        return gather(self.music(x))

    def _file_named(self, x: Source) -> str | None:
        """Return the file that an operand names, unless it is an entry."""
        text, memory = x.text.strip(), self.host.turn.entry.memory
        if "\n" in text:
            return None
        name = unquote(text)
        path = user_path(split_tune(name)[0])
        lone_name = name != text or not re.search(r"\s", name)
        if path.suffix.lower() in KINDS and lone_name:
            return name
        was_entry = memory.language is not None and not memory.files
        if was_entry or re.fullmatch(r"[a-g1-7]", name):
            return None
        exists = self.host.exists(user_path(name)) or self.host.exists(path)
        return name if exists or find_bundled(name) else None

    def open(self, name: str, language: str | None = None) -> File:
        return open_file(name, self.host, self.engine.home, language)

    def file_music(self, file: File, seconds: Fraction | None = None) -> Music:
        """Return all that a file would play. A script's loops run on to `seconds`, if given."""
        if file.kind == MUSIC:
            score, notices = read_music(file.data, file.name, file.tune)
            for notice in notices:
                self.host.notice(notice)
            return score
        if file.kind == SCRIPT:
            return self._script_music(file, seconds)
        with self.host.apart(), self.host.capture() as played:
            self.engine.evaluate_file(file.kind, file.source(), Mode.RENDER)
        return chain(played)

    def _script_music(self, file: File, seconds: Fraction | None) -> Score:
        from ...synth.player.offline import OfflinePlayer

        player = OfflinePlayer(seconds)
        seed = int(self.host.recall(lambda: str(self.host.seeds.origin)))
        with suppress(Quit):
            self.engine.inner(self.host.turn.outside, lambda: player, seed).run_script(
                file.source()
            )
        return player.score()

    def file_score(self, name: str, language: str | None = None) -> Score:
        return gather(self.file_music(self.open(name, language)))

    def load(self, name: str, language: str) -> Path | None:
        file, listing = self.open(name, language), LANGUAGES[language]
        if file.kind != language:
            hint = f"that comes first, in a file that ends in {listing.ending}"
            raise TuttiError(f"{quote(name, 200)} is not a {listing.title} program", hint)
        self.engine.evaluate_file(language, file.source(), Mode.LOAD)
        return file.path

    def keep(self, name: str, music: Music, origin: str = "kept") -> Music:
        self.host.keep(name, music, origin)
        return self.phrase(name)

    def present(self, music: Music) -> None:
        if self.at_terminal and self.engine.playback.loops:
            self.host.sound(music, self.engine.playback.play_on_the_bar)
        else:
            self.host.play(music)

    def refuse_existing(self, name: str, hint: str | None = None) -> None:
        path = user_path(name)
        if self.host.turn.outside.writes and os.path.lexists(path) and not os.path.isdir(path):
            raise TuttiError(f"{quote(name, 200)} exists already", hint)

    def target(self, name: str, *, replace: bool) -> Path:
        if not replace:
            self.refuse_existing(name)
        writer_for(user_path(name))
        return user_path(name)

    def write(
        self,
        path: Path,
        music: Music,
        *,
        replace: bool,
        title: str = "",
        seconds: Fraction | None = None,
    ) -> Score:
        writer, score = writer_for(path), gather(self.engine.playback.routed(music), seconds)
        if title and not score.title:
            score = score._replace(title=title)
        progress = self.host.progress
        options = Options(
            self.engine.studio, lambda done: progress(f"{path}: {done:.0%}"), self.two_staves
        )
        try:
            content = writer(score, options) if self.host.turn.outside.writes else b""
            self.host.write_files({path: content}, replace=replace)
        finally:
            progress("")
        return score
