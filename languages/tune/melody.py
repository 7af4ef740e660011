"""The value of a tune: immutable, and cheap to join, slice and change however long it is."""

from collections.abc import Iterable, Iterator
from itertools import chain
from operator import eq, itemgetter

from ...synth.limits import MAX_BITS, LimitError, check_bits, check_notes
from ...synth.score import Written
from ..common.integers import gcd
from . import rope
from .notes import Change, Note, Notes, widest
from .rope import Rope

_END = 32  # the most notes in a head or a tail
_MAX_BITS_IN_ALL = 100 * MAX_BITS


class Melody:
    """A rope between two short tuples, which spare it most of the work at either end.

    A melody that is short enough is all head.
    """

    __slots__ = ("_body", "_head", "_tail", "length")

    def __init__(self, head: Notes = (), body: Rope | None = None, tail: Notes = ()) -> None:
        self._head, self._body, self._tail = head, body, tail
        self.length = len(head) + len(tail) + (body.length if body else 0)

    @classmethod
    def of_note(cls, pitch: int, units: int, divisor: int, written: Written) -> "Melody":
        common = gcd(units, divisor)
        return cls(((pitch, units // common, divisor // common, written),))

    @property
    def bulk(self) -> int:
        """About the most binary digits that one operation on this melody writes anew."""
        return self._bits * min(self.length, 4 * _END)

    @property
    def _bits(self) -> int:
        return max(widest(self._head + self._tail), self._body.changed_bits if self._body else 0)

    def join(self, other: "Melody") -> "Melody":
        length = self.length + other.length
        if length <= _END:
            return Melody(self._head + other._head)
        check_notes(length)
        if len(self._tail) + other.length <= _END:
            return Melody(self._head, self._body, self._tail + other._head)
        if self.length + len(other._head) <= _END:
            return Melody(self._head + other._head, other._body, other._tail)
        if other.length <= _END:
            return Melody(self._head, rope.join(self._body, rope.leaf(self._tail)), other._head)
        middle = rope.join(self._body, rope.leaf(self._tail + other._head))
        return Melody(self._head, rope.join(middle, other._body), other._tail)

    def repeat(self, times: int) -> "Melody":
        if times <= 0 or not self.length:
            return Melody()
        check_notes(times * self.length)
        half = self.repeat(times // 2)
        whole = half.join(half)
        return whole.join(self) if times % 2 else whole

    def slice(self, start: int, stop: int) -> "Melody":
        """Keep the notes from `start` up to `stop`, which count as in Python."""
        start, stop, _ = slice(start, stop).indices(self.length)
        if stop - start <= _END:
            return Melody(self._between(start, stop) if start < stop else ())
        first, last = len(self._head), self.length - len(self._tail)
        head_end = first if start < first else min(start + _END, last)
        tail_start = last if stop > last else max(stop - _END, head_end)
        body = rope.cut(self._body, head_end - first, tail_start - first)
        return Melody(self._between(start, head_end), body, self._between(tail_start, stop))

    def changed(self, change: Change) -> "Melody":
        head = change.apply(self._head)
        if self.length <= _END:
            return Melody(head)
        body, tail = self._body and self._body.changed(change), change.apply(self._tail)
        if body:
            check_bits(body.changed_bits)
        return Melody(tail, body, head) if change.backwards else Melody(head, body, tail)

    def equals(self, other: "Melody") -> bool:
        if self.length != other.length:
            return False
        if self._body is other._body and len(self._head) == len(other._head):
            return _same(self._head + self._tail, other._head + other._tail)
        return _same(self, other)

    def __iter__(self) -> Iterator[Note]:
        if self._bits * self.length > _MAX_BITS_IN_ALL:
            raise LimitError("this tune is over the limit of 100 million digits in its durations")
        body = rope.read(self._body, 0, self._body.length) if self._body else ()
        return chain(self._head, chain.from_iterable(body), self._tail)

    def _between(self, start: int, stop: int) -> Notes:
        first, last = len(self._head), self.length - len(self._tail)
        notes = self._head[start:stop]
        if self._body and start < last and stop > first:
            for more in rope.read(self._body, start - first, stop - first):
                notes += more
        return notes + self._tail[max(start - last, 0) : stop - last] if stop > last else notes


def _same(one: Iterable[Note], other: Iterable[Note]) -> bool:
    heard = itemgetter(0, 1, 2)
    return all(map(eq, map(heard, one), map(heard, other)))
