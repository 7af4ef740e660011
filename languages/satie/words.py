"""Satie's keywords, and how to know an entry as Satie at a glance."""

import re

from ..common.claims import Claim

RULE_HEADS = ("REQUIRE:", "DISALLOW:", "PREFER:", "AVOID:")
HEADS = ("DECLARE VOICES:", "DECLARE LENGTH:", "DEFINE:", "INCLUDE:", *RULE_HEADS)
REFUSED_HEADS = ("DECLARE KEY:", "DECLARE TIME UNIT TICKS:")
HYPHENATED = ("pitches-of", "contour-of", "diads-of", "interval-bt", "is-not")
OPERATORS = ("not", "and", "or", "at", "contains", "in", "is", "flatten", "mod")
CONSTANTS = ("true", "false", "up", "down")
CONNECTIVES = ("forall", "exists", "where", "weight", "of")
SCALAR_TYPES = ("Voice", "Pitch", "Interval", "TimeStep", "Integer", "Boolean")
SEQUENCE_TYPES = ("TimeSeries", "List")
TYPES = SCALAR_TYPES + SEQUENCE_TYPES
# Without the types: `voice` and `interval` are good names, not keywords in the wrong case.
KEYWORDS = HEADS + HYPHENATED + OPERATORS + CONSTANTS + CONNECTIVES

COMMENT = r";.*"
BLANKS = rf"(?:[ \t\n]+|{COMMENT})*+"
HEAD = "|".join(HEADS + REFUSED_HEADS)

_OPENING = re.compile(rf"{BLANKS}(?:{HEAD})")


def claim(code: str) -> Claim:
    return Claim.CERTAIN if _OPENING.match(code) else Claim.NONE
