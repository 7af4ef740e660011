"""The order in which bars are played: repeats, endings, da capo, segno, coda and fine."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...limits import check_bars
from .piece import Signs

_JUMPS = {
    "da_capo": r"d\. ?c\b|dc\b|da ?capo",
    "dal_segno": r"d\. ?s\b|ds\b|dal ?segno",
    "to_coda": r"(to|al|alla|da) ?coda\W*$",
    "fine": r"fine\W*$",
    "coda": r"coda\W*$",
    "segno": r"segno$",
}
_MOST_PASSES = 99  # in a range such as `1-3`


class _Ending(NamedTuple):
    after: int  # the bar that follows it
    last_pass: int  # of the endings that belong together
    is_alone: bool


def jump_named(words: str) -> str | None:
    """Return the field of `Signs` that words such as `D.C. al Fine` stand for."""
    words = words.lower().lstrip(" (")
    return next((name for name, pattern in _JUMPS.items() if re.match(pattern, words)), None)


def passes(text: str) -> frozenset[int]:
    """Return the passes that an ending's `1, 3` or `1-3` names."""
    ranges = re.findall(r"([0-9]{1,2})(?:\.? *- *([0-9]{1,2}))?", text[:_MOST_PASSES])
    return frozenset(n for low, high in ranges for n in range(int(low), int(high or low) + 1) if n)


def together(column: Sequence[Signs]) -> Signs:
    """Return the signs of one bar of all parts, since often only the top one has them."""
    given = [pair for signs in reversed(column) for pair in vars(signs).items() if pair[1]]
    return Signs(**dict(given))


def playing_order(bars: Sequence[Signs], left_out: set[str]) -> Iterator[int]:
    """Yield the index of each bar that is played. After a jump back, no repeat is taken."""
    endings = _endings(bars)
    exits = _exits(bars)
    jumped: set[int] = set()
    index, start, turn, steps = 0, 0, 1, 0
    again_until = -1  # the bar of the jump back that is being played
    settled = 0  # the bar that follows the last ending
    in_ending = False
    while index < len(bars):
        check_bars(steps := steps + 1)
        bar, again = bars[index], index <= again_until
        if bar.opens and index != start:
            start, turn, settled, in_ending = index, 1, 0, False
        if ending := endings.get(index):
            is_last = ending.last_pass in bar.ending and not ending.is_alone
            if again:
                is_taken = is_last or any(b.fine for b in bars[index : ending.after])
            else:
                is_taken = turn in bar.ending or (is_last and turn > ending.last_pass)
            if not is_taken:
                index = ending.after
                if index not in endings or ending.is_alone:
                    start, turn = index, 1
                continue
            in_ending = not is_last or (turn < ending.last_pass and not again)
            if not in_ending:
                start, turn, settled = ending.after, 1, ending.after
        yield index
        if again and bar.fine:
            return
        if again and index in exits:
            index = start = exits[index]
            again_until, turn, in_ending = -1, 1, False
            continue
        if bar.times and index >= settled:
            if not again and (in_ending or turn < bar.times):
                index, turn, in_ending = start, turn + 1, False
                continue
            start, turn = index + 1, 1
        if (bar.da_capo or bar.dal_segno) and index not in jumped:
            jumped.add(index)
            segnos = (at for at in range(index, -1, -1) if bars[at].segno)
            target = next(segnos, None) if bar.dal_segno else None
            if target is not None or bar.da_capo:
                again_until, index = index, target or 0
                start, turn, settled, in_ending = index, 1, 0, False
                continue
            steps += index
            left_out.add("a dal segno with no segno")
        index += 1


def _endings(bars: Sequence[Signs]) -> dict[int, _Ending]:
    starts = [index for index, bar in enumerate(bars) if bar.ending]
    groups: list[list[tuple[int, int]]] = []
    follows = False
    for start, limit in pairwise([*starts, len(bars)]):
        has_next = limit < len(bars) and min(bars[limit].ending) > min(bars[start].ending)
        limit = next((at for at in range(start + 1, limit) if bars[at].opens), limit)
        has_next = has_next and bool(bars[limit].ending)
        # A bracket is often drawn shorter than its ending, so the repeat sign counts for more.
        closes = [at + 1 for at in range(start, limit) if bars[at].times]
        doubles = [at + 1 for at in range(start, limit) if bars[at].double]
        if has_next:
            after = limit
        elif follows:
            # A last ending that runs on far beyond the one before has run into the next repeat.
            size = start - groups[-1][-1][0]
            closes = [at for at in closes if at <= start + 2 * size]
            after = min(closes[:1] + doubles[:1], default=min(limit, start + size))
        else:
            after = (closes or doubles or [start + 1])[0]
        if not follows:
            groups.append([])
        groups[-1].append((start, after))
        follows = has_next
    endings: dict[int, _Ending] = {}
    for group in groups:
        last_pass = max(max(bars[start].ending) for start, _ in group)
        # Endings with no repeat to lead back from them are simply played.
        if any(
            bar.times or bar.da_capo or bar.dal_segno for bar in bars[group[0][0] : group[-1][1]]
        ):
            endings |= {at: _Ending(after, last_pass, len(group) == 1) for at, after in group}
    return endings


def _exits(bars: Sequence[Signs]) -> dict[int, int]:
    """Return where each coda begins, by the bar that is left for it."""
    exits = {}
    coda, beyond_jump = None, None
    for index in reversed(range(len(bars))):
        bar = bars[index]
        if bar.da_capo or bar.dal_segno:
            beyond_jump = index + 1 if coda is None else coda
        if bar.to_coda and beyond_jump is not None:
            exits[index] = beyond_jump
        if bar.coda:
            # The same sign often marks both the way out and the coda itself.
            if coda is not None and beyond_jump == coda and not bar.to_coda:
                exits[index - 1] = coda
            else:
                coda = index
    return exits
