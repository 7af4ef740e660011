"""Keep the time within the measures of a MusicXML part."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ...errors import TuttiError, quote
from ...limits import check_division
from ...metre import bar_length
from ...score import Metre
from ..written.piece import ZERO
from .directions import note_value
from .document import integer, number

Count = int | Fraction  # of the part's first divisions: nearly always whole, which is quick

_MOST_LAYERS = 16


class Extent(NamedTuple):
    """How far a measure is filled: by printed notes, by any note or rest, and by padding."""

    notes: Fraction = ZERO
    rests: Fraction = ZERO
    padding: Fraction = ZERO


class Cursor:
    """All that it gives is in quarter notes. `onset`, `line` and `grace` are the last chord's."""

    def __init__(self) -> None:
        self._unit = self._divisions = Fraction(1)
        self._counts: dict[str | None, Count] = {}
        self._times: dict[Count, Fraction] = {}
        self.begin_measure()

    def begin_measure(self) -> None:
        self._now: Count = 0
        self._drift: Count = 0  # from the rounded durations of tuplets
        self._reached: list[Count] = [0, 0, 0]  # as in `Extent`
        self._layers: dict[str, list[Count]] = {}  # where each use of a voice's number ends
        self._has_moved = True
        self._chord: Count = 0  # the length of its first note
        self.onset, self.line, self.grace = ZERO, ("1", 0), 0

    @property
    def now(self) -> Fraction:
        return self._quarters(self._now)

    @property
    def extent(self) -> Extent:
        notes, rests, padding = self._reached
        return Extent(*map(self._quarters, (notes, max(notes, rests), padding)))

    def divide(self, text: str | None) -> None:
        divisions = number(text)
        if divisions is None or divisions <= 0:
            raise TuttiError(f"{quote(text or '')} is no number of divisions")
        if not self._counts and not self._now:
            self._unit, self._times = divisions, {}
        self._divisions, self._counts = divisions, {None: 0}

    def at(self, direction: Element) -> Fraction:
        """Return when a direction is heard."""
        offset = direction.find("offset")
        if offset is None or offset.get("sound") != "yes":
            return self.now
        return max(ZERO, self.now + (number(offset.text) or 0) / self._divisions)

    def move(self, element: Element) -> None:
        """Follow `backup` or `forward`."""
        if element.tag == "backup":
            self._now, self._drift = max(0, self._now - self._count(element) - self._drift), 0
        else:
            self._now += self._count(element)
            self._reached[2] = max(self._reached[2], self._now)
        self._has_moved, self.grace = True, 0
        check_division(self._now.denominator)

    def take(self, note: Element, parts: dict[str, Element]) -> Fraction:
        """Return a note's length, and unless it is one more of a chord, go past it."""
        count = written = 0 if "grace" in parts else self._count(note)
        is_inexact = "time-modification" in parts or "duration" not in parts
        if is_inexact and "grace" not in parts and (length := _written_length(note)):
            # Where the divisions cannot hold a tuplet, its durations are rounded.
            exact = length * self._unit
            if exact != count and (not count or abs(exact - count) * self._divisions < self._unit):
                count = exact
        if "chord" in parts:
            # Sibelius leaves the dot out of the duration of a chord's later notes.
            if 0 < count < self._chord and _written_length(note) == self._quarters(self._chord):
                count = self._chord
        else:
            self._chord = count
            self._advance(note.findtext("voice", "1").strip(), count, "grace" in parts)
            self._drift += count - written if written else 0
            is_printed = "rest" not in parts and note.get("print-object") != "no"
            kind = 0 if is_printed else 1 + _is_whole_bar(note)
            self._reached[kind] = max(self._reached[kind], self._now)
        return self._quarters(count)

    def _advance(self, voice: str, count: Count, is_grace: bool) -> None:
        """A voice's number that is used twice at once stands for two voices."""
        ends = self._layers.setdefault(voice, [])
        if self._has_moved or voice != self.line[0]:
            free = (n for n, end in enumerate(ends[:_MOST_LAYERS]) if end <= self._now)
            layer = next(free, len(ends))
            ends += [0] * (layer == len(ends))
            self.line, self._has_moved, self.grace = (voice, layer), False, 0
        self.onset, self.grace = self.now, self.grace + 1 if is_grace else 0
        self._now = ends[self.line[1]] = self._now + count
        check_division(self._now.denominator)

    def _count(self, element: Element) -> Count:
        text = element.findtext("duration")
        if text not in self._counts:
            duration = number(text or "0")
            if duration is None or duration < 0:
                raise TuttiError(f"{quote(text)} is no duration")
            count = duration * self._unit / self._divisions
            self._counts[text] = count.numerator if count.denominator == 1 else count
        return self._counts[text]

    def _quarters(self, count: Count) -> Fraction:
        if count not in self._times:
            self._times[count] = count / self._unit
        return self._times[count]


def filled_length(extents: Sequence[Extent], metre: Metre | None, is_first: bool) -> Fraction:
    """Return a bar's length. Only notes, or rests that all parts agree on, make it too long."""
    notes, rests, padding = (max(column) for column in zip(*extents, strict=True))
    if metre is None:
        return Fraction(max(rests, padding))
    full = bar_length(metre)
    if is_first and rests and padding >= full:
        padding = ZERO  # a whole bar's rest beside an upbeat
    agreed = min(extent.rests for extent in extents)
    return max(notes, agreed, min(max(rests, padding), full)) or full


def _written_length(note: Element) -> Fraction | None:
    value = note_value(note.findtext("type"), len(note.findall("dot")))
    ratio = note.find("time-modification")
    if value is None or ratio is None:
        return value
    actual, normal = (integer(ratio.findtext(name), 1) for name in ("actual-notes", "normal-notes"))
    return value * normal / actual if actual > 0 and normal > 0 else None


def _is_whole_bar(note: Element) -> bool:
    rest = note.find("rest")
    is_whole = note.findtext("type", "whole") == "whole" and note.find("dot") is None
    return rest is not None and (is_whole or rest.get("measure") == "yes")
