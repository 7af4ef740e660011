"""Print a Score as one Motif expression that gives the same notes, as a musician would write it.

Times are whole ticks, `unit` of them to a plain note.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby
from math import gcd
from typing import NamedTuple

from ...synth.arrange import steady
from ...synth.errors import TuttiError
from ...synth.limits import check_bytes
from ...synth.midi.general_midi import program_name
from ...synth.score import Key, Score, Voice
from ..common.integers import brief_integer, show_integer
from ..common.printing import check_pitched, deal
from .conductor import DEFAULT_TEMPO
from .pitch import Tonality, pitch_of

_WIDTH = 72
_MOST_DOTS = 10_000
_MOST_REST_BARS = 8  # a longer silence is not written bar by bar
_SIGNS = {-2: "bb", -1: "b", 0: "", 1: "#", 2: "##"}
_REST = "~"


class _Chord(NamedTuple):
    start: int
    end: int
    pitches: list[int]


class _Item(NamedTuple):
    text: str  # a note, a rest or a bracket, still without the signs of its length
    length: int


def print_score(score: Score, *, explicit: bool = False) -> str:
    """Return the expression. `explicit` states even the directives that are the defaults."""
    score = steady(score)
    voices = [voice for voice in score.voices if voice.notes]
    check_pitched(score, "Motif")
    if not score.length:
        raise TuttiError("this music takes no time, and every Motif expression takes some")
    programs = {voice.program for voice in voices} or {0}
    shared = programs.pop() if len(programs) == 1 else None
    printer = _Printer(score)
    directives = printer.directives(explicit)
    if shared or (explicit and shared is not None):
        directives.append(f"@instrument {program_name(shared)}")
    lines = [(v.program, line) for v in voices for line in _lines(v, score.metre[1])]
    if not lines or lines[-1][1][-1].end > printer.length:
        lines.append((0, []))  # a harmony is as long as its last item, so rests give the length
    parts = []
    for number, (program, line) in enumerate(lines, 1):
        stated = shared is None and line and (program or explicit)
        instrument = [f"@instrument {program_name(program)}"] if stated else []
        parts.append(printer.part(line, instrument, last=number == len(lines)))
    text = printer.whole(parts, directives)
    check_bytes(len(text), "as Motif, this music")
    return text


def _lines(voice: Voice, scale: int) -> list[list[_Chord]]:
    """Join notes that start and end together, and deal these chords to lines without overlap."""
    chords = defaultdict(list)
    for note in voice.notes:
        chords[note.start * scale, (note.start + note.duration) * scale].append(note.pitch)
    joined = [_Chord(*times, sorted(pitches)) for times, pitches in chords.items()]
    joined.sort(key=lambda chord: (chord.start, -chord.pitches[-1]))
    return deal(joined, lambda chord: (chord.start, chord.end))


def _on_fifths(fifths: int) -> tuple[str, int]:
    """Return the letter and the alteration that are this many fifths above C."""
    alteration, index = divmod(fifths + 1, 7)
    return "fcgdaeb"[index], alteration


def _tonality(key: Key) -> Tonality:
    return Tonality(*_on_fifths(key.sharps + 3 * key.minor), key.minor)


@cache
def _spell(pitch: int, key: Key, step: int = 0) -> tuple[str, int]:
    """Return a pitch's note and octave shift. The line goes on from it by `step` semitones.

    A note outside the key is sharp if it leads up and flat if it leads down; otherwise it has
    the spelling that is nearest to the key on the line of fifths.
    """
    flattest = key.sharps + {1: -1, -1: -5}.get(step, key.minor - 3)
    fifths = flattest + (7 * pitch - flattest) % 12
    letter, alteration = _on_fifths(fifths)
    accidental = "" if -1 <= fifths - key.sharps <= 5 else _SIGNS[alteration] or "!"
    return letter + accidental, (pitch - pitch_of(letter, accidental, _tonality(key))[0]) // 12


def _run(sign: str, count: int) -> str:
    return sign * count if count <= 2 else f"{sign}{count}"


def _octaves(shift: int) -> str:
    return _run("+" if shift > 0 else "-", abs(shift))


def _odd_part(number: int) -> int:
    return number // (number & -number)


@lru_cache(4096)
def _signs(length: int, unit: int) -> str | None:
    """Return the operators that make a plain note this long, if there are any."""
    above, below = Fraction(length, unit).as_integer_ratio()
    ones = _odd_part(above)
    if below.bit_count() > 1 or ones & (ones + 1):
        return None
    doublings = above.bit_length() - below.bit_length()
    return _run("*" if doublings > 0 else "'", abs(doublings)) + _run(".", ones.bit_length() - 1)


def _rests(length: int, unit: int) -> Iterator[_Item]:
    """Cut a silence into rests that are each a note value, as far as `unit` has halves."""
    grain = gcd(length, unit)
    digits = f"{length // grain:b}"
    for ones in re.finditer("1+", digits):  # a run of binary ones is a dotted value
        yield _Item(_REST, int(ones[0], 2) * grain << len(digits) - ones.end())


@lru_cache(4096)
def _whole_tempo(tempo: Fraction) -> tuple[int, str] | None:
    """Return a whole tempo near this one, and the operators that make up the difference.

    Motif has no ties, and only dots multiply a length by an odd number: n dots by 2^(n+1) - 1.
    Every odd number divides one of those, and a tempo can divide the excess out again.
    """
    odd = _odd_part(tempo.denominator)
    ones = next((n for n in range(1, _MOST_DOTS) if pow(2, n, odd) == 1 % odd), None)
    if ones is None:
        return None
    whole = _odd_part((tempo * (2**ones - 1)).numerator)
    whole <<= max(0, int(tempo / whole).bit_length() - 1)
    return whole, str(_signs(*(whole / tempo).as_integer_ratio()))


def _beyond_dots(what: str, value: Fraction) -> TuttiError:
    ratio = "/".join(map(brief_integer, value.as_integer_ratio())).removesuffix("/1")
    return TuttiError(
        f"{what.format(ratio)} cannot be written exactly in Motif",
        "Motif has only whole tempos, and no ties",
    )


def _fragment(items: Sequence[_Item]) -> str | None:
    """Return the shortest `( )` that gives the items their shares, if each is a note value."""
    grain = gcd(*(item.length for item in items))
    texts = (_weighed(items, grain << doublings) for doublings in range(3))
    return min(filter(None, texts), key=len, default=None)


def _weighed(items: Sequence[_Item], unit: int) -> str | None:
    words: list[str] = []
    dots = undotted = 0  # of the item before, which may borrow from this one
    for item in items:
        for text, length in _rests(item.length, unit) if item.text == _REST else [item]:
            signs = _signs(length, unit)
            if signs is None:
                return None
            if dots and length == undotted:
                words[-1] = f"{{{words[-1]}}}"
            elif dots and length << dots == undotted:
                signs = str(_signs(undotted, unit))
            words.append(text + signs)
            ones = _odd_part(length // gcd(length, unit))
            dots = ones.bit_length() - 1
            undotted = length // ones << dots
    return f"({' '.join(words)})"


def _wrap(bars: Sequence[Sequence[str]]) -> list[str]:
    """Fill rows with whole bars, two blanks apart; only a bar that is too wide is broken."""
    rows: list[str] = []
    for bar in bars:
        text = " ".join(bar)
        for index, piece in enumerate([text] if len(text) <= _WIDTH else bar):
            gap = " " if index else "  "
            if rows and len(rows[-1]) + len(gap) + len(piece) <= _WIDTH:
                rows[-1] += gap + piece
            else:
                rows.append(piece)
    return rows


def _bracket(pair: str, rows: Sequence[str], gap: str = "  ") -> str:
    if sum(map(len, rows)) <= _WIDTH and not any("\n" in row for row in rows):
        return pair[0] + gap.join(rows) + pair[1]
    return "\n".join([pair[0], *rows]).replace("\n", "\n  ") + "\n" + pair[1]


class _Part(NamedTuple):
    """A line of music, as rows of text that may still need `{ }` around them."""

    rows: list[str]
    several: bool

    def enclosed(self) -> str:
        return _bracket("{}", self.rows) if self.several else self.rows[0]


class _Printer:
    def __init__(self, score: Score) -> None:
        self.key = score.key.written
        self.metre = score.metre
        self.unit = 4 * score.resolution
        self.bar = self.unit * score.metre[0]
        self.length = score.length * score.metre[1]
        tempo = Fraction(score.tempo)
        whole = (tempo.numerator, "") if tempo.denominator == 1 else _whole_tempo(tempo)
        if whole is None:
            raise _beyond_dots("a tempo of {}", tempo)
        self.tempo, self.stretch = whole
        self.opening = True

    def directives(self, explicit: bool) -> list[str]:
        letter, alteration, minor = _tonality(self.key)
        key = f"@key {letter.upper()}{_SIGNS[alteration]} {'minor' if minor else 'major'}"
        differs = {
            key: self.key != Key(),
            f"@tempo {show_integer(self.tempo)}": self.tempo != DEFAULT_TEMPO,
            "@time {}/{}".format(*self.metre): self.metre != Score().metre,
        }
        return [directive for directive in differs if explicit or differs[directive]]

    def whole(self, parts: Sequence[_Part], directives: Sequence[str]) -> str:
        music = parts[0]
        if len(parts) > 1:
            gap = "  " if any(part.several for part in parts) else " "
            music = _Part([_bracket("[]", [part.enclosed() for part in parts], gap)], False)
        if directives or self.stretch:
            heading = ["  ".join(directives)] if directives else []
            music = _Part([*heading, *music.rows], True)
        return music.enclosed() + self.stretch

    def part(self, line: Sequence[_Chord], directives: Sequence[str], last: bool) -> _Part:
        shifts = Counter(_spell(pitch, self.key)[1] for chord in line for pitch in chord.pitches)
        home = max(shifts, key=shifts.__getitem__, default=0)
        home = home if len(line) > 1 and shifts[home] > shifts[0] + 3 else 0
        beats = self._beats(self._items(line, home, self.length if last else 0))
        bars = [
            [word for _, items in bar for word in self._words(items)]
            for _, bar in groupby(beats, key=lambda beat: beat[0] // self.bar)
        ]
        if self.opening and bars[0][0].startswith("{@"):
            bars[0][0] = f"[{_REST} {bars[0][0]}]"  # or the piece would take this tempo as its own
        self.opening = False
        part = _Part([*directives, *_wrap(bars)], bool(directives) or sum(map(len, bars)) > 1)
        return _Part([_octaves(home) + part.enclosed()], False) if home else part

    def _items(self, line: Sequence[_Chord], home: int, until: int) -> Iterator[_Item]:
        time = 0
        for (start, end, pitches), following in zip(line, [*line[1:], *line[-1:]], strict=True):
            yield from self._silence(time, start)
            step = following.pitches[-1] - pitches[0] if len(pitches) == 1 else 0
            notes = [_spell(pitch, self.key, step) for pitch in pitches]
            common = notes[0][1] if notes[0][1] == notes[-1][1] else home
            text = " ".join(_octaves(shift - common) + note for note, shift in notes)
            text = f"[{text}]" if len(notes) > 1 else text
            yield _Item(_octaves(common - home) + text, end - start)
            time = end
        yield from self._silence(time, until)

    def _silence(self, time: int, end: int) -> Iterator[_Item]:
        """Yield rests that stop at the next beat, at bar lines and at the last beat."""
        while time < end:
            if time % self.unit or end - time < self.unit:
                stop = min(end, time - time % self.unit + self.unit)
            elif end - time > _MOST_REST_BARS * self.bar and not time % self.bar:
                stop = end - end % self.bar
            else:
                stop = min(end - end % self.unit, time - time % self.bar + self.bar)
            yield _Item(_REST, stop - time)
            time = stop

    def _beats(self, items: Iterator[_Item]) -> Iterator[tuple[int, list[_Item]]]:
        """Yield each run of items from one beat to another, with its start."""
        start = time = 0
        run: list[_Item] = []
        for item in items:
            run.append(item)
            time += item.length
            if not time % self.unit:
                yield start, run
                start, run = time, []
        if run:
            yield start, run

    def _words(self, run: Sequence[_Item]) -> list[str]:
        items = list(self._tuplets(run))
        one_beat = len(items) > 1 and sum(item.length for item in items) == self.unit
        if one_beat and (fragment := _fragment(items)):
            return [fragment]
        return [word for item in items for word in self._timed(item)]

    def _tuplets(self, run: Sequence[_Item]) -> Iterator[_Item]:
        """Gather lengths that halving cannot give into fragments whose own length it can."""
        odd, total = _odd_part(self.unit), 0
        tuplet: list[_Item] = []
        for item in run:
            tuplet.append(item)
            total += item.length
            if not total % odd:
                fits = len(tuplet) > 1 and _signs(total, self.unit) is not None
                fragment = _fragment(tuplet) if fits else None
                yield from [_Item(fragment, total)] if fragment else tuplet
                tuplet, total = [], 0
        yield from tuplet

    def _timed(self, item: _Item) -> Iterator[str]:
        for text, length in _rests(item.length, self.unit) if item.text == _REST else [item]:
            signs = _signs(length, self.unit)
            if signs is not None:
                yield text + signs
            elif whole := _whole_tempo(Fraction(self.tempo * self.unit, length)):
                yield f"{{@tempo {show_integer(whole[0])} {text}{whole[1]}}}"
            else:
                raise _beyond_dots("a note that lasts {} beats", Fraction(length, self.unit))
