"""A long list that is quick to change in the middle."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

_BLOCK = 1024


class Row:
    """Integers in blocks, with a Fenwick tree over the blocks' sizes. It starts as `[0]`."""

    def __init__(self) -> None:
        self._blocks = [[0]]
        self._heads = [0]  # what each block began with
        self._sizes = [0, 1]

    def splice(self, index: int, items: Sequence[int]) -> int:
        """Put items in place of the one at `index`, and return that one."""
        sizes, count = self._sizes, len(self._sizes)
        number, stride = 0, 1 << (count - 1).bit_length() - 1
        while stride:
            if number + stride < count and sizes[number + stride] <= index:
                number += stride
                index -= sizes[number]
            stride >>= 1
        block = self._blocks[number]
        replaced = block[index]
        block[index : index + 1] = items
        if len(block) > 2 * _BLOCK:
            self._split(number)
        elif growth := len(items) - 1:
            node = number + 1
            while node < count:
                sizes[node] += growth
                node += node & -node
        return replaced

    def index(self, item: int) -> int:
        """Find an item, in a row that has always been in ascending order."""
        node = bisect_right(self._heads, item) - 1
        index = bisect_left(self._blocks[node], item)
        while node:
            index += self._sizes[node]
            node &= node - 1
        return index

    def _split(self, number: int) -> None:
        block = self._blocks[number]
        pieces = [block[start : start + _BLOCK] for start in range(0, len(block), _BLOCK)]
        self._blocks[number : number + 1] = pieces
        self._heads[number + 1 : number + 1] = [piece[0] for piece in pieces[1:]]
        sizes = self._sizes = [0, *map(len, self._blocks)]
        for node in range(1, len(sizes)):
            if (parent := node + (node & -node)) < len(sizes):
                sizes[parent] += sizes[node]
