"""Spellings, as places on the line of fifths: F is -1, C is 0, G is 1, and F sharp is 6."""

from .score import Key

LETTERS = "CDEFGAB"


def spelling_of(letter: str, sharps: int = 0) -> int:
    """Return the spelling of a letter, in either case, with so many sharps or, below 0, flats."""
    return "FCGDAEB".index(letter.upper()) - 1 + 7 * sharps


def step(spelling: int) -> int:
    """Return the index of a spelling's letter in `LETTERS`."""
    return 4 * spelling % 7


def alteration(spelling: int) -> int:
    return (spelling + 1) // 7


def pitch_class(spelling: int) -> int:
    return 7 * spelling % 12


def octave(pitch: int, spelling: int) -> int:
    """Return the octave in which a pitch is written: 60 is C4, or B sharp 3."""
    return (pitch - alteration(spelling)) // 12 - 1


def spelling_name(spelling: int) -> str:
    """Return `F#` or `Bb`."""
    sharps = alteration(spelling)
    return LETTERS[step(spelling)] + "#" * sharps + "b" * -sharps


def spell_from(pitch: int, lowest: int) -> int:
    """Return the one spelling of a pitch among the twelve from `lowest` up."""
    return lowest + (7 * pitch - lowest) % 12


def spell_in(pitch: int, key: Key) -> int:
    """Return a pitch's usual spelling in a key, knowing nothing of the notes around it."""
    return spell_from(pitch, key.sharps - 3 + key.minor)


def tonic(key: Key) -> int:
    return key.sharps + 3 * key.minor


def key_of(tonic: int, minor: bool) -> Key:
    return Key(tonic - 3 * minor, minor)


def key_name(key: Key) -> str:
    return f"{spelling_name(tonic(key))} {'minor' if key.minor else 'major'}"


def signature(key: Key, step: int) -> int:
    """Return the alteration that a key signature gives to a step, counted from any C."""
    return (key.sharps + 6 - (2 * step + 1) % 7) // 7
