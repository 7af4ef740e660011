"""Title, key, metre, tempo and upbeat, in the forms that every format can print."""

import re
from fractions import Fraction
from itertools import groupby

from ..score import Key, Score
from .sheet import Heading
from .tones import Tone, in_order
from .values import QUARTER

_MAX_TEXT = 200
_MAX_BEATS = 255
_MAX_UNIT = 128
_SLOWEST, _FASTEST = Fraction(1), Fraction(9999)
_BARS_OF_EVIDENCE = 4
_SHORT_NAMES = {
    "Bassoon": "Bsn.",
    "Cello": "Vc.",
    "Clarinet": "Cl.",
    "Contrabass": "Cb.",
    "Drums": "Dr.",
    "Flute": "Fl.",
    "Guitar": "Gtr.",
    "Piano": "Pno.",
    "Trombone": "Tbn.",
    "Trumpet": "Tpt.",
    "Viola": "Vla.",
    "Violin": "Vln.",
    "Voice": "V.",
}


def one_line(text: str) -> str:
    """Return a title or a name without line breaks, or characters that no file may hold."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text).strip()
    text = re.sub(r"[\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
    return text if len(text) <= _MAX_TEXT else text[: _MAX_TEXT - 3] + "..."


def short_name(name: str) -> str:
    """Shorten a part's name for the margin: `Violin II` is `Vln. II`, `Soprano` is `Sop.`."""
    words = re.findall(r"\w+", name) or [name]
    number = words.pop() if len(words) > 1 and re.fullmatch(r"[IVX]{1,4}|\d\d?", words[-1]) else ""
    if len(words) > 1:
        short = "".join(f"{word[0]}." for word in words[:3])
    else:
        short = _SHORT_NAMES.get(words[0], words[0] if len(words[0]) <= 4 else f"{words[0][:3]}.")
    return f"{short} {number}".strip()


def heading_of(score: Score, literal: bool) -> tuple[Heading, Fraction]:
    """Return the heading, and how many written quarter notes stand for one of the score's.

    No note value is a fifth, so 3/5 is written as 3/4 at a faster tempo.
    """
    beats, unit = score.metre if 0 < score.metre[0] <= _MAX_BEATS else Score().metre
    written_unit = min(_MAX_UNIT, 1 << unit.bit_length() - 1)
    stretch = Fraction(unit, written_unit)
    tempo = min(_FASTEST, max(_SLOWEST, score.tempo * stretch))
    compound = written_unit == 8 and beats % 3 == 0 and beats > 3
    dotted_beat = compound and not literal and tempo % Fraction(3, 2) == 0
    key = Key(score.key.written.sharps, score.key.minor and not literal)
    return Heading(one_line(score.title), key, (beats, written_unit), tempo, dotted_beat), stretch


def find_upbeat(tones: list[Tone], length: int, bar: int) -> int:
    """Return the length of an upbeat, or 0.

    There is one if the piece is that much longer than whole bars, and the bass enters after it and
    goes on to mark most of the bars so found.
    """
    upbeat = length % bar
    if not upbeat or upbeat % (QUARTER // 4) or 2 * upbeat > bar or not tones:
        return 0
    if min(tone.start for tone in tones) >= upbeat:
        return 0
    opening, *basses = (
        min(in_bar, key=lambda tone: tone.pitch)
        for _, in_bar in groupby(in_order(tones), lambda tone: (tone.start - upbeat) // bar)
    )
    on_the_bar = sum((tone.start - upbeat) % bar == 0 for tone in basses)
    if on_the_bar < max(_BARS_OF_EVIDENCE, 0.75 * len(basses)):
        return 0
    enters = basses[0].start == upbeat and basses[0].pitch <= opening.pitch - 12
    return upbeat if enters else 0
