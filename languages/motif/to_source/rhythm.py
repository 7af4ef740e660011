"""Write lengths as signs, fragments and ties. Times are ticks, `unit` of them to a plain note."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from math import gcd
from typing import NamedTuple

from ...common.integers import show_integer

REST = "~"
TIE = " &"


class Item(NamedTuple):
    text: str  # a note, a rest or a bracket, still without the signs of its length
    length: int
    marks: str = ""
    tied: bool = False  # to the next

    def split(self, length: int) -> tuple["Item", "Item"]:
        head = self._replace(length=length, tied=self.text != REST)
        return head, self._replace(length=self.length - length, marks="")


def run_of(sign: str, count: int) -> str:
    return sign * count if count <= 2 else f"{sign}{count}"


def is_binary(length: int, unit: int) -> bool:
    """Tell whether halving and adding can make this length out of the unit."""
    return not length % _odd_part(unit)


def cut(items: Iterable[Item], lengths: Iterable[int]) -> Iterator[list[Item]]:
    """Deal items to stretches of these lengths, and tie those that lie across two."""
    waiting, left = iter(items), None
    for room in lengths:
        stretch = []
        while room:
            item, left = left or next(waiting), None
            if item.length > room:
                item, left = item.split(room)
            stretch.append(item)
            room -= item.length
        yield stretch


def _odd_part(number: int) -> int:
    return number // (number & -number)


@lru_cache(4096)
def _signs(length: int, unit: int) -> str | None:
    """Return the operators that make a plain note this long, if there are any."""
    above, below = Fraction(length, unit).as_integer_ratio()
    ones = _odd_part(above)
    if below.bit_count() > 1 or ones & (ones + 1):
        return None
    doublings = above.bit_length() - below.bit_length()
    sign = "*" if doublings > 0 else "'"
    return run_of(sign, abs(doublings)) + run_of(".", ones.bit_length() - 1)


def _values(length: int, unit: int) -> list[int]:
    """Cut a binary length into note values, the longest first."""
    grain = gcd(length, unit)
    digits = f"{length // grain:b}"  # a run of ones is a dotted value
    return [int(run[0], 2) * grain << len(digits) - run.end() for run in re.finditer("1+", digits)]


def _plain(item: Item, unit: int) -> list[str]:
    pieces = (piece for (piece,) in cut([item], _values(item.length, unit)))
    return [f"{p.text}{_signs(p.length, unit)}{p.marks}{TIE * p.tied}" for p in pieces]


def _fragment(items: Sequence[Item], length: int) -> Item:
    """Return the shortest `( )` that gives the items their shares."""
    grain = gcd(*(item.length for item in items))
    inner = [*items[:-1], items[-1]._replace(tied=False)]
    text = min((_weighed(inner, grain << doublings) for doublings in range(3)), key=len)
    return Item(text, length, tied=items[-1].tied)


def _weighed(items: Sequence[Item], unit: int) -> str:
    words: list[str] = []
    dots = undotted = 0  # of the item before, which may borrow from this one
    for item in items:
        values = _values(item.length, unit)
        for (piece,) in cut([item], values):
            length, is_whole = piece.length, not piece.tied and words[-1:] != [TIE.strip()]
            if dots and length == undotted and is_whole:
                words[-1] = f"{{{words[-1]}}}"
            elif dots and length << dots == undotted and is_whole:
                length = undotted
            words += [f"{piece.text}{_signs(length, unit)}{piece.marks}", *TIE.split() * piece.tied]
            ones = _odd_part(piece.length // gcd(piece.length, unit))
            dots = (ones.bit_length() - 1) * is_whole
            undotted = piece.length // ones << dots
    return f"({' '.join(words)})"


class Rhythm(NamedTuple):
    unit: int
    denominator: int  # of the metre

    def words(self, items: Iterable[Item], offset: int) -> list[str]:
        """Write a stretch that begins `offset` ticks into its bar."""
        words, time = [], offset
        run: list[Item] = []
        for item in self._with_rests_on_beats(items, offset):
            run.append(item)
            time += item.length
            if not time % self.unit:
                words += self._between_beats(run, offset)
                run, offset = [], time
        return words + self._between_beats(run, offset)

    def _with_rests_on_beats(self, items: Iterable[Item], time: int) -> Iterator[Item]:
        for item in items:
            if item.text == REST:
                yield from (Item(REST, length) for length in self._to_beats(time, item.length))
            else:
                yield item
            time += item.length

    def _to_beats(self, time: int, length: int) -> list[int]:
        """Cut a length at its first beat and at its last."""
        before = min(length, -time % self.unit)
        after = (length - before) % self.unit
        return [part for part in (before, length - before - after, after) if part]

    def _between_beats(self, run: Sequence[Item], time: int) -> list[str]:
        """Gather lengths that halving cannot give into fragments whose own length it can."""
        items, total = [], 0
        tuplet: list[Item] = []
        for item in run:
            tuplet.append(item)
            total += item.length
            if is_binary(total, self.unit):
                items += self._tuplet(tuplet, time, total)
                tuplet, time, total = [], time + total, 0
        if len(items) > 1 and sum(item.length for item in items) == self.unit:
            items = [_fragment(items, self.unit)]
        words = [word for item in items for word in _plain(item, self.unit)]
        return [*words, self._overhang(tuplet, total)] if tuplet else words

    def _tuplet(self, items: list[Item], time: int, total: int) -> list[Item]:
        """Return one fragment, or else one for each beat in which a note starts."""
        unit = self.unit
        if len(items) == 1:
            return items
        if _signs(total, unit) is not None and TIE not in (whole := _fragment(items, total)).text:
            return [whole]
        time *= is_binary(time, unit)
        onsets = accumulate((item.length for item in items[:-1]), initial=time)
        beats = {onset - onset % unit + after for onset in onsets for after in (0, unit)}
        edges = sorted({time, time + total, *(b for b in beats if time < b < time + total)})
        lengths = [value for a, b in pairwise(edges) for value in _values(b - a, unit)]
        stretches = zip(cut(items, lengths), lengths, strict=True)
        return [_fragment(part, length) if part[1:] else part[0] for part, length in stretches]

    def _overhang(self, items: Sequence[Item], total: int) -> str:
        """End at a time that no signs can give: a harmony is as long as its last item."""
        padded = [*items[:-1], items[-1]._replace(tied=False), Item(REST, -total % self.unit)]
        words = self._between_beats(padded, 0)
        music = words[0] if len(words) == 1 else f"{{{' '.join(words)}}}"
        above, below = Fraction(total, self.unit * self.denominator).as_integer_ratio()
        rests = " ".join(_plain(Item(REST, above), 1))
        return f"[{music} {{@time 1/{show_integer(below)} {rests}}}]{TIE * items[-1].tied}"
