"""Note values in ticks. One grid holds every tuplet that is worth printing, exactly."""

from math import gcd, lcm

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
