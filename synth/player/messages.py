"""What the shell and the player process say to each other, beside cues."""

from collections.abc import Mapping
from typing import NamedTuple

from .api import Output
from .chunks import Page


class Open(NamedTuple):
    """Open `request`, or with None, the default output."""

    request: str | None
    remembered: str | None = None
    soundfont: str | None = None
    struck: bytes | None = None  # from a player that died: its output is awaited, and silenced


class Feed(NamedTuple):
    reel: int
    page: Page


class Ping(NamedTuple):
    """Ask for a `Report`."""


class Opened(NamedTuple):
    output: Output
    lead: float
    settled: float = 0.0  # the time from which the output loses nothing


class Refused(NamedTuple):
    message: str
    hint: str | None = None


class Finished(NamedTuple):
    reel: int
    failed: bool


class Notice(NamedTuple):
    text: str


class Crashed(NamedTuple):
    cause: str


class Position(NamedTuple):
    """Where the player is in a reel."""

    beat: float
    tempo: float


class Report(NamedTuple):
    positions: Mapping[int, Position] = {}
    phrase: int | None = None  # the reel of the one-off phrase under way
    sounding: tuple[int, ...] = ()
    struck: bytes = b""  # a flag for each channel and pitch that has had a note
    connected: bool = True
    lead: float = 0.0
