"""Draws that stand for very many others."""

from collections.abc import Iterator
from math import isqrt, log1p
from random import Random

_MOST_COINS = 1 << 16  # above this, a sum of coins is drawn from its bell curve
_FINE = 1 << 32


def misses(random: Random, hits: int, choices: int) -> int:
    """Return how many uniform draws among `choices` fail before one is among the `hits`."""
    return int(log1p(-random.random()) / log1p(-hits / choices)) if hits < choices else 0


def shares(random: Random, draws: int, choices: int) -> Iterator[int]:
    """Yield how many of some uniform draws fall on each choice."""
    pending = [(draws, choices)]
    while pending:
        draws, choices = pending.pop()
        if choices == 1:
            yield draws
        else:
            half = choices // 2
            hits = _binomial(random, draws, half, choices)
            pending += (draws - hits, choices - half), (hits, half)


def _binomial(random: Random, draws: int, hits: int, choices: int) -> int:
    if draws > _MOST_COINS:
        spread = isqrt(draws * hits * (choices - hits))
        deviation = round(random.gauss() * _FINE) * spread // _FINE
        # A float has too few digits to fill the last ones, which a cyclic monoid would show.
        jitter = random.getrandbits((spread // _FINE).bit_length())
        return (draws * hits + deviation + jitter + choices // 2) // choices
    # Compare each draw with hits / choices, one binary digit at a time, all draws together.
    count = 0
    while draws and hits:
        heads = random.getrandbits(draws).bit_count()
        digit, hits = divmod(2 * hits, choices)
        count, draws = (count + heads, draws - heads) if digit else (count, heads)
    return count
