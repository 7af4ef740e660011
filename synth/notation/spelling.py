"""Name pitches for the key, and decide which accidentals are printed.

A spelling is a place on the line of fifths: F is -1, C is 0, G is 1, F sharp is 6.
"""

from collections import defaultdict
from functools import cache
from itertools import accumulate, groupby

from ..score import Key
from .sheet import Bar, Entry, Head
from .tones import Tone

_NEIGHBOURS = 5  # on each side, that show which key a passage has moved to
_RESOLUTION = 2.5  # how many fifths a step to the next semitone leans a note's spelling by


def _fifths(pitch: int, lowest: int) -> int:
    """Return the one spelling of a pitch among the twelve from `lowest` up."""
    return lowest + (7 * pitch - lowest) % 12


def spelling_with_sharps(pitch: int) -> int:
    return _fifths(pitch, -1)


@cache
def head(pitch: int, fifths: int) -> Head:
    alteration = (fifths + 1) // 7
    return Head(pitch, ((pitch - alteration) // 12 - 1) * 7 + 4 * fifths % 7, alteration)


def tonic(key: Key) -> Head:
    fifths = key.sharps + 3 * key.minor
    return head(7 * fifths % 12, fifths)


def signature(key: Key, step: int) -> int:
    """Return the alteration that a key signature gives to a step."""
    return (key.sharps + 6 - (2 * step + 1) % 7) // 7


def spelled_literally(tones: list[Tone], key: Key) -> list[Tone]:
    """Spell white keys as they are, and black keys as the signature does."""
    lowest = -1 if key.sharps >= 0 else -6
    return [Tone(*tone[:5], _fifths(tone.pitch, lowest)) for tone in tones]


def spelled(tones: list[Tone], key: Key) -> list[Tone]:
    """Spell the key's own notes by the key, and others by their company and where they lead."""
    own = set(range(key.sharps - 1, key.sharps + 6))
    if key.minor:
        own |= {key.sharps + 6, key.sharps + 8}
    usual = [_fifths(tone.pitch, key.sharps - 3 + key.minor) for tone in tones]
    sums = [0, *accumulate(usual)]
    struck = {(tone.start, tone.line, tone.pitch) for tone in tones}
    result = []
    for index, (tone, fifths) in enumerate(zip(tones, usual, strict=True)):
        if fifths not in own:
            first, last = max(0, index - _NEIGHBOURS), min(len(tones), index + _NEIGHBOURS + 1)
            home = key.sharps + 2.6 + key.minor
            centre = (sums[last] - sums[first] - fifths + 3 * home) / (last - first + 2)
            rises = (tone.end, tone.line, tone.pitch + 1) in struck
            sharp = _fifths(tone.pitch, key.sharps - 1)
            # By custom the raised fourth stays sharp on the way down too.
            falls = sharp != key.sharps + 6 and (tone.end, tone.line, tone.pitch - 1) in struck
            choices = [each for each in (sharp, sharp - 12) if -8 <= each <= 12]
            centre += _RESOLUTION * (rises - falls)
            fifths = min(choices, key=lambda each: abs(each - centre) + 3 * _is_white(each))
        # A B sharp down here would be in an octave that MusicXML does not have.
        result.append(Tone(*tone[:5], 0 if tone.pitch in (0, 12) else fifths))
    return result


def _is_white(fifths: int) -> bool:
    """Say whether this is an altered name for a white key, such as E sharp."""
    return not -6 <= fifths <= 10


def mark_accidentals(bars: list[Bar], key: Key) -> None:
    """Set `accidental` on the heads of one staff, with a reminder in the bar after a change."""
    altered: set[int] = set()
    for bar in bars:
        in_force: dict[int, int | None] = dict.fromkeys(altered)
        places = sorted(
            (entry.slot.start, voice, index)
            for voice, entries in bar.items()
            for index, entry in enumerate(entries)
            if entry.heads
        )
        altered = set()
        for _, group in groupby(places, lambda place: place[0]):
            together = [(bar[voice], index) for _, voice, index in group]
            _mark_together(together, in_force, altered, key)


def _mark_together(
    together: list[tuple[list[Entry], int]],
    in_force: dict[int, int | None],
    altered: set[int],
    key: Key,
) -> None:
    struck = defaultdict(set)
    for entries, index in together:
        entry = entries[index]
        for _, step, alteration, _ in entry.heads:
            if not entry.tied_from:
                struck[step].add(alteration)
            elif alteration != in_force.get(step, signature(key, step)):
                in_force[step] = None
    changed = set()
    for step, alterations in struck.items():
        if alterations != {in_force.get(step, signature(key, step))}:
            changed.add(step)
            in_force[step] = min(alterations) if len(alterations) == 1 else None
            (altered.discard if in_force[step] == signature(key, step) else altered.add)(step)
    for entries, index in together if changed else ():
        entry = entries[index]
        if not entry.tied_from:
            heads = tuple(Head(*each[:3], each.step in changed) for each in entry.heads)
            entries[index] = entry._replace(heads=heads)
