"""Complete commands, keywords, names, paths and ports."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from ...languages.common.claims import Claim
from ...languages.registry import LANGUAGES
from ...synth.devices.output import Ports
from ...synth.errors import TuttiError
from ...synth.files import user_path
from ...synth.midi.general_midi import INSTRUMENTS
from ..commands.manual import topics
from ..commands.table import commands, find_command, groups
from ..engine.sources import bundled_scores
from ..terminal.console import one_line
from .classifier import Reading

_LAST_WORD = re.compile(r"(?:(?<=[A-Za-z])-|[\w@#])*$")
_ARGUMENT = re.compile(r'"[^"]*"?|(?:\\ |\S)+')

Words = Iterable[tuple[str, str]]  # each with a few words about it


class ShellCompleter(Completer):
    def __init__(self, reading: Reading, ports: Callable[[], Ports]) -> None:
        self._reading = reading
        self._engine = reading.engine
        self._ports = ports

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor
        choice = self._reading.choose(before)
        with suppress(TuttiError):
            if choice.command is None or choice.language is not None:
                yield from self._in_entry(
                    choice.source.text, choice.language if choice.command else None
                )
            elif choice.command.end == len(before) and before.lstrip().startswith(":"):
                words = ((name, found.summary) for name, found in sorted(commands().items()))
                yield from _starting(choice.command.text, words)
            else:
                yield from self._in_command(choice.command.text, choice.source.text)

    def _in_entry(self, before: str, named: str | None = None) -> Iterator[Completion]:
        word = _LAST_WORD.findall(before[-200:])[0]
        choice = self._reading.choose(before)
        languages = [named] if named else [n for n in (choice.language, choice.suitor) if n]
        words: dict[str, str] = {}
        if not named and before.lstrip() == word:
            # A first word may open an entry of any language that would claim it.
            for name, listing in LANGUAGES.items():
                own = listing.words()
                words |= {k: name for k in own.KEYWORDS if own.claim(k) is not Claim.NONE}
        for name in languages:
            language = self._engine.definitions.language(name)
            words |= dict.fromkeys(language.completions(before), name)
            words |= dict.fromkeys(LANGUAGES[name].words().KEYWORDS, name) | language.names()
        yield from _starting(word, [*(words | dict(self._phrases())).items()])

    def _phrases(self) -> Words:
        origin = self._engine.definitions.origin
        return [(name, origin(name)) for name in self._engine.host.phrase_names()]

    def _in_command(self, name: str, before: str) -> Iterator[Completion]:
        """Offer what the command's usage line has at this place."""
        from ..commands.devices import OTHER_OUTPUTS

        found = find_command(name)
        places = found.usage.split()[1:] if found else []
        typed = _ARGUMENT.findall(before)
        word = typed.pop() if typed and before.endswith(typed[-1]) else ""
        if not found or not places:
            return
        place = places[min(len(typed), len(places) - 1)].strip("[].")
        if len(typed) >= len(places) and place in ("PORT", "INPUT", "FILE"):
            word = before.split(maxsplit=len(places) - 1)[-1]  # these may hold blanks
        for kind in (each.strip("[].") for each in place.split("|")):
            if kind.islower():
                yield from _starting(word, [(kind, "")])
            elif kind == "NAME":
                loops = name in ("stop", "mute", "unmute", "solo")
                yield from _starting(
                    word,
                    (
                        p
                        for p in self._phrases()
                        if not loops or p[0] in self._engine.playback.loops
                    ),
                )
            elif kind == "SCENE":
                yield from _starting(word, ((s, "") for s in self._engine.definitions.setup.scenes))
            elif kind == "TOPIC":
                yield from _starting(word, ((topic, "") for topic in topics(groups())))
            elif kind == "PROGRAM":
                yield from _holding(word, ["drums", "auto", *INSTRUMENTS])
            elif kind == "PORT":
                others = [output.removesuffix("HOST:PORT") for output in OTHER_OUTPUTS]
                yield from _holding(word, [*self._ports().outputs, *others])
            elif kind == "INPUT":
                yield from _holding(word, self._ports().inputs)
            elif kind == "EXPR" or place == "ENTRY":
                yield from self._in_entry(before, name if name in LANGUAGES else found.language)
            elif kind == "X":
                yield from _starting(word, self._phrases())
            elif found.language:
                language = self._engine.definitions.language(found.language)
                yield from _starting(word, language.arguments(kind).items())
            if kind.startswith("FILE") or (kind == "X" and word):
                yield from _paths(word)
                if name not in ("write", "write!", "save", "save!", "capture", "capture!"):
                    yield from _starting(word, ((p.name, "bundled") for p in bundled_scores()))


def _offer(word: str, text: str, about: str = "") -> Completion:
    return Completion(text, -len(word), display=one_line(text), display_meta=one_line(about))


def _starting(word: str, words: Words) -> Iterator[Completion]:
    return (_offer(word, *pair) for pair in words if pair[0].lower().startswith(word.lower()))


def _holding(word: str, names: Iterable[str]) -> Iterator[Completion]:
    return (_offer(word, name) for name in names if word.lower() in name.lower())


def _paths(word: str) -> Iterator[Completion]:
    quoted = word.startswith('"')
    folder, start = os.path.split(word.strip('"').replace("\\ ", " "))
    with suppress(OSError), os.scandir(user_path(folder or ".")) as listing:
        for entry in sorted(listing, key=lambda entry: entry.name):
            if entry.name.startswith(start) and (start or not entry.name.startswith(".")):
                path = os.path.join(folder, entry.name, *[""] * entry.is_dir())
                closing = "" if entry.is_dir() else '"'
                yield _offer(word, f'"{path}{closing}' if quoted or " " in path else path)
