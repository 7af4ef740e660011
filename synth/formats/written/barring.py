"""The metres and upbeat that put a Score's bar lines where they were written. Times are ticks."""

from collections.abc import Sequence
from fractions import Fraction

from ...score import Metre, Score

_MOST_BEATS = 64
_SHORTEST_UNIT = 64


def barring(
    bars: Sequence[tuple[int, Metre | None]], resolution: int
) -> tuple[int, dict[int, Metre]]:
    """Return the upbeat and the metres by tick, given each bar's length and metre as played.

    Short bars that add up to one, as they do around a repeat sign, are one. A change of metre may
    cut a bar short. Any other bar of the wrong length gets a metre of its own, so that the bar
    lines after it stay in place.
    """
    whole = 4 * resolution
    # The bar that stands for the end is never joined, and cuts the last one short.
    bars = [*bars, (0, None)]
    fulls = [Fraction(whole * metre[0], metre[1]) if metre else 0 for _, metre in bars]
    metres: dict[int, Metre] = {}
    pickup = tick = index = 0
    in_force, is_cut = None, False
    while index < len(bars) - 1:
        (length, written), full = bars[index], fulls[index]
        index += 1
        joined, end = length, index
        while tick and joined < full and bars[end][0] < fulls[end]:
            joined, end = joined + bars[end][0], end + 1
        if joined == full:
            length, index = joined, end
        metre = written or Score().metre
        is_odd = bool(length % (full or whole))
        if length < full and not tick and len(bars) > 2:
            pickup, is_odd = length, False
        elif is_odd and (length > full or bars[index][1] == written):
            own = _metre_of(Fraction(length, whole), metre[1])
            metre, is_odd = own or metre, not own
        if metre != in_force or is_cut:
            metres[tick] = in_force = metre
        tick, is_cut = tick + length, is_odd
    return pickup, metres or {0: Score().metre}


def _metre_of(wholes: Fraction, unit: int) -> Metre | None:
    while (wholes * unit).denominator > 1 and unit < _SHORTEST_UNIT:
        unit *= 2
    beats = wholes * unit
    return (int(beats), unit) if beats.denominator == 1 and beats <= _MOST_BEATS else None
