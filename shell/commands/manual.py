"""The texts of `:help`."""

import re
from pathlib import Path
from textwrap import fill

from ...languages.commands import Commands
from ...languages.registry import LANGUAGES, NOTATION
from ...synth.errors import TuttiError, quote, suggest
from ..engine.definitions import IT
from ..engine.engine import Engine

_INTRODUCTION = """\
Type music and hear it: `c d e`. New here? Try `:help tour`.
`:help NAME` explains a command, a language, a keyword, a function or a phrase. X is a phrase, \
a file or an entry; left out, it is `it`, the last thing played. Ctrl-C silences, Ctrl-D leaves."""
_USAGE_WIDTH = 24


def topics(groups: list[Commands]) -> list[str]:
    return ["tour", *(command.name for group in groups for command in group)]


def help_text(topic: str | None, engine: Engine, groups: list[Commands]) -> str:
    if topic is None:
        return _overview(groups)
    name = topic.removeprefix(":").lower()
    if name == "tour":
        return Path(__file__).with_name("tour.txt").read_text(encoding="utf-8").rstrip()
    if name in LANGUAGES:
        return LANGUAGES[name].help().rstrip()
    texts = [] if topic.startswith(":") else _meanings(topic, engine)
    word = name.removesuffix("!")
    for found in (c for group in groups for c in group if word in (c.name, *c.aliases)):
        examples = "".join(f"\n    {NOTATION}> {entry}" for entry in found.examples)
        summary = f"{found.summary[0].upper()}{found.summary[1:]}."
        texts.insert(0, f"{found.usage}\n{summary}\n{examples}")
    if texts:
        return "\n\n".join(texts)
    known = [*topics(groups), *engine.definitions.phrases]
    for name, listing in LANGUAGES.items():
        known += [*listing.words().KEYWORDS, *engine.definitions.language(name).completions("")]
    hint = suggest(topic, known) or "`:help` lists the topics"
    raise TuttiError(f"there is no help on {quote(topic)}", hint)


def _meanings(word: str, engine: Engine) -> list[str]:
    """Return what a word is to the user, and to each language."""
    definitions, texts = engine.definitions, []
    if word == IT:
        texts.append("`it` is the last thing played, in any language; `:keep NAME` names it.")
    if (found := definitions.phrases.get(word)) and found.recipe:
        entry = found.recipe[-1].text.strip()
        about = "" if found.kept else definitions.language(found.origin).names().get(word)
        what = ", ".join(filter(None, (found.origin.capitalize(), about)))
        texts.append(f"{word} ({what}) was defined by\n    {entry[:2000]}")
    for name, listing in LANGUAGES.items():
        if text := definitions.language(name).explain(word):
            texts.append(f"{listing.title}: {text.rstrip()}")
    return texts


def _overview(groups: list[Commands]) -> str:
    lines = [_INTRODUCTION]
    for group in groups:
        lines += ["", group.title]
        for usage, summary, *_ in group:
            if len(usage) > _USAGE_WIDTH:
                lines.append(f"  {usage}")
                usage = ""
            lines.append(f"  {usage:{_USAGE_WIDTH}}  {summary}")
    return "\n".join(lines)


def wrapped(text: str, width: int) -> str:
    """Break prose at words to fit a terminal, and a table's rows under their last column."""
    width = min(max(width - 1, 30), 100)
    blocks = []
    for block in re.findall(r"(?:^\S.*\n(?=\S))*^.*", text, re.MULTILINE):
        lines = block.split("\n")
        if max(map(len, lines)) <= width or re.match(r" +(\w+|\.\.\.)> ", block):
            blocks.append(block)
            continue
        column = re.match(r".*\S  +|\s*", lines[0])
        indent = " " * (column.end() if column and column.end() < width - 20 else 6)
        is_prose = not indent and not block.startswith(":")
        for line in [" ".join(lines)] if is_prose else lines:
            blocks.append(fill(line, width, subsequent_indent=indent, break_on_hyphens=False))
    return "\n".join(blocks)
