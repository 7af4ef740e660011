"""Music as immutable data. Time is whole ticks, `Score.resolution` of them to a quarter note.

`Note`, `Voice` and `Score` are tuples of their first fields, which is how programs build, unpack
and compare them. As with `os.stat_result`, their later fields are reached by name alone.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, Self

from .tempo import TempoMap

PERCUSSION = 128  # in place of a General MIDI program
BEND = 128  # in place of a controller number; its values run from 0 to 16383
VELOCITY = 80
LEVELS = {"ppp": 16, "pp": 32, "p": 48, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}
ACCENT = 16  # what it adds to the velocity

Metre = tuple[int, int]


class Style(NamedTuple):
    """How one note differs from a plain one. The first two are heard, the others printed."""

    bend: float = 0.0  # semitones above the note's pitch, from -2 to 2
    pan: int | None = None  # the value of controller 10
    gate: Fraction = Fraction(1)  # the note's duration over its written length
    dynamic: int | None = None  # the velocity that a dynamic mark should show
    accent: bool = False
    slur_start: bool = False
    slur_end: bool = False


class Written(NamedTuple):
    """What stands with a note in its source or on the page, and is not heard."""

    spelling: int | None = None  # on the line of fifths: see `pitch.py`
    place: int | None = None  # of its token in a program: see `Span.place`
    fermata: bool = False
    lyrics: tuple[str, ...] = ()  # a syllable for each verse; one that ends in `-` goes on
    grace: bool = False
    fault: str = ""  # the names of the rules that it breaks


UNWRITTEN = Written()


class Control(NamedTuple):
    """A change of a controller, or of `BEND`, for a whole voice."""

    time: int
    number: int
    value: int


class Event(NamedTuple):
    """An event of a MIDI file, as its bytes: text, aftertouch, SysEx and the like."""

    time: int
    data: bytes


class Text(NamedTuple):
    time: int
    text: str


class Bank(NamedTuple):
    """The values of controllers 0 and 32, where they were given."""

    coarse: int | None = None
    fine: int | None = None


class Key(NamedTuple):
    """A key signature; flats count as negative sharps."""

    sharps: int = 0
    minor: bool = False

    @property
    def written(self) -> "Key":
        """This key, or one of the same sounds where this would need double accidentals."""
        return self if abs(self.sharps) <= 7 else Key((self.sharps + 6) % 12 - 6, self.minor)


class _Extended:
    """A named tuple with later fields, whose defaults are the class's attributes."""

    __slots__ = ()

    def __new__(cls, *first: Any, **named: Any) -> Self:
        if not named:
            return super().__new__(cls, *first)
        later = {name: named.pop(name) for name in named.keys() & cls.__annotations__.keys()}
        new = super().__new__(cls, *first, **named)
        vars(new).update(item for item in later.items() if item[1] != getattr(cls, item[0]))
        return new

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; use `_replace`")

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**(self._asdict() | vars(self) | changes))  # type: ignore[attr-defined]


class _Note(NamedTuple):
    start: int
    duration: int
    pitch: int
    velocity: int = VELOCITY
    style: Style | None = None


class Note(_Extended, _Note):
    """One sound: `duration` is how long it is heard, and is at least one tick."""

    written: Written = UNWRITTEN

    def __new__(
        cls,
        start: int,
        duration: int,
        pitch: int,
        velocity: int = VELOCITY,
        style: Style | None = None,
        written: Written = UNWRITTEN,
    ) -> Self:
        note = tuple.__new__(cls, (start, duration, pitch, velocity, style))
        if written is not UNWRITTEN:
            note.__dict__["written"] = written
        return note

    def at(self, start: int, duration: int) -> "Note":
        """Return the same note at another time."""
        return Note(start, duration, self.pitch, self.velocity, self.style, self.written)

    @property
    def spelling(self) -> int | None:
        """The written spelling, unless the pitch has been moved away from it."""
        fifths = self.written.spelling
        return fifths if fifths is not None and (7 * fifths - self.pitch) % 12 == 0 else None


class _Voice(NamedTuple):
    name: str
    program: int
    notes: tuple[Note, ...]
    controls: tuple[Control, ...] = ()


class Voice(_Extended, _Voice):
    """One line of music. Notes, controls and events are in order of time; notes may overlap.

    Voices with the same name and program belong to one performer, and are printed as one part.
    """

    explicit: bool = False  # whether the program was named, even if it is the piano
    bank: Bank | None = None
    kit: int | None = None  # the program of a percussion voice
    channel: int | None = None  # from 0: the one that it had in its file, or its route's
    routed: bool = False  # whether it must have that channel, and others must keep off
    port: str | None = None  # its route's output
    track: int | None = None  # of its MIDI file, where a change of program starts another voice
    staff: int | None = None  # from 0 at the top of its part, if that was written
    events: tuple[Event, ...] = ()

    @property
    def asks_for_program(self) -> bool:
        """Whether a program was asked for, rather than left to the synth."""
        if self.program == PERCUSSION:
            return self.kit is not None
        return self.explicit or self.program != 0


class _Score(NamedTuple):
    voices: tuple[Voice, ...] = ()
    length: int = 0
    resolution: int = 1
    tempo: Fraction = Fraction(120)  # quarter notes a minute
    metre: Metre = (4, 4)
    key: Key = Key()
    title: str = ""


class Score(_Extended, _Score):
    """A finite piece.

    `length` is where whatever follows begins: it includes closing rests, and a held note may ring
    past it. `tempo`, `metre` and `key` are those in which the music opens. Their changes are pairs
    of a tick and a value, in order; one at tick 0 is for silence before the opening.
    """

    tempos: tuple[tuple[int, Fraction], ...] = ()
    metres: tuple[tuple[int, Metre], ...] = ()  # each begins a bar
    keys: tuple[tuple[int, Key], ...] = ()
    pickup: int = 0  # ticks before the first full bar
    open_ended: bool = False  # whether `length` is only its last note's end: see `arrange.looped`
    markers: tuple[Text, ...] = ()
    numerals: tuple[Text, ...] = ()  # of the harmony, printed under the bass
    events: tuple[Event, ...] = ()  # those that belong to no voice
    # These two stand for the whole Score, so any change but of the title drops them.
    tracks: tuple[tuple[Event, ...], ...] = ()  # of the MIDI file that it was read from
    unfolded: "Score | None" = None  # what `arrange.steady` made it from

    def _replace(self, **changes: Any) -> Self:
        if changes.keys() - {"title"}:
            changes = {"tracks": (), "unfolded": None} | changes
        elif self.unfolded is not None:
            changes["unfolded"] = self.unfolded._replace(**changes)
        return super()._replace(**changes)

    @property
    def quarters(self) -> Fraction:
        return Fraction(self.length, self.resolution)

    @property
    def bar(self) -> Fraction:
        """The length of a bar of `metre`, in quarter notes."""
        return Fraction(4 * self.metre[0], self.metre[1])

    @property
    def tick_seconds(self) -> Fraction:
        """The length of a tick at `tempo`. Where that changes, ask `tempo_map`."""
        return Fraction(60, self.resolution) / self.tempo

    def tempo_map(self) -> TempoMap:
        return TempoMap({0: self.tempo} | dict(self.tempos), self.resolution)

    def metre_map(self) -> dict[int, Metre]:
        """Return the metres by the tick at which each begins, from 0."""
        return {0: self.metre} | dict(self.metres)

    def key_map(self) -> dict[int, Key]:
        """Return the keys by the tick at which each begins, from 0."""
        return {0: self.key} | dict(self.keys)

    @property
    def seconds(self) -> Fraction:
        if self.tempos:
            return self.tempo_map().seconds(self.length)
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


def alike(one: Music | None, other: Music | None) -> bool:
    """Compare as `==` does, and the later fields of Scores and their voices too."""
    if one is other:
        return True
    if not isinstance(one, Score) or not isinstance(other, Score):
        return one == other
    return one == other and all(
        vars(a) == vars(b) for a, b in zip((one, *one.voices), (other, *other.voices), strict=True)
    )
