"""Shorter ways to write two kinds of `or`, which rules about chords and leaps expand into.

Each is worked out once for some tables and domains, and then serves every step.
"""

from collections import defaultdict
from functools import cache, reduce
from math import prod
from operator import and_, or_

from .formulas import Formula, Junction, Lookup
from .tables import Table, members, rows

_MOST_COMPARED = 400  # parts of an `or`

Box = tuple[tuple[int, Table], ...]  # what some notes, by their order of appearance, must all be
Domains = tuple[int, int, int]
Triples = list[tuple[int, int, int]]  # sets of pitches of two notes, and what they leave to a third


def widest(parts: list[Formula]) -> list[Formula]:
    """Drop the parts of an `or` that imply another, as a triad does its seventh chord."""
    if not 2 < len(parts) <= _MOST_COMPARED:
        return parts
    order: dict[tuple[int, ...], int] = {}
    boxes: list[Box | None] = []
    for part in parts:
        inner = part.parts if isinstance(part, Junction) and part.every else []
        box = [
            (order.setdefault(each.notes, len(order)), each.table)
            for each in inner
            if isinstance(each, Lookup)
        ]
        boxes.append(tuple(box) if inner and len(box) == len(inner) else None)
    return [parts[index] for index in _unimplied(tuple(boxes))] if order else parts


@cache
def _unimplied(boxes: tuple[Box | None, ...]) -> list[int]:
    kept: dict[int, dict[int, Table] | None] = {}
    for index, box in enumerate(boxes):
        new = None if box is None else dict(box)
        if not any(_implies(new, other) for other in kept.values()):
            kept = {n: other for n, other in kept.items() if not _implies(other, new)}
            kept[index] = new
    return list(kept)


def _implies(one: dict[int, Table] | None, other: dict[int, Table] | None) -> bool:
    if one is None or other is None:
        return False
    return all(n in one and not one[n].bits & ~table.bits for n, table in other.items())


def leaves_of(formula: Junction) -> tuple[list[Lookup], list[int]] | None:
    """Return a formula's lookups and its notes, if it is made of lookups on just three notes."""
    leaves: list[Lookup] = []
    notes: set[int] = set()
    waiting: list[Formula] = [formula]
    for _ in range(_MOST_COMPARED):
        part = waiting.pop()
        if isinstance(part, Junction):
            waiting += part.parts
        elif isinstance(part, Lookup):
            leaves.append(part)
            notes.update(part.notes)
        else:
            return None
        if len(notes) > 3 or not waiting:
            break
    return (leaves, sorted(notes)) if len(notes) == 3 and not waiting else None


def triples(formula: Formula, notes: list[int], domains: Domains) -> Triples:
    """Tabulate a formula on three notes, and list the choices of two that restrict the third."""

    def truth(part: Formula) -> int:
        if isinstance(part, Junction):
            return reduce(and_ if part.every else or_, map(truth, part.parts))
        assert isinstance(part, Lookup)
        return _spread(part.table, tuple(map(notes.index, part.notes)), domains)

    return _group(truth(formula), domains)


@cache
def _spread(table: Table, places: tuple[int, ...], domains: Domains) -> int:
    """Return a bit for each choice of the three notes, where a table is about one or two."""
    sizes = [domain.bit_count() for domain in domains]
    first, last = places[0], places[-1]
    after = prod(sizes[last + 1 :])
    if first == last:
        digits = _digits(table.bits, domains[last], after)
    else:
        groups = rows(table, domains[first], domains[last])
        left = {pitch: row for group, row in groups for pitch in members(group)}
        lines = (_digits(left[pitch], domains[last], after) for pitch in members(domains[first]))
        digits = "".join([line * prod(sizes[first + 1 : last]) for line in lines])
    return int(digits * prod(sizes[:first]), 2)


@cache
def _digits(pitches: int, domain: int, times: int) -> str:
    return "".join(["01"[pitches >> pitch & 1] * times for pitch in members(domain)])


@cache
def _group(bits: int, domains: Domains) -> Triples:
    first, second, third = map(members, domains)
    digits = f"{bits:0{len(first) * len(second) * len(third)}b}"
    chunks = (digits[at : at + len(third)] for at in range(0, len(digits), len(third)))
    groups: dict[tuple[int, str], int] = defaultdict(int)
    for one in first:
        seconds: dict[str, int] = defaultdict(int)
        for other, chunk in zip(second, chunks, strict=False):
            if "0" in chunk:
                seconds[chunk] |= 1 << other
        for chunk, others in seconds.items():
            groups[others, chunk] |= 1 << one
    return [
        (ones, others, sum(int(digit) << p for digit, p in zip(chunk, third, strict=True)))
        for (others, chunk), ones in groups.items()
    ]
