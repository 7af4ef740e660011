"""How a verb of the command line is declared, by the shell or by a language."""

from argparse import ArgumentTypeError
from fractions import Fraction
from typing import Any, NamedTuple

from ...synth.errors import quote

Arguments = dict[str, dict[str, Any]]  # each name or flag, with its settings for argparse

FLAG = {"action": "store_true"}
TWO_STAVES = "--two-staves"
OUT: Arguments = {
    "-o": {"dest": "out", "metavar": "OUT", "help": "a file, such as .mid .mp3 .svg or .html"},
    TWO_STAVES: FLAG | {"help": "engrave four voices as in a hymn book"},
}


class Verb(NamedTuple):
    """`function` is `module:name` in the package that declares the verb, and is imported late.

    A language's takes the options and a `Workbench`, and returns False if the answer is no.
    """

    function: str
    arguments: Arguments
    summary: str
    aliases: tuple[str, ...] = ()


def seconds(text: str) -> Fraction:
    try:
        if (value := Fraction(float(text)).limit_denominator(1_000_000)) > 0:
            return value
    except (ValueError, OverflowError):
        pass
    raise ArgumentTypeError(f"{quote(text)} is not a number of seconds above 0")
