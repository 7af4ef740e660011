"""Commands about the shell itself."""

import re
from importlib.resources import files

from ...languages.common.errors import Quit
from ...languages.common.source import straighten
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, quote, suggest
from ..engine.host import Seeds
from .registry import COMMANDS, Call, Command, Effect, command, find_command

_INTRODUCTION = """\
Type music and hear it: `c d e`. New here? Try `:help tour`.
`:help COMMAND` and `:help LANGUAGE` give examples. X is a phrase, a file or an entry;
left out, it is `it`, the last thing played. Ctrl-C silences, Ctrl-D leaves."""


def topics() -> list[str]:
    return ["tour", *COMMANDS]


def help_text(topic: str | None) -> str:
    if topic is None:
        return _overview()
    name = topic.removeprefix(":").lower()
    if name == "tour":
        return (files(__package__) / "tour.txt").read_text(encoding="utf-8").rstrip()
    if name in LANGUAGES:
        return LANGUAGES[name].help().rstrip()
    if found := find_command(name):
        examples = "".join(f"\n    motif> {entry}" for entry in found.examples)
        return f"{found.usage}\n{found.summary[0].upper()}{found.summary[1:]}.\n{examples}"
    hint = suggest(name, topics()) or "`:help` lists the topics"
    raise TuttiError(f"there is no help on {quote(topic)}", hint)


def _overview() -> str:
    from . import GROUPS

    def row(entry: Command) -> str:
        return f"  {entry.usage:26}{entry.summary}"

    lines = [_INTRODUCTION]
    for title, module in GROUPS.items():
        members = (c for c in COMMANDS.values() if c.handler.__module__ == module.__name__)
        lines += ["", title, *map(row, members)]
    return "\n".join(lines)


@command(":help [TOPIC]", "explain a command or a language", Effect.NONE, ":help loop")
def _help(call: Call) -> None:
    topic = call.optional_word()
    call.end()
    call.shell.host.print(help_text(topic))


def _set_home(call: Call) -> None:
    call.shell.home = call.command.name


for _listing in sorted(LANGUAGES.values()):
    _summary = f"{_listing.title}: {_listing.summary}"
    command(f":{_listing.name} [ENTRY]", _summary, Effect.RECORDED)(_set_home)


@command(":seed N", "make the random choices from here on repeatable", Effect.RECORDED, ":seed 7")
def _seed(call: Call) -> None:
    word = straighten(call.word("a whole number"))
    call.end()
    if not re.fullmatch("-?[0-9]{1,100}", word):
        raise call.misuse(f"{quote(word)} is not a whole number")
    call.shell.host.seeds = Seeds(int(word))


@command(":quit", "leave the shell", Effect.NONE, ":quit")
def _quit(call: Call) -> None:
    call.end()
    raise Quit
