"""Cut a voice at the bar lines, fill its gaps with rests, and tie what was cut."""

from collections import defaultdict
from collections.abc import Iterator

from .drums import drum_head
from .marks import UNMARKED
from .rhythm import Rhythms, Span, UnwritableError
from .sheet import Bar, Entry, Head, Heading, Marks, Slot
from .spelling import head
from .tones import Chord

_VOICES_WITH_RESTS = 2  # a third voice's rests would only collide with the others


class Barring:
    """Fills the bars of a piece. Time 0 is a bar line, so an upbeat starts after it."""

    def __init__(self, heading: Heading, rhythms: Rhythms, drums: bool) -> None:
        self.unwritable: set[int] = set()  # the bars that could not be filled
        self._heading = heading
        self._rhythms = rhythms
        self._drums = drums

    def bars(self, voices: list[tuple[list[Chord], list[Marks]]]) -> dict[int, Bar]:
        """Return the bars in which the voices of a staff have notes, by number."""
        bars: dict[int, Bar] = defaultdict(dict)
        length = self._heading.bar
        for number, voice in enumerate(voices):
            in_bars = defaultdict(list)
            for chord, marks in zip(*voice, strict=True):
                marked = chord, _heads(chord, self._drums), marks
                for bar in range(chord.start // length, (chord.end - 1) // length + 1):
                    in_bars[bar].append(marked)
            for bar, chords in in_bars.items():
                try:
                    bars[bar][number] = list(self._entries(chords, bar, number))
                except UnwritableError:
                    self.unwritable.add(bar)
        return bars

    def silence(self, bar: int) -> list[Entry]:
        length = self._heading.bar
        if self._rhythms.conventions.literal or self._heading.bar_length(bar) < length:
            return list(self._entries([], bar, 0))
        return [Entry(Slot(0, length, 0))]

    def _entries(
        self, chords: list[tuple[Chord, tuple[Head, ...], Marks]], bar: int, voice: int
    ) -> Iterator[Entry]:
        length = self._heading.bar
        origin, time = bar * length, length - self._heading.bar_length(bar)
        spans = []
        for index, (chord, _, _) in enumerate(chords):
            if chord.start - origin > time:
                spans.append(Span(time, chord.start - origin, None))
            time = min(chord.end - origin, length)
            spans.append(Span(max(chord.start - origin, 0), time, index))
        if time < length:
            spans.append(Span(time, length, None))
        for which, slot in self._rhythms.write(tuple(spans)):
            if which is None:
                yield Entry(slot, hidden=voice >= _VOICES_WITH_RESTS)
                continue
            chord, heads, marks = chords[which]
            tied_from = origin + slot.start > chord.start
            tied_on = origin + slot.start + slot.length < chord.end
            yield Entry(slot, heads, tied_from, tied_on, _share(marks, tied_from, tied_on))


def _heads(chord: Chord, drums: bool) -> tuple[Head, ...]:
    if drums:
        return tuple(sorted((drum_head(t.pitch) for t in chord.tones), key=lambda h: h.step))
    return tuple(head(tone.pitch, tone.fifths) for tone in chord.tones)


def _share(marks: Marks, tied_from: bool, tied_on: bool) -> Marks:
    """Return the marks that belong on one of several tied notes."""
    if marks is UNMARKED or not (tied_from or tied_on):
        return marks
    # A slur covers the whole of a tied note, unless the next slur starts from that note.
    slur_end = marks.slur_end and not (tied_from if marks.slur_start else tied_on)
    if tied_from:
        return Marks(staccato=marks.staccato and not tied_on, slur_end=slur_end)
    return marks._replace(staccato=False, slur_end=slur_end)
