"""Turn what one voice has in one bar into note values, tuplets and beams."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from math import gcd, prod
from typing import NamedTuple

from ..score import Metre
from .pulse import Pulse
from .sheet import Conventions, Slot, Tuplet
from .values import MAX_TUPLET, QUARTER, bar_length, odd_part, plain_value, tuplet_of

_ABSENT = -1  # in place of a chord: the part of a tuplet that lies outside a short bar


class UnwritableError(Exception):
    """The rhythm needs shorter values or larger tuplets than there are."""


class Span(NamedTuple):
    """A chord or a gap, as much of it as is in the bar."""

    start: int
    end: int
    chord: int | None  # which of the bar's chords


class Written(NamedTuple):
    chord: int | None
    slot: Slot


class Rhythms:
    """Writes the bars of one piece, and remembers them, since most rhythms come again."""

    def __init__(self, metre: Metre, conventions: Conventions) -> None:
        self._bar = bar_length(metre)
        self._pulse = Pulse.of_metre(metre)
        self._beams_in_fours = metre in ((4, 4), (2, 2), (3, 2), (4, 2))
        self.conventions = conventions
        self._known: dict[tuple[Span, ...], list[Written]] = {}

    def write(self, spans: tuple[Span, ...]) -> list[Written]:
        """Return the notes and rests for spans that follow one another up to the bar line."""
        if spans not in self._known:
            whole = self._completed(spans)
            time, placed = whole[0].start, []
            for chord, slot in self._stretch(whole, self._pulse):
                normal = prod(tuplet.normal for tuplet in slot.tuplets)
                length = slot.length * normal // prod(tuplet.actual for tuplet in slot.tuplets)
                placed.append(Written(chord, Slot(time, length, *slot[2:])))
                time += length
            self._known[spans] = self._beamed(_present(placed))
        return self._known[spans]

    def _completed(self, spans: tuple[Span, ...]) -> list[Span]:
        """Fill up the beat where a short bar begins or ends inside a tuplet."""
        start, end = spans[0].start, spans[-1].end
        before = Span(start - start % QUARTER, start, _ABSENT)
        after = Span(end, min(self._bar, end + -end % QUARTER), _ABSENT)
        return [before] * (tuplet_of(start) > 1) + [*spans] + [after] * (tuplet_of(end) > 1)

    def _stretch(self, spans: list[Span], pulse: Pulse) -> list[Written]:
        """Write spans a run at a time: a run ends at the first place that needs no tuplet."""
        written: list[Written] = []
        run: list[Span] = []
        for span in spans:
            run.append(span)
            if tuplet_of(span.end) == 1:
                written += self._values(span, pulse) if len(run) == 1 else self._run(run, pulse)
                run = []
        if run:
            raise UnwritableError
        return written

    def _values(self, span: Span, pulse: Pulse) -> Iterator[Written]:
        start, end, chord = span
        if (end - start) % self.conventions.shortest:
            raise UnwritableError
        if self.conventions.literal:
            while start < end:
                plain = plain_value(end - start)
                dotted = start + plain + plain // 2 <= end
                length = plain + plain // 2 * dotted
                yield Written(chord, Slot(0, length, plain, dotted))
                start += length
        elif pulse.shows(start, end, chord is None):
            plain = plain_value(end - start)
            yield Written(chord, Slot(0, end - start, plain, plain < end - start))
        else:
            place, _ = pulse.strongest(start, end)
            yield from self._values(Span(start, place, chord), pulse)
            yield from self._values(Span(place, end, chord), pulse)

    def _run(self, run: list[Span], pulse: Pulse) -> list[Written]:
        start, end = run[0].start, run[-1].end
        if end - start < 2 * self.conventions.shortest:
            raise UnwritableError
        literal = self.conventions.literal
        actual = self._tuplet_for(run, pulse)
        if actual and not (literal and any(_is_plain_note(span) for span in run)):
            return self._tuplet(run, actual, _normal_for(actual, odd_part(_quarters(end - start))))
        place, _ = pulse.strongest(start, end)
        if literal and any(s.start < place < s.end and s.chord is not None for s in run):
            return self._note_by_note(run, pulse)
        before = [span._replace(end=min(span.end, place)) for span in run if span.start < place]
        after = [span._replace(start=max(span.start, place)) for span in run if span.end > place]
        return self._stretch(before + after, pulse)

    def _tuplet_for(self, run: list[Span], pulse: Pulse) -> int | None:
        """Return the number of the one tuplet that a run makes, unless it reads better as two."""
        whole = run[-1].end - run[0].start
        lengths = {span.end - span.start for span in run}
        unit = gcd(*lengths)
        actual = tuplet_of(unit)
        needs = {tuplet_of(span.end) for span in run[:-1]}
        finer = whole // unit // actual
        if finer not in (1, 2, 4) or finer >= len(run):
            return None
        # A note that is held into a tuplet, or out of one, is tied to it.
        if finer > 1 and any(2 * (span.end - span.start) > whole for span in (run[0], run[-1])):
            return None
        if (finer > 1 and whole * finer > 4 * pulse.beat) or (
            actual not in needs and whole > pulse.beat
        ):
            return None
        if self.conventions.nested_tuplets and len(lengths) > 1:
            actual = min(needs)
        return actual if actual <= MAX_TUPLET else None

    def _note_by_note(self, run: list[Span], pulse: Pulse) -> list[Written]:
        """Write each length as the tuplet that it is by itself, wherever it stands."""
        written: list[Written] = []
        for actual, spans in groupby(run, lambda span: tuplet_of(span.end - span.start)):
            if actual > MAX_TUPLET:
                raise UnwritableError
            if actual == 1:
                written += (each for span in spans for each in self._values(span, pulse))
            else:
                written += self._tuplet(list(spans), actual, _normal_for(actual, 1))
        return written

    def _tuplet(self, run: list[Span], actual: int, normal: int) -> list[Written]:
        origin = run[0].start
        unit = (run[-1].end - origin) // normal
        if unit < self.conventions.shortest and not self.conventions.literal:
            raise UnwritableError
        inside = [
            Span((start - origin) * actual // normal, (end - origin) * actual // normal, chord)
            for start, end, chord in run
        ]
        written = self._stretch(inside, Pulse([actual], unit))
        whole = tuplet_of(unit) == 1 and unit >= self.conventions.shortest
        tuplet = Tuplet(actual, normal, plain_value(unit) if whole else written[0].slot.value)
        return [
            Written(
                chord,
                slot._replace(
                    tuplets=(tuplet, *slot.tuplets),
                    opens=slot.opens + (index == 0),
                    closes=slot.closes + (index == len(written) - 1),
                ),
            )
            for index, (chord, slot) in enumerate(written)
        ]

    def _beamed(self, written: list[Written]) -> list[Written]:
        """Join flagged notes within a beat or a tuplet, and four eighths that make a half note."""
        beamed = list(written)
        for index, (left, right) in enumerate(pairwise(written)):
            if any(chord is None or slot.value >= QUARTER for chord, slot in (left, right)):
                continue
            first, second = left.slot, right.slot
            joined = self._pulse.beat_at(first.start) == self._pulse.beat_at(second.start)
            if first.tuplets or second.tuplets:
                joined = joined or first.closes < len(first.tuplets)
            elif self._beams_in_fours and index and second.start % (2 * QUARTER) == QUARTER:
                four = written[index - 1 : index + 3]
                joined = [c is not None and s.length == QUARTER // 2 for c, s in four] == [True] * 4
            if joined:
                beamed[index] = Written(left.chord, first._replace(beamed=True))
        return beamed


def _present(written: list[Written]) -> list[Written]:
    kept = [each for each in written if each.chord != _ABSENT]
    chord, slot = kept[0]
    kept[0] = Written(chord, slot._replace(opens=len(slot.tuplets)))
    chord, slot = kept[-1]
    kept[-1] = Written(chord, slot._replace(closes=len(slot.tuplets)))
    return kept


def _quarters(length: int) -> int:
    """Return the numerator of a length in quarter notes."""
    return length // gcd(length, QUARTER)


def _is_plain_note(span: Span) -> bool:
    return span.chord is not None and tuplet_of(span.end - span.start) == 1


def _normal_for(actual: int, odd: int) -> int:
    """Return how many notes a tuplet stands for: `odd`, doubled while it stays below `actual`."""
    return odd << max(0, (actual // odd).bit_length() - 1)
