"""Lay words out in bars, rows and brackets."""

from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from .rhythm import TIE

BAR = "|"
_WIDTH = 72


class Part(NamedTuple):
    """A line of music, as rows of text that may still need `{ }` around them."""

    directives: list[str]
    rows: list[str]
    several: bool

    def enclosed(self) -> str:
        if not self.several and not self.directives:
            return self.rows[0]
        return enclose("{}", [*wrap([self.directives], "  "), *self.rows])


def between(opening: str, words: list[str], closing: str) -> list[str]:
    """Put texts around some words. A tie to what follows stays outside."""
    words = [opening + words[0], *words[1:]]
    last = words[-1].removesuffix(TIE)
    return [*words[:-1], last + closing + words[-1][len(last) :]]


def in_bars(words: Sequence[str]) -> list[list[str]]:
    """Group words by their bars, each with its closing check, and fold runs of equal bars."""
    bars: list[list[str]] = [[]]
    for word in words:
        bars[-1].append(word)
        if word == BAR:
            bars.append([])
    bars[-1].append(BAR)
    folded: list[list[str]] = []
    for bar, run in groupby(bars):
        count, text = len(list(run)), " ".join(bar)
        is_tied = any(other[-2].endswith(TIE) for other in (bar, *folded[-1:]) if other[1:])
        depths = list(accumulate({"{": 1, "}": -1}.get(sign, 0) for sign in text))
        if count > 1 and len(text) * count > 16 and not is_tied and depths[-1] == min(depths) == 0:
            folded.append(between("{", bar, f"}}%{count}"))
        else:
            folded += [bar] * count
    folded[-1] = [word for word in folded[-1] if word != BAR]
    return folded


def wrap(bars: Sequence[Sequence[str]], gap: str = " ") -> list[str]:
    """Fill rows with whole bars; only a bar that is too wide is broken."""
    rows: list[str] = []
    for bar in filter(None, bars):
        text = gap.join(bar)
        for piece in [text] if len(text) <= _WIDTH else bar:
            if rows and (len(rows[-1]) + len(gap) + len(piece) <= _WIDTH or piece[0] == BAR):
                rows[-1] += gap + piece
            else:
                rows.append(piece)
    return rows


def enclose(pair: str, rows: Sequence[str], gap: str = "  ") -> str:
    if sum(map(len, rows)) <= _WIDTH and not any("\n" in row for row in rows):
        return pair[0] + gap.join(rows) + pair[1]
    return "\n".join([pair[0], *rows]).replace("\n", "\n  ") + "\n" + pair[1]
