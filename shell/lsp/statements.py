"""Cut a document into statements, and keep what is known of each while its text stays the same."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ...languages.api import Language, Names
from ...languages.common.errors import SourceError, UnfinishedError
from ...languages.common.outline import Outline
from ...languages.common.source import Source
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError
from ..engine.host import EngineHost
from ..engine.outside import Outside, Replay
from ..engine.playback import Playback

KEPT = 50_000  # statements
_MOST_JOINED = 60  # statements, in looking for the end of an unfinished one


class Statement(NamedTuple):
    offset: int  # in the document
    text: str
    language: str | None  # None for a command


class Problem(NamedTuple):
    start: int
    end: int
    message: str
    is_error: bool = True

    def moved(self, offset: int) -> "Problem":
        return self._replace(start=self.start + offset, end=self.end + offset)


def problem_of(error: TuttiError, source: Source, *, is_error: bool = True) -> Problem:
    """Place an error in a source; one from a file that it includes goes on its first line."""
    message = "\n".join(filter(None, (error.message, error.hint)))
    if isinstance(error, SourceError) and error.span.source.text == source.text:
        return Problem(error.span.start, error.span.end, message, is_error)
    place = (
        f"{error.span.source.name}:{error.span.line}: " if isinstance(error, SourceError) else ""
    )
    return Problem(0, len(source.text.partition("\n")[0]), place + message, is_error)


def silent_host(outside: Outside | None = None) -> EngineHost:
    return EngineHost(outside or Replay(), Playback(), 0)


@cache
def interpreter(language: str) -> Language[Any]:
    """Return a language that has no definitions, and is never given any."""
    return LANGUAGES[language].start(silent_host())


@cache
def outline(language: str) -> Outline:
    found: Outline = LANGUAGES[language].module("outline").OUTLINE
    return found


class Reading(NamedTuple):
    error: Problem | None = None
    unfinished: bool = False
    unknown: frozenset[str] = frozenset()  # unless another statement binds them
    bindings: tuple[tuple[str, int], ...] = ()  # with their offsets


@lru_cache(KEPT)
def read(language: str, text: str) -> Reading:
    source, reader = Source(text), interpreter(language)
    comment = LANGUAGES[language].words().COMMENT
    code = re.sub(comment, lambda found: " " * len(found[0]), source.code)
    if not code.strip():
        return Reading()
    found = re.finditer(outline(language).binding, code, re.MULTILINE)
    bindings = tuple((each[group := each.lastindex or 0], each.start(group)) for each in found)
    try:
        names = reader.names_in(source)
    except TuttiError:
        names = Names()
        try:
            reader.parse(source)
        except TuttiError as error:
            is_open = isinstance(error, UnfinishedError) or reader.unfinished(source)
            return Reading(problem_of(error, source), is_open, bindings=bindings)
    return Reading(unknown=names.unknown, bindings=bindings)


@lru_cache(KEPT)
def _balance(language: str, text: str) -> int:
    code = re.sub(rf'"[^"\n]*"|{LANGUAGES[language].words().COMMENT}', "", text)
    return sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))


@cache
def _cutter(language: str) -> re.Pattern[str]:
    comment = LANGUAGES[language].words().COMMENT
    return re.compile(rf"^(?![ \t]*(?:{comment}))(?={outline(language).opening})", re.MULTILINE)


def statements(language: str, text: str) -> Iterator[Statement]:
    """Cut at each line that may open a statement, and join up again what is then unfinished."""
    pieces = [piece for piece in _cutter(language).split(text) if piece]
    index = offset = 0
    while index < len(pieces):
        count = 1
        if read(language, pieces[index]).unfinished:
            count = _completion(language, pieces, index) or 1
        whole = "".join(pieces[index : index + count])
        yield Statement(offset, whole, language)
        index, offset = index + count, offset + len(whole)


def _completion(language: str, pieces: list[str], first: int) -> int | None:
    """Count the pieces of a statement. One that nothing completes stands alone, with its error."""
    balance, tries = _balance(language, pieces[first]), 0
    for last in range(first + 1, len(pieces)):
        balance += _balance(language, pieces[last])
        if balance <= 0:
            error, unfinished, *_ = read(language, text := "".join(pieces[first : last + 1]))
            if not unfinished:
                is_another = error and error.start == len(text) - len(pieces[last].lstrip())
                return None if is_another else last + 1 - first
            if (tries := tries + 1) > _MOST_JOINED:
                break
    return None
