"""The table of readers: tell a music file's format, and read it as a Score."""

import codecs
import re
from collections.abc import Callable
from itertools import takewhile
from pathlib import PurePath
from typing import NamedTuple

from ..errors import TuttiError, quote
from ..score import Score


class Reading(NamedTuple):
    score: Score
    notices: tuple[str, ...] = ()


class Reader(NamedTuple):
    title: str
    endings: tuple[str, ...]
    openings: tuple[str, ...]  # as `_opening` gives them
    read: Callable[[bytes, str, int | None], Reading]
    has_tunes: bool = False


class _Foreign(NamedTuple):
    what: str
    endings: str
    openings: tuple[str, ...]
    hint: str


def _midi(data: bytes, name: str, tune: int | None) -> Reading:
    from .midi.reader import read_midi

    return Reading(read_midi(data, name))


def _musicxml(data: bytes, name: str, tune: int | None) -> Reading:
    from .musicxml.reader import read_musicxml

    return Reading(*read_musicxml(data, name))


def _abc(data: bytes, name: str, tune: int | None) -> Reading:
    from .abc.reader import read_abc

    return Reading(*read_abc(data, name, tune))


MIDI = Reader("MIDI", (".mid", ".midi", ".kar", ".rmi"), ("MThd\0", "RIFF\0RMID"), _midi)
MUSICXML = Reader(
    "MusicXML", (".musicxml", ".xml", ".mxl"), ("<score-partwise", "<score-timewise"), _musicxml
)
ABC = Reader("ABC", (".abc",), ("%abc",), _abc, has_tunes=True)
READERS = (MIDI, MUSICXML, ABC)
ENDINGS = {ending: reader for reader in READERS for ending in reader.endings}

_HEAD = 4096  # bytes
_ZIP = "PK\3\4"
_EXPORT = "export it as MusicXML or MIDI"
_FOREIGN = (
    _Foreign("a MuseScore file", ".mscz .mscx", ("<museScore",), _EXPORT),
    _Foreign("a Sibelius file", ".sib", ("\x0fSIBELIUS",), _EXPORT),
    _Foreign("a Finale file", ".mus .musx", ("ENIGMA BINARY FILE",), _EXPORT),
    _Foreign("a Dorico file", ".dorico", (), _EXPORT),
    _Foreign("a Capella file", ".cap .capx", (), _EXPORT),
    _Foreign("a NoteWorthy file", ".nwc .nwctxt", (), _EXPORT),
    _Foreign("a Guitar Pro file", ".gp .gp3 .gp4 .gp5 .gpx", ("\x18FICHIER GUITAR",), _EXPORT),
    _Foreign("an MEI file", ".mei", ("<mei",), "MuseScore can open it and export MusicXML"),
    _Foreign(
        "a Humdrum file",
        ".krn",
        ("**kern", "!!!COM:", "!!!OTL:"),
        "convert it to MusicXML or MIDI, with `hum2xml` or `hum2mid`",
    ),
    _Foreign(
        "a LilyPond file",
        ".ly .ily",
        ('\\version "',),
        "with a `\\midi { }` block in its score, LilyPond writes a MIDI file",
    ),
    _Foreign(
        "a PDF file",
        ".pdf",
        ("%PDF-",),
        "export MusicXML from the program that made it, or scan it with one such as Audiveris",
    ),
    _Foreign(
        "a picture",
        ".png .jpg .jpeg .gif .tif .tiff .bmp .webp .svg",
        ("\x89PNG", "\xff\xd8\xff", "RIFF\0WEBP", "<svg"),
        "a program such as Audiveris can scan a page of music to MusicXML",
    ),
    _Foreign(
        "audio",
        ".wav .mp3 .flac .ogg .oga .opus .aif .aiff .m4a .aac .wma",
        ("RIFF\0WAVE", "FORM\0AIF", "fLaC\0", "OggS\0", "ID3\2", "ID3\3", "ID3\4", "\xff\xfb"),
        "tutti needs the notes: a MIDI, MusicXML or ABC file",
    ),
    _Foreign("a SoundFont", ".sf2 .sf3", ("RIFF\0sfbk",), "it holds sounds, and no music"),
)


def split_tune(name: str) -> tuple[str, int | None]:
    """Part `reels.abc#3` into the file and its tune. Try the whole as a file's name first."""
    found = re.fullmatch(r"(.+)#([0-9]{1,9})", name, re.DOTALL)
    return (found[1], int(found[2])) if found else (name, None)


def reader_for(name: str, data: bytes, *, is_program: bool = False) -> Reader | None:
    """Return a music file's reader, or None for any other text. Refuse a foreign format by name.

    The first bytes count for more than the ending. With `is_program`, which says that the user
    has named a language, a foreign ending counts for nothing.
    """
    opening, ending = _opening(data), PurePath(name).suffix.lower()
    foreign = next((kind for kind in _FOREIGN if opening.startswith(kind.openings)), None)
    if foreign is None:
        readers = (reader for reader in READERS if opening.startswith(reader.openings))
        if (reader := next(readers, ENDINGS.get(ending))) or is_program:
            return reader
        foreign = next((kind for kind in _FOREIGN if ending in kind.endings.split()), None)
    if foreign is None:
        return MUSICXML if opening.startswith(_ZIP) else None
    message = f"{quote(name, 200)} is {foreign.what}, which tutti does not read"
    raise TuttiError(message, foreign.hint)


def read_music(data: bytes, name: str, tune: int | None = None) -> Reading:
    """Read a music file of any format. `tune` is the number in `FILE#3`."""
    reader = reader_for(name, data)
    if reader is None:
        raise TuttiError(
            f"{quote(name, 200)} is not a music file", f"the endings are {' '.join(ENDINGS)}"
        )
    if tune is not None and not reader.has_tunes:
        raise TuttiError(
            f"{quote(name, 200)} is {reader.title}, and holds one piece", f"leave out `#{tune}`"
        )
    return reader.read(data, name, tune)


def _opening(data: bytes) -> str:
    """Return what a file begins with, less whatever differs among files of its format."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    head = data[:_HEAD].removeprefix(codecs.BOM_UTF8)
    text = head.decode("utf-16" if wide else "latin-1", errors="replace").lstrip()
    if text.startswith(("RIFF", "FORM")) and b"\0" in head[:20]:
        return f"{text[:4]}\0{text[8:]}"
    if text.startswith(_ZIP):
        return "<museScore" if ".mscx" in text else text
    if text.startswith("<"):
        return re.sub(r"(?s)<\?.*?\?>\s*|<!--.*?-->\s*|(?<=<)!DOCTYPE\s+", "", text)
    if text.startswith("%PDF-"):
        return text
    lines = [line for line in text.splitlines() if line.strip() and line[0] != "%"]
    fields = "".join(line[0] for line in takewhile(lambda line: line[1:2] == ":", lines))
    if "K" in fields.partition("X")[2]:
        return "%abc"
    return text if text.startswith("%abc") or not lines else lines[0]
