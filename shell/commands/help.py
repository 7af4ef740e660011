"""Commands about the shell itself."""

import re

from ...languages.commands import Commands, Effect
from ...languages.common.errors import Quit
from ...languages.common.source import straighten
from ...languages.registry import LANGUAGES
from ...synth.errors import quote
from .call import ShellCall
from .manual import help_text, wrapped

COMMANDS = Commands("The shell")
command = COMMANDS.add


@command(":help [TOPIC]", "explain a command, a language or a name", Effect.NONE, ":help loop")
def _help(call: ShellCall) -> None:
    topic = " ".join(call.words()) or None
    call.host.print(
        wrapped(help_text(topic, call.engine, call.groups), call.engine.host.console.width)
    )


def _set_home(call: ShellCall) -> None:
    call.engine.set_home(call.command.name)


for _listing in sorted(LANGUAGES.values()):
    _summary = f"{_listing.title}: {_listing.summary}"
    command(f":{_listing.name} [ENTRY]", _summary, Effect.RECORDED)(_set_home)


@command(":seed N", "make the random choices from here on repeatable", Effect.RECORDED, ":seed 7")
def _seed(call: ShellCall) -> None:
    word = straighten(call.word("a whole number"))
    call.end()
    if not re.fullmatch("-?[0-9]{1,100}", word):
        raise call.misuse(f"{quote(word)} is not a whole number")
    call.engine.host.reseed(int(word))


@command(":quit", "leave the shell", Effect.NONE, ":quit", aliases=("exit", "q"))
def _quit(call: ShellCall) -> None:
    call.end()
    raise Quit
