"""All that `:undo` covers: the languages' states, the phrases that they share, and the settings."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...languages.api import Language
from ...languages.host import Host
from ...languages.registry import LANGUAGES
from ...synth.score import Music
from .entry import Record
from .setup import Definition, Setup

IT = "it"


class Snapshot(NamedTuple):
    languages: Mapping[str, object]
    phrases: dict[str, Definition]
    setup: Setup


EMPTY = Snapshot({}, {}, Setup())


class Definitions:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._languages: dict[str, Language[Any]] = {}
        self._fresh: dict[str, object] = {}
        self._phrases: dict[str, Definition] = {}
        self._shared = False  # with a snapshot, so that the phrases must be copied before a change
        self._setup = EMPTY.setup
        self._dressed: dict[str, tuple[Music, object, Music]] = {}

    def language(self, name: str) -> Language[Any]:
        if name not in self._languages:
            language = LANGUAGES[name].start(self._host)
            self._fresh[name] = language.snapshot()
            self._languages[name] = language
        return self._languages[name]

    def started(self) -> dict[str, Language[Any]]:
        return dict(self._languages)

    @property
    def phrases(self) -> Mapping[str, Definition]:
        """The latest definition of each name that may be a phrase."""
        return self._phrases

    @property
    def setup(self) -> Setup:
        return self._setup

    def define(self, name: str, definition: Definition) -> None:
        if self._shared:
            self._phrases, self._shared = dict(self._phrases), False
        self._phrases[name] = definition

    def set_up(self, setup: Setup) -> None:
        self._setup = setup

    def origin(self, name: str) -> str:
        return self._phrases[name].origin if name in self._phrases else ""

    def recipe(self, name: str) -> tuple[Record, ...]:
        return self._phrases[name].recipe if name in self._phrases else ()

    def may_be_music(self, name: str) -> bool:
        found = self._phrases.get(name)
        if found is None or found.kept is not None:
            return found is not None
        return self.language(found.origin).may_be_music(name)

    def parts(self, name: str) -> frozenset[str]:
        """Return the names whose music a phrase took when it was defined."""
        found = self._phrases[name]
        if found.kept is not None:
            return found.parts
        return found.parts | self.language(found.origin).uses(name)

    def as_written(self, name: str) -> Music | None:
        """Return a phrase without the instrument and the route that commands have given it."""
        found = self._phrases.get(name)
        if found is None or found.kept is not None:
            return found and found.kept
        return self.language(found.origin).phrase(name)

    def phrase(self, name: str) -> Music | None:
        music = self.as_written(name)
        return None if music is None else self.dressed(name, music)

    def dressed(self, name: str, music: Music) -> Music:
        """Give music a name's instrument and route: as the same object, while nothing changes."""
        settings = self._setup.of(name)
        how = settings.program, settings.route
        known = self._dressed.get(name)
        if known is None or known[0] is not music or known[1] != how:
            known = self._dressed[name] = music, how, settings.dress(music)
        return known[2]

    def snapshot(self) -> Snapshot:
        self._shared = True
        states = {name: language.snapshot() for name, language in self._languages.items()}
        return Snapshot(states, self._phrases, self._setup)

    def restore(self, snapshot: Snapshot) -> None:
        for name, language in self._languages.items():
            language.restore(snapshot.languages.get(name, self._fresh[name]))
        self._phrases, self._shared, self._setup = snapshot.phrases, True, snapshot.setup

    def changed_since(self, snapshot: Snapshot) -> bool:
        if self._phrases is not snapshot.phrases or self._setup is not snapshot.setup:
            return True
        return self.restated_since(snapshot)

    def restated_since(self, snapshot: Snapshot) -> bool:
        """Tell whether any language's own state has changed."""
        return any(
            language.snapshot() is not snapshot.languages.get(name, self._fresh[name])
            for name, language in self._languages.items()
        )
