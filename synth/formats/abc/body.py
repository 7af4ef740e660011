"""Write the music of one voice of an ABC tune, with its lyrics."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from ...notation.sheet import FAULT_COLOUR, Entry, Marks, Sheet, Staff, Tempo, during, in_tuplet
from ...notation.values import is_value, plain_value
from .symbols import Pitches, annotation, clef_field, key_field, length, syllable, tempo_field


class Body:
    """With `fermatas_apart` they are on lines of symbols, which abc2midi does not play."""

    def __init__(
        self, sheet: Sheet, staff: Staff, voice: int, drums: bool, fermatas_apart: bool
    ) -> None:
        self._fermatas_apart = fermatas_apart
        self._sheet, self._staff, self._voice, self._drums = sheet, staff, voice, drums
        self._top = staff is sheet.top and not voice
        self._bass = staff is sheet.bass
        self._verses = staff.verse_count(voice)
        self._lines: list[str] = []
        self._words: list[str] = []  # of the line so far
        self._marks: list[Marks] = []  # of each of its notes
        self._late: Tempo | None = None  # one that fell within the last note of a bar
        self._settings = {"voicecolor": "#000000", "writefields Q": "1"}

    def lines(self, systems: list[range]) -> list[str]:
        for system in systems:
            for index in system:
                self._bar(index)
            self._end_line("")
        self._set("writefields Q", "1")
        return self._lines

    def _end_line(self, ending: str) -> None:
        self._lines.append("".join(self._words).rstrip() + ending)
        if self._fermatas_apart and (ending or any(each.fermata for each in self._marks)):
            signs = ("!fermata!" if each.fermata else "*" for each in self._marks)
            self._lines.append("s:" + " ".join(signs))
        lyrics = [each.lyrics for each in self._marks]
        for verse in range(self._verses):
            words = (syllable(each[verse]) if verse < len(each) else "* " for each in lyrics)
            self._lines.append("w:" + "".join(words).rstrip())
        self._words, self._marks = [], []

    def _set(self, name: str, value: str) -> None:
        """Give a directive a line of its own, since abc2midi refuses one that is inline."""
        if self._settings[name] != value:
            self._settings[name] = value
            if self._words:
                self._end_line(" \\")
            self._lines.append(f"%%{name} {value}")

    def _bar(self, index: int) -> None:
        measure, staff = self._sheet.measures[index], self._staff
        if index and measure.new_key and not self._drums:
            self._words.append(f"[K:{key_field(measure.key)}] ")
        if index and measure.new_metre:
            self._words.append("[M:{}/{}] ".format(*measure.metre))
        if not self._voice and staff.changes_clef(index):
            self._words.append(f"[K:{clef_field(staff.clefs[index])}] ")
        if self._voice in staff.bars[index]:
            self._entries(index, staff.bars[index][self._voice])
        elif measure.short or measure.inner_keys:
            self._entries(index, [Entry(entry.slot, hidden=True) for entry in staff.bars[index][0]])
        else:
            self._words += (f"x{each} " for each in _silence(measure.length))
        if index == len(staff.bars) - 1:
            self._words.append("|]")
        else:
            self._words.append("|| " if self._sheet.double_bar_after(index) else "| ")

    def _entries(self, bar: int, entries: list[Entry]) -> None:
        measure = self._sheet.measures[bar]
        keys = {at: key for at, _, key in during(entries, measure.inner_keys) if not self._drums}
        tempos = {0: self._late} if self._late else {}
        texts: dict[int, str] = defaultdict(str)
        if self._top:
            for index, later, tempo in during(entries, measure.tempos[not bar :]):
                tempos[index + bool(later)] = tempo
                texts[index] += tempo.words and annotation("^", tempo.words)
            self._late = tempos.get(len(entries))
            for index, _, words in during(entries, measure.markers):
                texts[index] += annotation("^", words)
        if self._bass and self._voice == int(1 in self._staff.bars[bar]):
            for index, group in groupby(during(entries, measure.numerals), itemgetter(0)):
                texts[index] += annotation("_", "  ".join(words for *_, words in group))
        pitches = Pitches(measure.key, self._drums)
        for index, entry in enumerate(entries):
            if index in keys:
                pitches.change_key(keys[index])
                self._words.append(f"[K:{key_field(keys[index])}]")
            if index in tempos:
                self._set("writefields Q", "1" if tempos[index].marked else "0")
                self._words.append(f"[Q:{tempo_field(tempos[index])}]")
            faulty = any(head.faulty for head in entry.heads)
            self._set("voicecolor", FAULT_COLOUR if faulty else "#000000")
            if entry.slot.opens:
                self._words.append(_tuplet(in_tuplet(entries, index)))
            if entry.heads:
                self._marks.append(entry.marks)
            if entry.marks.fermata and self._fermatas_apart:
                entry = entry._replace(marks=entry.marks._replace(fermata=False))
            self._words += _entry(entry, texts[index], pitches)


def _entry(entry: Entry, texts: str, pitches: Pitches) -> Iterator[str]:
    slot, heads, _, tied_on, marks, hidden, graces = entry
    if not slot.value and hidden:
        yield texts + "".join(f"x{each} " for each in _silence(slot.length))
        return
    if not slot.value:
        yield texts + (f"z{length(slot.length)} " if is_value(slot.length) else "Z ")
        return
    if graces:
        yield "{" + "".join(pitches.chord(grace.heads) for grace in graces) + "}"
    yield texts + (marks.fault and annotation("_", marks.fault))
    yield marks.hairpin_end and f"!{marks.hairpin_end})!"
    yield marks.dynamic and f"!{marks.dynamic}!"
    yield (marks.hairpin and f"!{marks.hairpin}(!") + "(" * marks.slur_start
    yield "!fermata!" * marks.fermata + "L" * marks.accent + "." * marks.staccato
    yield pitches.chord(heads) or "zx"[hidden]
    yield length(slot.value + slot.value // 2 * slot.dotted)
    yield "-" * tied_on + ")" * marks.slur_end + " " * (not slot.beamed)


def _silence(ticks: int) -> Iterator[str]:
    """Yield lengths that fill a bar, since abcm2ps refuses a rest that no one sign could show."""
    while ticks:
        value = plain_value(ticks)
        value = ticks if is_value(ticks) else value
        yield length(value)
        ticks -= value


def _tuplet(entries: list[Entry]) -> str:
    slot, count = entries[0].slot, len(entries)
    actual, normal, _ = slot.tuplets[0]
    even = all(len(entry.heads) < 2 and entry.slot.length == slot.length for entry in entries)
    return "(3" if even and (actual, normal, count) == (3, 2, 3) else f"({actual}:{normal}:{count}"
