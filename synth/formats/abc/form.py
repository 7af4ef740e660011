"""Settle the repeats and jumps that people leave unsaid in ABC."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from ..written.piece import Bar, Part, Signs
from ..written.repeats import together


def settle_repeats(parts: Sequence[Part]) -> None:
    """Voices whose bars all line up are played alike, though only one may have the signs."""
    alike: dict[object, list[list[Bar]]] = defaultdict(list)
    for part in parts:
        alike[tuple((bar.length, bar.section) for bar in part.bars)].append(part.bars)
    for group in alike.values():
        for column in zip(*group, strict=True):
            signs = together([bar.signs for bar in column])
            for bar in column:
                bar.signs = signs
        _complete([bar.signs for bar in group[0]])


def drop_endless_jumps(parts: Sequence[Part]) -> bool:
    """In a tune book, the bare words `D.C.` only say that the tune goes round again."""
    bars = [bar.signs for part in parts for bar in part.bars]
    if any(bar.fine or bar.coda or bar.to_coda for bar in bars):
        return False
    jumps = [bar for bar in bars if bar.da_capo or bar.dal_segno]
    for bar in jumps:
        bar.da_capo = bar.dal_segno = False
    return bool(jumps)


def _complete(bars: list[Signs]) -> None:
    """Supply the missing half of a repeat, as abc2midi does.

    `|:` closes a repeat that is still open. A lone `:|`, unless it is the first, goes back no
    further than a double bar line.
    """
    is_open, has_closed = bars[0].opens, False
    after_double = None
    for bar, following in pairwise([*bars, Signs()]):
        if bar.times or bar.ending:
            if after_double and has_closed and not is_open:
                after_double.opens = True
            is_open, has_closed, after_double = False, True, None
        if following.opens:
            bar.times = 2 if is_open else bar.times
            is_open = True
        elif bar.double and not bar.times and not following.ending:
            after_double = following
