"""Vitry for Pygments."""

from typing import ClassVar

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from .lexer import COMMENT, NAME, NUMBER, OPERATOR, QUOTED, STRING
from .words import KEYWORDS


class VitryLexer(RegexLexer):
    name = "Vitry"
    aliases = ("vitry",)
    filenames = ("*.vitry",)
    tokens: ClassVar = {
        "root": [
            (r"\s+", Text.Whitespace),
            (rf"{COMMENT}|#\|[\s\S]*|\A#!.*", Comment),
            (rf'{STRING}|"[\s\S]*', String),
            (words((*KEYWORDS, "recur"), suffix=r"\b"), Keyword),
            (r"(?:true|false)\b", Keyword.Constant),
            (r"[a-g][sb]?[0-8]\b", String.Symbol),
            (QUOTED, Name.Constant),
            (NAME, Name),
            (NUMBER, Number),
            (rf"{OPERATOR}|[=:]", Operator),
            (r"[,()\[\]{}]", Punctuation),
            (r".", Text),
        ]
    }
