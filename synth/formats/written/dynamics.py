"""How loud a part is at each tick, from its dynamic marks and hairpins."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ...score import ACCENT, LEVELS, VELOCITY
from .piece import Change

_LEVELS = LEVELS | {"p" * n: 12 for n in (4, 5, 6)} | {"f" * n: 127 for n in (4, 5, 6)} | {"pf": 88}
_ACCENTS = {"sf", "sfz", "sffz", "sff", "fz", "rf", "rfz"}
_FALLS = {"fp": "p", "sfp": "p", "sfzp": "p", "sfpp": "pp"}


class _Hairpin(NamedTuple):
    start: int
    end: int
    rise: int
    leads_to_mark: bool = False


def dynamic(name: str, start: Fraction, staff: int | None = None) -> list[Change]:
    """Return what a mark such as `mf` or `sfp` means, which is nothing if it is no dynamic."""
    changes = [Change(start, "accent", None, staff)] if name in _ACCENTS or name in _FALLS else []
    if level := _LEVELS.get(_FALLS.get(name, name)):
        changes.append(Change(start, "level", level, staff))
    return changes


class Dynamics:
    """A mark is for the whole part, unless another staff has its own at the same moment."""

    def __init__(self, changes: Iterable[tuple[int, Change]], resolution: int) -> None:
        levels: dict[int, dict[int | None, int]] = {}
        wedges = []
        self.accents: set[int] = set()
        for tick, change in changes:
            if change.kind == "level":
                levels.setdefault(tick, {}).update({None: change.value, change.staff: change.value})
            elif change.kind == "hairpin":
                wedges.append((tick, change.value))
            elif change.kind == "accent":
                self.accents.add(tick)
        self._ticks, self._levels = list(levels), list(levels.values())
        self._hairpins = [
            self._hairpin(start, end, direction, resolution)
            for (start, direction), (end, _) in pairwise(wedges)
            if direction and end > start
        ]
        self._starts = [hairpin.start for hairpin in self._hairpins]

    def _hairpin(self, start: int, end: int, direction: int, resolution: int) -> _Hairpin:
        following = bisect_right(self._ticks, start)
        if following < len(self._ticks) and self._ticks[following] <= end + 2 * resolution:
            end = self._ticks[following]
            rise = self._levels[following][None] - (self.level(start) or VELOCITY)
            if rise * direction > 0:
                return _Hairpin(start, end, rise, leads_to_mark=True)
        return _Hairpin(start, end, direction * ACCENT)

    def level(self, tick: int, staff: int | None = None) -> int | None:
        """Return the velocity of the mark in force."""
        index = bisect_right(self._ticks, tick)
        return self._levels[index - 1].get(staff, self._levels[index - 1][None]) if index else None

    def swell(self, tick: int) -> tuple[int, bool]:
        """Return what a hairpin adds to the level, and whether that is on the way to a mark."""
        if index := bisect_left(self._starts, tick):
            start, end, rise, leads_to_mark = self._hairpins[index - 1]
            if tick < end:
                return rise * (tick - start) // (end - start), leads_to_mark
        return 0, False
