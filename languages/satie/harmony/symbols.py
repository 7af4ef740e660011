"""Read and write chords as Roman numerals, and read them as chord names."""

import re

from ....synth.errors import TuttiError, quote
from ....synth.pitch import pitch_class, spelling_of, step, tonic
from ....synth.score import Key
from .chords import (
    AUGMENTED,
    DIMINISHED,
    DIMINISHED7,
    DOMINANT,
    DOMINANT7,
    FRENCH,
    GERMAN,
    HALF_DIMINISHED7,
    ITALIAN,
    LEADING_NOTE,
    MAJOR,
    MAJOR7,
    MINOR,
    MINOR7,
    SUBDOMINANT,
    TONIC,
    Chord,
    Shape,
    scale,
)

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII")
_TRIADS, _SEVENTHS = ("", "6", "64"), ("7", "65", "43", "42")
_SIGNS = {DIMINISHED: "°", DIMINISHED7: "°", HALF_DIMINISHED7: "ø", AUGMENTED: "+"}
_SIXTHS = {"It6": ITALIAN, "Fr43": FRENCH, "Ger65": GERMAN}
_KNOWN = _SIXTHS | {"N6": Chord(-5, MAJOR, 1), "N": Chord(-5, MAJOR), "Cad64": None}
_SUFFIXES: dict[str, Shape] = {
    **dict.fromkeys(("", "maj", "M"), MAJOR),
    **dict.fromkeys(("m", "min", "-"), MINOR),
    **dict.fromkeys(("dim", "o", "°"), DIMINISHED),
    **dict.fromkeys(("aug", "+"), AUGMENTED),
    "7": DOMINANT7,
    **dict.fromkeys(("m7", "min7", "-7"), MINOR7),
    **dict.fromkeys(("maj7", "M7"), MAJOR7),
    **dict.fromkeys(("m7b5", "ø", "ø7"), HALF_DIMINISHED7),
    **dict.fromkeys(("dim7", "o7", "°7"), DIMINISHED7),
    "6": (*MAJOR, 3),
    "m6": (*MINOR, 3),
    **dict.fromkeys(("sus", "sus4"), (0, -1, 1)),
    "sus2": (0, 2, 1),
}
_DEGREE = r"([b#]?)(VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_NUMERAL = re.compile(rf"{_DEGREE}([o°ø%+M]?)(64|65|63|6|7|43|42|2|53|[bcd]|7[bcd]|)(?:/(.+))?")
_NAME = re.compile(r"([A-G])([b#]?)([^/]*)(?:/([A-G])([b#]?))?")
_ALIASES = {"53": "", "63": "6", "2": "42", "b": "6", "c": "64", "7b": "65", "7c": "43"}
_ALIASES |= {"d": "42", "7d": "42"}
_SHARPS = {"": 0, "#": 1, "b": -1}


def numeral(chord: Chord, minor: bool, following: Chord | None = None) -> str:
    """Write a chord as a numeral, such as `ii6`, `vii°7` or `V65/V`."""
    for name, sixth in _SIXTHS.items():
        if chord == sixth:
            return name
    if (target := _target(chord, minor, following)) is not None:
        small = target in ((-1, 0) if minor else (2, 3, 4, 5))
        applied = numeral(chord._replace(root=chord.root - target), small)
        return f"{applied}/{_roman(target, minor, small)}"
    small = chord.shape[1] == MINOR[1]
    figures = _SEVENTHS if len(chord.shape) == 4 else _TRIADS
    sign = _SIGNS.get(chord.shape, "")
    if chord.shape == MAJOR7 and chord.root + MAJOR7[3] not in scale(minor):
        sign = "M"
    raised = minor and chord.root in (3, LEADING_NOTE) and small  # the minor's sixth and seventh
    return _roman(chord.root, minor and not raised, small) + sign + figures[chord.inversion]


def _roman(degree: int, minor: bool, small: bool) -> str:
    sharps = (degree - scale(minor)[0]) // 7
    roman = _ROMAN[step(degree)]
    return "#" * sharps + "b" * -sharps + (roman.lower() if small else roman)


def _target(chord: Chord, minor: bool, following: Chord | None) -> int | None:
    """Return the degree of which a chord is the dominant, if that is how it is heard."""
    if chord.shape in (MAJOR, DOMINANT7):
        target = chord.root - DOMINANT
    elif chord.triad == DIMINISHED:
        target = chord.root - LEADING_NOTE
    else:
        return None
    own = scale(minor)
    if target == TONIC or target not in own[:-1]:
        return None
    if all(degree in own for degree in chord.degrees):
        leads = chord.shape == DOMINANT7
    elif minor and (chord.root in (TONIC, SUBDOMINANT, 3)):  # the Picardy third; the raised sixth
        leads = chord.shape != HALF_DIMINISHED7
    else:
        return target
    return target if leads and following is not None and following.root == target else None


def is_name(word: str) -> bool:
    """Tell a chord name, which says nothing of the key, from a numeral."""
    return word not in _KNOWN and _NAME.fullmatch(_plain(word)) is not None


def parse_chord(word: str, key: Key) -> Chord:
    """Read a numeral such as `ii65` or `V7/V`, or a chord name such as `Em`, `D7` or `G/B`."""
    chord = _name(_plain(word), key) if is_name(word) else _numeral(_plain(word), key.minor)
    if chord is None:
        hint = "write numerals such as `I vi ii6 I64 V7 vii°6 V/V`, or names such as `G Em D7 C/E`"
        raise TuttiError(f"{quote(word)} is not a chord", hint)
    return chord


def split_chords(text: str) -> list[str]:
    """Return the chords of a line, in which commas, dashes and bar lines may stand between them."""
    words = re.findall(r"[^\s,|\"'\u201c\u201d\u2013]+", text)
    words = [part for word in words for part in re.split(r"-(?=[A-GIVivb#])|^-$", word) if part]
    for word in words:
        parse_chord(word, Key())
    return words


def _plain(word: str) -> str:
    word = word.translate(str.maketrans("♭♯º⁶⁷⁴⁵³²₄₅₃₂", "b#°6745324532"))
    return re.sub(r"(?<=[0-9])/(?=[0-9])", "", word)


def _name(word: str, key: Key) -> Chord | None:
    match = _NAME.fullmatch(word)
    if match is None or match[3] not in _SUFFIXES:
        return None
    chord = Chord(spelling_of(match[1], _SHARPS[match[2]]) - tonic(key), _SUFFIXES[match[3]])
    if match[4] is None:
        return chord
    bass = spelling_of(match[4], _SHARPS[match[5]])
    if pitch_class(bass) in chord.classes(key):
        return chord._replace(inversion=chord.classes(key).index(pitch_class(bass)))
    added = bass - tonic(key) - chord.root
    return Chord(chord.root, (*chord.shape, added), 3) if len(chord.shape) == 3 else None


def _numeral(word: str, minor: bool) -> Chord | None:
    if word in _KNOWN:
        return _KNOWN[word] or Chord(TONIC, MINOR if minor else MAJOR, 2)
    match = _NUMERAL.fullmatch(word)
    if match is None or word.count("/") > 2:
        return None
    accidental, roman, sign, figure, applied = match.groups()
    home = TONIC
    if applied:
        if (target := _numeral(applied, minor)) is None:
            return None
        home, minor = target.root, target.triad != MAJOR
    figure, small, own = _ALIASES.get(figure, figure), roman.islower(), scale(minor)
    root = next(degree for degree in own if _ROMAN[step(degree)] == roman.upper())
    if minor and roman in ("vi", "vii") and not accidental:
        root += 7
    elif not (minor and accidental == "b" and roman in ("III", "VI", "VII")):
        root += 7 * _SHARPS[accidental]
    # The key's own diminished triads are often written without their sign.
    diminished = sign in ("o", "°", "ø", "%") or (small and root in (LEADING_NOTE, own[-1]))
    shape: Shape = DIMINISHED if diminished else MINOR if small else MAJOR
    shape = AUGMENTED if sign == "+" else shape
    if figure in _TRIADS and sign not in ("ø", "%"):
        return Chord(home + root, shape, _TRIADS.index(figure))
    if sign in ("o", "°") or (minor and root == LEADING_NOTE and not sign):
        seventh = DIMINISHED7[3]
    else:
        seventh = MAJOR7[3] if sign == "M" or (not small and root + MAJOR7[3] in own) else -2
    if (figure or "7") not in _SEVENTHS:
        return None
    return Chord(home + root, (*shape, seventh), _SEVENTHS.index(figure or "7"))
