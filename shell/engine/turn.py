"""The entry under way, and what its definitions were made from."""

import re
from collections.abc import Mapping
from random import Random

from .definitions import IT
from .entry import Entry, Record
from .outside import Outside
from .recollection import Recollection
from .setup import Definition

_SEARCHED = 10_000  # characters of an entry in which its names are looked for


class Turn:
    def __init__(
        self, entry: Entry, home: str, outside: Outside, it: Definition | None = None
    ) -> None:
        self.entry = entry
        self.record = Record(entry.source.text, home, entry.memory)
        self.outside = Recollection(entry.memory, outside)
        self.random: Random | None = None
        self.defined: dict[str, None] = {}
        self.has_read_it = False
        self._it = it  # as the entry found it
        self._words = re.findall(r"\w+", entry.source.text[:_SEARCHED])

    def recipe(self, name: str = IT, old: Definition | None = None) -> tuple[Record, ...]:
        """Return the entries that would make a name again, first those of what it replaces."""
        needed: list[Record] = []
        if old and name not in self.defined and self._words.count(name) > 1:
            needed += old.recipe
        if self._it and (self.has_read_it or IT in self._words):
            needed += self._it.recipe
        return (*dict.fromkeys(needed), self.record)

    def parts(self, name: str, phrases: Mapping[str, Definition]) -> frozenset[str]:
        """Return the phrases that a name is made from, and theirs."""
        if self.defined:  # the names of a longer program do not say which is made of which
            return frozenset()
        named = {word for word in self._words if word in phrases} - {name}
        return frozenset(named.union(*(phrases[word].parts for word in named)))
