"""The `.tutti` format: entries as they are typed, one after another.

# tutti format 2
#: {"seed": 7}           what the next entry drew, read or solved, so that it does so again
:motif theme = {e d c    `:save` names each entry's language
...      d e}            `... ` marks a further line of the entry, whatever it holds
"""

import json
import re
from collections.abc import Iterable

from ...languages.common.errors import SourceError, located
from ...languages.common.source import Source, straighten
from ...languages.registry import LANGUAGES
from ...synth.limits import check_bytes
from ..engine.entry import VERSION, Memory, Record

ENDING = ".tutti"
HEADER = re.compile(r"(?:#!.*\n)?\s*# *tutti format +([0-9]{1,9})")
COMMAND_LINE = re.compile(r"^[ \t]*:[A-Za-z]", re.MULTILINE)
_FACTS = "#:"
_MORE = re.compile(r"\.\.\.(\s|$)")


def read_facts(line: Source) -> Memory | None:
    """Return the next entry's memory, if this line holds it."""
    if not line.code.startswith(_FACTS + " {"):
        return None
    try:
        with located(line.whole()):
            return Memory.from_json(json.loads(line.text.removeprefix(_FACTS)))
    except (ValueError, RecursionError):
        hint = "delete the line, and the entry will draw, read or solve afresh"
        raise SourceError("this line of stored facts is damaged", line.whole(), hint) from None


def is_marked(line: str | None) -> bool:
    return line is not None and _MORE.match(straighten(line[:4])) is not None


def unmarked(line: str) -> str:
    return line[4:]


def indent(line: str) -> int:
    return len(line) - len(straighten(line).lstrip())


def home_switch(text: str) -> bool:
    return text.strip().removeprefix(":") in LANGUAGES and text.lstrip().startswith(":")


def write_script(records: Iterable[Record]) -> bytes:
    lines = [f"# tutti format {VERSION}"]
    for text, _, memory in records:
        if home_switch(text):
            continue
        facts = memory.to_json()
        # A prefix would take away the first line's indentation, which may count.
        if memory.language and not text.startswith(":") and not indent(text):
            text = f":{facts.pop('language')} {text}"
        if facts:
            lines.append(f"{_FACTS} {json.dumps(facts)}")
        first, *rest = text.split("\n")
        # Alone, an indented line would read as part of the entry before it.
        if indent(first) and lines[-1][:1] != "#":
            lines.append("")
        lines += [first, *(f"... {line}" if line else "..." for line in rest)]
    data = "\n".join([*lines, ""]).encode(errors="replace")
    check_bytes(len(data), "the script, with the files that its entries read,")
    return data
