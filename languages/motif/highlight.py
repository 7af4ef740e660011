"""Motif for Pygments."""

from typing import ClassVar

from pygments.lexer import RegexLexer, bygroups
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from .lexer import DECLARED, DURATION, MARK, NAME, NOTE, OCTAVE, REPEAT, STRING, TEMPLATE
from .words import COMMENT


class MotifLexer(RegexLexer):
    name = "Motif"
    aliases = ("motif",)
    filenames = ("*.mtf",)
    tokens: ClassVar = {
        "root": [
            (r"\s+", Text.Whitespace),
            (rf"{COMMENT}|\A#!.*", Comment.Single),
            (r"(@key)(\s+)([\w#]+\s*\w*)", bygroups(Keyword, Text.Whitespace, Name.Constant)),
            (r"(@dynamic)(\s+)(\w+ *\.\. *\w+)", bygroups(Keyword, Text.Whitespace, Name.Constant)),
            (STRING, String.Double),
            (r"(@\w+)(\s+)(\d+(?:\s*/\s*\d+)?)", bygroups(Keyword, Text.Whitespace, Number)),
            (r"(@\w*)(\s*)(\w*)", bygroups(Keyword, Text.Whitespace, Name.Constant)),
            (rf"{DECLARED}|{TEMPLATE}", Name.Function),
            (rf"{NOTE}|~", String.Symbol),
            (NAME, Name),
            (rf"{OCTAVE}|{DURATION}|{REPEAT}|[=&]", Operator),
            (MARK, Keyword),
            (r"[()\[\]{}<>:$|]", Punctuation),
            (r".", Text),
        ]
    }
