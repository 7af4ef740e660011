"""Integers of up to a million digits, which Python's own functions refuse or get lost in."""

import math

from ...synth.limits import MAX_BITS, MAX_DIGITS, check_bits

_SAFE_DIGITS = 600  # under the lowest limit that Python can be given
_SAFE_BITS = 1900
_QUICK_BITS = 1 << 16  # over which `math.gcd` takes milliseconds
_LEADING_BITS = 1 << 13


def parse_integer(text: str) -> int:
    """Read decimal digits, with an optional sign."""
    if len(text) <= _SAFE_DIGITS:
        return int(text)
    digits = text.lstrip("+-").lstrip("0") or "0"
    check_bits(len(digits) * MAX_BITS / MAX_DIGITS)
    low = len(digits) // 2
    value: int = parse_integer(digits[low:])
    if low:
        value += parse_integer(digits[:low]) * 10 ** (len(digits) - low)
    return -value if text[0] == "-" else value


def show_integer(value: int) -> str:
    if value.bit_length() <= _SAFE_BITS:
        return str(value)
    from decimal import MAX_EMAX, MAX_PREC, Decimal, localcontext
    from functools import cache

    @cache
    def power_of_two(exponent: int) -> Decimal:
        return Decimal(2) ** exponent

    def convert(number: int, bits: int) -> Decimal:
        if bits <= _SAFE_BITS:
            return Decimal(number)
        low = bits // 2
        high = convert(number >> low, bits - low)
        return high * power_of_two(low) + convert(number & ((1 << low) - 1), low)

    with localcontext(prec=MAX_PREC, Emax=MAX_EMAX):
        return "-" * (value < 0) + str(convert(abs(value), value.bit_length()))


def brief_integer(value: int) -> str:
    """Show an integer in a message, where a huge one would bury the rest."""
    digits = show_integer(value)
    return digits if len(digits) <= 30 else f"{digits[:10]}... ({len(digits):,} digits)"


def gcd(a: int, b: int) -> int:
    """Do as `math.gcd`, which on huge numbers would shut out Ctrl-C and other threads for seconds.

    This is Lehmer's method: Euclid's steps are found on the leading bits, and taken all at once.
    """
    while a.bit_length() > _QUICK_BITS and b.bit_length() > _QUICK_BITS:
        b, a = sorted((abs(a), abs(b)))
        shift = a.bit_length() - _LEADING_BITS
        this, that = (a >> shift, 1, 0), (b >> shift, 0, 1)
        while that[0].bit_length() > _LEADING_BITS // 2:
            times, left = divmod(this[0], that[0])
            this, that = that, (left, this[1] - times * that[1], this[2] - times * that[2])
        a, b = this[1] * a + this[2] * b, that[1] * a + that[2] * b
        if b:
            a %= b
    return math.gcd(a, b)


def reduced_product(above: int, below: int, other: int, under: int) -> tuple[int, int]:
    """Multiply the fractions above / below and other / under, which are in lowest terms."""
    if under > 1 and (common := gcd(above, under)) > 1:
        above, under = above // common, under // common
    if below > 1 and (common := gcd(other, below)) > 1:
        other, below = other // common, below // common
    above, below = above * other, below * under
    check_bits(max(above.bit_length(), below.bit_length()))
    return above, below
