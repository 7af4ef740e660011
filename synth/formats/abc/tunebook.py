"""Split an ABC file into its tunes, and read its words."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from ...errors import TuttiError, plural
from ...notation.text import plain_words

Line = tuple[int, str]  # with its number, from 1

FIELD = re.compile(r"([A-Za-z+]):(?![|:](?!\w))(.*)|([HIKLMNOP-Zw]):(.*)")
_ACCENTS = dict(
    zip(
        "`'^~\"cuvHo=.;",
        "\u0300\u0301\u0302\u0303\u0308\u0327\u0306\u030c\u030b\u030a\u0304\u0307\u0328",
        strict=True,
    )
)
_LETTERS = dict(
    zip(["ss", "AE", "ae", "OE", "oe", "AA", "aa", "/O", "/o"], "ßÆæŒœÅåØø", strict=True)
)
_ESCAPE = re.compile(
    r"\\u([0-9a-fA-F]{4})|\\(ss|AE|ae|OE|oe|AA|aa|/[Oo])|\\([`'^~\"cuvHo=.;])([A-Za-z])"
    r"|\\([\\%&\"])|(&#?\w{1,30};)|\$(\$)|\$[0-4]"
)


class Tune(NamedTuple):
    number: int | None  # of its `X:` field
    lines: list[Line]


def tunes_of(data: bytes) -> tuple[list[Line], list[Tune]]:
    """Return the lines that stand for the whole file, and its tunes."""
    lines = list(enumerate(re.split(r"\r\n?|\n", _decode(data)), 1))
    header: list[Line] = []
    tunes: list[Tune] = []
    current, in_text, has_music = header, False, False
    for number, raw in lines:
        line = raw.strip()
        if line.startswith(("%%begin", "%%end")):
            in_text = line.startswith("%%begin")
        elif line.startswith("X:") and not line.startswith("X:|"):
            found = re.match(r"X:\s*0*([0-9]{1,9})", line)
            current, in_text, has_music = [], False, False
            tunes.append(Tune(int(found[1]) if found else None, current))
        elif line and not in_text:
            current.append((number, line))
            has_music |= not line.startswith("%") and not FIELD.match(line)
        elif not in_text and has_music and (tunes or _has_key(current)):
            current = []  # what follows a tune is free text
    if not tunes and _has_key(header):
        return [], [Tune(None, header)]
    if not tunes:
        raise TuttiError(
            "it holds no ABC tune", "a tune begins with `X:1`, and its music follows `K:`"
        )
    return [line for line in header if line[1].startswith(("%%", "I:", "L:", "M:", "U:"))], tunes


def choose(tunes: list[Tune], wanted: int | None) -> Tune:
    """Return the tune that `X:` gives this number, or else the one at this place."""
    if wanted is None:
        return tunes[0]
    if numbered := [tune for tune in tunes if tune.number == wanted]:
        return numbered[0]
    if 1 <= wanted <= len(tunes):
        return tunes[wanted - 1]
    numbers = [tune.number for tune in tunes if tune.number is not None]
    span = f", numbered from {min(numbers)} to {max(numbers)}" if len(numbers) > 1 else ""
    raise TuttiError(f"it has no tune {wanted}", f"it holds {plural(len(tunes), 'tune')}{span}")


def words(text: str) -> str:
    """Undo ABC's escapes, such as `\\'e` and `&eacute;`."""
    return plain_words(_ESCAPE.sub(_unescaped, text))


def _unescaped(found: re.Match[str]) -> str:
    code, letter, accent, base, plain, entity, dollar = found.groups()
    if code:
        return chr(int(code, 16))
    if accent:
        return unicodedata.normalize("NFC", base + _ACCENTS[accent])
    if entity:
        from html import unescape

        return unescape(entity)
    return _LETTERS[letter] if letter else plain or dollar or ""


def _has_key(lines: list[Line]) -> bool:
    # It stands in a header, which is short.
    return any(line.startswith("K:") for _, line in lines[:200])


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    declared = re.search(rb"abc-charset +(iso-8859-(?:10|[1-9]))\b", data, re.IGNORECASE)
    older = declared[1].decode() if declared else "cp1252"

    def decoded(line: bytes) -> str:
        try:
            return line.decode()
        except UnicodeDecodeError:
            return line.decode(older, errors="replace")

    # A book is often pasted together from files in several encodings.
    return "\n".join(map(decoded, data.splitlines())).replace("\ufeff", "")
