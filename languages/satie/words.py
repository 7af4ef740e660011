"""Satie's keywords, and how to know an entry as Satie at a glance."""

import re

from ..common.claims import Claim

RULE_HEADS = ("REQUIRE:", "DISALLOW:", "PREFER:", "AVOID:")
DECLARATIONS = ("DECLARE VOICES:", "DECLARE LENGTH:", "DECLARE KEY:", "DECLARE STEP:")
HEADS = (*DECLARATIONS, "DEFINE:", "INCLUDE:", *RULE_HEADS)
REFUSED_HEADS = ("DECLARE TIME UNIT TICKS:",)
HYPHENATED = ("pitches-of", "contour-of", "diads-of", "interval-bt", "is-not")
# Unlike those above, these end at the end of a word, since `key-offset` is a subtraction.
SETTINGS = ("key-of", "mode-of", "strength-of", "phrase-of")
OPERATORS = ("not", "and", "or", "at", "contains", "in", "is", "flatten", "mod")
CONSTANTS = ("true", "false", "up", "down")
CONNECTIVES = ("forall", "exists", "where", "weight", "of")
SCALAR_TYPES = ("Voice", "Pitch", "Interval", "TimeStep", "Integer", "Boolean")
SEQUENCE_TYPES = ("TimeSeries", "List")
TYPES = SCALAR_TYPES + SEQUENCE_TYPES
# Without the types: `voice` and `interval` are good names, not keywords in the wrong case.
KEYWORDS = HEADS + HYPHENATED + SETTINGS + OPERATORS + CONSTANTS + CONNECTIVES

# What makes a step. `DECLARE STEP:` names the first two; without it, notes are counted.
BEAT, NOTE, COUNT = "beat", "note", "count"

TITLE = r'["\u201c][^"\u201c\u201d\n]*["\u201d]'
COMMENT = r";.*"
BLANKS = rf"(?:[ \t\n]+|{COMMENT})*+"
HEAD = "|".join(HEADS + REFUSED_HEADS)

_OPENING = re.compile(rf"{BLANKS}(?:{HEAD})")


def claim(code: str) -> Claim:
    return Claim.CERTAIN if _OPENING.match(code) else Claim.NONE
