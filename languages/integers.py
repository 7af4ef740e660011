"""Convert integers of up to a million digits, which `int` and `str` refuse or take minutes over."""

from ..synth.limits import MAX_BITS, MAX_DIGITS, check_bits

_SAFE_DIGITS = 600  # under the lowest limit that Python can be given
_SAFE_BITS = 1900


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
