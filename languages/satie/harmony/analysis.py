"""Name the chords and the cadences of any music."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

from ....synth.metre import Bars
from ....synth.pitch import key_name, key_of, pitch_class, tonic
from ....synth.score import PERCUSSION, Key, Score, Text
from ..steps import Beats, with_whole_beats
from .chords import (
    DIMINISHED,
    DIMINISHED7,
    DOMINANT7,
    LEADING_NOTE,
    MAJOR,
    MINOR,
    TONIC,
    Chord,
    cadence,
    recognise,
    rooted,
    strangeness,
)
from .key import find_key
from .phrases import phrase_ends
from .symbols import numeral

_MOSTLY = 0.8  # of what sounds, for several beats to be heard as one broken chord
_LONGEST_BROKEN = 12  # beats


class _Sound(NamedTuple):
    start: int
    end: int
    pitch: int


class _Beat(NamedTuple):
    start: int
    end: int
    strength: int
    sounds: list[_Sound]


class _Label(NamedTuple):
    time: int
    chord: Chord


class Analysis(NamedTuple):
    lines: list[str]  # the key, and for each bar its numerals and any cadence
    score: Score  # with the numerals


def _beats(score: Score) -> Iterator[_Beat]:
    """Yield the beats in which a note starts, each with all that sounds in it."""
    grid = Beats(score)
    sounds = sorted(
        _Sound(
            start := grid.snap(n.start), max(start + 1, grid.snap(n.start + n.duration)), n.pitch
        )
        for voice in score.voices
        if voice.program != PERCUSSION
        for n in voice.notes
        if not n.written.grace
    )
    sounding: list[_Sound] = []
    for (start, end, strength), new in groupby(sounds, lambda sound: grid.around(sound.start)):
        held = {sound.pitch: sound for sound in sounding if sound.end > start}
        sounding = [*held.values(), *new]
        yield _Beat(max(start, sounding[0].start), end, strength, sounding)


def _slices(beat: _Beat, key: Key) -> Iterator[tuple[_Label, bool]]:
    """Yield the chords of three or more notes in a beat, and whether each is struck whole."""
    for time in sorted({max(beat.start, sound.start) for sound in beat.sounds}):
        sounds = [sound for sound in beat.sounds if sound.start <= time < sound.end]
        if len(sounds) > 2 and (chord := recognise([sound.pitch for sound in sounds], key)):
            yield _Label(time, chord), all(sound.start == time for sound in sounds)


def _fit(beats: Sequence[_Beat], key: Key) -> tuple[Chord, float]:
    """Return the chord that best explains some beats, and its share of them if it is all there."""
    home, lengths = pitch_class(tonic(key)), Counter[int]()
    for beat in beats:
        for start, end, pitch in beat.sounds:
            stress = 2 if start <= beat.start else 1
            lengths[(pitch - home) % 12] += stress * (min(end, beat.end) - max(start, beat.start))
    bass = (min(sound.pitch for sound in beats[0].sounds) - home) % 12

    def share(chord: Chord) -> float:
        return sum(lengths[pitch_class(degree)] for degree in chord.degrees) / lengths.total()

    def missing(chord: Chord) -> int:
        return sum(not lengths[pitch_class(degree)] for degree in chord.degrees)

    def merit(chord: Chord) -> float:
        doubts = 4 * missing(chord) + 2 * strangeness(chord, key.minor) + len(chord.shape)
        return share(chord) - 0.04 * (doubts + chord.inversion + (chord.shape == DIMINISHED))

    shapes = (MAJOR, MINOR, DIMINISHED, DOMINANT7)
    chord = max((rooted(root, shape, bass) for root in lengths for shape in shapes), key=merit)
    return chord, 0.0 if missing(chord) else share(chord)


def _broken(beats: Sequence[_Beat], key: Key) -> tuple[Chord | None, int]:
    """Return a chord that the first of these beats make, and how many of them it takes."""
    half = next((n for n, beat in enumerate(beats) if n and beat.strength > 1), len(beats))
    for count in sorted({len(beats), half, 1}, reverse=True):
        chord, share = _fit(beats[:count], key)
        struck = {d for b in beats[:count] for one, _ in _slices(b, key) for d in one.chord.degrees}
        if share >= _MOSTLY and struck <= {*chord.degrees} and (count == 1 or chord.inversion < 3):
            return chord, count
    first, *later = beats[0].sounds
    together = any(sound.start < first.end and sound.pitch != first.pitch for sound in later)
    return chord if together else None, 1


def _label(score: Score, key: Key) -> list[_Label]:
    """List the chords that open a bar, change or are struck again. The Score has whole beats."""
    labels: list[_Label] = []
    bars = Bars(score)
    for _, bar in groupby(_beats(score), lambda beat: bars.at(beat.start).number):
        beats, earlier = list(bar), len(labels)
        while beats:
            found, taken = list(_slices(beats[0], key)), 1
            if found:
                first, struck = found[0]
                time = beats[0].start
                found = [(first._replace(time=time), struck and first.time == time), *found[1:]]
            else:
                chord, taken = _broken(beats[:_LONGEST_BROKEN], key)
                found = [(_Label(beats[0].start, chord), False)] if chord else []
            for number, (each, struck) in enumerate(found):
                new = len(labels) == earlier or labels[-1].chord != each.chord
                if (new and struck) if number else (new or struck):
                    labels.append(each)
            del beats[:taken]
    return [_Label(time, _led(chord, following)) for time, chord, following in _with_next(labels)]


def _with_next(labels: Sequence[_Label]) -> Iterator[tuple[int, Chord, Chord | None]]:
    """Yield each label with the next chord that has another root."""
    runs = [list(run) for _, run in groupby(labels, lambda each: each.chord.root)]
    for run, after in zip_longest(runs, runs[1:]):
        yield from ((time, chord, after[0].chord if after else None) for time, chord in run)


def _led(chord: Chord, following: Chord | None) -> Chord:
    """Root a diminished seventh, whose notes are all alike, on the one that leads on."""
    if chord.shape != DIMINISHED7:
        return chord
    classes = list(map(pitch_class, chord.degrees))
    for goal in (following.root, following.bass, TONIC) if following else (TONIC,):
        if (root := pitch_class(goal + LEADING_NOTE)) in classes:
            return rooted(root, DIMINISHED7, pitch_class(chord.bass))
    return chord


def _numerals(labels: Sequence[_Label], key: Key) -> Iterator[Text]:
    for time, chord, following in _with_next(labels):
        yield Text(time, numeral(chord, key.minor, following))


def with_numerals(score: Score, key: Key) -> Score:
    score = with_whole_beats(score)
    return score._replace(numerals=tuple(_numerals(_label(score, key), key)))


def _cadences(score: Score, labels: Sequence[_Label], key: Key) -> Iterator[Text]:
    grid = Beats(score)
    for end in map(grid.snap, phrase_ends(score)):
        at = bisect_right(labels, end, key=lambda each: each.time) - 1
        if at < 1:
            continue
        last = labels[at].chord
        earlier = (labels[n].chord for n in range(at - 1, max(-1, at - 8), -1))
        before = next((chord for chord in earlier if chord.root != last.root), last)
        if kind := cadence(before, last):
            away = kind == "perfect" and last.root != TONIC
            goal = key_of(tonic(key) + last.root, last.shape == MINOR).written
            yield Text(end, f"{kind} cadence" + f" in {key_name(goal)}" * away)


def _sections(score: Score) -> Iterator[Score]:
    """Yield the music under each key signature, at its own time."""
    keys = score.key_map()
    for start, end in pairwise([*keys, score.end]):
        voices = tuple(
            voice._replace(notes=tuple(note for note in voice.notes if start <= note.start < end))
            for voice in score.voices
        )
        if any(voice.notes for voice in voices):
            yield score._replace(voices=voices, key=keys[start], keys=())


def analyse(score: Score, stated: Key | None) -> Analysis:
    """Unless a key is stated, one is found for each key signature."""
    score = with_whole_beats(score)
    bars, lines, numerals = Bars(score), list[str](), list[Text]()
    digits = len(str(bars.at(score.end - 1).number))
    for section in [score] if stated else _sections(score):
        key = stated or find_key(section)
        labels = _label(section, key)
        numerals += (own := list(_numerals(labels, key)))
        rows: dict[int, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for column, texts in enumerate((own, _cadences(section, labels, key))):
            for time, text in texts:
                rows[bars.at(time).number][column].append(text)
        width = max((len(" ".join(chords)) for chords, ends in rows.values() if ends), default=0)
        lines.append(f"key: {key_name(key)}")
        lines += [
            f"bar {number:{digits}}: {' '.join(chords):{width}}   {', '.join(ends)}".rstrip()
            for number, (chords, ends) in sorted(rows.items())
        ]
    return Analysis(lines, score._replace(numerals=tuple(numerals)))
