"""What is known of one version of an editor's text. Places are offsets in it."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property, lru_cache
from pathlib import Path

from ...languages.common.source import Source
from ...languages.registry import LANGUAGES, STAND_INS
from ...synth.errors import TuttiError, quote, suggest
from ..commands.table import commands, find_command
from ..engine.dispatch import COMMAND
from ..engine.outside import Replay
from ..terminal.console import Console
from . import scripts
from .statements import (
    Problem,
    Statement,
    interpreter,
    outline,
    problem_of,
    read,
    silent_host,
    statements,
)

MOST_PROBLEMS = 100
_WORD = re.compile(r"\$::\w*|[@\\]?[\w#]+(?:-[a-z]+)*(?: [A-Z]+)*:?")
# These bring names that cannot be known without running something.
_BRINGS_NAMES = re.compile(r"^\s*(?::load|:watch|:loop|import)\b", re.MULTILINE)


class _Warnings(Console):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[TuttiError] = []

    def warning(self, warning: TuttiError) -> None:
        self.found.append(warning)


@lru_cache(1000)
def _suggestion(name: str, bound: frozenset[str]) -> str | None:
    return suggest(name, (each for each in bound if abs(len(each) - len(name)) <= 2))


class Document:
    """`language` is None for a script."""

    def __init__(self, text: str, language: str | None, path: Path | None = None) -> None:
        self.text, self.language, self._path = text, language, path
        self.statements = list(statements(language, text) if language else scripts.entries(text))

    @cached_property
    def bindings(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for offset, text, language in self.statements:
            if language:
                for name, at in read(language, text).bindings:
                    found.setdefault(name, []).append(offset + at)
            elif named := scripts.named_by(text):
                found.setdefault(named[2], []).append(offset + named.start(2))
        return found

    def problems(self) -> Iterator[Problem]:
        """Yield what each statement shows by itself, which is quick."""
        brings = _BRINGS_NAMES.search(self.text)
        for offset, text, language in self.statements:
            if language is None:
                word = COMMAND.match(text)
                if word and not find_command(word[1]):
                    hint = suggest(f":{word[1]}", (f":{name}" for name in commands()))
                    message = f"no command is called {quote(':' + word[1])}\n{hint or ''}"
                    yield Problem(*word.span(1), message.strip()).moved(offset)
                continue
            reading = read(language, text)
            if reading.error and not (self.language is None and re.match(r"play\s", text)):
                yield reading.error.moved(offset)
            for name in sorted(reading.unknown):
                if name != "it" and not outline(language).provider(name, self.bindings):
                    is_sure = not brings or brings.start() > offset
                    yield from self._stranger(name, Statement(offset, text, language), is_sure)

    def _stranger(self, name: str, statement: Statement, is_sure: bool) -> Iterator[Problem]:
        """A name that may be a symbol, or come from elsewhere, is only told if it looks a slip."""
        offset, text, language = statement
        reader = interpreter(str(language))
        is_sure &= not reader.has_symbols
        known = frozenset((*self.bindings, *reader.completions("")))
        hint = _suggestion(name, known) if is_sure or len(name) > 3 else None
        place = re.search(rf"(?<![\w#`']){re.escape(name)}(?![\w#])", text)
        if place and (is_sure or hint) and not (self.language is None and text.startswith("play ")):
            message = f"nothing here is called {quote(name)}\n{hint or ''}".strip()
            yield Problem(*place.span(), message, is_sure).moved(offset)

    def review(self) -> list[Problem]:
        """Return the problems, with what only the whole program shows, such as its types."""
        problems = list(self.problems())
        if self.language is None:
            return problems
        source, console = Source(self.text, "this file", self._path), _Warnings()
        language = LANGUAGES[self.language].start(silent_host(Replay(console)))
        try:
            language.parse(source)
            # Any statement that cannot stand alone is thereby cleared.
            cleared = {
                r.error.moved(at)
                for at, t, _ in self.statements
                if (r := read(self.language, t)).error
            }
            problems = [problem for problem in problems if problem not in cleared]
            language.review(source)
        except TuttiError as error:
            if not any(problem.is_error for problem in problems):
                problems.append(problem_of(error, source))
        return problems + [problem_of(each, source, is_error=False) for each in console.found]

    def statement_at(self, offset: int) -> Statement | None:
        index = bisect_right(self.statements, offset, key=lambda statement: statement.offset) - 1
        return self.statements[index] if index >= 0 else None

    def entry_at(self, offset: int) -> tuple[str, str | None]:
        """Return the text to play for a cursor, and its language."""
        found = self.statement_at(offset)
        if found is None or offset > found.offset + len(found.text):
            return "", None
        if self.language is None and found.language is None and found.text[1:] in LANGUAGES:
            return self.entry_at(found.offset + len(found.text) + 1)
        # In a script the shell, which knows the names, chooses better than this could.
        return found.text, self.language or self._stated(found)

    def _stated(self, entry: Statement) -> str | None:
        """Return the language that a script names for an entry, or as its home there."""
        named = re.findall(r"^:(\w+)[ \t]*(?:$|\Z)", self.text[: entry.offset], re.MULTILINE)
        return next((name for name in reversed(named) if name in LANGUAGES), None)

    def _word_at(self, offset: int) -> str:
        start = self.text.rfind("\n", 0, offset) + 1
        words = _WORD.finditer(self.text, start, offset + 100)
        return next((word[0] for word in words if word.start() <= offset <= word.end()), "")

    def definition(self, offset: int) -> tuple[int, int] | None:
        """Find the binding of the name at an offset: the last before it, or else the first."""
        word, statement = self._word_at(offset).rstrip(":"), self.statement_at(offset)
        name: str | None = word
        if word and statement and statement.language:
            name = outline(statement.language).provider(word, self.bindings)
        if name not in self.bindings:
            return None
        places = self.bindings[name]
        start = max((at for at in places if at <= offset), default=places[0])
        return start, start + len(name)

    def help(self, offset: int) -> str | None:
        word, statement = self._word_at(offset), self.statement_at(offset)
        if not word or statement is None:
            return None
        command = COMMAND.match(statement.text) if statement.language is None else None
        if command and offset <= statement.offset + command.end():
            found = find_command(command[1])
            return found and f"{found.usage}\n{found.summary}"
        if (place := self.definition(offset)) and (origin := self.statement_at(place[0])):
            return "\n".join(origin.text.strip().split("\n")[:12])
        for language in [statement.language] if statement.language else STAND_INS:
            reader = interpreter(language)
            if text := reader.explain(word) or reader.explain(word.rstrip(":")):
                return text
        return None

    def completions(self, offset: int) -> tuple[int, dict[str, str]]:
        """Return where the word before an offset starts, and the words for it, with their kinds."""
        line = self.text[self.text.rfind("\n", 0, offset) + 1 : offset]
        word = re.findall(r"(?:(?<=[A-Za-z])-|[\w@#])*$", line[-200:])[0]
        words = dict.fromkeys(self.bindings, "name")
        statement = self.statement_at(offset)
        if self.language is None and line == f":{word}":
            words = {name: command.summary for name, command in commands().items()}
        elif self.language or not line.startswith(":") or (statement and statement.language):
            own = self.language or (statement and statement.language)
            before = self.text[statement.offset : offset] if statement else line
            for language in LANGUAGES if self.language is None and line == word else [own]:
                if language:
                    words |= dict.fromkeys(interpreter(language).completions(before), language)
                    words |= dict.fromkeys(LANGUAGES[language].words().KEYWORDS, language)
        fitting = {w: kind for w, kind in words.items() if w.lower().startswith(word.lower())}
        return offset - len(word), fitting
