"""How a language says, from a glance at an entry, that the entry is its own."""

from enum import Enum, auto


class Claim(Enum):
    NONE = auto()
    IF_IT_PARSES = auto()
    KEYWORD = auto()  # if it parses; and if it fails everywhere, this language's error is shown
    CERTAIN = auto()

    @property
    def is_made(self) -> bool:
        return self is not Claim.NONE
