"""Split the lines of a script, a pipe or a paste into entries."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from ...languages.api import Names
from ...languages.common.source import Source, straighten
from ...languages.registry import LANGUAGES, STAND_INS
from ...synth.errors import nearest
from ...synth.limits import check_bytes
from ..store import script
from ..store.versions import check_version
from ..terminal.stdin import Lines
from .advice import is_fluent
from .dispatch import COMMAND, Dispatcher, is_blank
from .entry import VERSION, Entry, Memory, Rules

_SHORT_ENTRY = 20  # lines; a longer one is parsed again only when its brackets have closed
_LOOK_AHEAD = 200  # lines


class Splitter:
    """Yields entries one at a time, since each may change how the next is read."""

    def __init__(
        self,
        lines: Lines,
        name: str,
        path: Path | None,
        rules: Rules,
        dispatcher: Callable[[Rules], Dispatcher],
    ) -> None:
        self._lines = lines
        self._name, self._path = name, path
        self._rules = rules
        self._dispatcher = dispatcher
        self._last: Source | None = None

    def __iter__(self) -> Iterator[Entry]:
        memory, lines = Memory(), self._lines
        while (line := lines.take()) is not None:
            first = Source(line, self._name, self._path, lines.number - 1)
            if header := script.HEADER.match(first.code):
                check_version(self._name, int(header[1]), VERSION)
                self._rules = Rules(int(header[1]))
            elif facts := script.read_facts(first):
                memory = facts
            elif script.is_marked(lines.peek(wait=False)) or not self._passes_over(first):
                self._last = self._gather(first)
                yield Entry(self._last, memory, self._rules)
                memory = Memory()

    def _passes_over(self, line: Source) -> bool:
        """Pass over a comment. One in brackets has to be prose, beside its language's entries."""
        if is_blank(line.code):
            return True
        if line.code.lstrip()[0].isalnum() or COMMAND.match(line.code):
            return False
        dispatcher = self._dispatcher(self._rules)
        for name, listing in LANGUAGES.items():
            bracket = getattr(listing.words(), "COMMENT_BRACKET", None)
            if name == dispatcher.home or not bracket or not line.code.lstrip().startswith(bracket):
                continue
            if dispatcher.reads(dispatcher.home, line):
                return False
            ahead = straighten("\n".join([line.code, *self._lines.ahead(_LOOK_AHEAD)]))
            end = dispatcher.definitions.language(name).comment_end(ahead)
            if not end or not is_blank(ahead[end:].partition("\n")[0]):
                return False
            beside = [ahead, self._last.code if self._last else ""]
            if not any(listing.words().claim(code).is_made for code in beside):
                return False
            if not _is_prose(ahead[:end], name, dispatcher) or not self._rules.admit_new():
                return False
            for _ in range(ahead.count("\n", 0, end)):
                self._lines.take()
            return True
        return False

    def _gather(self, first: Source) -> Source:
        """Take the further lines of an entry: those that are marked, indented, or needed."""
        texts, lines = [first.text], self._lines

        def entry(*more: str) -> Source:
            if len(texts) + len(more) == 1:
                return first
            return Source("\n".join([*texts, *more]), first.name, first.path, first.first_line)

        if script.is_marked(lines.peek(wait=False)):
            while script.is_marked(lines.peek(wait=False)):
                texts.append(script.unmarked(str(lines.take())))
            return entry()
        command = COMMAND.match(first.code)
        if command and (command[1] not in LANGUAGES or not first.code[command.end() :].strip()):
            return first
        balance, size = _balance(first.text), len(first.text)
        while True:
            line = lines.peek(wait=False)
            if line is None or not line.strip() or script.indent(line) <= script.indent(first.text):
                surely_open = balance > 0 and len(texts) > _SHORT_ENTRY
                if not surely_open and not self._goes_on(so_far := entry(), entry):
                    return so_far
                line = lines.peek(wait=True)
            if line is None or script.COMMAND_LINE.match(straighten(line)):
                return entry()
            texts.append(str(lines.take()))
            balance, size = balance + _balance(line), size + len(line) + 1
            check_bytes(size, "this entry")

    def _goes_on(self, entry: Source, longer: Callable[..., Source]) -> bool:
        """Tell whether an entry is unfinished, or the next line means nothing without it."""
        dispatcher = self._dispatcher(self._rules)
        if dispatcher.is_unfinished(entry, typed=False):
            return True
        language = dispatcher.by_claim(entry).language
        if language is None or COMMAND.match(entry.code):
            return False
        ahead = []
        for line in self._lines.ahead(_LOOK_AHEAD):
            ahead.append(line)
            if not is_blank(line):
                break
        else:
            return False
        if not dispatcher.definitions.language(language).may_go_on(entry, straighten(line)):
            return False
        alone = dispatcher.by_claim(Source(line))
        return (
            not alone.claimed
            and not dispatcher.reads(dispatcher.home, alone.source)
            and dispatcher.knows(language, longer(*ahead))
            and self._rules.admit_new()
        )


def _balance(line: str) -> int:
    return sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))


def _is_prose(comment: str, language: str, dispatcher: Dispatcher) -> bool:
    """Tell prose, or code that was commented out, from the home language's music with a typo."""
    inside = comment.strip()[1:-1]
    if dispatcher.reads(dispatcher.home, Source(comment)):
        return False
    if LANGUAGES[language].words().claim(inside).is_made:
        return True
    words, phrases = re.findall(r"\w+", inside)[:50], dispatcher.definitions.phrases
    musical = [w for w in words if dispatcher.knows(dispatcher.home, Source(w))]
    mistyped = len(words) == 1 and nearest(words[0], phrases)
    return 2 * len(musical) < max(1, len(words)) and not mistyped


def is_script(source: Source, dispatcher: Dispatcher) -> bool:
    """Tell whether a text of several lines is a row of entries, rather than one program."""
    whole = dispatcher.choose(source)
    if whole.language is None or script.COMMAND_LINE.search(whole.source.code):
        return True
    if whole.command:
        return False
    if script.HEADER.match(source.text):
        return True
    parses = not dispatcher.syntax_error(whole.language, source)
    if parses and whole.claimed and whole.language != dispatcher.home:
        return False
    splitter = Splitter(
        Lines(source.text), source.name, None, dispatcher.rules, lambda _: dispatcher
    )
    parts = [dispatcher.by_claim(entry.source) for entry in splitter]
    # Nothing has been run, so the names that the text itself binds count as known.
    bound = set(re.findall(r"^(\w+) *=", source.code, re.MULTILINE))

    def reads(language: str | None, text: Source) -> bool:
        names = dispatcher.names(str(language), text)
        return isinstance(names, Names) and names.unknown <= bound

    if whole.stands_in:
        return all(reads(part.language, part.source) for part in parts)
    is_read = dispatcher.reads(whole.language, source)
    for language, text, *_ in parts:
        if language != whole.language:
            if not is_fluent(whole.language, text, dispatcher):
                return True
        elif not is_read and not reads(language, text) and any(reads(n, text) for n in STAND_INS):
            return True
    return not parses and not any(
        dispatcher.syntax_error(str(part.language), part.source) for part in parts
    )
