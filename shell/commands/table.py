"""Find a command among the shell's own and those that the languages bring, and run it."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from ...languages.commands import Command, Commands, Effect
from ...languages.common.errors import SourceError, located
from ...languages.registry import LANGUAGES
from ...synth.errors import quote, suggest
from ..engine.dispatch import Choice
from ..engine.engine import Engine
from .call import ShellCall

_MODULES = ("help", "definitions", "playing", "performing", "export", "devices")


@cache
def groups() -> list[Commands]:
    own = [import_module(f".{name}", __package__) for name in _MODULES]
    brought = [each.module("commands") for each in LANGUAGES.values() if "commands" in each.brings]
    return [module.COMMANDS for module in (*own, *brought)]


@cache
def commands() -> dict[str, Command]:
    return {command.name: command for group in groups() for command in group}


@cache
def _by_any_name() -> dict[str, Command]:
    return {alias: each for each in commands().values() for alias in each.aliases} | commands()


def find_command(word: str) -> Command | None:
    found = _by_any_name().get(word.removesuffix("!"))
    return found if found and (not word.endswith("!") or "[!]" in found.usage) else None


class Table:
    def names(self) -> Mapping[str, str]:
        return {word: command.name for word, command in _by_any_name().items()}

    def run(self, engine: Engine, choice: Choice) -> None:
        assert choice.command is not None
        word = choice.command.text
        found = find_command(word)
        if found is None:
            hint = suggest(f":{word}", (f":{name}" for name in commands())) or "`:help` lists them"
            raise SourceError(f"no command is called {quote(':' + word)}", choice.command, hint)
        call = ShellCall(engine, found, choice.source, word.endswith("!"), groups())
        only_shows = found.shows and not choice.source.text
        with located(choice.source.whole() if choice.source.text else choice.command):
            if found.effect is Effect.DEFINES and not only_shows:
                with engine.transaction():
                    found.handler(call)
                return
            found.handler(call)
        if found.effect is Effect.RECORDED and not only_shows:
            engine.accept()
