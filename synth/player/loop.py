"""A loop as the shell asks for it: its music and its effects, as immutable data."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from ..score import Music


class Swing(NamedTuple):
    """Every second `unit` of a bar moves to `percent` of its pair; from 1 to 99."""

    percent: Fraction = Fraction(50)
    unit: Fraction = Fraction(1, 2)  # in quarter notes


class Level(NamedTuple):
    """Velocities in percent, reached over some bars from wherever the level stands.

    A fade goes on for as long as this same object is given, and so does a `Sweep`.
    """

    percent: Fraction = Fraction(100)
    bars: Fraction = Fraction(0)
    before: Fraction = Fraction(100)  # where it stands for a loop that has yet to start


class Sweep(NamedTuple):
    """A controller's values. With no bars it is simply set to `last`, which it holds."""

    first: int
    last: int
    bars: Fraction = Fraction(0)


class Fill(NamedTuple):
    """What every Nth pass plays instead, cut or padded to the period."""

    every: int
    music: Music


class Effects(NamedTuple):
    swing: Swing = Swing()
    level: Level = Level()
    transpose: int = 0
    controls: Mapping[int, Sweep] = {}  # by controller number
    fill: Fill | None = None


class Loop(NamedTuple):
    """`take` makes a loop fresh: it is given the number of a pass, from 1, and returns its music.

    Any thread may call it, and it may be slow or raise. It is compared with `==`. New music is
    first heard as it is written, and the takes follow from the next pass.
    """

    music: Music
    muted: bool = False
    effects: Effects = Effects()
    take: Callable[[int], Music] | None = None
