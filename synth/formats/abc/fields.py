"""The values of ABC's fields: keys, metres, tempos, and the order of parts and staves."""

import re
from fractions import Fraction
from typing import NamedTuple

from ...errors import TuttiError, quote
from ...limits import check_bars, check_nesting
from ...pitch import LETTERS, signature, spelling_of
from ...score import Key, Metre

SIGNS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}

_MODES = {"lyd": 1, "maj": 0, "ion": 0, "mix": -1, "dor": -2, "min": -3, "aeo": -3, "phr": -4}
_MODES |= {"loc": -5}
_TONIC = re.compile(r"([A-G]|[a-g](?=[#b]?(?:m|dor|phr|lyd|loc|aeo|\s|$)))([#b♯♭]?)\s*")
_MODE = re.compile(rf"((?i:{'|'.join(_MODES)}))[A-Za-z]*|[mM](?![a-z])")
_PROPERTY = re.compile(r'(?<![a-z])([a-z]{1,20})\s*=\s*(?:"([^"]*)"|(\S+))', re.IGNORECASE)
_CLEF = re.compile(r"\b(?:treble|alto|tenor|baritone|bass|[GCF](?=[1-5]))[1-5]?([-+](?:8|15))?")
_OCTAVES = {"+8": 1, "-8": -1, "+15": 2, "-15": -2}
_RATIO = r"([0-9]{1,4})\s*/\s*([0-9]{1,4})"


class Signature(NamedTuple):
    key: Key
    sharps: dict[str, int]  # by capital letter


class Seat(NamedTuple):
    """Where `%%score` puts a voice."""

    first: str  # the first voice of its brace or staff
    staff: int


def signature_of(key: Key) -> Signature:
    return Signature(key, {letter: signature(key, step) for step, letter in enumerate(LETTERS)})


def read_key(text: str, before: Signature) -> Signature | None:
    """Return what `K:` sets, or None if it names only a clef or the like."""
    if text.startswith(("HP", "Hp")):  # Highland pipes
        return signature_of(Key(2))
    if text.lower().startswith("none"):
        return signature_of(Key())
    result = None
    if tonic := _TONIC.match(text):
        sharps = spelling_of(tonic[1], (tonic[2] in ("#", "♯")) - (tonic[2] in ("b", "♭")))
        mode = _MODE.match(text, tonic.end())
        shift = _MODES[(mode[1] or "min").lower()] if mode else 0
        result = signature_of(Key(sharps + shift, shift == _MODES["min"]))
        text = text[(mode or tonic).end() :]
    elif (
        text
        and not re.match(r"[_^=]|exp|perc|[-+]8", text)
        and not _PROPERTY.match(text)
        and not _CLEF.match(text)
    ):
        raise TuttiError(f"{quote(text)} is no key", "write one such as `K:G`, `K:F#m` or `K:Ador`")
    text = _PROPERTY.sub(lambda found: found[0] if found[1] == "exp" else "", text)
    if signs := re.findall(r"(\^\^|__|[_^=])([A-Ga-g])", text):
        key, sharps_by_letter = result or before
        plain = dict.fromkeys(LETTERS, 0) if "exp" in text else sharps_by_letter
        result = Signature(key, plain | {letter.upper(): SIGNS[sign] for sign, letter in signs})
    return result


def properties(text: str) -> dict[str, str]:
    """Return the settings, such as `name="Alto"`, of a `K:` or `V:` field."""
    return {name.lower(): quoted or plain for name, quoted, plain in _PROPERTY.findall(text)}


def clef_octaves(text: str) -> int | None:
    """Return how far the clef that a field names, if any, moves the sound."""
    clef = _CLEF.search(re.sub(r'"[^"]*"', "", text))
    return _OCTAVES.get(clef[1], 0) if clef else None


def whole_number(text: str) -> int:
    found = re.match(r"[-+]?[0-9]{1,4}", text)
    return int(found[0]) if found else 0


def read_metre(text: str) -> Metre | None:
    if text.startswith(("C", "c")) and "/" not in text:
        return (2, 2) if "|" in text else (4, 4)
    found = re.search(r"([0-9]{1,3}(?:\s*\+\s*[0-9]{1,3}){0,20})\)?\s*/\s*([0-9]{1,3})", text)
    if found and (beats := sum(map(int, found[1].split("+")))) and int(found[2]):
        return beats, int(found[2])
    if found:
        raise TuttiError(f"{quote(text)} is no metre", "write one such as `M:6/8` or `M:C`")
    return None


def read_unit(text: str) -> Fraction:
    """Return the length that `L:` sets, in quarter notes."""
    found = re.match(r"([0-9]{1,4})(?:\s*/\s*([0-9]{1,4}))?", text)
    if not found or not int(found[1]) or not int(found[2] or 1):
        raise TuttiError(f"{quote(text)} is no note length", "write one such as `L:1/8`")
    return Fraction(4 * int(found[1]), int(found[2] or 1))


def read_tempo(text: str, unit: Fraction) -> Fraction | None:
    """Return quarter notes a minute, unless `Q:` has only words."""
    beat, _, count = re.sub(r'"[^"]*"', "", text).rpartition("=")
    found = re.match(r"\s*(?:ca?\.?\s*)?([0-9]{1,6}(?:\.[0-9]{1,9})?)(?![0-9]*/)", count)
    ratios = [Fraction(4 * int(a), int(b)) for a, b in re.findall(_RATIO, beat)[:4] if int(b)]
    if old := re.fullmatch(r"\s*[CL]([0-9]{0,2})\s*", beat):
        ratios = [unit * int(old[1] or 1)]
    tempo = Fraction(found[1]) * (sum(ratios) or 1) if found else 0
    return Fraction(tempo).limit_denominator(1000) or None


def read_order(text: str) -> str:
    """Spell out the order of parts: `A(BC)2` is `ABCBC`. Other words give none."""
    if not re.fullmatch(r"[A-Z0-9(). \t]*", text):
        return ""
    groups: list[list[str]] = [[]]
    size = 0
    for token in re.findall(r"[A-Z()]|[0-9]{1,9}", text):
        if token == "(":
            groups.append([])
            check_nesting(len(groups))
        elif token == ")" and len(groups) > 1:
            inner = groups.pop()
            groups[-1].append("".join(inner))
        elif token.isdigit() and groups[-1]:
            check_bars(size := size + len(groups[-1][-1]) * max(0, int(token) - 1))
            groups[-1][-1] *= int(token)
        elif token.isalpha():
            groups[-1].append(token)
    return "".join(map("".join, groups))


def read_seats(text: str) -> dict[str, Seat]:
    """Read `%%score`: voices in round brackets share a staff, and staves in braces a part."""
    seats: dict[str, Seat] = {}
    first, staff, in_braces, on_one_staff = "", 0, False, False
    for token in re.findall(r"[(){}]|[^\s(){}\[\]|*]+", text):
        if token in "{}":
            first, staff, in_braces = "", 0, token == "{"
            continue
        if token in "()":
            on_one_staff = token == "("
        else:
            first = first or token
            seats[token] = Seat(first, staff)
        if not on_one_staff:
            first, staff = (first, staff + 1) if in_braces else ("", 0)
    return seats
