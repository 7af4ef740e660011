"""Which language is this? The evaluator, the highlighter and the prompt's label all ask here."""

import re
from functools import cache
from typing import NamedTuple

from ...languages.api import Names
from ...languages.common.claims import Claim
from ...languages.common.errors import UnfinishedError
from ...languages.common.source import Source, Span
from ...languages.registry import LANGUAGES, NOTATION, STAND_INS
from ...synth.errors import TuttiError
from .definitions import Definitions
from .entry import CURRENT, Rules

COMMAND = re.compile(r"\s*:(\S*)")
_PLAY = re.compile(r"\s*(play)(?!\S)(?!\s*=)")  # the one command that needs no colon
_WORD = re.compile(r"[A-Za-z_]\w*")


class Choice(NamedTuple):
    """How an entry is read. A command has no language; `source` is the text after `command`."""

    language: str | None
    source: Source
    command: Span | None = None
    claimed: bool = False  # by the language itself, rather than left to the home language
    suitor: str | None = None  # a language whose keyword opens the text, but which cannot parse it
    stands_in: bool = False  # for the home language, which cannot read it
    passed_over: str | None = None  # the language that it would be in, but for version 1


@cache
def _comments() -> re.Pattern[str]:
    kinds = dict.fromkeys(listing.words().COMMENT for listing in LANGUAGES.values())
    return re.compile(rf"(?:\s+|{'|'.join(kinds)})*+")


def is_blank(code: str) -> bool:
    """Scripts mix languages, so a line that is a comment in any of them is one in all."""
    return not code.lstrip()[:1].isalnum() and _comments().fullmatch(code) is not None


class Dispatcher:
    """Reads entries as the definitions stand, and evaluates nothing."""

    def __init__(self, definitions: Definitions, home: str, rules: Rules = CURRENT) -> None:
        self.definitions = definitions
        self.home = home
        self.rules = rules
        self._readings: dict[tuple[str, Source], Names | TuttiError] = {}

    def names(self, language: str, source: Source) -> Names | TuttiError:
        """Return the names that a language finds in a text, or why it cannot parse it."""
        if (language, source) not in self._readings:
            try:
                reading: Names | TuttiError = self.definitions.language(language).names_in(source)
            except TuttiError as error:
                reading = error
            self._readings[language, source] = reading
        return self._readings[language, source]

    def syntax_error(self, language: str, source: Source) -> TuttiError | None:
        try:
            self.definitions.language(language).parse(source)
        except TuttiError as error:
            return error
        return None

    def knows(self, language: str, source: Source) -> bool:
        """Tell whether a language can parse a text, and knows every name in it."""
        names = self.names(language, source)
        return isinstance(names, Names) and not names.unknown

    def reads(self, language: str, source: Source) -> bool:
        """Tell whether a text means something in a language, if only as symbols."""
        if self.definitions.language(language).has_symbols:
            return not self.syntax_error(language, source)
        return self.knows(language, source)

    def knows_first_word(self, language: str, source: Source) -> bool:
        """Ask about the first word, or in `name = ...`, about the first after the `=`."""
        binding = re.match(r"[\w ]*=(?!=)", source.code)
        word = _WORD.search(source.code, binding.end() if binding else 0)
        if word is None:
            return False
        keywords = LANGUAGES[language].words().KEYWORDS
        return word[0] in keywords or self.knows(language, Source(word[0]))

    def choose(self, source: Source, *, as_music: bool = False) -> Choice:
        """`as_music` is for a command's operand, where a symbol would be of no use."""
        choice = self.by_claim(source)
        language = str(choice.language)
        if choice.command:
            return choice
        play = None if as_music else _PLAY.match(source.code)
        if choice.claimed and not play:
            return choice
        owner = None if choice.claimed else self._operating(source)
        if owner == language:
            return choice
        is_read = self.knows if as_music or play else self.reads
        if is_read(language, source):
            if owner and self.rules.version() > 1:
                return Choice(owner, source, claimed=True)
            return choice._replace(passed_over=owner)
        # A notation takes nearly any sign, so it must not cut in on an entry that is yet to end.
        if language != NOTATION and self.definitions.language(language).unfinished(source):
            return choice
        if play and "\n" not in source.code.strip():
            found = Choice(None, source.after(play.end()), Span(source, *play.span(1)), True)
        elif owner := owner or self._stand_in(source):
            found = Choice(owner, source, stands_in=True)
        else:
            return choice
        return found if self.rules.admit_new() else choice

    def by_claim(self, source: Source) -> Choice:
        """Choose by the rules of version 1 alone."""
        if command := COMMAND.match(source.code):
            rest = source.after(command.end())
            language = command[1] if command[1] in LANGUAGES and rest.text else None
            return Choice(language, rest, Span(source, *command.span(1)), claimed=True)
        suitor = None
        for name, listing in LANGUAGES.items():
            claim = listing.words().claim(source.code)
            if claim is Claim.NONE:
                continue
            if claim is Claim.CERTAIN or not self.syntax_error(name, source):
                return Choice(name, source, claimed=True)
            if claim is Claim.KEYWORD:
                suitor = suitor or name
        return Choice(self.home, source, suitor=suitor)

    def _owned(self, language: str, source: Source) -> int:
        """Count the names in a text that a language has defined last."""
        names = self.names(language, source)
        own = names.own if isinstance(names, Names) else ()
        return sum(self.definitions.origin(name) in (language, "") for name in own)

    def _operating(self, source: Source) -> str | None:
        """Return the language that applies its own operators to its own names here."""
        for name, language in self.definitions.started().items():
            if language.operates(source.code) and self._owned(name, source):
                return name
        return None

    def _stand_in(self, source: Source) -> str | None:
        able = [name for name in STAND_INS if name != self.home and self.knows(name, source)]

        def merit(name: str) -> tuple[int, bool]:
            # To Vitry, `x = 1; x + 2` is half a comment, and Tune reads all of it.
            drops_some = re.search(LANGUAGES[name].words().COMMENT, source.code)
            return self._owned(name, source), not drops_some

        return max(able, key=merit, default=None)

    def is_unfinished(self, source: Source, *, typed: bool = True) -> bool:
        """Tell whether the entry goes on. Unless it is `typed`, a stand-in takes no idle line."""
        if is_blank(source.code):
            return False
        choice = self.choose(source)
        if choice.language is None or (choice.stands_in and not typed):
            return False
        language = self.definitions.language(choice.language)
        if language.unfinished(choice.source):
            return True
        if language.was_unfinished(choice.source) and self.rules.version() == 1:
            return True
        if choice.claimed or choice.stands_in or self.reads(self.home, source):
            return False
        # A language that takes only what it can parse must be let finish.
        for name, listing in LANGUAGES.items():
            if listing.words().claim(source.code) in (Claim.IF_IT_PARSES, Claim.KEYWORD):
                if isinstance(self.syntax_error(name, source), UnfinishedError):
                    return True
            elif (
                name in STAND_INS
                and self.definitions.language(name).unfinished(source)
                and self.knows_first_word(name, source)
                and not self.knows_first_word(self.home, source)
            ):
                return self.rules.admit_new()
        return False
