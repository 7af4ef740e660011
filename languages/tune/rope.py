"""A long row of notes as an immutable AVL tree: joining and cutting take logarithmic time.

A `Change` is only recorded at a node, and reaches the notes when they are read. None is empty.
"""

from collections.abc import Iterator
from typing import NamedTuple

from .notes import NO_CHANGE, Change, Notes, widest


class Rope(NamedTuple):
    """A leaf with `notes`, or a branch with `halves`."""

    length: int
    height: int
    bits: int  # no number in a duration has more binary digits, before this node's change
    notes: Notes
    halves: "tuple[Rope, Rope] | None"
    change: Change = NO_CHANGE

    @property
    def changed_bits(self) -> int:
        change = self.change
        if change is NO_CHANGE:
            return self.bits
        return self.bits + (max(change.above, change.below) - 1).bit_length()

    def changed(self, change: Change) -> "Rope":
        return Rope(*self[:-1], self.change.then(change))

    def open(self) -> "tuple[Rope, Rope]":
        """Return a branch's halves as they are heard."""
        assert self.halves
        if self.change is NO_CHANGE:
            return self.halves
        left, right = self.halves[::-1] if self.change.backwards else self.halves
        return left.changed(self.change), right.changed(self.change)


def leaf(notes: Notes) -> Rope | None:
    return Rope(len(notes), 0, widest(notes), notes, None) if notes else None


def _branch(left: Rope, right: Rope) -> Rope:
    height = max(left.height, right.height) + 1
    bits = max(left.changed_bits, right.changed_bits)
    return Rope(left.length + right.length, height, bits, (), (left, right))


def _balanced(left: Rope, right: Rope) -> Rope:
    """Make a branch of halves whose heights differ by at most two."""
    if left.height > right.height + 1:
        outer, inner = left.open()
        if outer.height >= inner.height:
            return _branch(outer, _branch(inner, right))
        first, second = inner.open()
        return _branch(_branch(outer, first), _branch(second, right))
    if right.height > left.height + 1:
        inner, outer = right.open()
        if outer.height >= inner.height:
            return _branch(_branch(left, inner), outer)
        first, second = inner.open()
        return _branch(_branch(left, first), _branch(second, outer))
    return _branch(left, right)


def _joined(left: Rope, right: Rope) -> Rope:
    if left.height > right.height + 1:
        outer, inner = left.open()
        return _balanced(outer, _joined(inner, right))
    if right.height > left.height + 1:
        inner, outer = right.open()
        return _balanced(_joined(left, inner), outer)
    return _branch(left, right)


def join(left: Rope | None, right: Rope | None) -> Rope | None:
    return _joined(left, right) if left and right else left or right


def cut(rope: Rope | None, start: int, stop: int) -> Rope | None:
    """Keep the notes from `start` up to `stop`; either may lie outside the rope."""
    if rope is None or max(start, 0) >= min(stop, rope.length):
        return None
    if start <= 0 and stop >= rope.length:
        return rope
    if rope.halves is None:
        return leaf(rope.change.apply(rope.notes)[max(start, 0) : stop])
    left, right = rope.open()
    return join(cut(left, start, stop), cut(right, start - left.length, stop - left.length))


def read(rope: Rope, start: int, stop: int) -> Iterator[Notes]:
    """Yield the notes from `start` up to `stop`, a leaf at a time."""
    waiting = [(rope, start, stop, NO_CHANGE)]
    while waiting:
        (length, _, _, notes, halves, own), start, stop, change = waiting.pop()
        if own is not NO_CHANGE:
            change = own.then(change)
            if own.backwards:
                start, stop = length - stop, length - start
        if halves is None:
            yield change.apply(notes[max(start, 0) : stop])
            continue
        left, right = halves
        middle = left.length
        if stop > middle:
            waiting.append((right, start - middle, stop - middle, change))
        if start < middle:
            is_later = change.backwards and stop > middle
            waiting.insert(len(waiting) - is_later, (left, start, stop, change))
