"""The world as languages see it, one entry at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import urandom
from pathlib import Path
from random import Random
from typing import NamedTuple

from ...languages.api import Mode
from ...languages.common.source import Source, Span
from ...languages.registry import NOTATION
from ...synth.errors import TuttiError
from ...synth.files import Content
from ...synth.score import Music, alike
from ..terminal.console import Console
from .definitions import EMPTY, IT, Definitions, Snapshot
from .entry import VERSION, Entry
from .outside import Outside
from .playback import Playback
from .setup import EVERYTHING, Definition, Settings
from .turn import Turn

_LONGEST_SHOWN = 100_000  # characters of a source whose notes are lit as they play


class Seeds(NamedTuple):
    """The series of seeds that entries take, one each, when they first draw."""

    origin: int
    taken: int = 0

    def number(self, name: object) -> int:
        return Random(f"{self.origin}/{name}").getrandbits(48)


class Checkpoint(NamedTuple):
    definitions: Snapshot
    it: Definition | None
    seeds: Seeds


class EngineHost:
    def __init__(self, outside: Outside, playback: Playback, seed: int | None) -> None:
        self._outside = outside
        self._playback = playback
        self._seeds = Seeds(int.from_bytes(urandom(8)) if seed is None else seed)
        self._definitions = Definitions(self)
        self._shares_phrases = True  # false for a whole program, which stands alone
        self._it: Definition | None = None
        self._turn = Turn(Entry.of(""), NOTATION, outside)  # a verb is one long entry
        self._language = ""  # the one that is evaluating, or did so last
        self._is_guest = False
        self._subject = ""  # the phrase whose bare name is being evaluated
        self._sources: dict[int, Source] = {}  # by number, for the places of notes
        self._captured: list[Music] | None = None

    @property
    def definitions(self) -> Definitions:
        return self._definitions

    @property
    def turn(self) -> Turn:
        return self._turn

    @property
    def console(self) -> Console:
        return self._outside.console

    @property
    def seeds(self) -> Seeds:
        return self._seeds

    def reseed(self, origin: int) -> None:
        self._seeds = Seeds(origin)

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(self._definitions.snapshot(), self._it, self._seeds)

    def rewind(self, checkpoint: Checkpoint) -> None:
        self._definitions.restore(checkpoint.definitions)
        _, self._it, self._seeds = checkpoint

    def forget(self) -> None:
        """Forget all but the route of `*`, without which the synth might hear nothing."""
        rig = Settings(route=self._definitions.setup.of(EVERYTHING).route)
        self.rewind(Checkpoint(EMPTY, None, self._seeds))
        if rig.route:
            self._definitions.set_up(EMPTY.setup.giving(EVERYTHING, rig))

    @contextmanager
    def serving(self, entry: Entry, home: str) -> Iterator[Turn]:
        outer, self._turn = self._turn, Turn(entry, home, self._outside, self._it)
        try:
            yield self._turn
        finally:
            # What lazy music reads or draws between entries belongs to none of them.
            self._turn = outer if outer.record.text else Turn(Entry.of(""), home, self._outside)

    @contextmanager
    def facing(self, outside: Outside) -> Iterator[None]:
        outer, self._outside = self._outside, outside
        try:
            yield
        finally:
            self._outside = outer
            if not self._turn.record.text:
                self._turn = Turn(Entry.of(""), self._turn.record.home, outer)

    @contextmanager
    def capture(self) -> Iterator[list[Music]]:
        """Collect what would be played, instead of playing it."""
        outer, self._captured = self._captured, []
        try:
            yield self._captured
        finally:
            self._captured = outer

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Put the definitions aside, for a program that stands alone."""
        outer = self._definitions, self._shares_phrases
        self._definitions, self._shares_phrases = Definitions(self), False
        try:
            yield
        finally:
            self._definitions, self._shares_phrases = outer

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Keep no definition that is made inside."""
        turn, before = self.turn, self._definitions.snapshot()
        defined, turn.defined = turn.defined, {}
        try:
            yield
        finally:
            self._definitions.restore(before)
            turn.defined = defined

    def evaluate(self, language: str, source: Source, mode: Mode, *, invited: bool = True) -> None:
        """Run a source. A language that was not `invited` has claimed it by a keyword."""
        self._is_guest = not invited and mode is Mode.ENTRY and language != self._language
        self._language, self._subject = language, source.code.strip()
        if len(source.text) <= _LONGEST_SHOWN:
            self._sources[source.number] = source
        try:
            self._definitions.language(language).evaluate(source, mode)
        finally:
            self._subject = ""
            self.console.progress("")

    def span_at(self, place: int) -> Span | None:
        return Source.at(place, self._sources)

    def pause(self) -> None:
        """Wait for Enter, which is no answer to remember."""
        self._outside.read_line("")

    def keep(self, name: str, music: Music, origin: str = "kept") -> None:
        """Name music that no language holds."""
        self._define(name, origin, music)

    def _define(self, name: str, origin: str, music: Music | None) -> None:
        turn, known = self.turn, self._definitions.phrases
        recipe, parts = turn.recipe(name, known.get(name)), turn.parts(name, known)
        self._definitions.define(name, Definition(origin, music, recipe, parts))
        turn.defined[name] = None

    def sound(self, music: Music, play: Callable[[Music], None]) -> None:
        """Have music played and become `it`. A loop's new music is heard on the bar, not twice."""
        swapped = [name for name in self.turn.defined if self._playback.has(name)]
        readings = self._definitions.phrase, self._definitions.as_written
        if not any(alike(read(name), music) for name in swapped for read in readings):
            play(music)
        self._it = Definition(IT, music, self.turn.recipe())

    # The rest is `Host`, as the languages know it.

    @property
    def random(self) -> Random:
        turn = self.turn
        if turn.random is None:
            memory = turn.entry.memory
            if memory.seed is None:
                self._seeds = self._seeds._replace(taken=self._seeds.taken + 1)
                memory.seed = self._seeds.number(self._seeds.taken)
            turn.random = Random(memory.seed)
        return turn.random

    @property
    def version(self) -> int:
        _, memory, rules = self.turn.entry
        if memory.version is None and rules.version() < VERSION:
            memory.version = rules.version()
        return memory.version or VERSION

    @property
    def is_guest(self) -> bool:
        return self._is_guest

    @property
    def stands_alone(self) -> bool:
        return not self._shares_phrases

    def play(self, music: Music) -> None:
        if self._definitions.origin(self._subject) == self._language:
            music = self._definitions.setup.of(self._subject).dress(music)
        if self._captured is None:
            self.audition(music)
        else:
            self._captured.append(music)

    def audition(self, music: Music) -> None:
        if self._captured is None:
            self.sound(music, self._playback.play)

    def print(self, line: str) -> None:
        self.console.print(line)

    def warn(self, warning: TuttiError) -> None:
        self.console.warning(warning)

    def notice(self, text: str) -> None:
        self.console.notice(text)

    def progress(self, text: str) -> None:
        self.console.progress(text)

    def read_line(self, prompt: str) -> str | None:
        return self.turn.outside.read_line(prompt)

    def recall(self, work: Callable[[], str]) -> str:
        return self.turn.outside.recall(work)

    def exists(self, path: Path) -> bool:
        return self.turn.outside.exists(path)

    def read_file(self, path: Path) -> bytes:
        return self.turn.outside.read_file(path)

    def write_files(self, contents: Mapping[Path, Content], /, *, replace: bool = True) -> bool:
        return self.turn.outside.write_files(contents, replace=replace)

    def define(self, name: str) -> None:
        self._define(name, self._language, None)

    def phrase(self, name: str) -> Music | None:
        if not self._shares_phrases:
            return None
        if name == IT and IT not in self._definitions.phrases:
            self._turn.has_read_it = True
            return self._it and self._it.kept
        return self._definitions.phrase(name)

    def has_phrase(self, name: str) -> bool:
        is_it = name == IT and self._it is not None
        return self._shares_phrases and (is_it or self._definitions.may_be_music(name))

    def phrase_names(self) -> Iterable[str]:
        if not self._shares_phrases:
            return ()
        return [*self._definitions.phrases, *[IT] * (self._it is not None)]
