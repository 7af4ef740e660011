"""A statement's colours, from its language's Pygments lexer, as the protocol's semantic tokens."""

import re
from functools import cache, lru_cache

from pygments import token

from ...languages.common.source import straighten
from ...languages.registry import LANGUAGES
from ..engine.dispatch import COMMAND
from .statements import KEPT

# The first that a token is a kind of.
_KINDS = (
    (token.Comment, "comment"),
    (token.Keyword.Type, "type"),
    (token.Keyword, "keyword"),
    (token.Number, "number"),
    (token.String, "string"),
    (token.Literal, "enumMember"),
    (token.Name.Builtin, "function"),
    (token.Name.Function, "function"),
    (token.Name.Constant, "enumMember"),
    (token.Name, "variable"),
    (token.Operator, "operator"),
)
LEGEND = list(dict.fromkeys(name for _, name in _KINDS))

_highlighter = cache(lambda language: LANGUAGES[language].highlighter())


@lru_cache(KEPT)
def colours(language: str | None, text: str) -> list[tuple[int, int, int]]:
    """Return the start, end and index in `LEGEND` of each token, cut at the ends of lines."""
    if language is None:
        word = COMMAND.match(text)
        return [(word.start(1) - 1, word.end(1), LEGEND.index("keyword"))] if word else []
    found = []
    for start, kind, piece in _highlighter(language).get_tokens_unprocessed(straighten(text)):
        if name := next(
            (name for general, name in _KINDS if token.is_token_subtype(kind, general)), None
        ):
            lines = re.finditer(r"\S.*", piece)
            found += [(start + s.start(), start + s.end(), LEGEND.index(name)) for s in lines]
    return found
