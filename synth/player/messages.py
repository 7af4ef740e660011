"""What the shell and the player process say to each other, beside cues."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..audio import Studio
from ..clocks.clock import Pulse
from ..devices.output import Output
from ..midi.constants import Message
from ..score import Voice
from .api import ClockKind, Port
from .chunks import Chunk


class Open(NamedTuple):
    """Make `request` the main output, or with None, the best there is."""

    request: str | None
    remembered: str | None = None
    studio: Studio = Studio()
    struck: bytes | None = None  # from a player that died: its output is awaited, and silenced


class Connect(NamedTuple):
    """Open an output for routes."""

    request: str


class Reserve(NamedTuple):
    channels: frozenset[tuple[Port, int]]


class Latency(NamedTuple):
    request: str
    seconds: float


class Thru(NamedTuple):
    request: str | None
    voice: Voice | None


class Follow(NamedTuple):
    clock: ClockKind
    request: str | None = None


class Pause(NamedTuple):
    is_paused: bool


class Ping(NamedTuple):
    """Ask for a `Report`."""


Order = Open | Connect | Reserve | Latency | Thru | Follow | Pause | Ping


class Request(NamedTuple):
    """An order that gets an `Answer` of the same number, after a `Report`."""

    number: int
    order: Order


class Answer(NamedTuple):
    number: int
    value: object  # a `TuttiError`, if the order was refused


class Opened(NamedTuple):
    output: Output
    settled: float = 0.0  # the time from which the output loses nothing


class Feed(NamedTuple):
    source: int
    chunk: Chunk


class Notice(NamedTuple):
    text: str


class Crashed(NamedTuple):
    cause: str


class Position(NamedTuple):
    """Where the player is in a source."""

    beat: float
    tempo: float


class Jump(NamedTuple):
    """The song has moved to `position`. The beats halt until a cue has moved the loops there."""

    number: int
    position: Fraction


class Beats(NamedTuple):
    """The player's clock, once it has followed so many cues."""

    cues: int = 0
    pulse: Pulse = Pulse()
    halted: Fraction | None = None  # the beat at which it stands still
    jump: Jump | None = None
    clock: str | None = None  # the name of the one that is followed
    peers: int | None = None


class Report(NamedTuple):
    beats: Beats = Beats()
    positions: Mapping[int, Position] = {}
    phrase: int | None = None  # the source of the one-off phrase under way
    sounding: tuple[int, ...] = ()
    places: Mapping[str, tuple[int, ...]] = {}
    struck: bytes = b""  # a flag for each channel and pitch that has had a note
    outputs: tuple[str, ...] = ()  # those that are open
    connected: bool = True  # whether the main one is
    absent: tuple[str, ...] = ()
    lead: float = 0.0
    heard: bytes = b""  # the steps since the last report, pickled
    moment: tuple[Fraction, Fraction] = (Fraction(0), Fraction(0))  # as a beat and as a position
    keys: tuple[tuple[float, Message], ...] = ()  # the keyboard's notes since the last report
