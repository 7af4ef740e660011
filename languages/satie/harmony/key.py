"""Name a key, or find the key of some music."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from math import log, sqrt

from ....synth.errors import TuttiError, quote
from ....synth.pitch import key_of, pitch_class, spell_from, spelling_of, tonic
from ....synth.score import PERCUSSION, Key, Note, Score, Written
from .chords import MINOR
from .symbols import is_name, parse_chord

# In a hundred, by semitones above the tonic, for the major and then the minor.
_SOUNDING = (
    (21, 0.1, 17, 0.1, 19, 11, 0.6, 18, 0.15, 7, 0.4, 6),
    (21, 0.3, 16, 17, 0.4, 13, 0.2, 18, 3.5, 1.5, 5, 4),
)
_FIRST = (
    (42, 0.1, 1, 0.1, 18, 1, 0.1, 36, 0.1, 1, 0.1, 0.5),
    (46, 0.1, 1, 10, 0.1, 2, 0.1, 38, 0.5, 0.1, 1, 0.5),
)
_LAST = (
    (80, 0.1, 2, 0.1, 8, 0.3, 0.1, 8, 0.1, 0.5, 0.1, 0.7),
    (82, 0.1, 3, 3, 0.3, 0.5, 0.1, 9, 0.1, 0.1, 0.5, 0.7),
)
_STATED, _SIGNED, _SAME_SIGNATURE, _IN_CHORD = 12.0, 5.0, 2.5, 8.0  # logarithms of odds
_UNSTATED = 0.5  # C major is also what music with no key says


def parse_key(text: str) -> Key:
    """Read `G major`, `f# minor`, `Bb` or `Dm`. With no mode, a small letter is minor."""
    pattern = r"([A-Ga-g])[ -]?(#|♯|b|♭|(?i:sharp|flat))?\s*(m|(?i:maj|major|min|minor))?"
    match = re.fullmatch(pattern, text.strip())
    if match is None:
        raise TuttiError(f"{quote(text)} is not a key", "write it as `G major` or `F# minor`")
    letter, sign, mode = match.groups("")
    sharps = 0 if not sign else 1 if sign.lower() in ("#", "♯", "sharp") else -1
    minor = not mode.lower().startswith("maj") if mode else letter.islower()
    return key_of(spelling_of(letter, sharps), minor).written


def find_key(score: Score, chords: Sequence[str] = ()) -> Key:
    """Return the music's own key if it fits, or else the likeliest for its notes and chords."""
    notes = [note for voice in score.voices if voice.program != PERCUSSION for note in voice.notes]
    typed = any(note.written.place is not None for note in notes)
    numerals = [] if any(map(is_name, chords)) else chords
    beside = list(zip(notes, numerals, strict=True)) if len(notes) == len(numerals) else []
    tonics = [chord for word in numerals if not (chord := parse_chord(word, Key())).root]
    minor = tonics[0].triad == MINOR if tonics else None
    notes += _spelt_out([word for word in chords if is_name(word)], score)
    if not notes:
        return key_of(0, True) if minor else score.key
    lengths: Counter[int] = Counter()
    for note in notes:
        lengths[note.pitch % 12] += min(note.duration, 2 * score.resolution)
    # Notes are not independent witnesses, so a long piece counts for less than its length.
    evidence = min(len(notes), 3 * sqrt(len(notes))) / lengths.total()
    first, last = _lowest(notes, min(n.start for n in notes)), _final(notes)

    def likelihood(key: Key) -> float:
        home, mode = pitch_class(tonic(key)), key.minor
        fit = sum(ticks * log(_SOUNDING[mode][(p - home) % 12]) for p, ticks in lengths.items())
        ends = log(_FIRST[mode][(first - home) % 12] * _LAST[mode][(last - home) % 12])
        held = sum(note.pitch % 12 in parse_chord(word, key).classes(key) for note, word in beside)
        return evidence * fit + ends + _belief(key, score.key, typed) + _IN_CHORD * held

    spellings = _tonics(notes, score.key)
    modes = (False, True) if minor is None else (minor,)
    return max((key_of(s, mode) for mode in modes for s in spellings[mode]), key=likelihood)


def _spelt_out(names: Sequence[str], score: Score) -> Iterator[Note]:
    """Yield the triads of named chords, with each root lowest and doubled."""
    for index, name in enumerate(names):
        root, *others = parse_chord(name, Key()).degrees[:3]
        start = score.end + index * score.resolution if index else 0
        for octave, degree in [(0, root), *((1, degree) for degree in (root, *others))]:
            pitch = 12 * octave + pitch_class(degree)
            yield Note(start, score.resolution, pitch, written=Written(degree))


def _belief(key: Key, stated: Key, typed: bool) -> float:
    """Weigh what the music says. In a file, a signature reads as major unless it names a mode."""
    if key == stated:
        return _UNSTATED if key == Key() else _STATED if key.minor or typed else _SIGNED
    return _SAME_SIGNATURE if key.sharps == stated.sharps != 0 else 0.0


def _lowest(notes: list[Note], tick: int) -> int:
    return min(note.pitch for note in notes if note.start <= tick < note.start + note.duration)


def _final(notes: list[Note]) -> int:
    return _lowest(notes, max(note.start for note in notes))


def _tonics(notes: list[Note], stated: Key) -> list[list[int]]:
    """Spell the twelve tonics of each mode, on the side of sharps or flats that the music is on."""
    written = [spelling for note in notes if (spelling := note.spelling) is not None]
    centre = stated.sharps or (round(sum(written) / len(written)) - 2 if written else 0)
    lowest = max(-7, min(-4, centre - 5))
    return [[spell_from(p, lowest + 3 * minor) for p in range(12)] for minor in (False, True)]
