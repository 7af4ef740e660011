"""Tune for Pygments."""

from typing import ClassVar

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from .lexer import PATH
from .words import COMMANDS, COMMENT, NAME, NOTE, RESERVED


class TuneLexer(RegexLexer):
    name = "Tune"
    aliases = ("tune",)
    filenames = ("*.tune",)
    tokens: ClassVar = {
        "root": [
            (r"\s+", Text.Whitespace),
            (COMMENT, Comment.Single),
            (rf"{NOTE}|\( *[CDFGA]#", String.Symbol),
            (rf"(letfun)(\s+)({NAME})", bygroups(Keyword, Text.Whitespace, Name.Function)),
            (words(RESERVED, suffix=r"\b"), Keyword),
            (rf"{NAME}(?=\s*=(?!=))", Name.Function),
            (rf"(run)( +)(?!#)({PATH})", bygroups(Name.Builtin, Text.Whitespace, String)),
            (r"(:)( *)([^\s;:)]+\.midi?\b)", bygroups(Punctuation, Text.Whitespace, String)),
            (words(COMMANDS, suffix=r"\b"), Name.Builtin),
            (NAME, Name),
            (r"[0-9]+", Number.Integer),
            (r":=|[-+*/=!<>&|]", Operator),
            (r"[()\[\]:;,]", Punctuation),
            (r".", Text),
        ]
    }
