"""Turn one part's bars, in the order of playing, into voices. Times are ticks."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from operator import attrgetter, itemgetter

from ...score import ACCENT, PERCUSSION, VELOCITY, Control, Note, Style, Voice, Written
from .dynamics import Dynamics
from .piece import Bar, Change, Part, Tone

GRACE = Fraction(1, 8)  # of a quarter note, where there is room
_PLAIN = Style()
_STACCATO = Fraction(1, 2)


class _Sound:
    """A tone, with those that are tied on to it."""

    def __init__(self, start: int, end: int, tone: Tone, lyrics: tuple[str, ...]) -> None:
        self.start, self.end, self.tone = start, end, tone
        self.marks, self.lyrics = tone.marks, lyrics


def ticks(time: Fraction, resolution: int) -> int:
    return time.numerator * resolution // time.denominator


def voices_of(
    part: Part,
    played: Sequence[tuple[int, Bar]],
    changes: Sequence[tuple[int, Change]],
    resolution: int,
) -> Iterator[Voice]:
    """Yield a voice, as yet unnamed, for each written voice and program, from the top staff."""
    lines: dict[tuple[Hashable, int | None], list[_Sound]] = defaultdict(list)
    for sound in _sounds(played, resolution):
        lines[sound.tone.line, sound.tone.program].append(sound)
    staves = {
        key: Counter(sound.tone.staff for sound in sounds).most_common(1)[0][0]
        for key, sounds in lines.items()
    }
    dynamics = Dynamics(changes, resolution)
    controls = tuple(Control(tick, *c.value) for tick, c in changes if c.kind == "control")
    for key in sorted(lines, key=lambda key: (staves[key], str(key[0]))):
        program = key[1]
        _place_graces(lines[key], resolution, part.waits_for_graces)
        yield Voice(
            "",
            program or 0,
            tuple(sorted((_note(sound, dynamics) for sound in lines[key]), key=itemgetter(0))),
            controls,
            explicit=program not in (None, PERCUSSION),
            kit=part.kit if program == PERCUSSION else None,
            staff=staves[key],
        )


def _sounds(played: Sequence[tuple[int, Bar]], resolution: int) -> Iterator[_Sound]:
    held: dict[tuple[int, int], dict[Hashable, _Sound]] = {}  # by end and pitch, and then by line
    for (tick, bar), verse in zip(played, _verses([bar for _, bar in played]), strict=True):
        timed = [(tick + ticks(tone.start, resolution), tone) for tone in bar.tones]
        timed.sort(key=itemgetter(0))
        for start, group in groupby(timed, key=itemgetter(0)):
            tones = [tone for _, tone in group]
            # A tie may cross to another voice, but only if its own has no such note.
            lines = {(tone.line, tone.pitch) for tone in tones} if held else ()
            for tone in tones:
                end = start + ticks(tone.length, resolution)
                sound = None
                if not tone.grace and (waiting := held.get((start, tone.pitch))):
                    others = (line for line in waiting if (line, tone.pitch) not in lines)
                    sound = waiting.pop(tone.line, None) or waiting.pop(next(others, None), None)
                if sound:
                    sound.end, sound.marks = end, sound.marks | tone.marks
                else:
                    lyrics = tone.lyrics if verse is None else tone.lyrics[verse : verse + 1]
                    sound = _Sound(start, end, tone, lyrics if any(lyrics) else ())
                    yield sound
                if tone.tied and not tone.grace:
                    held.setdefault((end, tone.pitch), {})[tone.line] = sound


def _verses(bars: Sequence[Bar]) -> Iterator[int | None]:
    """Yield the one verse that is sung in each bar, if the verses are those of the repeats."""
    plays = Counter(bars)
    verses = {
        bar: sorted({n for tone in bar.tones for n, word in enumerate(tone.lyrics) if word})
        for bar in plays
    }
    by_pass = any(len(each) > 1 for each in verses.values()) and all(
        len(verses[bar]) <= count for bar, count in plays.items()
    )
    sung: Counter[Bar] = Counter()
    for bar in bars:
        yield verses[bar][sung[bar] % len(verses[bar])] if by_pass and verses[bar] else None
        sung[bar] += 1


def _place_graces(sounds: list[_Sound], resolution: int, waits: bool) -> None:
    """Put grace notes just before the beat, so that every other note stays as it is written.

    At the very start there is no room, so their note waits, or they are crushed against it.
    """
    before = 0
    for start, group in groupby(sounds, key=attrgetter("start")):
        chord = list(group)
        if count := max(sound.tone.grace for sound in chord):
            room = start - before or max(sound.end for sound in chord) - start or resolution
            each = ticks(GRACE, resolution)
            while each > 1 and 2 * each * count > room:
                each //= 2
            first = max(0, start - each * count)
            for sound in chord:
                if sound.tone.grace:
                    sound.end = first + each * sound.tone.grace
                    sound.start = sound.end - each
                elif waits:
                    sound.start = max(start, min(first + each * count, sound.end - 1))
        before = start


def _note(sound: _Sound, dynamics: Dynamics) -> Note:
    start, tone, marks = sound.start, sound.tone, sound.marks
    duration = sound.end - start
    level = dynamics.level(start, tone.staff)
    accent = "accent" in marks or start in dynamics.accents
    swell, leads_to_mark = dynamics.swell(start)
    velocity = tone.velocity or (level or VELOCITY) + swell + ACCENT * accent
    if level and leads_to_mark:
        level = min(127, max(1, level + swell))
    style = None
    if marks or level or accent or tone.bend:
        gate = _PLAIN.gate
        if "staccato" in marks and not tone.grace:
            gate, duration = _STACCATO, duration // 2
        style = Style(
            tone.bend, None, gate, level, accent, "slur_start" in marks, "slur_end" in marks
        )
    return Note(
        start,
        max(1, duration),
        tone.pitch,
        min(127, max(1, velocity)),
        None if style == _PLAIN else style,
        Written(tone.spelling, None, "fermata" in marks, sound.lyrics, bool(tone.grace)),
    )
