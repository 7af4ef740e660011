"""What the shell may ask of a player. Beats are quarter notes."""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Literal, NamedTuple

from ..errors import TuttiError
from ..score import Music, Score, Voice
from .loop import Loop

ClockKind = Literal["internal", "midi", "link"]
Port = str | None  # an output, as `:port` would take it; None is the main one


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
    swapping: bool  # true while new music waits for a bar line
    stopping: bool = False  # true while it waits for its last
    muted: bool = False
    level: float = 100  # percent
    places: tuple[int, ...] = ()  # in their source, of the notes that sound


class Status(NamedTuple):
    """A moment of playing, for the eye."""

    output: str = "none"
    connected: bool = True
    tempo: float | None = None  # of the loops or a clock from outside, else of the one-off phrase
    metre: tuple[int, int] = (4, 4)
    beat: float | None = None  # since the grid began; None while there are no loops
    loops: tuple[LoopStatus, ...] = ()
    phrase: Progress | None = None
    sounding: tuple[int, ...] = ()  # pitches
    clock: str | None = None  # the name of the one that is followed
    peers: int | None = None
    halted: bool = False  # whether that clock has stopped, or has yet to start
    absent: tuple[str, ...] = ()  # the outputs that routes wait for


def nothing_heard() -> TuttiError:
    return TuttiError("nothing has been heard yet", "play or loop something first")


class Player:
    """What every player does. This one makes no sound and takes no time.

    What cannot be played is refused with a `TuttiError` before anything changes.
    """

    def play(self, music: Music, *, replace: bool) -> None:
        """Play once: in place of the one-off phrases under way, or after them."""

    def once(self, music: Music, *, replace: bool = False) -> None:
        """Play once from the next bar line, in the loops' tempo; with no loops, as a phrase.

        With `replace` it cuts in as `play` does, and also ends the last that was played so.
        """

    def set_loops(self, loops: Mapping[str, Loop], *, together: bool = False) -> None:
        """Make these the loops, and stop any other. Only what differs is changed.

        Levels, controllers, mutes and stops are heard at once, and the rest from a bar line.
        With `together`, all is heard from one bar line.
        """

    def set_quantize(self, bars: int | None) -> None:
        """Have starts, swaps, mutes and stops wait for a multiple of so many bars."""

    def is_looping(self, name: str) -> bool:
        """Tell whether a loop that was started plays still; endless music may fail midway."""
        return True

    def end_loops(self) -> None:
        """Stop the loops at once, and let the one-off phrases play on."""

    def stop(self) -> None:
        """Stop everything at once."""

    def panic(self) -> None:
        """Stop everything, and send all-notes-off on all channels."""

    def pause(self) -> None:
        """Release every note, and hold the music where it is."""

    def resume(self) -> None:
        """Go on from a pause. Loops that follow a clock go on from where that has come to."""

    def set_tempo(self, tempo: Fraction | None) -> None:
        """Override every tempo at once and with no jump; None lifts the override."""

    def follow(self, clock: ClockKind, port: str | None = None) -> str:
        """Take the beat from this clock, which for MIDI comes from an input; return its name."""
        return port or clock

    def send_clock(self, ports: Collection[Port]) -> None:
        """Send MIDI clock, start, stop and song position to these outputs and no other."""

    def connect(self, port: str) -> str:
        """Open an output for routes, and return its full name. One that is absent is awaited."""
        return port

    def reserve(self, channels: Collection[tuple[Port, int]]) -> None:
        """Keep other voices off these channels of routes, whether or not their music plays."""

    def set_latency(self, port: str, seconds: float) -> str:
        """Send so much earlier to an output, now or later; return its full name if it is open."""
        return port

    def set_thru(self, port: str | None, voice: Voice | None) -> str:
        """Let an input sound as this voice would, or with no voice, not; return its name."""
        return port or ""

    def set_idle(self, idle: bool) -> None:
        """Say whether the shell waits for input. While it does not, a script keeps its time."""

    def wait(self, count: Fraction, *, bars: bool = False) -> None:
        """Let beats or bars pass, at the tempo of the loops, else of the override, else 120.

        It may return a moment early; what is asked next still takes effect when they have passed.
        """

    def finish(self, progress: Callable[[Progress], None] | None = None) -> None:
        """Wait for the one-off phrases to end; raise the error of a stream that failed."""

    def capture(self, bars: int | None = None) -> Score:
        """Return what was heard: the last whole bars, or all of the last hour."""
        raise nothing_heard()

    def status(self) -> Status:
        """Answer at once, from any thread."""
        return Status()

    def close(self) -> None:
        """Release every note and the outputs."""


class SilentPlayer(Player):
    """The player of `tutti run` and of replay."""
