"""Set the syllables of ABC's `w:` lines, and the symbols of its `s:` lines, to their notes."""

import re
from collections.abc import Iterator

from ..written.piece import MOST_VERSES, Tone
from .tunebook import words

_TOKEN = re.compile(r"((?:\\.|[^\s\\_*|-])+)(-?)|[-_*|]")
_SYMBOL = re.compile(r'(?:![^!\s]*!|"[^"]*"|[^\s*|!"])+|[*|]')


class Lyrics:
    """The chords of one voice that can take a syllable, each with the number of its bar."""

    def __init__(self) -> None:
        self.notes: list[tuple[int, list[Tone]]] = []
        self._line = 0  # where the last line of music begins
        self._free = 0  # the first note after those of the last words
        self._first = self._next = self._verse = 0
        self._decorated = range(0)  # the notes of the last line of symbols

    def begin_line(self) -> None:
        self._line = len(self.notes)

    def sing(self, text: str, *, goes_on: bool = False) -> None:
        tokens = list(_TOKEN.finditer(text))
        if not goes_on:
            self._begin_verse(sum(token[0] != "|" for token in tokens))
        if self._verse >= MOST_VERSES:
            return
        notes, at = self.notes, self._next
        for token in tokens:
            if token[0] == "|":
                at = self._next_bar(self._first, at)
                continue
            if token[1] and at < len(notes):
                tone, syllable = notes[at][1][0], re.sub(r"(?<!\\)~", " ", token[1])
                earlier = (*tone.lyrics, *[""] * self._verse)[: self._verse]
                tone.lyrics = (*earlier, words(re.sub(r"\\([-_*|])", r"\1", syllable)) + token[2])
            at += 1
        self._next = at

    def symbols(self, text: str) -> Iterator[tuple[str, int, list[Tone]]]:
        """Yield each group of symbols with the number of its bar, and its chord."""
        if self._decorated.stop < len(self.notes):
            self._decorated = range(max(self._line, self._decorated.stop), len(self.notes))
        at = self._decorated.start
        for token in _SYMBOL.findall(text):
            if token not in "*|" and at < len(self.notes):
                yield token, *self.notes[at]
            at = self._next_bar(self._decorated.start, at) if token == "|" else at + 1

    def _next_bar(self, first: int, at: int) -> int:
        while first < at < len(self.notes) and self.notes[at][0] == self.notes[at - 1][0]:
            at += 1
        return at

    def _begin_verse(self, count: int) -> None:
        if self._free == len(self.notes):
            self._verse += 1
        else:
            # Words are for the line above, unless they are too many: then they were saved up.
            line = max(self._line, self._free)
            is_saved_up = count > (len(self.notes) - line) + (line - self._free) // 2
            self._first = self._free if is_saved_up else line
            self._verse, self._free = 0, len(self.notes)
        self._next = self._first
