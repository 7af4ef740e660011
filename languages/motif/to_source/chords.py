"""Deal a voice's notes to lines of chords, and write each chord with its marks."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

from ....synth.pitch import alteration, octave, spell_from, spell_in, step
from ....synth.score import ACCENT, LEVELS, VELOCITY, Key, Note, Voice
from ...common.printing import deal
from ..marks import PLAIN, STACCATO, ramp
from ..pitch import LETTERS
from .rhythm import run_of

SIGNS = {-2: "bb", -1: "b", 0: "", 1: "#", 2: "##"}
_LEVEL_NAMES = {level: name for name, level in LEVELS.items()}
_LEAST_RUN = 3  # fewer chords than this each take a mark of their own


class Tone(NamedTuple):
    pitch: int
    spelling: int | None
    level: int | None
    accent: bool
    staccato: bool
    fermata: bool


class Chord(NamedTuple):
    start: int
    end: int  # as written
    tones: tuple[Tone, ...]
    slur_start: bool
    slur_end: bool

    @property
    def level(self) -> int | None:
        """The one that all its notes have."""
        level = self.tones[0].level
        return level if all(tone.level == level for tone in self.tones) else None


class Bracket(NamedTuple):
    """A block that says something once for the chords from `first` to `last`."""

    first: int
    last: int
    field: str  # of a Tone, that they need no longer mark
    opening: str
    closing: str
    is_run: bool = False  # of like notes, so that it may be shortened


def written_end(note: Note) -> int:
    return note.start + note.duration * (2 if note.style and note.style.gate == STACCATO else 1)


def lines_of(voice: Voice, scale: int, unmarked: int | None) -> list[list[Chord]]:
    """Join notes that start and end together, and deal these chords to lines without overlap."""
    together = defaultdict(list)
    for note in voice.notes:
        together[note.start * scale, written_end(note) * scale].append(note)
    chords = [
        Chord(
            *times,
            tuple(sorted((_tone(note, unmarked) for note in notes), key=lambda tone: tone.pitch)),
            any(note.style.slur_start for note in notes if note.style),
            any(note.style.slur_end for note in notes if note.style),
        )
        for times, notes in together.items()
    ]
    chords.sort(key=lambda chord: (chord.start, -chord.tones[-1].pitch))
    return deal(chords, lambda chord: (chord.start, chord.end))


def _tone(note: Note, unmarked: int | None) -> Tone:
    style = note.style or PLAIN
    accent = style.accent and note.velocity > ACCENT
    level: int | None = note.velocity - ACCENT * accent
    if style.dynamic and min(127, style.dynamic + ACCENT * accent) == note.velocity:
        level = style.dynamic
    elif level == VELOCITY:
        level = unmarked
    staccato = style.gate == STACCATO
    return Tone(note.pitch, note.spelling, level, accent, staccato, note.written.fermata)


def level_name(level: int) -> str:
    return _LEVEL_NAMES.get(level) or str(level)


def octave_signs(shift: int) -> str:
    return run_of("+" if shift > 0 else "-", abs(shift))


@cache
def spell(pitch: int, spelling: int | None, key: Key, move: int = 0) -> tuple[str, int]:
    """Return a pitch's note and octave shift. The line goes on from it by `move` semitones.

    With no written spelling, a note outside the key is sharp if it leads up and flat if down.
    """
    if spelling is None or alteration(spelling) not in SIGNS:
        leading = spell_from(pitch, key.sharps - 3 + 2 * move)
        spelling = leading if abs(move) == 1 else spell_in(pitch, key)
    accidental = "" if -1 <= spelling - key.sharps <= 5 else SIGNS[alteration(spelling)] or "!"
    return LETTERS[step(spelling)] + accidental, octave(pitch, spelling) - 4


def chord_text(
    chord: Chord, key: Key, move: int, home: int, drums: Mapping[int, str], said: set[str]
) -> tuple[str, str]:
    """Return a chord and the marks that follow its length, but for the fields that are `said`."""
    marks = [_marks(tone, said) for tone in chord.tones]
    shared = [mark for mark in marks[0] if all(mark in own for own in marks)]
    notes = [
        (drums[tone.pitch], home) if tone.pitch in drums else spell(*tone[:2], key, move)
        for tone in chord.tones
    ]
    common = notes[0][1] if notes[0][1] == notes[-1][1] and not drums else home
    text = " ".join(
        octave_signs(shift - common) + note + "".join(mark for mark in own if mark not in shared)
        for (note, shift), own in zip(notes, marks, strict=True)
    )
    return octave_signs(common - home) + (f"[{text}]" if notes[1:] else text), "".join(shared)


def _marks(tone: Tone, said: set[str]) -> list[str]:
    marks = {
        "accent": "^",
        "level": f"\\{level_name(tone.level or 0)}",
        "staccato": "\\staccato",
        "fermata": "\\fermata",
    }
    return [mark for field, mark in marks.items() if getattr(tone, field) and field not in said]


def brackets(
    chords: Sequence[Chord], fits: Callable[[int], bool], with_levels: bool
) -> list[Bracket]:
    """Choose blocks for slurs and for runs of one mark, such that none crosses another.

    `fits` tells whether a block can begin or end at a time.
    """
    chosen: list[Bracket] = []
    owners: list[list[Bracket]] = [[] for _ in chords]

    def offer(new: Bracket) -> bool:
        inside = owners[new.first : new.last + 1]
        is_aligned = fits(chords[new.first].start) and fits(chords[new.last].end)
        if not is_aligned or not all(_may_meet(new, old) for old in set().union(*inside)):
            return False
        chosen.append(new)
        for others in inside:
            others.append(new)
        return True

    for new in _candidates(chords):
        if (with_levels or new.field != "level") and not offer(new) and new.is_run:
            indices = range(new.first, new.last + 1)
            firsts = [i for i in indices if all(old.first == i for old in owners[i])]
            lasts = [i for i in indices if all(old.last == i for old in owners[i])]
            first = min((i for i in firsts if fits(chords[i].start)), default=new.last)
            last = max((i for i in lasts if fits(chords[i].end)), default=new.first)
            if first < last:
                offer(new._replace(first=first, last=last))
    return chosen


def _may_meet(new: Bracket, old: Bracket) -> bool:
    inside = old.first <= new.first and new.last <= old.last
    around = new.first <= old.first and old.last <= new.last
    # A slur within a staccato block would give its notes their full length again.
    is_undone = (new.field, old.field) == ("staccato", "slur")
    return new.field != old.field and (inside or (around and not is_undone))


def _candidates(chords: Sequence[Chord]) -> Iterator[Bracket]:
    first = None
    for index, chord in enumerate(chords):
        if chord.slur_end and first is not None:
            yield Bracket(first, index, "slur", "{", "}\\legato")
            first = None
        first = index if chord.slur_start else first
    levels = [chord.level for chord in chords]
    for first, last, level in _runs(levels, _LEAST_RUN):
        yield Bracket(first, last, "level", f"{{@dynamic {level_name(level)}  ", "}", True)
    slopes = [(b > a) - (b < a) if a and b else 0 for a, b in pairwise(levels)]
    for first, last, _ in _runs(slopes, _LEAST_RUN - 1):
        run = chords[first : last + 2]
        ends = run[0].level or 0, run[-1].level or 0
        span = run[-1].start - run[0].start
        if all(chord.level == ramp(*ends, chord.start - run[0].start, span) for chord in run):
            opening = "{{@dynamic {}..{}  ".format(*map(level_name, ends))
            yield Bracket(first, last + 1, "level", opening, "}")
    for first, last, _ in _runs([all(t.staccato for t in chord.tones) for chord in chords], 2):
        yield Bracket(first, last, "staccato", "{", "}\\staccato", True)


def _runs(values: Sequence[int | None], least: int) -> Iterator[tuple[int, int, int]]:
    """Yield the first and last index of each run of one true value, and that value."""
    first = 0
    for value, run in groupby(values):
        count = len(list(run))
        if value and count >= least:
            yield first, first + count - 1, value
        first += count
