"""The interface between the shell and a language."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import Generic, NamedTuple, TypeVar

from ..synth.errors import TuttiError
from ..synth.score import Music, Score
from .common.errors import UnfinishedError
from .common.source import Source
from .host import Host

State = TypeVar("State")


class Mode(Enum):
    """Why a source is evaluated. It decides what is printed and played, not what is defined."""

    ENTRY = auto()  # typed, piped, or part of a `.tutti` script
    LOAD = auto()  # a file, for its definitions
    RUN = auto()  # a whole program, for what it prints
    PLAY = auto()  # a whole program, for its sound if it has any
    RENDER = auto()  # a whole program or an entry, for its music


class Names(NamedTuple):
    """The names that a source uses and does not bind itself."""

    own: frozenset[str] = frozenset()  # the user has bound them in this language
    unknown: frozenset[str] = frozenset()  # neither its own, nor built in, nor phrases to borrow


class Language(ABC, Generic[State]):
    """One language's interpreter, with the definitions that it has been given so far."""

    has_symbols = False  # whether a name that nothing binds is a value, and no error

    def __init__(self, host: Host) -> None:
        self.host = host

    @abstractmethod
    def parse(self, source: Source) -> object:
        """Return an entry's tree or raise `SourceError`, changing nothing."""

    @abstractmethod
    def evaluate(self, source: Source, mode: Mode) -> None:
        """Run a source. After an error the caller restores the state."""

    @abstractmethod
    def snapshot(self) -> State:
        """Return the state, cheaply, and as the very same object until an entry changes it."""

    @abstractmethod
    def restore(self, state: State) -> None:
        """Go back, or forward again, to any snapshot."""

    @abstractmethod
    def names(self) -> dict[str, str]:
        """Map the user's top-level names to a few words on each, evaluating nothing."""

    @abstractmethod
    def phrase(self, name: str) -> Music | None:
        """Return the music of a top-level name of this language, or None if it is not music.

        The answer stays equal to itself until an entry changes what the name would play.
        """

    def names_in(self, source: Source) -> Names:
        """Sort a source's names, evaluating nothing; raise `SourceError` if it does not parse."""
        self.parse(source)
        return Names()

    def review(self, source: Source) -> None:
        """Raise, or warn of, what is wrong with a program that parses, without running it."""

    def operates(self, code: str) -> bool:
        """Tell whether a text that uses this language's names has its operators, beyond doubt."""
        return False

    def may_be_music(self, name: str) -> bool:
        """Tell, evaluating nothing, whether `phrase` may give music for one of its names."""
        return True

    def settings(self) -> object:
        """Return what counts whenever any of its phrases is played, such as a key."""
        return None

    def uses(self, name: str) -> frozenset[str]:
        """Return the names whose music a definition took, and keeps if they are defined anew."""
        return frozenset()

    def explain(self, word: str) -> str | None:
        """Return help on a keyword or a built-in name, with an example."""
        return None

    def express(self, score: Score, name: str) -> str:
        """Return source that gives the score's notes; `name` is for languages that need one."""
        raise TuttiError(f"music cannot be printed as {type(self).__name__}")

    def completions(self, before: str) -> list[str]:
        """List words, beyond keywords and `names`, that could follow the text `before`."""
        return []

    def arguments(self, place: str) -> dict[str, str]:
        """Describe the words that fit a place, such as VOICE, in one of its commands."""
        return {}

    def browse(self, module: str) -> dict[str, str] | None:
        """Describe the names of a module, if the language has modules."""
        return None

    def usage(self, before: str) -> str | None:
        """Return a line of help for what is being typed."""
        return None

    def unfinished(self, source: Source) -> bool:
        """Tell whether an entry goes on; an empty last line is an Enter on an empty line."""
        try:
            self.parse(source)
        except TuttiError as error:
            return isinstance(error, UnfinishedError)
        return False

    def was_unfinished(self, source: Source) -> bool:
        """Tell whether an entry that ends here would have gone on by the rules of version 1."""
        return False

    def may_go_on(self, entry: Source, line: str) -> bool:
        """Tell whether, in a file, a further line would belong to an entry that could end here."""
        return False

    def comment_end(self, code: str) -> int | None:
        """Return where a text's opening comment in brackets ends: 0 if none, None if never."""
        return 0
