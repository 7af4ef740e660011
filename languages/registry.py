"""The languages that exist. Each is a package, and none is imported before it is needed."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

from .common.claims import Claim

if TYPE_CHECKING:
    from pygments.lexer import Lexer

    from .api import Language
    from .host import Host


class Words(Protocol):
    """A language's `words` module, which is light enough to ask at every key press."""

    KEYWORDS: tuple[str, ...]
    COMMENT: str  # a pattern for one that runs to the end of its line

    def claim(self, code: str) -> Claim: ...


class Listing(NamedTuple):
    name: str
    ending: str
    summary: str
    brings: tuple[str, ...] = ()  # `commands` and `verbs`, if it has those modules; both are light

    @property
    def title(self) -> str:
        return self.name.capitalize()

    def module(self, part: str) -> Any:
        return import_module(f".{self.name}.{part}", __package__)

    def words(self) -> Words:
        return cast(Words, self.module("words"))

    def start(self, host: "Host") -> "Language[Any]":
        return cast("Language[Any]", getattr(self.module("language"), self.title)(host))

    def highlighter(self) -> "Lexer":
        lexer = getattr(self.module("highlight"), f"{self.title}Lexer")
        return cast("Lexer", lexer(stripnl=False, ensurenl=False))

    def help(self) -> str:
        from importlib.resources import files

        return (files(f"{__package__}.{self.name}") / "help.txt").read_text(encoding="utf-8")


# In the order in which they may claim an entry.
LANGUAGES = {
    listing.name: listing
    for listing in (
        Listing("satie", ".rules", "rules of harmony, checked and solved", ("commands", "verbs")),
        Listing("bud", ".bmb", "patterns and random grammars"),
        Listing("motif", ".mtf", "notation"),
        Listing("tune", ".tune", "expressions over melodies"),
        Listing("vitry", ".vitry", "a functional language for composing", ("commands",)),
    )
}
NOTATION = "motif"  # the first home language, and the one in which a recording is written
# Those that need no keyword to open an entry, in the order in which they stand in for the home one.
STAND_INS = ("vitry", "motif", "tune")
