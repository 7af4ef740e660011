"""What the shell may ask of a player. Beats are quarter notes."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple, Protocol

from ..score import Music


class Output(NamedTuple):
    """Where the sound goes."""

    name: str  # as `:port` would take it: a port's name, `virtual`, `builtin`, `none` or a URL
    description: str  # for the banner
    advice: str | None = None  # how to get sound, when none was found
    is_guess: bool = False  # a MIDI port that nobody asked for, and that may make no sound


NO_OUTPUT = Output("none", "none")


class Ports(NamedTuple):
    """The names of the MIDI ports that exist now."""

    outputs: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    advice: str | None = None  # how to get ports, when there is no MIDI library or system


class Progress(NamedTuple):
    """How far a one-off phrase has come, in seconds. Endless music has no total."""

    elapsed: float
    total: float | None


class LoopStatus(NamedTuple):
    name: str
    position: float  # beats into its period
    period: float | None  # None for a stream
    programs: tuple[int, ...]
    started: bool  # false while it waits for its first bar line
    swapping: bool  # true while new music waits for the next bar line


class Status(NamedTuple):
    """A moment of playing, for the eye."""

    output: str = "none"
    connected: bool = True
    tempo: float | None = None  # of the loops, else of the one-off phrase
    metre: tuple[int, int] = (4, 4)
    beat: float | None = None  # since the grid began; None while there are no loops
    loops: tuple[LoopStatus, ...] = ()
    phrase: Progress | None = None
    sounding: tuple[int, ...] = ()  # pitches


class Player(Protocol):
    """Only `wait` and `finish` take time. Music that cannot be played is refused with a
    `TuttiError` before anything changes."""

    def play(self, music: Music, *, replace: bool) -> None:
        """Play once: in place of the one-off phrases under way, or after them."""

    def loop(self, phrases: Mapping[str, Music]) -> None:
        """Start these loops together, swapping the music of any that plays already."""

    def is_looping(self, name: str) -> bool:
        """Tell whether a loop that was started plays still; endless music may fail midway."""

    def mute(self, name: str, muted: bool) -> None:
        """Silence a loop at once, or let it be heard again; it keeps its place either way."""

    def stop(self, name: str | None = None) -> None:
        """Stop one loop, or everything, at once."""

    def panic(self) -> None:
        """Stop everything, and send all-notes-off on all channels."""

    def set_tempo(self, tempo: Fraction | None) -> None:
        """Override every tempo at once and with no jump; None lifts the override."""

    def set_clock(self, sending: bool) -> None:
        """Send MIDI clock, start and stop, or cease to."""

    def wait(self, beats: Fraction) -> None:
        """Let beats pass, at the tempo of the loops, else of the override, else 120.

        It may return a moment early; what is asked next still takes effect when they have passed.
        """

    def finish(self, progress: Callable[[Progress], None] | None = None) -> None:
        """Wait for the one-off phrases to end; raise the error of a stream that failed."""

    def status(self) -> Status:
        """Answer at once, from any thread."""

    def close(self) -> None:
        """Release every note and the output."""


class SilentPlayer:
    """The player of `tutti run` and of replay: it makes no sound and takes no time."""

    def play(self, music: Music, *, replace: bool) -> None: ...
    def loop(self, phrases: Mapping[str, Music]) -> None: ...
    def mute(self, name: str, muted: bool) -> None: ...
    def stop(self, name: str | None = None) -> None: ...
    def panic(self) -> None: ...
    def set_tempo(self, tempo: Fraction | None) -> None: ...
    def set_clock(self, sending: bool) -> None: ...
    def wait(self, beats: Fraction) -> None: ...
    def finish(self, progress: Callable[[Progress], None] | None = None) -> None: ...
    def close(self) -> None: ...

    def is_looping(self, name: str) -> bool:
        return True

    def status(self) -> Status:
        return Status()
