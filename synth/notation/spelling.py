"""Name the pitches that were not written with a name, and decide which accidentals are printed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, groupby

from ..pitch import alteration, octave, pitch_class, signature, spell_from, spell_in, step
from ..score import Key
from .sheet import Bar, Entry, Head, Measure
from .tones import Tone

_NEIGHBOURS = 5  # on each side, that show which key a passage has moved to
_RESOLUTION = 2.5  # how many fifths a step to the next semitone leans a note's spelling by


@cache
def head(pitch: int, fifths: int, faulty: bool = False) -> Head:
    return Head(pitch, 7 * octave(pitch, fifths) + step(fifths), alteration(fifths), False, faulty)


def spelled(tones: list[Tone], keys: list[tuple[int, Key]], literal: bool) -> list[Tone]:
    """Spell tones that are in order. `keys` are by time, from 0."""
    times = [time for time, _ in keys]
    result: list[Tone] = []
    for index, passage in groupby(tones, lambda tone: bisect_right(times, tone.start)):
        result += (_literally if literal else _in_key)(list(passage), keys[index - 1][1])
    return result


def _literally(tones: list[Tone], key: Key) -> Iterator[Tone]:
    """Spell white keys as they are, and black keys as the signature does."""
    lowest = -1 if key.written.sharps >= 0 else -6
    for tone in tones:
        graces = tuple(_literally(list(tone.graces), key))
        yield tone._replace(graces=graces, fifths=spell_from(tone.pitch, lowest))


def _as_written(tone: Tone, key: Key) -> int | None:
    fifths = tone.written.spelling
    if fifths is None or pitch_class(fifths) != tone.pitch % 12:
        return None
    fifths += key.written.sharps - key.sharps  # G sharp major is printed as A flat
    return fifths if abs(alteration(fifths)) <= 2 else None


def _in_key(tones: list[Tone], given: Key) -> Iterator[Tone]:
    """Spell the key's own notes by the key, and others by their company and where they lead."""
    key = given.written
    own = set(range(key.sharps - 1, key.sharps + 6))
    if key.minor:
        own |= {key.sharps + 6, key.sharps + 8}
    written = [_as_written(tone, given) for tone in tones]
    usual = [
        spell_in(tone.pitch, key) if fifths is None else fifths
        for tone, fifths in zip(tones, written, strict=True)
    ]
    sums = [0, *accumulate(usual)]
    struck = {(tone.start, tone.line, tone.pitch) for tone in tones}
    for index, (tone, fifths) in enumerate(zip(tones, usual, strict=True)):
        if fifths not in own and written[index] is None:
            first, last = max(0, index - _NEIGHBOURS), min(len(tones), index + _NEIGHBOURS + 1)
            home = key.sharps + 2.6 + key.minor
            centre = (sums[last] - sums[first] - fifths + 3 * home) / (last - first + 2)
            rises = (tone.end, tone.line, tone.pitch + 1) in struck
            sharp = spell_from(tone.pitch, key.sharps - 1)
            # By custom the raised fourth stays sharp on the way down too.
            falls = sharp != key.sharps + 6 and (tone.end, tone.line, tone.pitch - 1) in struck
            choices = [each for each in (sharp, sharp - 12) if -8 <= each <= 12]
            centre += _RESOLUTION * (rises - falls)
            fifths = min(choices, key=lambda each: abs(each - centre) + 3 * _is_white(each))
        if tone.graces:
            tone = tone._replace(graces=tuple(_in_key(list(tone.graces), given)))
        # A B sharp down here would be in an octave that MusicXML does not have.
        yield tone.spelled(0 if tone.pitch in (0, 12) else fifths)


def _is_white(fifths: int) -> bool:
    """Say whether this is an altered name for a white key, such as E sharp."""
    return not -6 <= fifths <= 10


def mark_accidentals(bars: list[Bar], measures: list[Measure]) -> None:
    """Set `accidental` on the heads of one staff, with a reminder in the bar after a change."""
    altered: set[int] = set()
    for bar, measure in zip(bars, measures, strict=True):
        in_force: dict[int, int | None] = {} if measure.new_key else dict.fromkeys(altered)
        altered = set()
        key, changes = measure.key, list(measure.inner_keys)
        for (place, _), together in sorted(_struck(bar).items()):
            while changes and changes[0][0] <= place:
                key, in_force = changes.pop(0)[1], dict.fromkeys(altered)
            _mark_together(together, in_force, altered, key)


def _struck(bar: Bar) -> dict[tuple[int, int], list[tuple[list[Entry], int]]]:
    """Return where each chord is kept, by its place and then its turn, which grace notes have."""
    found = defaultdict(list)
    for entries in bar.values():
        for index, entry in enumerate(entries):
            if entry.heads:
                found[entry.slot.start, 0].append((entries, index))
            if entry.graces:
                graces = list(entry.graces)
                entries[index] = entry._replace(graces=graces)
                for turn in range(-len(graces), 0):
                    found[entry.slot.start, turn].append((graces, turn))
    return found


def _mark_together(
    together: list[tuple[list[Entry], int]],
    in_force: dict[int, int | None],
    altered: set[int],
    key: Key,
) -> None:
    struck = defaultdict(set)
    for entries, index in together:
        entry = entries[index]
        for _, line, sign, *_ in entry.heads:
            if not entry.tied_from:
                struck[line].add(sign)
            elif sign != in_force.get(line, signature(key, line)):
                in_force[line] = None
    changed = set()
    for line, signs in struck.items():
        if signs != {in_force.get(line, signature(key, line))}:
            changed.add(line)
            in_force[line] = min(signs) if len(signs) == 1 else None
            (altered.discard if in_force[line] == signature(key, line) else altered.add)(line)
    for entries, index in together if changed else ():
        entry = entries[index]
        if not entry.tied_from:
            heads = tuple(
                Head(*each[:3], each.step in changed, each.faulty) for each in entry.heads
            )
            entries[index] = entry._replace(heads=heads)
