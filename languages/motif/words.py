"""Motif's keywords, and how to know an entry as Motif at a glance."""

import re

from ..common.claims import Claim

KEYWORDS = ("@key", "@tempo", "@time", "@instrument", "@play", "@dynamic", "@pickup", "@title")
COMMENT = r"(?://|<--).*"
BLANKS = rf"(?:[ \t\n]+|{COMMENT})*+"

_OPENING = re.compile(rf"{BLANKS}@[A-Za-z]")


def claim(code: str) -> Claim:
    return Claim.CERTAIN if _OPENING.match(code) else Claim.NONE
