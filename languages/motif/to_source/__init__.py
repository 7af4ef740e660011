"""Print a Score as one Motif expression, as a musician would write it."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import NamedTuple

from ....synth.arrange import rescaled
from ....synth.limits import check_bytes
from ....synth.metre import Bars
from ....synth.midi.general_midi import DRUMS, program_name
from ....synth.pitch import key_name
from ....synth.score import PERCUSSION, VELOCITY, Key, Metre, Score, Voice
from ...common.integers import show_integer
from ..figure import NO_CHANGE, Change
from .chords import (
    Chord,
    Tone,
    brackets,
    chord_text,
    level_name,
    lines_of,
    octave_signs,
    spell,
)
from .fitting import fitted, left_out
from .rhythm import REST, Item, Rhythm, cut, is_binary
from .rows import BAR, Part, between, enclose, in_bars, wrap

_MOST_BARS = 256  # a longer note or silence is not written bar by bar


class Printed(NamedTuple):
    text: str
    notice: str | None  # of what was rounded or left out


def print_score(
    score: Score, in_force: Change = NO_CHANGE, is_taken: Callable[[str], bool] = lambda _: False
) -> Printed:
    """Write for a place where some directives are in force, and some drums' names are taken."""
    score, rounded = fitted(score)
    drums = {key: name for name, (key, _) in DRUMS.items() if not is_taken(name)}
    printer = _Printer(score, in_force, drums)
    text = printer.whole()
    check_bytes(len(text), "as Motif, this music")
    lost = [*left_out(score), *["some slurs"] * printer.has_lost_slurs]
    losses = {"rounds": rounded, "leaves out": lost}
    said = [f"{verb} {', '.join(things)}" for verb, things in losses.items() if things]
    return Printed(text, f"as Motif, this {'; and it '.join(said)}" if said else None)


class _Section(NamedTuple):
    """A stretch in one tempo, metre and key."""

    start: int
    tempo: Fraction
    metre: Metre
    key: Key
    starts_bar: bool = False  # although its metre is the one before

    def directives(self) -> list[str]:
        tempo, metre = show_integer(int(self.tempo)), "{}/{}".format(*self.metre)
        return [f"@key {key_name(self.key)}", f"@tempo {tempo}", f"@time {metre}"]


class _Printer:
    def __init__(self, score: Score, in_force: Change, drums: Mapping[int, str]) -> None:
        self._voices = [voice for voice in score.voices if voice.notes]
        self._scale = lcm(*(denominator for _, denominator in score.metre_map().values()))
        self._score = rescaled(score._replace(voices=()), score.resolution * self._scale)
        self._bars = Bars(self._score)
        self._sections = list(_sections(self._score))
        self._in_force, self._drums = in_force, drums
        self.has_lost_slurs = False

    def whole(self) -> str:
        length, unmarked = self._score.length, VELOCITY if self._in_force.marks.levels else None
        lines = [(v, line) for v in self._voices for line in lines_of(v, self._scale, unmarked)]
        if not lines or lines[-1][1][-1].end > length:
            # A harmony is as long as its last item, so rests give the length.
            lines.append((Voice("", 0, ()), []))
        instruments = [self._instrument(voice) for voice, line in lines if line]
        shared = instruments[0] if len({tuple(each) for each in instruments}) == 1 else []
        parts = []
        for index, (voice, line) in enumerate(lines):
            is_whole = index == len(lines) - 1 or (not index and len(self._sections) > 1)
            own = instruments[index] if line and not shared else []
            parts.append(self._part(line, voice.program == PERCUSSION, length * is_whole, own))
        music = parts[0]
        if len(parts) > 1:
            gap = "  " if any(part.several for part in parts) else " "
            music = Part([], [enclose("[]", [part.enclosed() for part in parts], gap)], False)
        return music._replace(directives=[*self._heading(), *shared, *music.directives]).enclosed()

    def _heading(self) -> list[str]:
        score, in_force, first = self._score, self._in_force, self._sections[0]
        usual = next(_sections(Score())).directives()
        forced = in_force.signature, in_force.tempo, in_force.metre
        stated = zip(first.directives(), usual, forced, strict=True)
        directives = [ours for ours, default, other in stated if other or ours != default]
        if score.pickup or in_force.pickup:
            directives.append(f"@pickup {Fraction(score.pickup, self._unit(first))}")
        if title := re.sub(r'["\\]', r"\\\g<0>", " ".join(score.title.split())):
            directives.insert(0, '@title "{}"'.format("".join(filter(str.isprintable, title))))
        return directives

    def _instrument(self, voice: Voice) -> list[str]:
        is_needed = voice.asks_for_program or self._in_force.program is not None
        if voice.program == PERCUSSION:
            is_needed = any(note.pitch not in self._drums for note in voice.notes)
        return [f"@instrument {program_name(voice.program)}"] * is_needed

    def _unit(self, section: _Section) -> int:
        return 4 * self._score.resolution // section.metre[1]

    def _part(
        self, line: Sequence[Chord], is_drums: bool, until: int, directives: list[str]
    ) -> Part:
        key, end = self._score.key, max(until, line[-1].end if line else 0)
        shifts = Counter(spell(*tone[:2], key)[1] for chord in line for tone in chord.tones)
        home = max(shifts, key=shifts.__getitem__, default=0)
        home = home if len(line) > 1 and not is_drums and shifts[home] > shifts[0] + 3 else 0
        levels = {chord.level for chord in line}
        level = levels.pop() if len(levels) == 1 and len(line) > 1 else None
        sections = [section for section in self._sections if section.start < end]
        words: list[str] = []
        for section, stop in zip(sections, [*(s.start for s in sections[1:]), end], strict=True):
            first = bisect_right(line, section.start, key=lambda chord: chord.end)
            chords = line[first : bisect_left(line, stop, key=lambda chord: chord.start)]
            said, signs = self._brackets(chords, section, stop, level)
            items = list(_items(chords, said, section, stop, home, self._drums if is_drums else {}))
            if section.start and self._bars.at(section.start).start == section.start:
                words.append(BAR)
            words += self._enclose(section, self._words(section, items, signs))
        directives = [*directives, f"@dynamic {level_name(level)}"] if level else directives
        part = Part(directives, wrap(in_bars(words)), len(words) > 1)
        return Part([], [octave_signs(home) + part.enclosed()], False) if home else part

    def _brackets(
        self, chords: Sequence[Chord], section: _Section, stop: int, level: int | None
    ) -> tuple[list[set[str]], dict[int, list[str]]]:
        """Return what the blocks say for each chord, and their two ends' texts by time."""

        def fits(time: int) -> bool:
            offset = min(time, stop) - int(self._bars.at(min(time, stop)).start)
            return time >= section.start and is_binary(offset, self._unit(section))

        chosen = brackets(chords, fits, with_levels=not level)
        slurs = sum(bracket.field == "slur" for bracket in chosen)
        self.has_lost_slurs |= slurs < sum(
            c.slur_start and c.start >= section.start for c in chords
        )
        said: list[set[str]] = [{"level"} if level else set() for _ in chords]
        texts: defaultdict[int, list[str]] = defaultdict(lambda: ["", ""])
        opened = set()
        # Of those around the same chords, the one with a directive serves for all.
        for first, last, field, opening, closing, _ in sorted(
            chosen, key=lambda bracket: (bracket.first - bracket.last, bracket.field != "level")
        ):
            start, end = chords[first].start, min(stop, chords[last].end)
            if (first, last) in opened:
                texts[end][1] = closing + texts[end][1][1:]
            else:
                texts[start][0] += opening
                texts[end][1] = closing + texts[end][1]
            opened.add((first, last))
            for fields in said[first : last + 1]:
                fields.add(field)
        return said, dict(texts)

    def _words(
        self, section: _Section, items: Sequence[Item], signs: Mapping[int, list[str]]
    ) -> list[str]:
        rhythm, time = Rhythm(self._unit(section), section.metre[1]), section.start
        bar_lines: set[int] = set()
        for item in items:
            bar, last = self._bars.at(time), self._bars.at(time := time + item.length)
            ends = range(int(bar.end), min(time, int(last.start)) + 1, int(bar.end - bar.start))
            bar_lines.update(ends if last.number - bar.number <= _MOST_BARS else [int(last.start)])
            bar_lines.update(ends[:1] if bar.start < time - item.length else ())
        offset = section.start - int(self._bars.at(section.start).start)
        beat = section.start + -offset % rhythm.unit * (not is_binary(offset, rhythm.unit))
        edges = sorted({section.start, min(beat, time), time, *bar_lines, *signs})
        words: list[str] = []
        stretches = cut(items, (stop - start for start, stop in pairwise(edges)))
        for (start, stop), stretch in zip(pairwise(edges), stretches, strict=True):
            new = rhythm.words(stretch, start - int(self._bars.at(start).start))
            new = between(signs.get(start, ("", ""))[0], new, signs.get(stop, ("", ""))[1])
            words += [*new, BAR] if stop in bar_lines and stop < time else new
        return words

    def _enclose(self, section: _Section, words: list[str]) -> list[str]:
        pairs = zip(section.directives(), self._sections[0].directives(), strict=True)
        directives = [ours for ours, opening in pairs if ours != opening]
        directives += ["@pickup 0"] * section.starts_bar
        return (
            between("  ".join(["{" + directives[0], *directives[1:], ""]), words, "}")
            if directives
            else words
        )


def _sections(score: Score) -> Iterator[_Section]:
    tempos, metres, keys = score.tempo_map().tempos, score.metre_map(), score.key_map()
    tempo, metre, key = tempos[0], metres[0], keys[0]
    for tick in sorted({*tempos, *metres, *keys}):
        starts_bar = tick > 0 and metres.get(tick) == metre
        tempo, metre, key = tempos.get(tick, tempo), metres.get(tick, metre), keys.get(tick, key)
        yield _Section(tick, tempo, metre, key, starts_bar)


def _items(
    chords: Sequence[Chord],
    said: Sequence[set[str]],
    section: _Section,
    stop: int,
    home: int,
    drums: Mapping[int, str],
) -> Iterator[Item]:
    """Yield a section's chords and rests. A chord that is held over is spelled in each key."""
    time = section.start
    for chord, following, fields in zip(chords, [*chords[1:], *chords[-1:]], said, strict=True):
        if chord.start > time:
            yield Item(REST, chord.start - time)
        move = 0 if chord.tones[1:] else following.tones[-1].pitch - chord.tones[0].pitch
        fields = set(Tone._fields) if chord.start < time else fields
        text, marks = chord_text(chord, section.key, move, home, drums, fields)
        start, time = max(time, chord.start), min(stop, chord.end)
        yield Item(text, time - start, marks, chord.end > stop)
    if stop > time:
        yield Item(REST, stop - time)
