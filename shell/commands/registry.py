"""How a colon command is declared, found and called."""

import re
from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from ...languages.common.errors import SourceError, located
from ...languages.common.source import Source
from ...synth.errors import TuttiError, quote, suggest
from ...synth.score import Music
from ..engine.dispatch import Choice
from ..engine.engine import Shell
from ..engine.entry import Entry, Record
from ..engine.operands import music_of, unquote

_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'|\u201c[^\u201d]*\u201d)(?!\S)|(?:\\ |\S)+""")


class Effect(Enum):
    NONE = auto()  # it only shows or writes things, or it records its own entries
    RECORDED = auto()  # it goes into the journal and `:save`
    DEFINES = auto()  # and it is taken back if it fails, or by `:undo`


class Call:
    """One use of a command. The handler takes its arguments from the left."""

    def __init__(self, shell: Shell, entry: Entry, command: "Command", rest: Source) -> None:
        self.shell = shell
        self.entry = entry
        self.command = command
        self.rest = rest
        self.forced = False  # by a `!` after the name

    def misuse(self, message: str) -> TuttiError:
        return TuttiError(message, f"usage: {self.command.usage}")

    def optional_word(self) -> str | None:
        """Take a word, which may be in quotes."""
        match = _WORD.match(self.rest.code)
        if match is None:
            return None
        word, self.rest = self.rest.text[: match.end()], self.rest.after(match.end())
        return unquote(word)

    def word(self, what: str) -> str:
        word = self.optional_word()
        if word is None:
            raise self.misuse(f"`:{self.command.name}` needs {what}")
        return word

    def words(self) -> list[str]:
        return list(iter(self.optional_word, None))

    def remainder(self, what: str) -> str:
        """Take all that is left as one name, which then needs no quotes around its blanks."""
        text = unquote(self.rest.text)
        if not text:
            raise self.misuse(f"`:{self.command.name}` needs {what}")
        return text

    def number(self, what: str) -> Fraction:
        """Take the last argument: a number from 0, whole, decimal or a fraction."""
        word = self.word(what)
        self.end()
        if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,9}|/0*[1-9][0-9]{0,8})?|\.[0-9]{1,9}", word):
            raise self.misuse(f"{quote(word)} is not {what}")
        return Fraction(word)

    def new_name(self, word: str) -> str:
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", word) or word == "it":
            hint = "a name is letters, digits and `_`, starts with no digit, and is not `it`"
            raise TuttiError(f"{quote(word)} cannot name a phrase", hint)
        return word

    def music(self) -> Music:
        """Take X: a phrase, a file, an entry, or nothing for `it`."""
        return music_of(self.shell, self.rest)

    def end(self) -> None:
        if self.rest.code.strip():
            message = f"`:{self.command.name}` does not take {quote(self.rest.text.strip())}"
            raise SourceError(message, self.rest.whole(), f"usage: {self.command.usage}")


Handler = Callable[[Call], None]


class Command(NamedTuple):
    """The words of `usage` also tell the prompt what to complete: FILE, NAME, X and so on."""

    usage: str
    summary: str
    effect: Effect
    examples: tuple[str, ...]  # entries that run in a new shell
    handler: Handler

    @property
    def name(self) -> str:
        return self.usage.split()[0].removeprefix(":").removesuffix("[!]")


COMMANDS: dict[str, Command] = {}


def command(
    usage: str, summary: str, effect: Effect, *examples: str
) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        new = Command(usage, summary, effect, examples, handler)
        COMMANDS[new.name] = new
        return handler

    return register


def find_command(word: str) -> Command | None:
    found = COMMANDS.get(word.removesuffix("!"))
    return found if found and (not word.endswith("!") or "[!]" in found.usage) else None


def run_command(shell: Shell, entry: Entry, choice: Choice) -> None:
    assert choice.command is not None
    word = choice.command.text
    found = find_command(word)
    if found is None:
        hint = suggest(f":{word}", (f":{name}" for name in COMMANDS)) or "`:help` lists them"
        raise SourceError(f"no command is called {quote(':' + word)}", choice.command, hint)
    call = Call(shell, entry, found, choice.source)
    call.forced = word.endswith("!")
    home = shell.home
    with located(choice.source.whole() if choice.source.text else choice.command):
        if found.effect is Effect.DEFINES:
            with shell.transaction(entry):
                found.handler(call)
            return
        shell.host.begin(entry.memory)
        found.handler(call)
    if found.effect is Effect.RECORDED:
        shell.record(Record(entry.source.text, home, entry.memory))
