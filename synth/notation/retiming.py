"""Bring a Score into the ticks of `values`, with metres and bar lines that can be written."""

from bisect import bisect_right
from fractions import Fraction
from typing import NamedTuple

from ..arrange import changes_from, retimed
from ..score import Metre, Score
from .values import QUARTER, bar_length, writable_place

_MAX_BEATS = 255
_MAX_UNIT = 128


class _Section(NamedTuple):
    """A stretch of one metre, or an upbeat. `tick` is the Score's own, and the rest as written."""

    tick: int
    start: int
    metre: Metre
    stretch: Fraction  # written quarter notes to one of the Score's


def as_written(score: Score) -> Score:
    """No note value is a fifth, so 3/5 becomes 3/4 at a faster tempo."""
    sections, pickup = _sections(score)
    ticks = [section.tick for section in sections]
    scales = [(s.stretch * QUARTER / score.resolution).as_integer_ratio() for s in sections]

    def when(tick: int) -> int:
        index = bisect_right(ticks, tick)
        above, below = scales[index - 1]
        time = sections[index - 1].start + (tick - ticks[index - 1]) * above // below
        return min(time, sections[index].start) if index < len(ticks) else time

    given = {0: score.tempo} | dict(score.tempos)
    tempos, tempo = {}, score.tempo
    for tick in sorted({*given, *ticks}):
        tempo = given.get(tick, tempo)
        tempos[when(tick)] = tempo * sections[bisect_right(ticks, tick) - 1].stretch
    metres = {section.start: section.metre for section in sections}
    metre = metres.pop(0)
    if metres.get(pickup) == metre:
        del metres[pickup]
    return retimed(score, when, QUARTER)._replace(
        tempo=tempos[0],
        tempos=changes_from(tempos[0], tempos),
        metre=metre,
        metres=tuple(metres.items()),
        pickup=pickup,
    )


def _sections(score: Score) -> tuple[list[_Section], int]:
    """Return the sections, and the length of the upbeat."""
    (_, opening), *changes = score.metre_map().items()
    sections = [_Section(0, 0, *_writable(opening))]
    bar, scale = bar_length(sections[0].metre), Fraction(QUARTER, score.resolution)
    pickup = 0
    if score.pickup and not (changes and changes[0][0] < score.pickup):
        upbeat = int(score.pickup * scale * sections[0].stretch) % bar
        pickup = -writable_place(bar - upbeat, bar) % bar
        if pickup != upbeat and score.pickup * scale * sections[0].stretch < bar:
            sections.append(sections[0]._replace(tick=score.pickup, start=pickup))
    for tick, metre in changes:
        last = sections[-1]
        bar, origin = bar_length(last.metre), pickup if last.start < pickup else last.start
        time = last.start + int((tick - last.tick) * scale * last.stretch)
        place = (time - origin) % bar
        sections.append(
            _Section(tick, time - place + writable_place(place, bar), *_writable(metre))
        )
    return sections, pickup


def _writable(metre: Metre) -> tuple[Metre, Fraction]:
    beats, unit = metre if 0 < metre[0] <= _MAX_BEATS else Score().metre
    written_unit = min(_MAX_UNIT, 1 << unit.bit_length() - 1)
    return (beats, written_unit), Fraction(unit, written_unit)
