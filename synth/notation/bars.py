"""Cut a voice at the bar lines, fill its gaps with rests, and tie what was cut."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby, pairwise

from ..score import Metre
from .drums import drum_head
from .marks import UNMARKED
from .measures import Measures
from .rhythm import Rhythms, Span, UnwritableError, Written
from .sheet import Bar, Entry, Head, Marks, Slot
from .signs import Signposts
from .spelling import head
from .tones import Chord, Tone
from .values import QUARTER

_VOICES_WITH_RESTS = 2  # a third voice's rests would only collide with the others

_Marked = tuple[Chord, tuple[Head, ...], Marks, list[Entry]]  # the last are its grace notes


class Barring:
    """Fills the bars of a piece. The `top` staff is the one that has the tempos."""

    def __init__(
        self, measures: Measures, signs: Signposts, rhythms: Callable[[Metre], Rhythms]
    ) -> None:
        self.unwritable: set[int] = set()  # the bars that could not be filled
        self.measures = measures
        self.keys = signs.keys
        self._cuts = signs.cuts
        self._rhythms = rhythms

    def bars(
        self, voices: list[tuple[list[Chord], list[Marks]]], drums: bool, top: bool
    ) -> dict[int, Bar]:
        """Return the bars in which the voices of a staff have notes, by index."""
        bars: dict[int, Bar] = defaultdict(dict)
        index = self.measures.index
        for number, voice in enumerate(voices):
            in_bars = defaultdict(list)
            for chord, marks in zip(*voice, strict=True):
                marked = chord, _heads(chord.tones, drums), marks, _graces(chord, drums)
                for bar in range(index(chord.start), index(chord.end - 1) + 1):
                    in_bars[bar].append(marked)
            for bar, chords in in_bars.items():
                try:
                    bars[bar][number] = list(self._entries(chords, bar, number, top))
                except UnwritableError:
                    self.unwritable.add(bar)
        return bars

    def silence(self, bar: int, top: bool) -> list[Entry]:
        measure = self.measures[bar]
        literal = self._rhythms(measure.metre).conventions.literal
        if literal or measure.short or any(self._cuts(bar, top)):
            return list(self._entries([], bar, 0, top))
        return [Entry(Slot(0, measure.length, 0))]

    def _entries(self, chords: list[_Marked], bar: int, voice: int, top: bool) -> Iterator[Entry]:
        _, origin, time, end, *_ = self.measures[bar]
        spans = []
        for index, (chord, *_) in enumerate(chords):
            if chord.start - origin > time:
                spans.append(Span(time, chord.start - origin, None))
            start, time = max(chord.start - origin, time), min(chord.end - origin, end)
            spans.append(Span(start, time, index))
        if time < end:
            spans.append(Span(time, end, None))
        for which, slot in self._written(spans, bar, top and not voice):
            if which is None:
                yield Entry(slot, hidden=voice >= _VOICES_WITH_RESTS)
                continue
            chord, heads, marks, graces = chords[which]
            tied_from = origin + slot.start > chord.start
            tied_on = origin + slot.start + slot.length < chord.end
            share = _share(marks, tied_from, tied_on)
            yield Entry(slot, heads, tied_from, tied_on, share, False, () if tied_from else graces)

    def _written(self, spans: list[Span], bar: int, top: bool) -> list[Written]:
        rhythms = self._rhythms(self.measures[bar].metre)
        if cuts := self._cuts(bar, top):
            pieces = (
                Span(*times, chord)
                for start, end, chord in spans
                for times in pairwise([start, *(cut for cut in cuts if start < cut < end), end])
            )
            with suppress(UnwritableError):
                return rhythms.write(tuple(pieces))
        return rhythms.write(tuple(spans))


def _heads(tones: list[Tone], drums: bool) -> tuple[Head, ...]:
    if drums:
        return tuple(sorted((drum_head(tone.pitch) for tone in tones), key=lambda h: h.step))
    return tuple(head(tone.pitch, tone.fifths, bool(tone.written.fault)) for tone in tones)


def _graces(chord: Chord, drums: bool) -> list[Entry]:
    """One grace note is an eighth, and several are sixteenths under a beam."""
    tones = sorted({(g.start, g.pitch): g for tone in chord.tones for g in tone.graces}.items())
    if not tones:
        return []
    chords = [[tone for _, tone in group] for _, group in groupby(tones, lambda item: item[0][0])]
    value = QUARTER // (2 if len(chords) == 1 else 4)
    return [
        Entry(Slot(0, 0, value, beamed=tones is not chords[-1]), _heads(tones, drums))
        for tones in chords
    ]


def _share(marks: Marks, tied_from: bool, tied_on: bool) -> Marks:
    """Return the marks that belong on one of several tied notes."""
    if marks is UNMARKED or not (tied_from or tied_on):
        return marks
    # A slur covers the whole of a tied note, unless the next slur starts from that note.
    slur_end = marks.slur_end and not (tied_from if marks.slur_start else tied_on)
    if tied_from:
        staccato, fermata = marks.staccato and not tied_on, marks.fermata and not tied_on
        return Marks(staccato=staccato, slur_end=slur_end, fermata=fermata)
    return marks._replace(staccato=False, slur_end=slur_end, fermata=False)
