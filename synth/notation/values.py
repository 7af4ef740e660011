"""Note values in ticks. One grid holds every tuplet that is worth printing, exactly."""

from math import gcd, lcm

from ..score import Metre

MAX_TUPLET = 63
_ODD_TICKS = lcm(*range(1, MAX_TUPLET + 1, 2))
QUARTER = _ODD_TICKS << 12
WHOLE = 4 * QUARTER
BREVE = 2 * WHOLE


def odd_part(number: int) -> int:
    return number // (number & -number)


def tuplet_of(time: int) -> int:
    """Return the odd number that a beat must be divided by to reach `time`; 1 if halving will."""
    return _ODD_TICKS // gcd(_ODD_TICKS, time)


def plain_value(length: int) -> int:
    """Return the longest undotted value, up to a breve, that fits in `length`."""
    return min(BREVE, _ODD_TICKS << (length // _ODD_TICKS).bit_length() - 1)


def is_value(length: int) -> bool:
    """Say whether one note, with a dot at most, is this long."""
    plain = plain_value(length)
    return length in (plain, plain + plain // 2)


def bar_length(metre: Metre) -> int:
    return WHOLE * metre[0] // metre[1]


def nearest(time: int, step: int) -> int:
    return (time + step // 2) // step * step


def writable_place(place: int, bar: int) -> int:
    """Return a place in a bar if a plain rhythm can end there, and else the nearest 32nd."""
    if any(gcd(place, bar) * division % QUARTER == 0 for division in (32, 24, 5, 7)):
        return place
    return min(bar, nearest(place, QUARTER // 8))
