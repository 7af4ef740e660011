"""Satie for Pygments."""

from typing import ClassVar

from pygments.lexer import RegexLexer, bygroups
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from . import words
from .lexer import FILE, LETTER, NUMBER, SIGN


def _any_of(spellings: tuple[str, ...]) -> str:
    return rf"(?:{'|'.join(spellings)})(?!{LETTER})"


class SatieLexer(RegexLexer):
    name = "Satie"
    aliases = ("satie",)
    filenames = ("*.rules",)
    tokens: ClassVar = {
        "root": [
            (r"\s+", Text.Whitespace),
            (rf"{words.COMMENT}|\A#!.*", Comment.Single),
            (rf"(INCLUDE:)(\s*)({FILE})", bygroups(Keyword, Text.Whitespace, String)),
            (words.HEAD, Keyword),
            ("|".join(words.HYPHENATED), Operator.Word),
            (words.TITLE, String),
            (_any_of(words.SETTINGS + words.OPERATORS), Operator.Word),
            (_any_of(words.CONSTANTS), Keyword.Constant),
            (_any_of(words.CONNECTIVES), Keyword),
            (_any_of(words.TYPES), Keyword.Type),
            (NUMBER, Number),
            (rf"{LETTER}++(?=\()", Name.Function),
            (rf"{LETTER}+", Name),
            (SIGN, Operator),
            (r"[()\[\],]", Punctuation),
            (r".", Text),
        ]
    }
