"""Where a piece's steps fall. Its Score has a single line to a voice."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import lcm

from ...synth.arrange import rescaled
from ...synth.limits import check_notes
from ...synth.metre import Bars
from ...synth.score import Note, Score
from .harmony.phrases import beat_of

ON_THE_BEAT = 32  # parts of a quarter; played and recorded notes come a little early or late

_SEVENTHS = ((4, 7, 10), (3, 7, 10), (3, 6, 10), (3, 6, 9), (4, 7, 11))

Slot = tuple[int, int]  # a start and a duration
Places = tuple[list[int], Sequence[Sequence[int]]]  # the `times` and the `notes` of some `Steps`


def with_whole_beats(score: Score) -> Score:
    units = (Fraction(4, unit).denominator for _, unit in score.metre_map().values())
    return rescaled(score, lcm(score.resolution, *units))


class Beats:
    """Where the beats of a Score fall, if each is a whole number of ticks."""

    def __init__(self, score: Score) -> None:
        self._bars, self._resolution = Bars(score), score.resolution
        self._bar = range(0)  # the ticks of the bar that was last asked about
        self._length = self._middle = 0

    def around(self, tick: int) -> tuple[int, int, int]:
        """Return the start, the end and the strength of the beat that holds a tick."""
        if tick not in self._bar:
            _, first, end, (count, unit) = self._bars.at(tick)
            self._bar = range(int(first), int(end))
            self._length = int(beat_of((count, unit)) * self._resolution)
            beats = 4 * self._resolution * count // unit // self._length
            self._middle = beats // 2 if beats > 2 and beats % 2 == 0 else 0
        number = (tick - self._bar.start) // self._length
        start = self._bar.start + number * self._length
        strength = 3 if number == 0 else 2 if number == self._middle else 1
        return start, min(start + self._length, self._bar.stop), strength

    def snap(self, tick: int) -> int:
        """Move a tick that is nearly on a beat to it."""
        if self._resolution > ON_THE_BEAT:
            for beat in self.around(tick)[:2]:
                if beat >= 0 and abs(beat - tick) * ON_THE_BEAT < self._resolution:
                    return beat
        return tick

    def strength(self, tick: int) -> int:
        start, _, strength = self.around(tick := self.snap(tick))
        return strength if tick == start else 0


class Steps:
    def __init__(
        self,
        score: Score,
        times: list[int],
        notes: Sequence[Sequence[int]],
        ends: Callable[[], Sequence[int]],
    ) -> None:
        """`ends` gives the ticks at which the last notes of the phrases start."""
        self._score, self._ends = score, ends
        self.times = times
        self.notes = notes  # for each voice and step, which of that voice's notes sounds

    @cached_property
    def strengths(self) -> list[int]:
        score = with_whole_beats(self._score)
        beats, scale = Beats(score), score.resolution // self._score.resolution
        return [beats.strength(scale * time) for time in self.times]

    @cached_property
    def left(self) -> list[int]:
        """For each step, how many follow it in its phrase."""
        slack, tune = (self._score.resolution - 1) // ON_THE_BEAT, self._score.voices[0].notes
        lasts = set()
        for tick in self._ends():
            # What moves under a phrase's last note still belongs to that phrase.
            after = max(1, bisect_right(tune, tick + slack, key=lambda note: note.start))
            last = tune[after - 1]
            end = min([last.start + last.duration, *(n.start for n in tune[after : after + 1])])
            lasts.add(bisect_left(self.times, max(tick + slack + 1, end - slack)) - 1)
        bounds = sorted(lasts | {-1, len(self.times) - 1})
        return [left for a, b in pairwise(bounds) for left in reversed(range(b - a))]


def by_count(score: Score) -> Places:
    """Pair the voices' notes off in order, whatever their rhythms."""
    times = [note.start for note in score.voices[0].notes]
    return times, [range(len(times))] * len(score.voices)


def by_note(score: Score, *, snapped: bool) -> Places:
    """Make a step wherever a voice starts a note, once all have entered.

    If `snapped`, the notes that start near a beat start together.
    """
    numbers = [_main_notes(voice.notes) for voice in score.voices]
    onsets = [[v.notes[n].start for n in own] for v, own in zip(score.voices, numbers, strict=True)]
    if snapped:
        snap = Beats(score).snap
        onsets = [list(map(snap, own)) for own in onsets]
    times = _after_entry(onsets)
    check_notes(len(times) * len(onsets))
    return times, [
        [own[bisect_right(starts, time) - 1] for time in times]
        for own, starts in zip(numbers, onsets, strict=True)
    ]


def _main_notes(notes: Sequence[Note]) -> list[int]:
    return [number for number, note in enumerate(notes) if not note.written.grace] or [0]


def _after_entry(onsets: Sequence[Sequence[int]]) -> list[int]:
    entered = max(own[0] for own in onsets)
    return sorted({start for own in onsets for start in own if start >= entered})


class _Line:
    """A voice's notes at their written times, without its grace notes."""

    def __init__(self, notes: Sequence[Note], beats: Beats) -> None:
        self.numbers = _main_notes(notes)
        self.starts, self.ends = [], []
        for note in map(notes.__getitem__, self.numbers):
            length = round(note.duration / note.style.gate) if note.style else note.duration
            self.starts.append(beats.snap(note.start))
            self.ends.append(max(self.starts[-1] + 1, beats.snap(note.start + length)))
        self._beats = beats
        self.ends[:-1] = map(min, self.ends, self.starts[1:])

    def index(self, tick: int) -> int:
        return max(0, bisect_right(self.starts, tick) - 1)

    def sounds(self, tick: int) -> bool:
        return self.starts[index := self.index(tick)] <= tick < self.ends[index]

    def spans(self, starts: Sequence[int]) -> list[tuple[int, int]]:
        """Return the start and the end of the notes that start at these ticks."""
        indices = sorted({self.index(self._beats.snap(tick)) for tick in starts})
        return [(self.starts[index], self.ends[index]) for index in indices]


def _group(
    onsets: Sequence[int], lines: Sequence[_Line], closes: Sequence[tuple[int, int]], beats: Beats
) -> dict[int, list[int]]:
    """Map the time of each step to the onsets in it. A phrase's last note is one step."""
    steps: dict[int, list[int]] = {}
    time = onsets[0]
    for onset in onsets:
        begun = bisect_right(closes, onset, key=lambda close: close[0])
        start, end = closes[begun - 1] if begun else (0, 0)
        beat = max(beats.around(onset)[0], onsets[0])
        if onset < end:
            time = max(start, onsets[0])
        elif time < max(beat, end):
            held = beat >= end and any(line.sounds(beat) for line in lines)
            time = beat if held else onset
        steps.setdefault(time, []).append(onset)
    return steps


def by_beat(score: Score, ends: Sequence[int], *, resolved: bool) -> Places:
    """Make a step of each beat in which a voice starts a note.

    If `resolved`, a step has the first notes in it that fit a chord, so a suspension may resolve.
    """
    beats = Beats(score)
    lines = [_Line(voice.notes, beats) for voice in score.voices]
    onsets = _after_entry([line.starts for line in lines])
    check_notes(len(onsets) * len(lines))
    steps = _group(onsets, lines, lines[0].spans(ends), beats)

    def sounding(tick: int) -> list[int]:
        return [line.numbers[line.index(tick)] for line in lines]

    def agree(numbers: list[int]) -> bool:
        return _fits_a_chord({v.notes[n].pitch for v, n in zip(score.voices, numbers, strict=True)})

    def chord(time: int) -> list[int]:
        slices = map(sounding, [time, *steps[time]] if resolved else [])
        return next(filter(agree, slices), sounding(time))

    return list(steps), list(zip(*map(chord, steps), strict=True))


def _fits_a_chord(pitches: set[int]) -> bool:
    return any(
        all((pitch - root) % 12 in (0, *shape) for pitch in pitches)
        for root in pitches
        for shape in _SEVENTHS
    )


def beat_slots(score: Score, ends: Sequence[int]) -> list[Slot]:
    """Return a rhythm with a note to each beat of a tune, which rests where the tune does."""
    beats, notes = Beats(score), score.voices[0].notes
    line = _Line(notes, beats)
    # Under a tune in minims, the beats that it never uses are no steps.
    weakest = min(map(beats.strength, line.starts)) if len(notes) > 1 else 1

    def pulses(start: int, end: int) -> Iterator[int]:
        yield start
        while (start := beats.around(start)[1]) < end:
            if beats.strength(start) >= weakest:
                yield start

    check_notes(line.ends[-1] // score.resolution)
    onsets = [tick for span in zip(line.starts, line.ends, strict=True) for tick in pulses(*span)]
    times = list(_group(onsets, [line], line.spans(ends), beats))
    return [
        (start, min(end, line.ends[bisect_left(line.starts, end) - 1]) - start)
        for start, end in pairwise([*times, line.ends[-1]])
    ]
