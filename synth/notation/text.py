"""Titles, names and words, in a form that every format can print."""

import re

_MAX_READ = 1000
_MAX_TEXT = 200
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


def harmless(text: str) -> str:
    """Return text with no line break, and nothing that a terminal obeys or no file may hold."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text[:_MAX_READ])
    return re.sub(r"[\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def plain_words(text: str) -> str:
    """Return words that are read from notation, where a run of spaces is only layout."""
    return " ".join(harmless(text).split())


def one_line(text: str) -> str:
    text = harmless(text).strip()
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
