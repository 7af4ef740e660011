"""How the text at the prompt is being read, for the label, colours, completion and usage line."""

from functools import lru_cache

from ...languages.common.source import Source, straighten
from ...synth.errors import TuttiError
from ..commands.table import find_command
from ..engine.dispatch import COMMAND, Choice
from ..engine.engine import Engine

LABEL_WIDTH = len("motif> ")
CONTINUATION = "...> ".rjust(LABEL_WIDTH)
LONG = 8  # lines


def label(language: str) -> str:
    return f"{language}>".ljust(LABEL_WIDTH)


class Reading:
    """Asks dispatch once for each text, however often the screen is drawn."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.choose = lru_cache(maxsize=4)(self._choose)
        self._shown: tuple[str, Choice | None] = "", None

    def _choose(self, text: str) -> Choice:
        if not text:  # so that the first prompt waits for no language to be loaded
            return Choice(self.engine.home, Source(""))
        try:
            return self.engine.dispatcher().choose(Source(text))
        except TuttiError:  # too large, which Enter will report
            return Choice(self.engine.home, Source(""))

    def shown(self, text: str) -> Choice:
        """Choose for the screen. A key in a long entry is drawn first, and read at `catch_up`."""
        last, choice = self._shown
        if choice is not None and text == last:
            return choice
        is_edit = text.count("\n") >= LONG and abs(len(text) - len(last)) <= LONG
        if not is_edit or choice is None or choice.command or COMMAND.match(text):
            choice = self.choose(text)
        self._shown = text, choice
        return choice

    def catch_up(self) -> bool:
        """Tell whether what is on the screen was drawn in the wrong language."""
        text, choice = self._shown
        self._shown = text, (true := self.choose(text))
        return choice is not None and choice.language != true.language

    def forget(self) -> None:
        """The definitions may have changed."""
        self.choose.cache_clear()
        self._shown = "", None

    def label(self, text: str) -> str:
        return label(self.shown(text).language or self.engine.home)

    def usage(self, text: str, before: str) -> str | None:
        """Return a line of help for the text before the cursor."""
        choice = self.shown(text)
        before = before[choice.command.end :] if choice.command else before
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
