"""Colour the entry with its language's Pygments lexer, in the terminal's own sixteen colours."""

from collections.abc import Callable, Hashable
from functools import cache

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style
from prompt_toolkit.styles.pygments import pygments_token_to_classname

from ...languages.common.source import straighten
from ...languages.registry import LANGUAGES
from .classifier import LONG, Reading

_LONGEST_COLOURED = 100_000  # characters; more would slow every key press

STYLE = Style.from_dict(
    {
        "label": "bold ansigreen",
        "continuation": "ansibrightblack",
        "command": "bold ansiblue",
        "auto-suggestion": "ansibrightblack",
        "status": "reverse",
        "usage": "ansibrightblack",
        "loop": "ansigreen",
        "loop.muted": "ansibrightblack",
        "loop.waiting": "ansiyellow",
        "source": "ansibrightblack",
        "source.lit": "reverse ansiyellow",
        "pygments.comment": "italic ansibrightblack",
        "pygments.error": "ansired",
        "pygments.keyword": "bold ansimagenta",
        "pygments.keyword.type": "nobold ansigreen",
        "pygments.literal": "ansicyan",
        "pygments.literal.number": "ansiyellow",
        "pygments.name.builtin": "ansiblue",
        "pygments.name.constant": "ansigreen",
        "pygments.name.function": "bold",
        "pygments.name.label": "ansigreen",
        "pygments.operator": "ansimagenta",
    }
)

_highlighter = cache(lambda language: LANGUAGES[language].highlighter())
_style = cache(lambda token: f"class:{pygments_token_to_classname(token)}")


class EntryLexer(Lexer):
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._document = Document()
        self._lines: list[StyleAndTextTuples] = [[]]
        self._is_rough = False
        self._edition = 0

    def invalidation_hash(self) -> Hashable:
        return self._edition

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        """A key in a long entry has only its own line coloured, until `catch_up`."""
        old, new = self._document.lines, document.lines
        is_alike = len(old) == len(new) > LONG and len(document.text) <= _LONGEST_COLOURED
        edited = [n for n, line in enumerate(new) if line != old[n]] if is_alike else []
        self._is_rough = len(edited) == 1 and edited[0] > 0
        if self._is_rough:
            lines, language = list(self._lines), self._reading.shown(document.text).language
            lines[edited[0]] = _coloured(new[edited[0]], language)
        else:
            lines = self._colour(document.text)
        self._document, self._lines = document, lines
        return lambda number: lines[number] if number < len(lines) else []

    def catch_up(self) -> bool:
        """Tell whether what is on the screen was drawn in the wrong language or colours."""
        is_wrong = self._reading.catch_up() or (
            self._is_rough and _seen(self._colour(self._document.text)) != _seen(self._lines)
        )
        self._is_rough = False
        self._edition += is_wrong
        return is_wrong

    def _colour(self, text: str) -> list[StyleAndTextTuples]:
        if not text or len(text) > _LONGEST_COLOURED:
            return list(split_lines([("", text)]))
        choice = self._reading.shown(text)
        offset = choice.command.end if choice.command else 0
        code = _coloured(text[offset:], choice.language)
        return list(split_lines([("class:command", text[:offset]), *code]))


def _coloured(text: str, language: str | None) -> StyleAndTextTuples:
    fragments: StyleAndTextTuples = []
    offset = 0
    if language is not None:
        for _, token, piece in _highlighter(language).get_tokens_unprocessed(straighten(text)):
            fragments.append((_style(token), text[offset : offset + len(piece)]))
            offset += len(piece)
    return [*fragments, ("", text[offset:])]


def _seen(lines: list[StyleAndTextTuples]) -> StyleAndTextTuples:
    return [fragment for line in lines for fragment in line if fragment[1].strip()]
