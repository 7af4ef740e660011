"""Draw music as a piano roll: a row for each pitch or drum, and time in cells from the left."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from heapq import merge
from itertools import groupby, islice, takewhile
from math import ceil
from typing import NamedTuple
from unicodedata import combining, normalize

from ...synth.arrange import sequence
from ...synth.errors import plural
from ...synth.midi.general_midi import pitch_name, program_name
from ...synth.notation.drums import drum
from ...synth.score import PERCUSSION, Key, Music, Score, Voice
from .console import one_line, screen_width

_MAX_BARS, _MAX_NOTES = 128, 10_000  # that are looked at
_MAX_LINES = 60  # unless the first system alone has more
_MAX_RANGE = 24  # semitones; a wider system leaves out the degrees of the key that do not sound
_MAX_LEGEND = 16
_LEAST_ROOM = 8
_CELLS_TO_A_QUARTER = (1, 2, 3, 4, 6, 8, 12, 16, 24)
_COLOURS = ("36", "33", "35", "32", "34", "31", "96", "93", "95", "92", "94", "91")
_DIM = "2"
_SYMBOLS = "123456789abcdefghijklmnopqrstuvwxyz"

_Row = tuple[bool, int]  # whether it is pitched, and its key
_Cell = tuple[str, str]  # text and colour


class _Glyphs(NamedTuple):
    head: str
    body: str
    bar_line: str
    beat: str


_BLOCKS = _Glyphs("▐", "█", "│", "·")
_LINES = _Glyphs("", "━", "│", "·")  # for heads that are the symbols of voices
_ASCII = _Glyphs("#", "=", "|", ".")


class _Mark(NamedTuple):
    """A note in its place. Times are ticks at first, and then cells."""

    start: int
    end: int
    row: _Row
    voice: int


def draw_roll(music: Music, width: int, *, colour: bool, plain: bool) -> str:
    """Return the opening of the music, in as many systems as make about a screen."""
    score, whole = _opening(music)
    if not score.note_count:
        return "there are no notes" if whole else "there are no notes at the start"
    score = score._replace(voices=tuple(voice for voice in score.voices if voice.notes))
    return "\n".join(_Roll(score, width, colour, plain).lines(whole))


def _opening(music: Music) -> tuple[Score, bool]:
    """Return at least as much as can be drawn, and whether that is all."""
    if isinstance(music, Score):
        return music, True
    scores: list[Score] = []
    bars, events = Fraction(0), 0
    for score in music.draw():
        scores.append(score)
        bars += score.seconds * scores[0].tempo / 60 / scores[0].bar
        events += max(1, score.note_count)
        if bars > _MAX_BARS or events > _MAX_NOTES:
            return sequence(scores), False
    return sequence(scores), True


def _first_notes(score: Score) -> list[_Mark]:
    def marks(index: int, voice: Voice) -> Iterator[_Mark]:
        pitched = voice.program != PERCUSSION
        return (
            _Mark(n.start, n.start + n.duration, (pitched, n.pitch), index) for n in voice.notes
        )

    voices = [marks(index, voice) for index, voice in enumerate(score.voices)]
    horizon = ceil(_MAX_BARS * score.bar * score.resolution)
    in_order = merge(*voices, key=lambda mark: mark.start)
    return list(islice(takewhile(lambda mark: mark.start < horizon, in_order), _MAX_NOTES))


def _cells_to_a_bar(score: Score, marks: list[_Mark], bars: int, room: int) -> int:
    """Take the coarsest grid that shows the rhythm, and widen it while one system holds it all."""
    bar = score.bar * score.resolution
    choices = sorted({max(4, ceil(score.bar * cells)) for cells in _CELLS_TO_A_QUARTER})
    finest = max(room - 2, ceil(4 * score.bar), 4)
    choices = [cells for cells in choices if cells <= finest]
    starts = {mark.start for mark in marks}
    struck = {(mark.start, mark.row) for mark in marks}
    lengths = sorted(mark.end - mark.start for mark in marks if mark.row[0])
    short = lengths[len(lengths) // 10] if lengths else bar

    def exact(cells: int) -> bool:
        return all(start * cells * bar.denominator % bar.numerator == 0 for start in starts)

    def distinct(cells: int) -> bool:
        places = {(_nearest(start, cells / bar), row) for start, row in struck}
        return len(places) == len(struck) and cells >= 4 * score.bar and short * cells >= bar

    cells = next(filter(exact, choices), 0) or next(filter(distinct, choices), choices[-1])
    while bars * (2 * cells + 1) < room and (cells < 4 * score.bar or short * cells < 2 * bar):
        cells *= 2
    return cells


def _nearest(tick: int, scale: Fraction) -> int:
    return (2 * tick * scale.numerator + scale.denominator) // (2 * scale.denominator)


def _in_key(pitch: int, key: Key) -> bool:
    """A key holds seven neighbours on the circle of fifths."""
    return (7 * pitch - key.sharps + 1) % 12 < 7


class _Roll:
    def __init__(self, score: Score, width: int, colour: bool, plain: bool) -> None:
        self._score, self._width, self._colour, self._plain = score, width, colour, plain
        self._by_symbol = len(score.voices) > 1 and (plain or not colour)
        self._glyphs = _ASCII if plain else _LINES if self._by_symbol else _BLOCKS
        marks = _first_notes(score)
        labels = (len(self._label(row)) for row in {mark.row for mark in marks})
        self._margin = min(max(3, *labels, 0), max(3, width // 2))
        self._room = max(_LEAST_ROOM, width - self._margin - 2)
        self._bars = ceil(score.end / (score.bar * score.resolution))
        self._bar = _cells_to_a_bar(score, marks, self._bars, self._room)
        scale = self._bar / (score.bar * score.resolution)
        self._end = max(1, _nearest(score.end, scale))
        self._marks = []
        for mark in marks:
            start = min(_nearest(mark.start, scale), self._bars * self._bar - 1)
            end = max(start + 1, _nearest(mark.end, scale))
            self._marks.append(mark._replace(start=start, end=end))
            self._end = max(self._end, end)

    def lines(self, whole: bool) -> list[str]:
        lines: list[str] = []
        reached = 0
        for cells in self._systems():
            system = self._system(cells)
            if lines and len(lines) + len(system) > _MAX_LINES:
                break
            lines += [*system, ""]
            reached = cells.stop
            if len(self._marks) == _MAX_NOTES and self._marks[-1].start < reached:
                break
        left_out = self._score.note_count - sum(mark.start < reached for mark in self._marks)
        lines[-1:] = self._legend()
        if not whole:
            lines += self._remark("the music goes on")
        elif left_out or reached < self._end:
            bars = self._bars - reached // self._bar
            length = plural(bars, "more bar") if bars < 10**9 else "over a billion more bars"
            lines += self._remark(f"not shown: {length}, with {plural(left_out, 'note')}")
        return lines

    def _remark(self, text: str) -> list[str]:
        return self._wrapped([[(word, _DIM)] for word in text.split()], 1)

    def _systems(self) -> Iterator[range]:
        """Break at bar lines, and within a bar only if it is wider than the terminal."""
        end = min(self._bars, _MAX_BARS) * self._bar
        bars = self._room // (self._bar + 1)
        start = 0
        while start < min(end, self._end):
            next_bar = (start // self._bar + max(1, bars)) * self._bar
            stop = min(end, next_bar, start + self._room - 1)
            yield range(start, stop)
            start = stop

    def _system(self, cells: range) -> list[str]:
        marks = [mark for mark in self._marks if mark.start < cells.stop and mark.end > cells.start]
        rows = {mark.row for mark in marks}
        pitches = [key for pitched, key in rows if pitched]
        if pitches and max(pitches) - min(pitches) <= _MAX_RANGE:
            between = range(min(pitches), max(pitches))
            rows.update((True, pitch) for pitch in between if _in_key(pitch, self._score.key))
        lines = [self._ruler(cells)]
        for row in sorted(rows, reverse=True):
            label = self._label(row)[: self._margin].rjust(self._margin) + " "
            own = [mark for mark in marks if mark.row == row]
            lines.append(self._join([(label, "" if own else _DIM), *self._row(cells, own)]))
        return lines

    def _ruler(self, cells: range) -> str:
        text = ""
        for column, cell in enumerate(cells):
            bar, within = divmod(cell, self._bar)
            if not within or not column:
                number = f"({bar + 1})" if within else str(bar + 1)
                text = text.ljust(column + bar - cells.start // self._bar) + number
        return self._join([(" " * (self._margin + 1) + text, _DIM)])

    def _row(self, cells: range, marks: list[_Mark]) -> Iterator[_Cell]:
        glyphs = self._glyphs
        held: dict[int, _Cell] = {}
        for mark in marks:
            span = range(max(mark.start + 1, cells.start), min(mark.end, cells.stop + 1))
            held.update(dict.fromkeys(span, (glyphs.body, self._tint(mark.voice))))
        heads = {mark.start: self._head(mark.voice) for mark in reversed(marks)}
        for cell in range(cells.start, cells.stop + 1):
            if cell % self._bar == 0:
                yield held[cell] if cell in held and cell not in heads else (glyphs.bar_line, _DIM)
            elif cell == cells.start:
                yield " ", ""
            if cell < cells.stop:
                on_beat = cell % self._bar and cell * self._beats % self._bar == 0
                yield heads.get(cell) or held.get(cell) or (glyphs.beat if on_beat else " ", _DIM)

    @property
    def _beats(self) -> int:
        """How many to a bar are marked: in 6/8 two, and none if they would crowd."""
        beats, unit = self._score.metre
        beats = beats // 3 if unit >= 8 and beats > 3 and beats % 3 == 0 else beats
        return beats if 2 * beats <= self._bar else 1

    def _label(self, row: _Row) -> str:
        pitched, key = row
        if not pitched:
            return drum(key).name
        if "#" in pitch_name(key) and self._score.key.sharps < 0:
            above = pitch_name(key + 1)
            return f"{above[0]}b{above[1:]}"
        return pitch_name(key)

    def _tint(self, voice: int) -> str:
        return _COLOURS[voice % len(_COLOURS)]

    def _head(self, voice: int) -> _Cell:
        symbol = _SYMBOLS[voice % len(_SYMBOLS)] if self._by_symbol else self._glyphs.head
        return symbol, self._tint(voice)

    def _legend(self) -> list[str]:
        entries: list[list[_Cell]] = []
        voices = self._score.voices
        namesakes = Counter(voice[:2] for voice in voices)
        seen: Counter[tuple[str, int]] = Counter()
        for index, (name, program, _, _) in enumerate(voices[:_MAX_LEGEND]):
            seen[name, program] += 1
            number = f" {seen[name, program]}" if namesakes[name, program] > 1 else ""
            instrument = program_name(program).replace("_", " ")
            name = one_line(name[:200]).strip()
            if self._plain:
                letters = "".join(c for c in normalize("NFKD", name) if not combining(c))
                name = letters.encode("ascii", "replace").decode()
            alike = not name or instrument in name.lower()
            text = (name or instrument) + number + ("" if alike else f" ({instrument})")
            sample = [self._head(index), (self._glyphs.body, self._tint(index))]
            entries.append([*sample, (" " + _shortened(text, min(48, self._width - 3)), "")])
        if (more := len(voices) - _MAX_LEGEND) > 0:
            entries.append([(f"and {more:,} more", _DIM)])
        return self._wrapped(entries, 3)

    def _wrapped(self, entries: list[list[_Cell]], gap: int) -> list[str]:
        lines: list[list[_Cell]] = []
        for entry in entries:
            longer = [*lines[-1], (" " * gap, _DIM), *entry] if lines else []
            if lines and sum(screen_width(text) for text, _ in longer) <= self._width:
                lines[-1] = longer
            else:
                lines.append(entry)
        return [self._join(line) for line in lines]

    def _join(self, cells: list[_Cell]) -> str:
        line = ""
        for tint, run in groupby(cells, key=lambda cell: cell[1] if self._colour else ""):
            text = "".join(cell[0] for cell in run)
            line += f"\x1b[{tint}m{text}\x1b[0m" if tint else text
        return line.rstrip()


def _shortened(text: str, room: int) -> str:
    if screen_width(text) <= room:
        return text
    while text and screen_width(text) > room - 3:
        text = text[:-1]
    return text + "..."
