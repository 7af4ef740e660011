"""How the text at the prompt is being read, for the label, colours, completion and usage line."""

from functools import lru_cache

from ...languages.common.source import Source, straighten
from ...synth.errors import TuttiError
from ..commands.table import find_command
from ..engine.dispatch import Choice
from ..engine.engine import Engine

LABEL_WIDTH = len("motif> ")
CONTINUATION = "...> ".rjust(LABEL_WIDTH)


def label(language: str) -> str:
    return f"{language}>".ljust(LABEL_WIDTH)


class Reading:
    """Asks dispatch once for each text, however often the screen is drawn."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.choose = lru_cache(maxsize=4)(self._choose)

    def _choose(self, text: str) -> Choice:
        try:
            return self.engine.dispatcher().choose(Source(text))
        except TuttiError:  # too large, which Enter will report
            return Choice(self.engine.home, Source(""))

    def label(self, text: str) -> str:
        return label(self.choose(text).language or self.engine.home)

    def usage(self, text: str, before: str) -> str | None:
        """Return a line of help for the text before the cursor."""
        choice = self.choose(text)
        before = before[len(text) - len(choice.source.text) :]
        if choice.language is None and choice.command is not None:
            found = find_command(choice.command.text)
            return found and f"{found.usage}   {found.summary}"
        usages = (
            self.engine.definitions.language(name).usage(straighten(before))
            for name in (choice.language, choice.suitor)
            if name and before
        )
        return next(filter(None, usages), None)

    def goes_on(self, text: str) -> bool:
        """Tell whether Enter adds a line. Two empty lines end even an unfinished entry."""
        if text.endswith("\n\n"):
            return False
        try:
            return self.engine.dispatcher().is_unfinished(Source(text))
        except TuttiError:
            return False
