"""Draw music as a piano roll: a row for each pitch or drum, and time in cells from the left."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from heapq import merge
from itertools import groupby, islice, takewhile
from typing import NamedTuple
from unicodedata import combining, normalize

from ...synth.arrange import sequence
from ...synth.errors import plural
from ...synth.metre import Bars
from ...synth.midi.general_midi import program_name
from ...synth.notation.drums import drum
from ...synth.pitch import key_name, octave, spell_from, spelling_name
from ...synth.score import PERCUSSION, Key, Music, Score, Voice
from .console import one_line, screen_width
from .roll_grid import MAX_BARS, Grid, Mark, Row, first_bars

_MAX_NOTES = 10_000  # that are looked at
_MAX_LINES = 60  # unless the first system alone has more
_MAX_RANGE = 24  # semitones; a wider system leaves out the degrees of the key that do not sound
_MAX_LEGEND = 16
_LEAST_ROOM = 8
_COLOURS = ("36", "33", "35", "32", "34", "31", "96", "93", "95", "92", "94", "91")
_DIM = "2"
_SYMBOLS = "123456789abcdefghijklmnopqrstuvwxyz"

_Cell = tuple[str, str]  # text and colour


class _Glyphs(NamedTuple):
    head: str
    body: str
    bar_line: str
    beat: str


_BLOCKS = _Glyphs("▐", "█", "│", "·")
_LINES = _Glyphs("", "━", "│", "·")  # for heads that are the symbols of voices
_ASCII = _Glyphs("#", "=", "|", ".")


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
        return music.unfolded or music, True
    scores: list[Score] = []
    bars, events = Fraction(0), 0
    for score in music.draw():
        scores.append(score)
        bars += score.quarters / score.bar
        events += max(1, score.note_count)
        if bars > MAX_BARS or events > _MAX_NOTES:
            return sequence(scores), False
    return sequence(scores), True


def _label(row: Row, key: Key, spelling: int | None = None) -> str:
    pitched, pitch = row
    if not pitched:
        return drum(pitch).name
    if spelling is None:
        spelling = spell_from(pitch, -6 if key.sharps < 0 else -1)
    return f"{spelling_name(spelling)}{octave(pitch, spelling)}"


def _changes(score: Score) -> list[tuple[int, str]]:
    """Return each change of metre, key and tempo in words, by tick."""
    changes = [(tick, f"{beats}/{unit}") for tick, (beats, unit) in score.metres]
    changes += [(tick, key_name(key.written)) for tick, key in score.keys]
    changes += [(tick, f"{min(round(tempo), 10**9)} bpm") for tick, tempo in score.tempos]
    return sorted(changes, key=lambda change: change[0])


def _in_key(pitch: int, key: Key) -> bool:
    """A key holds seven neighbours on the circle of fifths."""
    return (7 * pitch - key.sharps + 1) % 12 < 7


class _Roll:
    def __init__(self, score: Score, width: int, colour: bool, plain: bool) -> None:
        self._score, self._width, self._colour, self._plain = score, width, colour, plain
        self._by_symbol = len(score.voices) > 1 and (plain or not colour)
        self._glyphs = _ASCII if plain else _LINES if self._by_symbol else _BLOCKS
        bars = first_bars(score)
        self._horizon = bars[-1].end
        self._keys = list(score.key_map().items())
        marks = self._first_notes()
        labels = (len(mark.label) for mark in marks)
        self._margin = min(max(3, *labels, 0), max(3, width // 2))
        self._room = max(_LEAST_ROOM, width - self._margin - 2)
        self._grid = grid = Grid(score, bars, marks, self._room)
        self._changes = [(grid.cell(t), words) for t, words in _changes(score) if t < self._horizon]
        self._end = max(1, grid.cell(score.end))
        self._marks = []
        for mark in marks:
            start = min(grid.cell(mark.start), grid.lines[-1] - 1)
            end = max(start + 1, grid.cell(mark.end))
            self._marks.append(mark._replace(start=start, end=end))
            self._end = max(self._end, end)

    def _key(self, tick: int | Fraction) -> Key:
        return self._keys[bisect_right(self._keys, tick, key=lambda change: change[0]) - 1][1]

    def _first_notes(self) -> list[Mark]:
        def marks(index: int, voice: Voice) -> Iterator[Mark]:
            for note in voice.notes:
                row = voice.program != PERCUSSION, note.pitch
                label = _label(row, self._key(note.start), note.spelling)
                yield Mark(note.start, note.start + note.duration, row, index, label)

        voices = [marks(index, voice) for index, voice in enumerate(self._score.voices)]
        in_order = merge(*voices, key=lambda mark: mark.start)
        return list(islice(takewhile(lambda m: m.start < self._horizon, in_order), _MAX_NOTES))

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
            last = Bars(self._score).at(self._score.end - 1).number
            bars = last + 1 - self._grid.bars[0].number - self._grid.bar_of(reached)
            length = plural(bars, "more bar") if bars < 10**9 else "over a billion more bars"
            lines += self._remark(f"not shown: {length}, with {plural(left_out, 'note')}")
        return lines

    def _remark(self, text: str) -> list[str]:
        return self._wrapped([[(word, _DIM)] for word in text.split()], 1)

    def _systems(self) -> Iterator[range]:
        """Break at bar lines, and within a bar only if it is wider than the terminal."""
        lines, start = self._grid.lines, 0
        while start < min(lines[-1], self._end):
            first, *others = lines[self._grid.bar_of(start) + 1 :]
            fitting = [n for bars, n in enumerate(others, 2) if n - start + bars <= self._room]
            stop = min(max([first, *fitting]), start + self._room - 1)
            yield range(start, stop)
            start = stop

    def _system(self, cells: range) -> list[str]:
        marks = [mark for mark in self._marks if mark.start < cells.stop and mark.end > cells.start]
        key = self._key(self._grid.bars[self._grid.bar_of(cells.start)].start)
        rows = {mark.row for mark in marks}
        pitches = [pitch for pitched, pitch in rows if pitched]
        if pitches and max(pitches) - min(pitches) <= _MAX_RANGE:
            between = range(min(pitches), max(pitches))
            rows.update((True, pitch) for pitch in between if _in_key(pitch, key))
        lines = [*self._signs(cells), self._ruler(cells)]
        for row in sorted(rows, reverse=True):
            own = [mark for mark in marks if mark.row == row]
            label = (own[0].label if own else _label(row, key))[: self._margin].rjust(self._margin)
            lines.append(self._join([(label + " ", "" if own else _DIM), *self._row(cells, own)]))
        return lines

    def _column(self, cell: int, cells: range) -> int:
        """Return where a cell's bar line stands, or would."""
        lines = self._grid.bar_of(cell) - self._grid.bar_of(cells.start)
        return self._margin + 1 + cell - cells.start + lines

    def _signs(self, cells: range) -> list[str]:
        """Return a line with the changes, as many as there is room for."""
        text = ""
        shown = (change for change in self._changes if change[0] in cells)
        for cell, group in groupby(shown, key=lambda change: change[0]):
            column = self._column(cell, cells) + (not self._grid.is_line(cell))
            if len(text) <= column:
                text = text.ljust(column) + ", ".join(words for _, words in group) + " "
        return [self._join([(_shortened(text.rstrip(), self._width), _DIM)])] if text else []

    def _ruler(self, cells: range) -> str:
        text = ""
        for cell in cells:
            is_line = self._grid.is_line(cell)
            if (is_line or cell == cells.start) and len(text) < self._column(cell, cells):
                number = self._grid.bars[self._grid.bar_of(cell)].number
                text = text.ljust(self._column(cell, cells))
                text += str(number or "") if is_line else f"({number})"
        return self._join([(text[: self._width], _DIM)])

    def _row(self, cells: range, marks: list[Mark]) -> Iterator[_Cell]:
        glyphs = self._glyphs
        held: dict[int, _Cell] = {}
        for mark in marks:
            span = range(max(mark.start + 1, cells.start), min(mark.end, cells.stop + 1))
            held.update(dict.fromkeys(span, (glyphs.body, self._tint(mark.voice))))
        heads = {mark.start: self._head(mark.voice) for mark in reversed(marks)}
        for cell in range(cells.start, cells.stop + 1):
            if self._grid.is_line(cell):
                yield held[cell] if cell in held and cell not in heads else (glyphs.bar_line, _DIM)
            elif cell == cells.start:
                yield " ", ""
            if cell < cells.stop:
                on_beat = self._grid.is_beat(cell)
                yield heads.get(cell) or held.get(cell) or (glyphs.beat if on_beat else " ", _DIM)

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
