"""The `.tutti` format: entries as they are typed, one after another.

# tutti format 1
#: {"seed": 7}        what the next entry drew, read or solved, so that it does so again
theme = {e d c
...      d e}         `... ` marks a further line of the entry, whatever it holds
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from ...languages.common.errors import SourceError, located
from ...languages.common.source import Source, straighten
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, quote
from ...synth.limits import check_bytes
from ..engine.dispatch import is_blank
from ..engine.entry import DEFAULT_HOME, Entry, Memory, Record
from ..terminal.stdin import Lines

ENDING = ".tutti"
VERSION = 1
HEADER = re.compile(r"(?:#!.*\n)?\s*# *tutti format +([0-9]{1,9})")
COMMAND_LINE = re.compile(r"^[ \t]*:[A-Za-z]", re.MULTILINE)
_FACTS = "#:"
_MORE = re.compile(r"\.\.\.(\s|$)")
_SHORT_ENTRY = 20  # lines; a longer one is parsed again only when its brackets have closed


def check_version(name: str, version: int, known: int) -> None:
    if version > known:
        raise TuttiError(
            f"{quote(name, 200)} has format version {version}; this tutti reads up to {known}",
            "a newer tutti wrote it; upgrade to open it",
        )


def read_entries(
    lines: Lines, name: str, path: Path | None, is_unfinished: Callable[[Source], bool]
) -> Iterator[Entry]:
    """Yield entries one at a time, since each may change how the next is read."""
    memory = Memory()
    while (line := lines.take()) is not None:
        first = Source(line, name, path, lines.number - 1)
        if header := HEADER.match(first.code):
            check_version(name, int(header[1]), VERSION)
        elif first.code.startswith(_FACTS + " {"):
            memory = _read_facts(first)
        elif _marked(lines.peek(wait=False)) or not is_blank(first.code):
            yield Entry(_gather(first, lines, is_unfinished), memory)
            memory = Memory()


def _read_facts(line: Source) -> Memory:
    try:
        with located(line.whole()):
            return Memory.from_json(json.loads(line.text.removeprefix(_FACTS)))
    except (ValueError, RecursionError):
        hint = "delete the line, and the entry will draw, read or solve afresh"
        raise SourceError("this line of stored facts is damaged", line.whole(), hint) from None


def _marked(line: str | None) -> bool:
    return line is not None and _MORE.match(straighten(line[:4])) is not None


def _indent(line: str) -> int:
    return len(line) - len(straighten(line).lstrip())


def _balance(line: str) -> int:
    return sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))


def _gather(first: Source, lines: Lines, is_unfinished: Callable[[Source], bool]) -> Source:
    """Take the further lines of an entry: those that are marked, indented, or needed."""
    texts = [first.text]

    def entry() -> Source:
        return Source("\n".join(texts), first.name, first.path, first.first_line)

    if _marked(lines.peek(wait=False)):
        while _marked(lines.peek(wait=False)):
            texts.append(str(lines.take())[4:])
        return entry()
    command = re.match(r"\s*:(\S*)", first.code)
    if command and (command[1] not in LANGUAGES or not first.code[command.end() :].strip()):
        return first
    balance, size = _balance(first.text), len(first.text)
    while True:
        line = lines.peek(wait=False)
        if line is None or not line.strip() or _indent(line) <= _indent(first.text):
            surely_open = balance > 0 and len(texts) > _SHORT_ENTRY
            if not surely_open and not is_unfinished(entry()):
                return entry()
            line = lines.peek(wait=True)
        if line is None or COMMAND_LINE.match(straighten(line)):
            return entry()
        texts.append(str(lines.take()))
        balance, size = balance + _balance(line), size + len(line) + 1
        check_bytes(size, "this entry")


def home_switch(text: str) -> bool:
    return text.strip().removeprefix(":") in LANGUAGES and text.lstrip().startswith(":")


def write_script(records: Iterable[Record]) -> bytes:
    lines = [f"# tutti format {VERSION}"]
    home = DEFAULT_HOME
    for record in records:
        if home_switch(record.text):
            continue
        if record.home != home:
            home = record.home
            lines.append(f":{home}")
        if facts := record.memory.to_json():
            lines.append(f"{_FACTS} {json.dumps(facts)}")
        first, *rest = record.text.split("\n")
        # Alone, an indented line would read as part of the entry before it.
        if _indent(first) and lines[-1][:1] != "#":
            lines.append("")
        lines += [first, *(f"... {line}" if line else "..." for line in rest)]
    data = "\n".join([*lines, ""]).encode(errors="replace")
    check_bytes(len(data), "the script, with the files that its entries read,")
    return data
