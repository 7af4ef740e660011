"""Colour the entry with its language's Pygments lexer, in the terminal's own sixteen colours."""

from collections.abc import Callable
from functools import cache

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style
from prompt_toolkit.styles.pygments import pygments_token_to_classname

from ...languages.common.source import straighten
from ...languages.registry import LANGUAGES
from .classifier import Reading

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


class EntryLexer(Lexer):
    def __init__(self, reading: Reading) -> None:
        self._reading = reading

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines = list(split_lines(self._fragments(document.text)))
        return lambda number: lines[number] if number < len(lines) else []

    def _fragments(self, text: str) -> StyleAndTextTuples:
        if not text or len(text) > _LONGEST_COLOURED:
            return [("", text)]
        choice = self._reading.shown(text)
        offset = choice.command.end if choice.command else 0
        fragments: StyleAndTextTuples = [("class:command", text[:offset])]
        if choice.language is not None:
            code = straighten(text[offset:])
            for _, token, piece in _highlighter(choice.language).get_tokens_unprocessed(code):
                style = f"class:{pygments_token_to_classname(token)}"
                fragments.append((style, text[offset : offset + len(piece)]))
                offset += len(piece)
        return [*fragments, ("", text[offset:])]
