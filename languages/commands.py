"""How a colon command is declared, by the shell or by a language, and takes its arguments."""

import re
from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from ..synth.errors import TuttiError, quote
from ..synth.score import Music
from .common.errors import SourceError
from .common.source import Source
from .workbench import Workbench

_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'|\u201c[^\u201d]*\u201d)(?!\S)|(?:\\ |\S)+""")
_NUMBER = re.compile(r"[0-9]{1,18}(\.[0-9]{1,9}|/0*[1-9][0-9]{0,8})?|\.[0-9]{1,9}")

Handler = TypeVar("Handler", bound=Callable[[Any], None])


class Effect(Enum):
    NONE = auto()  # it only shows or writes things, or it records its own entries
    RECORDED = auto()  # it goes into the journal and `:save`
    DEFINES = auto()  # and it is taken back if it fails, or by `:undo`


class Command(NamedTuple):
    """The words of `usage` also tell the prompt what to complete: FILE, NAME, X and so on."""

    usage: str
    summary: str
    effect: Effect
    examples: tuple[str, ...]  # entries that run in a new shell
    handler: Callable[[Any], None]
    aliases: tuple[str, ...] = ()
    language: str | None = None  # that brings it
    shows: bool = False  # whether, with no arguments, it only shows what has been set

    @property
    def name(self) -> str:
        return self.usage.split()[0].removeprefix(":").removesuffix("[!]")

    @property
    def names_music(self) -> bool:
        """Whether its first argument is a new name, for the music that it makes."""
        return self.effect is Effect.DEFINES and bool(
            re.match(r"\S+ (\[NAME]$|NAME \[[XI])", self.usage)
        )


class Commands(list[Command]):
    """A group of commands, which `:help` lists under its title."""

    def __init__(self, title: str, language: str | None = None) -> None:
        self.title = title
        self._language = language

    def add(
        self,
        usage: str,
        summary: str,
        effect: Effect,
        *examples: str,
        aliases: tuple[str, ...] = (),
        shows: bool = False,
    ) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            language = self._language
            self.append(
                Command(usage, summary, effect, examples, handler, aliases, language, shows)
            )
            return handler

        return register


def unquote(text: str) -> str:
    """Return a file name without the quotes, or the backslashes before blanks, around it."""
    text = text.strip()
    if len(text) > 1 and text[0] + text[-1] in ('""', "''", "\u201c\u201d", "\u2018\u2019"):
        return text[1:-1]
    return text.replace("\\ ", " ")


def new_name(word: str) -> str:
    """Refuse a word that cannot name a phrase."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", word) or word == "it":
        hint = "a name is letters, digits and `_`, starts with no digit, and is not `it`"
        raise TuttiError(f"{quote(word)} cannot name a phrase", hint)
    return word


class Call:
    """One use of a command. The handler takes its arguments from the left."""

    def __init__(self, bench: Workbench, command: Command, rest: Source, forced: bool) -> None:
        self.bench = bench
        self.host = bench.host
        self.command = command
        self.rest = rest
        self.forced = forced  # by a `!` after the name

    @property
    def language(self) -> Any:
        """The interpreter of the language that brings the command."""
        return self.bench.language(str(self.command.language))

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

    def takes(self, word: str) -> bool:
        """Take the next word if it is this one."""
        if found := self.rest.code.split(maxsplit=1)[:1] == [word]:
            self.optional_word()
        return found

    def flag(self, flag: str) -> bool:
        """Take a flag such as `--align` from among the first or the last words."""
        others = r"(?:--[a-z]+\s+)*"
        last = rf"(?<!\S)({flag})(?=(?:\s+--[a-z]+)*\s*$)"
        old = self.rest
        found = re.match(rf"{others}({flag})(?!\S)", old.code) or re.search(last, old.code)
        if found:
            start, end = found.span(1)
            blanked = old.text[:start].ljust(end) + old.text[end:]
            new = Source(blanked.rstrip(), old.name, old.path, old.first_line)
            new.margin = old.margin
            self.rest = new.after(0)
        return found is not None

    def remainder(self, what: str) -> str:
        """Take all that is left as one name, which then needs no quotes around its blanks."""
        text = unquote(self.rest.text)
        if not text:
            raise self.misuse(f"`:{self.command.name}` needs {what}")
        return text

    def number(self, what: str, unit: str = "") -> Fraction:
        """Take a number from 0: whole, decimal or a fraction. Its `unit` may follow it."""
        word = self.word(what)
        if unit and not self.takes(unit):
            word = word.removesuffix(unit) or word
        if not _NUMBER.fullmatch(word):
            raise self.misuse(f"{quote(word)} is not {what}")
        return Fraction(word)

    def whole(self, what: str, least: int, most: int, word: str | None = None) -> int:
        """Take a whole number within bounds, or read it from `word`."""
        word = Source(self.word(what) if word is None else word).code
        if not re.fullmatch("[-+]?[0-9]{1,18}", word) or not least <= int(word) <= most:
            message = f"{what} is a whole number from {least} to {most:,}, not {quote(word)}"
            raise self.misuse(message)
        return int(word)

    def music(self) -> Music:
        """Take X: a phrase, a file, an entry, or nothing for `it`."""
        return self.bench.music(self.rest)

    def end(self) -> None:
        if self.rest.code.strip():
            message = f"`:{self.command.name}` does not take {quote(self.rest.text.strip())}"
            raise SourceError(message, self.rest.whole(), f"usage: {self.command.usage}")
