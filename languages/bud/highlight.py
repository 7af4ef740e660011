"""Bud for Pygments."""

from typing import ClassVar

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, String, Text

from .lexer import FREE_NAME, NAME
from .words import MONOIDS, NEW, OLD, SHAPES, SHARED

_END = r"(?![\w'])"
_COMMENTS = [(r"#.*", Comment.Single), (r"\{", Comment.Multiline, "comment")]
_ARGUMENTS = [
    *_COMMENTS,
    (r"[^\S\n]+", Text.Whitespace),
    (words((*SHAPES, *MONOIDS), suffix=_END), Name.Constant),
    (rf"%[ \t]*{FREE_NAME}", Name.Label),
    (r"-*[0-9]+(?![\w'])", Number),
    (NAME, Name),
    (r"[*.]", String.Symbol),
    (r"[;+]", Operator),
    (r".", Text),
]


class BudLexer(RegexLexer):
    name = "Bud"
    aliases = ("bud",)
    filenames = ("*.bmb",)
    tokens: ClassVar = {
        "root": [
            (r"\n", Text.Whitespace),
            (words(OLD, suffix=_END), Keyword, "line"),
            (words((*NEW, *SHARED), suffix=_END), Keyword),
            *_ARGUMENTS,
        ],
        "line": [(r"\n", Text.Whitespace, "#pop"), *_ARGUMENTS],
        "comment": [
            (r"[^{}]+", Comment.Multiline),
            (r"\{", Comment.Multiline, "#push"),
            (r"\}", Comment.Multiline, "#pop"),
        ],
    }
