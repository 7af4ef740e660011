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
MEANINGS = {
    "if": "Gives the first value if the condition is true, and else the second.",
    "let": "Gives BODY, in which NAME holds VALUE.",
    "letfun": "Gives BODY, in which NAME is a function. VALUE may call it.",
    "repeat": "Gives the tune COUNT times over.",
    "reverse": "Gives the notes in the opposite order.",
    "show": "Prints the value, and plays it if it is a tune.",
    "write": "Writes the tune as a MIDI file, replacing any of that name.",
    "run": "Plays a MIDI file.",
    "read": "`read` gives an integer from a line of input.",
    "true": "`true` and `false` are the booleans.",
    "false": "`true` and `false` are the booleans.",
}
COMMENT = r"#(?!\|).*+"  # as the shell knows it: there `#|` opens one of Vitry's, which may run on
_COMMENT = r"#.*+"
BLANKS = rf"(?:[ \t\n]++|{_COMMENT})*+"
NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
NOTE = (
    rf"\({BLANKS}(?P<pitch>[CDFGA]#|[A-GR]){BLANKS},{BLANKS}"
    rf"(?P<units>[0-9]++){BLANKS}(?:/{BLANKS}(?P<divisor>[0-9]++){BLANKS})?\)"
)
# An operator with blanks on both sides, or a slice.
OPERATION = re.compile(r"\s(?:[-+*/|<>]|[=!<>:]=|&&|\|\|)\s|\[[^\[\]:]*+:")

# Comments are stepped over whole: a search from every `(` inside one would be quadratic.
_SIGN = re.compile(rf"{BLANKS}letfun(?![A-Za-z0-9_])|(?:[^#(]++|{_COMMENT}|(?!{NOTE})\()*+\(")
_MISSPELT = re.compile(r"[^#\n]{0,200}?\( *(?:[A-H]#?[b0-9]|[BEH]#|H|[a-h]#) *, *[0-9][0-9./]* *\)")


def claim(code: str) -> Claim:
    if _MISSPELT.match(code):
        return Claim.KEYWORD
    return Claim.IF_IT_PARSES if _SIGN.match(code) else Claim.NONE
