"""Vitry's keywords. It claims no entry: nearly any row of words reads as Vitry."""

from ..common.claims import Claim

KEYWORDS = (
    *("let", "where", "loop", "fn", "if", "then", "else", "match", "do", "delay"),
    *("in", "module", "import", "as", "type", "implicit", "imply", "infix"),
)
COMMENT = ";.*"


def claim(code: str) -> Claim:
    return Claim.NONE
