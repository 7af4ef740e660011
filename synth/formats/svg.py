"""Write a Score as engraved pages, one below the other in one SVG picture."""

import subprocess
import sys

from ..errors import TuttiError
from ..limits import LimitError
from ..notation import engraver
from ..notation.layout import lay_out
from ..notation.limits import Limits
from ..notation.sheet import Conventions, Sheet
from ..score import Score
from . import Options
from .musicxml.writer import document

# verovio misplaces an inner tuplet's number, and moves a key signature to the start of its bar.
_CONVENTIONS = Conventions(nested_tuplets=False, keys_within_bars=False)
_LIMITS = Limits("an SVG picture", notes=20_000, bars=10_000, parts=100)
_MAX_SECONDS = 120
_ADVICE = "write `.musicxml` or `.ly`, and engrave that"


def encode(score: Score, options: Options | None = None) -> bytes:
    return engraved(document(sheet_of(score, options or Options())))


def sheet_of(score: Score, options: Options) -> Sheet:
    return lay_out(score, _CONVENTIONS._replace(hymn=options.hymn), _LIMITS)


def engraved(source: str) -> bytes:
    """Return the picture of a MusicXML document."""
    # In a process of its own, verovio can be interrupted, and cannot take the shell down with it.
    command = [sys.executable, "-P", "-m", engraver.__name__]
    try:
        done = subprocess.run(
            command, input=source.encode(), capture_output=True, timeout=_MAX_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        message = f"this music is over the limit of {_MAX_SECONDS} seconds of engraving"
        raise LimitError(message, _ADVICE) from None
    if done.returncode == engraver.NO_VEROVIO:
        raise TuttiError("engraving needs the verovio library", "pip install verovio")
    if done.returncode:
        raise TuttiError("verovio could not engrave this music", _ADVICE)
    return done.stdout
