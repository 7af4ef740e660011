"""Read the symbols on a line of ABC music into a voice."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from ...errors import TuttiError, quote
from ...limits import check_bars, check_nesting
from ...midi.constants import SUSTAIN
from ..written.dynamics import dynamic
from ..written.piece import Mark
from ..written.repeats import jump_named, passes
from .fields import SIGNS
from .tunebook import words
from .voice import Head, Voice

_LENGTH = r"[0-9]*(?:/+[0-9]*)?"
_NOTE = rf"(\^\^|__|=|[_^](?:[0-9]?/[0-9]?)?)?([A-Ga-g])([,']*)({_LENGTH})"
_OLD_CHORD = r"\+(?!f+\+)[A-Ga-g_^=][A-Ga-g_^=,'0-9/ ]{1,200}+\+"
_PASSES = r"[0-9]+(?:[-,][0-9]+)*"
# Lengths are bounded, so that brackets which are never closed cost little.
_TOKEN = re.compile(
    "|".join(
        f"(?P<{name}>{pattern})"
        for name, pattern in {
            "note": _NOTE,
            "space": r"[\s`$\\*]+|y[0-9]*",
            "field": r"\[[A-Za-z]:[^\]]{0,500}+\]",
            "bar": rf"(?:\.?:*+\[?\|[|\]]*+(?:\[\|)?:*+|::++|:\])(?:{_PASSES})?",
            "ending": rf"\[{_PASSES}",
            "chord": rf'\[(?:"[^"]{{0,50}}"|[^\[\]|"]){{0,200}}+\]{_LENGTH}|{_OLD_CHORD}',
            "graces": r"\{[^{}|]*\}",
            "rest": rf"[zx]{_LENGTH}",
            "bars": r"[ZX][0-9]*",
            "tuplet": r"\([0-9]{1,3}(?::[0-9]{0,3}){0,2}",
            "slur": r"\.?\([,']?|\)",
            "tie": r"\.?-",
            "broken": r">{1,3}|<{1,3}",
            "text": r'"(?:\\.|[^"\\]){0,500}+"',
            "decoration": r"![^\s!|\[\]]*!|\+[^\s+|\[\]]+\+",
            "symbol": r"[~.H-Wh-w]",
            "overlay": "&",
            "other": ".",
        }.items()
    )
)
_SYMBOLS = {
    ".": "staccato",
    "~": "roll",
    "H": "fermata",
    "L": "accent",
    "M": "mordent",
    "O": "coda",
}
_SYMBOLS |= {
    "P": "pralltriller",
    "R": "roll",
    "S": "segno",
    "T": "trill",
    "u": "upbow",
    "v": "downbow",
}
_MARKS: dict[str, Mark] = {"fermata": "fermata", "invertedfermata": "fermata"}
_MARKS |= dict.fromkeys(("accent", ">", "emphasis", "^", "marcato"), "accent")
_MARKS |= dict.fromkeys(("staccato", "wedge"), "staccato")
_HAIRPINS = {"crescendo(": 1, "<(": 1, "diminuendo(": -1, ">(": -1}
_HAIRPINS |= dict.fromkeys(("crescendo)", "<)", "diminuendo)", ">)"), 0)
_PEDALLING = {"ped": 127, "ped(": 127, "ped-up": 0, "ped)": 0}
_LEFT_OUT = {
    "ornaments": "roll|trill|mordent|turn|slide",
    "fingerings and bowings": "^[0-5+]$|bow|open|thumb|snap|plus",
    "other decorations": "",
}
_PACE = re.compile(r"(rit|rall|accel)\.|rubato|a tempo")
_NUMERAL = re.compile(r"[#b]?(?i:iv|vi{0,2}|i{1,3})(?![a-np-z.]).{0,10}|(It|Fr|Ger|N)\+?6.{0,3}")


class Music:
    """`voice` is the one that is being written, which a field within a line may change."""

    def __init__(
        self, voice: Voice, on_field: Callable[[str, str], None], left_out: set[str]
    ) -> None:
        self.voice = voice
        self.has_jump_sign = False  # as opposed to words in quotes
        self._bars_of_rest = 0
        self.symbols = dict(_SYMBOLS)
        self._on_field, self._left_out = on_field, left_out

    def read(self, line: str) -> None:
        for token in _TOKEN.finditer(line):
            kind, text, voice = token.lastgroup, token[0], self.voice
            if kind == "note":
                head = read_head(text)
                if head.units:
                    voice.play([head], head.units)
                else:
                    voice.grace([head])
            elif kind == "bar":
                self._bar_line(text)
            elif kind == "field":
                self._on_field(text[1], text[3:-1].strip())
            elif kind == "ending":
                voice.close_bar()
                voice.bar.signs.ending = passes(text)
            elif kind == "chord":
                self._chord(text)
            elif kind == "graces":
                self._graces(text)
            elif kind in ("rest", "bars"):
                self._rest(text)
            elif kind == "tuplet":
                self._tuplet(text)
            elif kind == "tie":
                voice.tie()
            elif kind == "broken":
                voice.break_rhythm(text)
            elif kind == "overlay":
                voice.overlay()
            else:
                self._mark(kind, text)

    def read_symbols(self, line: str) -> None:
        """Read an `s:` line, whose decorations are for notes that have been read already."""
        voice = self.voice
        standing = voice.bar, voice.now, voice.marks
        for text, index, chord in voice.lyrics.symbols(line):
            voice.bar = voice.part.bars[index] if index < len(voice.part.bars) else standing[0]
            voice.now, voice.marks = chord[0].start, set()
            for token in _TOKEN.finditer(text):
                self._mark(token.lastgroup, token[0])
            for tone in chord:
                tone.marks |= voice.marks
        voice.bar, voice.now, voice.marks = standing

    def _mark(self, kind: str | None, text: str) -> None:
        if text == ")":
            self.voice.end_slur()
        elif kind == "slur":
            self.voice.marks.add("slur_start")
        elif kind == "text":
            self._text(text[1:-1])
        elif kind == "decoration":
            self._decorate(text[1:-1])
        elif kind == "symbol":
            self._decorate(self.symbols.get(text, text))
        elif kind != "space" and text != "!":  # which once ended a line
            self._left_out.add("characters that are not ABC")

    def _bar_line(self, text: str) -> None:
        line = text.rstrip("0123456789,-")
        closing, opening = len(line) - len(line.lstrip(".:")), len(line) - len(line.rstrip(":"))
        closing = line[:closing].count(":")
        if not line.strip(":"):
            closing = opening = len(line) // 2
        is_double = line != "[|]" and len(line.strip(".:")) > 1
        self.voice.close_bar(closing and closing + 1, double=is_double)
        signs = self.voice.bar.signs
        signs.opens |= bool(opening)
        signs.ending = passes(text[len(line) :]) or signs.ending

    def _heads(self, text: str) -> list[Head]:
        heads: list[Head] = []
        for token in _TOKEN.finditer(text):
            if token.lastgroup == "note":
                heads.append(read_head(token[0]))
            elif token.lastgroup == "tie" and heads:
                heads[-1] = heads[-1]._replace(tied=True)
            elif token.lastgroup not in ("rest", "broken"):
                self._mark(token.lastgroup, token[0])
        return heads

    def _chord(self, text: str) -> None:
        inside, _, length = text[1:].rpartition("]" if text[0] == "[" else "+")
        units = _units(length)
        heads = [head._replace(units=head.units * units) for head in self._heads(inside)]
        if heads := [head for head in heads if head.units]:
            self.voice.play(heads, heads[0].units)

    def _graces(self, text: str) -> None:
        marks = set(self.voice.marks)
        for group in re.findall(r"\[[^\[\]]*\]|[^\[\]]+", text[1:-1].lstrip("/")):
            heads = self._heads(group.strip("[]"))
            for chord in [heads] if group[0] == "[" else ([head] for head in heads):
                self.voice.grace(chord)
        self.voice.marks = marks

    def _rest(self, text: str) -> None:
        if "fermata" in self.voice.marks:
            self._left_out.add("fermatas over rests and bar lines")
        if text[0] in "ZX":
            bars = int(_units(text[1:]))
            self._bars_of_rest += bars
            check_bars(self._bars_of_rest)
            self.voice.rest_for(bars)
        else:
            self.voice.play([], _units(text[1:]))

    def _tuplet(self, text: str) -> None:
        notes, time, count = (int(part or 0) for part in [*text[1:].split(":"), "", ""][:3])
        metre = self.voice.settings.metre or (4, 4)
        in_three = notes in (2, 4, 8) or (notes not in (3, 6) and metre[0] in (6, 9, 12))
        if notes > 1 or (notes and time):
            check_nesting(len(self.voice.tuplets))
            self.voice.tuplets.append((Fraction(time or 2 + in_three, notes), count or notes))

    def _text(self, text: str) -> None:
        place, said = (
            (text[0], words(text[1:])) if text[:1] in tuple("^_<>@") else ("", words(text))
        )
        if name := jump_named(said):
            self.voice.sign(name)
        elif place and (changes := dynamic(said, self.voice.now)):
            self.voice.bar.changes += changes
        elif place == "^" and said and not _PACE.match(said):
            self.voice.change("marker", said)
        elif place == "_" and _NUMERAL.fullmatch(said):
            self.voice.change("numeral", said)
        elif said:
            is_chord = not place and re.match(r"\(?[A-G]", said)
            self._left_out.add("chord symbols" if is_chord else "written directions")

    def _decorate(self, name: str) -> None:
        voice = self.voice
        if name in _MARKS:
            voice.marks.add(_MARKS[name])
        elif name in _HAIRPINS:
            voice.change("hairpin", _HAIRPINS[name])
        elif name in _PEDALLING:
            voice.change("control", (SUSTAIN, _PEDALLING[name]))
        elif changes := dynamic(name, voice.now):
            voice.bar.changes += changes
        elif jump := jump_named(name.replace(".al", ". al")):
            voice.sign(jump)
            self.has_jump_sign |= jump in ("da_capo", "dal_segno")
        elif name not in ("", "nil", "none"):
            kinds = (kind for kind, pattern in _LEFT_OUT.items() if re.search(pattern, name))
            self._left_out.add(next(kinds))


@lru_cache(maxsize=4096)
def read_head(text: str) -> Head:
    found = re.fullmatch(_NOTE, text)
    if not found:
        raise TuttiError(f"{quote(text)} is no note")
    accidental, letter, octaves, length = found.groups()
    sign: Fraction | int | None = SIGNS.get(accidental)
    if accidental and sign is None:
        sign = SIGNS[accidental[0]] * _units(accidental[1:])
    octave = 4 + letter.islower() + octaves.count("'") - octaves.count(",")
    return Head(letter.upper(), octave, sign, _units(length))


def read_interval(text: str) -> int:
    """Return the semitones from one note to another, as in `shift=CD`."""
    heads = [read_head(found[0]) for found in re.finditer(_NOTE, text)]
    if len(heads) != 2:
        raise TuttiError(f"{quote(text)} is no interval", "write two notes, as in `shift=CD`")
    low, high = (head.natural + int(head.sign or 0) for head in heads)
    return high - low


@lru_cache(maxsize=256)
def _units(text: str) -> Fraction:
    """Return the value of a length such as `3`, `3/2`, `/` or `//`."""
    above, _, below = text.partition("/")
    digits = below.lstrip("/")
    if len(text) > 20 or (digits and not int(digits)):
        raise TuttiError(f"{quote(text)} is no length of a note")
    halvings = text.count("/") - bool(digits)
    return Fraction(int(above or 1), int(digits or 1) << halvings)
