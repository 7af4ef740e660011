"""Open a MusicXML file: its archive, its encoding and its XML."""

import codecs
import io
import re
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError, XMLParser

from ...errors import TuttiError, quote
from ...limits import check_unpacked

_CONTAINER = "META-INF/container.xml"
_OPENINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
    b"<\0": "utf-16-le",
    b"\0<": "utf-16-be",
}


def open_document(data: bytes) -> Element:
    """Return the root, which is `score-partwise` or `score-timewise`."""
    root = _parse(_unpack(data) if data.startswith(b"PK") else data)
    if root.tag == "opus":
        raise TuttiError("it is a MusicXML opus, which only lists scores", "open one of those")
    if root.tag not in ("score-partwise", "score-timewise"):
        raise TuttiError(f"it is XML, but not MusicXML: its root is {quote(root.tag)}")
    return root


@lru_cache(maxsize=1024)
def number(text: str | None) -> Fraction | None:
    """Return a decimal's value, or None for anything else."""
    found = re.fullmatch(
        r"\s*([-+]?(?=\.?[0-9])[0-9]{0,18}(\.[0-9]{0,18})?)[0-9]{0,40}\s*", text or ""
    )
    return Fraction(found[1]) if found else None


def integer(text: str | None, default: int = 0) -> int:
    value = number(text)
    return default if value is None else value.numerator // value.denominator


def _unpack(data: bytes) -> bytes:
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:

            def member(name: str) -> bytes:
                entry = archive.getinfo(name)
                check_unpacked(entry.file_size)
                # Other methods cannot be stopped at the size that the archive claims.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise TuttiError("its archive is packed by a method that MusicXML does not use")
                with archive.open(entry) as file:
                    return file.read(entry.file_size)

            names = archive.namelist()
            listed = _parse(member(_CONTAINER)).iter("rootfile") if _CONTAINER in names else ()
            scores = [path for root in listed if (path := root.get("full-path", "")) in names] or [
                name
                for name in names
                if name.lower().endswith((".xml", ".musicxml"))
                and not name.startswith(("META-INF/", "__MACOSX/"))
            ]
            if not scores:
                raise TuttiError("its archive holds no score")
            return member(scores[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError):
        raise TuttiError("its archive is damaged, or locked by a password") from None


def _decode(data: bytes) -> str:
    marked = next((name for mark, name in _OPENINGS.items() if data.startswith(mark)), None)
    if marked:
        return data.decode(marked, errors="replace")
    declared = re.match(rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]{1,40})""", data)
    name = declared[1].decode() if declared else "utf-8"
    # An editor that saves a file in another encoding leaves its declaration as it was.
    for encoding in (name, "utf-8"):
        with suppress(LookupError, ValueError):
            if "<?xml".encode(encoding) == b"<?xml":
                return data.decode(encoding)
    return data.decode("cp1252", errors="replace")


def _parse(data: bytes) -> Element:
    text = _decode(data).lstrip()
    if not text:
        raise TuttiError("it is empty")
    # The parser fetches nothing, and without declarations it has nothing to expand.
    if re.search("<!(ENTITY|ATTLIST)", text):
        raise TuttiError(
            "it declares XML entities or attributes, which tutti does not expand",
            "MusicXML needs none: export it again",
        )
    parser = XMLParser()
    if "&" in text:
        from html.entities import entitydefs

        parser.entity.update(entitydefs)
    try:
        parser.feed(text)
        root: Element = parser.close()
    except (ParseError, ValueError) as error:
        raise TuttiError(f"its XML is broken: {error}") from None
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root
