"""Break a sheet into lines: one of the file is one of the page, which must not be too full."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import sqrt

from ...notation.sheet import Sheet
from ...notation.values import QUARTER

_SCALE = 0.75
_LINE_WIDTH = 620  # in points, as are the next
_QUARTER_WIDTH, _NARROWEST, _SIGN_WIDTH, _BAR_LINE_WIDTH = 34, 17, 8, 12
_LETTER_WIDTH, _METRE_WIDTH = 7, 20


def page(sheet: Sheet) -> tuple[float, list[range]]:
    """Return the scale at which the widest bar fits a line, and the bars of each line."""
    widths = list(_bar_widths(sheet))
    widths[0] += _LETTER_WIDTH * max(len(part.name) for part in sheet.parts)
    signature = max(abs(measure.key.sharps) for measure in sheet.measures)
    margin = _SIGN_WIDTH * (signature + max(len(part.short_name) for part in sheet.parts))
    line = max(_LINE_WIDTH, margin + max(widths))
    starts, used = [0], margin
    for index, width in enumerate(widths):
        if used + width > line:
            starts.append(index)
            used = margin
        used += width
    systems = [range(*ends) for ends in pairwise([*starts, len(widths)])]
    return max(0.1, _SCALE * _LINE_WIDTH / line), systems


def _bar_widths(sheet: Sheet) -> Iterator[int]:
    staves = [staff for part in sheet.parts for staff in part.staves]
    sharps = sheet.measures[0].key.sharps
    for index, measure in enumerate(sheet.measures):
        signs: Counter[int] = Counter()  # by place in the bar, as are the letters
        letters = Counter({place: len(words) + 1 for place, words in measure.numerals})
        for entry in (e for staff in staves for voice in staff.bars[index].values() for e in voice):
            place = entry.slot.start
            before = sum(head.accidental for head in entry.heads) + 2 * len(entry.graces)
            signs[place] = max(signs[place], before)
            for syllable in entry.marks.lyrics:
                letters[place] = max(letters[place], len(syllable.text) + 1)
        notes = sum(
            max(
                _NARROWEST,
                round(_QUARTER_WIDTH * sqrt((b - a) / QUARTER)),
                _LETTER_WIDTH * letters[a],
            )
            for a, b in pairwise([*sorted(signs), measure.end])
        )
        width = max(notes, _QUARTER_WIDTH) + _SIGN_WIDTH * signs.total() + _BAR_LINE_WIDTH
        for _, key in measure.keys if index else measure.inner_keys:
            width += _SIGN_WIDTH * (abs(sharps) + abs(key.sharps) + 1)
            sharps = key.sharps
        yield width + _METRE_WIDTH * (index > 0 and measure.new_metre)
