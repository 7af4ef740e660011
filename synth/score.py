"""Music as immutable data. Time is whole ticks, `Score.resolution` of them to a quarter note."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

PERCUSSION = 128  # in place of a General MIDI program
BEND = 128  # in place of a controller number; its values run from 0 to 16383
VELOCITY = 80


class Style(NamedTuple):
    """How one note differs from a plain one. The first two are heard, the others printed."""

    bend: float = 0.0  # semitones above the note's pitch, from -2 to 2
    pan: int | None = None  # the value of controller 10
    gate: Fraction = Fraction(1)  # the note's duration over its written length
    dynamic: int | None = None  # the velocity that a dynamic mark should show
    accent: bool = False
    slur_start: bool = False
    slur_end: bool = False


class Note(NamedTuple):
    """One sound: `duration` is how long it is heard, and is at least one tick."""

    start: int
    duration: int
    pitch: int
    velocity: int = VELOCITY
    style: Style | None = None


class Control(NamedTuple):
    """A change of a controller, or of `BEND`, for a whole voice."""

    time: int
    number: int
    value: int


class Voice(NamedTuple):
    """One line of music. Notes and controls are in order of time; notes may overlap.

    Voices with the same name and program belong to one performer, and are printed as one part.
    """

    name: str
    program: int
    notes: tuple[Note, ...]
    controls: tuple[Control, ...] = ()


class Key(NamedTuple):
    """A key signature; flats count as negative sharps."""

    sharps: int = 0
    minor: bool = False

    @property
    def written(self) -> "Key":
        """This key, or one of the same sounds where this would need double accidentals."""
        return self if abs(self.sharps) <= 7 else Key((self.sharps + 6) % 12 - 6, self.minor)


class Score(NamedTuple):
    """A finite piece.

    `length` is where whatever follows begins: it includes closing rests, and a held note may ring
    past it.
    """

    voices: tuple[Voice, ...] = ()
    length: int = 0
    resolution: int = 1
    tempo: Fraction = Fraction(120)  # quarter notes a minute
    metre: tuple[int, int] = (4, 4)
    key: Key = Key()
    title: str = ""

    @property
    def quarters(self) -> Fraction:
        return Fraction(self.length, self.resolution)

    @property
    def bar(self) -> Fraction:
        """The length of a bar in quarter notes."""
        return Fraction(4 * self.metre[0], self.metre[1])

    @property
    def tick_seconds(self) -> Fraction:
        return Fraction(60, self.resolution) / self.tempo

    @property
    def seconds(self) -> Fraction:
        return self.length * self.tick_seconds

    @property
    def note_count(self) -> int:
        return sum(len(voice.notes) for voice in self.voices)

    @property
    def end(self) -> int:
        """The tick at which the length is over and the last note has ended."""
        ends = (note.start + note.duration for voice in self.voices for note in voice.notes)
        return max(self.length, max(ends, default=0))


class Stream(NamedTuple):
    """Music that may never end: short Scores laid end to end.

    Each call of `draw` starts the same music from its beginning, and any thread may call it.
    Drawing may raise `TuttiError`. A voice keeps its name and program from one Score to the next.
    """

    draw: Callable[[], Iterator[Score]]
    endless: bool = False  # whether it is known to be


Music = Score | Stream
