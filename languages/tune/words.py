"""Tune's keywords, and how to know an entry as Tune at a glance."""

import re

from ..common.claims import Claim

RESERVED = ("if", "then", "else", "let", "letfun", "in", "end", "true", "false")
COMMANDS = ("show", "read", "write", "run", "repeat", "reverse")
KEYWORDS = RESERVED + COMMANDS
USAGE = {
    "if": "if CONDITION then VALUE else VALUE",
    "let": "let NAME = VALUE in BODY end",
    "letfun": "letfun NAME(PARAMETER) = VALUE in BODY end",
    "repeat": "repeat COUNT : TUNE",
    "reverse": "reverse TUNE",
    "show": "show VALUE",
    "write": "write TUNE : FILE",
    "run": "run FILE",
}
COMMENT = r"#.*+"
BLANKS = rf"(?:[ \t\n]++|{COMMENT})*+"
NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
NOTE = (
    rf"\({BLANKS}(?P<pitch>[CDFGA]#|[A-GR]){BLANKS},{BLANKS}"
    rf"(?P<units>[0-9]++){BLANKS}(?:/{BLANKS}(?P<divisor>[0-9]++){BLANKS})?\)"
)

# Comments are stepped over whole: a search from every `(` inside one would be quadratic.
_SIGN = re.compile(rf"{BLANKS}letfun(?![A-Za-z0-9_])|(?:[^#(]++|{COMMENT}|(?!{NOTE})\()*+\(")


def claim(code: str) -> Claim:
    return Claim.IF_IT_PARSES if _SIGN.match(code) else Claim.NONE
