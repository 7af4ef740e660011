"""Bud's keywords, and how to know an entry as Bud at a glance."""

import re

from ..common.claims import Claim

# A keyword of 2020 opens a line; one of 2023 opens free text; a shared one keeps the layout.
OLD = (
    *("help", "quit", "set_scale", "set_root", "set_tempo", "set_sounds", "multi_pattern"),
    *("transpose", "repeat", "transform", "partial_compose", "full_compose", "binarily_compose"),
    *("temporize", "rhythmize", "harmonize", "arpeggiate", "mobiusate"),
)
NEW = (
    *("scale", "root", "tempo", "sounds", "monoid", "multi-pattern", "inverse"),
    *("concatenate-repeat", "stack", "stack-repeat", "partial-compose", "full-compose"),
    *("homogeneous-compose", "mono-colorize"),
)
SHARED = ("show", "play", "write", "mirror", "concatenate", "colorize", "generate")
KEYWORDS = (*OLD, *NEW, *SHARED)
SHAPES = ("partial", "full", "colored", "homogeneous")
MONOIDS = ("add", "mul", "cyclic", "mul-mod", "max")
COMMENT = r"#(?!\|).*"  # `#|` opens one of Vitry's, which may run on
COMMENT_BRACKET = "{"

_BRACE = re.compile("[{}]")
_OPENING = re.compile(r"(?:\s+|#.*)*+(\{|[\w']*(?:-[A-Za-z][\w']*)?)")


def comment_end(code: str, start: int) -> int | None:
    """Return the offset after the `}` that closes the `{` at `start`, if one does."""
    depth = 0
    for brace in _BRACE.finditer(code, start):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return brace.end()
    return None


def claim(code: str) -> Claim:
    offset: int | None = 0
    while offset is not None and (opening := _OPENING.match(code, offset)):
        word = opening[1]
        if word in KEYWORDS:
            return Claim.CERTAIN if "_" in word or "-" in word else Claim.KEYWORD
        offset = comment_end(code, opening.start(1)) if word == "{" else None
    return Claim.NONE
