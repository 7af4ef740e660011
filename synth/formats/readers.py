"""The table of readers: tell a music file's format, and read it as a Score."""

import codecs
import re
from collections.abc import Callable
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
    opening: str  # a pattern for the file's first characters
    read: Callable[[bytes, str, int | None], Reading]
    has_tunes: bool = False


class _Foreign(NamedTuple):
    what: str
    endings: str
    opening: str | None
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


# Declarations and comments may stand before the root of an XML document.
_ROOT = r"\s*+(?><\?.*?\?>\s*|<!--.*?-->\s*)*+<(!DOCTYPE\s+)?"

MIDI = Reader("MIDI", (".mid", ".midi", ".kar", ".rmi"), r"(MThd|RIFF).{0,7}\0", _midi)
MUSICXML = Reader(
    "MusicXML",
    (".musicxml", ".xml", ".mxl"),
    rf"{_ROOT}score-(part|time)wise|PK\x03\x04.*(recordare|META-INF/container|\.(music)?xml)",
    _musicxml,
)
ABC = Reader(
    "ABC",
    (".abc",),
    r"%abc|(\s|%[^\n]*|[A-WYZ]:[^\n]*)*+X: *[0-9]+\s.*(?<=[\r\n])K:",
    _abc,
    has_tunes=True,
)
READERS = (MIDI, MUSICXML, ABC)
ENDINGS = {ending: reader for reader in READERS for ending in reader.endings}

_HEAD = 4096  # bytes
_EXPORT = "export it as MusicXML or MIDI"
_FOREIGN = (
    _Foreign("a MuseScore file", ".mscz .mscx", rf"PK\x03\x04.*\.mscx|{_ROOT}museScore", _EXPORT),
    _Foreign("a Sibelius file", ".sib", r"\x0fSIBELIUS", _EXPORT),
    _Foreign("a Finale file", ".mus .musx", "ENIGMA BINARY FILE", _EXPORT),
    _Foreign("a Dorico file", ".dorico", None, _EXPORT),
    _Foreign("a Capella file", ".cap .capx", None, _EXPORT),
    _Foreign("a NoteWorthy file", ".nwc .nwctxt", None, _EXPORT),
    _Foreign("a Guitar Pro file", ".gp .gp3 .gp4 .gp5 .gpx", ".FICHIER GUITAR PRO", _EXPORT),
    _Foreign("an MEI file", ".mei", rf"{_ROOT}mei\b", "MuseScore can open it and export MusicXML"),
    _Foreign(
        "a Humdrum file",
        ".krn",
        r"(!![^\n]*\n)*+\*\*kern\s",
        "convert it to MusicXML or MIDI, with `hum2xml` or `hum2mid`",
    ),
    _Foreign(
        "a LilyPond file",
        ".ly .ily",
        r'(\s|%[^\n]*)*+\\version\s*"\d',
        "with a `\\midi { }` block in its score, LilyPond writes a MIDI file",
    ),
    _Foreign(
        "a PDF file",
        ".pdf",
        r"%PDF-\d",
        "export MusicXML from the program that made it, or scan it with one such as Audiveris",
    ),
    _Foreign(
        "a picture",
        ".png .jpg .jpeg .gif .tif .tiff .bmp .webp .svg",
        rf"\x89PNG|\xff\xd8\xff|GIF8[79]a.*\0|RIFF....WEBP|{_ROOT}svg\b",
        "a program such as Audiveris can scan a page of music to MusicXML",
    ),
    _Foreign(
        "audio",
        ".wav .mp3 .flac .ogg .oga .opus .aif .aiff .m4a .aac .wma",
        r"RIFF....WAVE|FORM....AIF[FC]|(fLaC|OggS)\0|ID3[\x02-\x04]|\0...ftyp|\xff[\xf2\xf3\xfa\xfb]",
        "it needs the notes: a MIDI, MusicXML or ABC file",
    ),
    _Foreign("a SoundFont", ".sf2 .sf3", "RIFF....sfbk", "it holds sounds, and no music"),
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
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    head = data[:_HEAD].removeprefix(codecs.BOM_UTF8)
    text = head.decode("utf-16" if wide else "latin-1", errors="replace")
    ending = PurePath(name).suffix.lower()

    def opens(pattern: str | None) -> bool:
        return bool(pattern and re.match(pattern, text, re.DOTALL))

    foreign = next((kind for kind in _FOREIGN if opens(kind.opening)), None)
    if foreign is None:
        reader = next((each for each in READERS if opens(each.opening)), ENDINGS.get(ending))
        if reader or is_program:
            return reader
        foreign = next((kind for kind in _FOREIGN if ending in kind.endings.split()), None)
    if foreign is None:
        return None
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
