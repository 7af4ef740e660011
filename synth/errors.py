"""The error that a user is meant to read. Any other exception is a bug of ours."""

from collections.abc import Iterable


class TuttiError(Exception):
    """What is wrong, in the user's words, and apart from that what to do about it."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint


def quote(text: object, most: int = 60) -> str:
    """Put the user's words in backticks, shortened to fit in a message."""
    words = str(text)
    return f"`{words}`" if len(words) <= most else f"`{words[: most - 3]}...`"


def plural(count: int, noun: str) -> str:
    """Return `1 note` or `2 notes`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known name that `word` was most likely meant to be."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known if name != word}
    close = get_close_matches(word.lower()[:200], by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[close[0]] if close else None


def suggest(word: str, known: Iterable[str]) -> str | None:
    """Return a hint that offers the nearest known name, if one is near."""
    name = nearest(word, known)
    if name is None:
        return None
    case = " Case matters." if name.lower() == word.lower() else ""
    return f"did you mean {quote(name)}?{case}"
