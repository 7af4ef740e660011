"""Cut a `.tutti` document into entries, and tell their languages without running any."""

import re
from collections.abc import Container, Iterator
from functools import cache, lru_cache

from ...languages.common.source import Source
from ...languages.registry import LANGUAGES, NOTATION, STAND_INS
from ..commands.table import find_command
from ..engine.dispatch import COMMAND, Dispatcher, is_blank
from ..store import script
from .statements import KEPT, Statement, outline, read, silent_host

_ENTRY = re.compile(r".*(?:\n(?:[ \t]+\S|\.\.\.(?=\s|$)).*)*\n?")
_MARK = re.compile(r"^\.\.\.(?=\s|$)", re.MULTILINE)
_MOST_JOINED = 200  # lines


@cache
def _definitions() -> Dispatcher:
    return Dispatcher(silent_host().definitions, NOTATION)


@lru_cache(KEPT)
def _claimant(text: str) -> tuple[str | None, str | None]:
    """Return the language that claims an entry, and any that has a keyword at its start."""
    choice = _definitions().by_claim(Source(text))
    return choice.language if choice.claimed else None, choice.suitor


def _language(text: str, home: str, bound: Container[str]) -> str:
    claimant, suitor = _claimant(text)
    if claimant:
        return claimant
    for language in (home, *STAND_INS):
        reading, provider = read(language, text), outline(language).provider
        if not reading.error and all(provider(name, bound) for name in reading.unknown):
            return language
    return suitor if suitor and read(home, text).error else home


def named_by(command: str) -> re.Match[str] | None:
    """Find the name that a command such as `:keep NAME` gives to its music."""
    words = re.match(r"\s*:(\S+)\s+(\w+)", command)
    found = words and find_command(words[1])
    return words if found and found.names_music else None


def entries(text: str) -> Iterator[Statement]:
    pieces = [piece for piece in _ENTRY.findall(text) if piece]
    home, bound, index, offset = NOTATION, {"it"}, 0, 0
    while index < len(pieces):
        entry, start = pieces[index], offset
        index, offset = index + 1, offset + len(entry)
        if is_blank(entry):
            continue
        entry, command, language = _MARK.sub("   ", entry), COMMAND.match(entry), None
        if script.home_switch(entry):
            home = entry.strip()[1:]
        elif command and command[1] in LANGUAGES:
            language, skipped = command[1], len(entry) - len(entry[command.end() :].lstrip())
            yield Statement(start, entry[: command.end()], None)
            entry, start = entry[skipped:], start + skipped
        if command and not language:
            bound.update(name[2] for name in [named_by(entry)] if name)
            yield Statement(start, entry, None)
            continue
        longer = entry
        for last in range(index, min(len(pieces), index + _MOST_JOINED) + 1):
            if not read(language or _language(longer, home, bound), longer).unfinished:
                entry, index, offset = longer, last, start + len(longer)
                break
            if last == len(pieces) or COMMAND.match(pieces[last]):
                break
            longer += pieces[last]
        language = language or _language(entry, home, bound)
        bound.update(name for name, _ in read(language, entry).bindings)
        yield Statement(start, entry, language)
