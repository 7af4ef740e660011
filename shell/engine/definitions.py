"""Every definition: the languages' states, and the table of phrases that they share."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...languages.api import Language
from ...languages.host import Host
from ...languages.registry import LANGUAGES
from ...synth.arrange import with_program
from ...synth.score import Music

IT = "it"


class Kept(NamedTuple):
    """Music that a command has named."""

    music: Music
    origin: str


class Snapshot(NamedTuple):
    languages: Mapping[str, object]
    owners: dict[str, str | Kept]  # name -> the language that defined it last
    instruments: dict[str, int]


EMPTY = Snapshot({}, {}, {})


class Workspace:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._languages: dict[str, Language[Any]] = {}
        self._fresh: dict[str, object] = {}
        self._owners: dict[str, str | Kept] = {}
        self._owners_shared = False  # with a snapshot, so that they must be copied before a change
        self._instruments: dict[str, int] = {}
        self.it: Music | None = None

    def language(self, name: str) -> Language[Any]:
        if name not in self._languages:
            language = LANGUAGES[name].start(self._host)
            self._fresh[name] = language.snapshot()
            self._languages[name] = language
        return self._languages[name]

    def started(self) -> dict[str, Language[Any]]:
        return dict(self._languages)

    def define(self, name: str, owner: str | Kept) -> None:
        if self._owners_shared:
            self._owners, self._owners_shared = dict(self._owners), False
        self._owners[name] = owner

    def set_instrument(self, name: str, program: int | None) -> None:
        others = {other: value for other, value in self._instruments.items() if other != name}
        self._instruments = others if program is None else others | {name: program}

    def names(self) -> list[str]:
        """List the names that may be phrases."""
        return [*self._owners, IT] if self.it is not None else list(self._owners)

    def kept(self) -> dict[str, Kept]:
        return {name: owner for name, owner in self._owners.items() if isinstance(owner, Kept)}

    def origin(self, name: str) -> str:
        owner = self._owners.get(name, "")
        return owner.origin if isinstance(owner, Kept) else owner

    def as_written(self, name: str) -> Music | None:
        """Return a phrase without the instrument that a command has given it."""
        owner = self._owners.get(name)
        if owner is None:
            return self.it if name == IT else None
        return owner.music if isinstance(owner, Kept) else self.language(owner).phrase(name)

    def phrase(self, name: str) -> Music | None:
        music = self.as_written(name)
        if music is not None and name in self._instruments:
            return with_program(music, self._instruments[name])
        return music

    def snapshot(self) -> Snapshot:
        self._owners_shared = True
        states = {name: language.snapshot() for name, language in self._languages.items()}
        return Snapshot(states, self._owners, self._instruments)

    def restore(self, snapshot: Snapshot) -> None:
        for name, language in self._languages.items():
            language.restore(snapshot.languages.get(name, self._fresh[name]))
        self._owners, self._owners_shared = snapshot.owners, True
        self._instruments = snapshot.instruments

    def changed_since(self, snapshot: Snapshot) -> bool:
        return (
            self._owners is not snapshot.owners
            or self._instruments is not snapshot.instruments
            or any(
                language.snapshot() is not snapshot.languages.get(name, self._fresh[name])
                for name, language in self._languages.items()
            )
        )
