"""How the text at the prompt is being read, for the label, colours, completion and usage line."""

from functools import lru_cache

from ...languages.common.source import Source
from ...synth.errors import TuttiError
from ..engine.dispatch import Choice
from ..engine.engine import Shell

LABEL_WIDTH = len("motif> ")
CONTINUATION = "...> ".rjust(LABEL_WIDTH)


def label(language: str) -> str:
    return f"{language}>".ljust(LABEL_WIDTH)


class Reading:
    """Asks dispatch once for each text, however often the screen is drawn."""

    def __init__(self, shell: Shell) -> None:
        self.shell = shell
        self.choose = lru_cache(maxsize=4)(self._choose)

    def _choose(self, text: str) -> Choice:
        try:
            return self.shell.choose(Source(text))
        except TuttiError:  # too large, which Enter will report
            return Choice(self.shell.home, Source(""))

    def label(self, text: str) -> str:
        return label(self.choose(text).language or self.shell.home)

    def usage(self, before: str) -> str | None:
        """Return a line of help for the text before the cursor."""
        choice = self.choose(before)
        if choice.language is None and choice.command is not None:
            from ..commands.registry import find_command

            found = find_command(choice.command.text)
            return found and f"{found.usage}   {found.summary}"
        usages = (
            self.shell.workspace.language(name).usage(choice.source.code)
            for name in (choice.language, choice.suitor)
            if name and before
        )
        return next(filter(None, usages), None)

    def goes_on(self, text: str) -> bool:
        """Tell whether Enter adds a line. Two empty lines end even an unfinished entry."""
        if text.endswith("\n\n"):
            return False
        try:
            return self.shell.is_unfinished(Source(text))
        except TuttiError:
            return False
