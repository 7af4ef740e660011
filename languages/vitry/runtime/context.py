"""What an evaluation on one thread carries with it: the world around it, and its chance.

Chance is a 64-bit state. Whatever is put off until later splits a state of its own from the one
in force, so what it draws does not depend on when, or on which thread, it is computed. Saved
scripts give the same notes only as long as this arithmetic and the order of splitting stay.
"""

import threading
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ...common.source import Span
from ...host import Host
from .values import Music

if TYPE_CHECKING:
    from .lazy import Thunk

MASK = (1 << 64) - 1
MULTIPLIER, INCREMENT = 6364136223846793005, 1442695040888963407  # Knuth's
BRANCH = 0x9E3779B97F4A7C15  # sets a split state apart from the one that goes on


class World(NamedTuple):
    """What stays the same through one entry, and through the music that it starts."""

    host: Host
    entry: Span
    conversions: tuple["Thunk", ...]  # each gives FROM, TO and the function
    frames: int  # how deep Python may recurse
    thread: int  # the one that runs entries
    known: Callable[[], Iterable[str]]  # the names that a misspelt one may have meant
    unbound: Mapping[str, set[Span]]  # where the entry uses names that are not bound
    auditioned: list[Music] | None  # what `play` has started; None where it starts nothing

    @property
    def in_foreground(self) -> bool:
        return threading.get_ident() == self.thread


class Context:
    __slots__ = ("chance", "nesting", "parts", "world")

    world: World

    def __init__(self) -> None:
        self.chance = 0
        self.nesting = 0  # of evaluations within evaluations
        self.parts = 0  # of the merge that is being begun


class _Local(threading.local):
    def __init__(self) -> None:
        self.context = Context()


local = _Local()


def world() -> World:
    return local.context.world


def draw_word() -> int:
    """Draw 64 bits: one step of the state, through the mixing function of SplitMix."""
    context = local.context
    word = context.chance = (context.chance * MULTIPLIER + INCREMENT) & MASK
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 & MASK
    word = (word ^ word >> 27) * 0x94D049BB133111EB & MASK
    return word ^ word >> 31


def draw_below(bound: int) -> int:
    # A whole spare word makes the remainder as good as uniform.
    words = [draw_word().to_bytes(8) for _ in range(bound.bit_length() // 64 + 2)]
    return int.from_bytes(b"".join(words)) % bound
