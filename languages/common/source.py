"""Source text: the one place where bytes become text, and positions in it."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from ...synth.errors import TuttiError, quote
from ...synth.limits import MAX_BYTES, check_bytes

_OFFSET_BITS = MAX_BYTES.bit_length()
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BLANKS = "\f\v\xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff" + "".join(
    map(chr, range(0x2000, 0x200C))
)
_QUOTES = "\u2018\u2019\u2032"
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_PLAIN = str.maketrans(
    dict.fromkeys(_BLANKS, " ") | dict.fromkeys(_QUOTES, "'") | dict.fromkeys(_DASHES, "-")
)


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark announces."""
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def decode(data: bytes, name: str) -> str:
    """Return a file's text, with `\\n` for every kind of line end."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            kind = encoding.removesuffix("-sig").upper()
            raise TuttiError(f"{quote(name, 200)} is marked as {kind}, but is damaged") from None
        text = data.decode("cp1252", errors="replace")
    if re.search("[\0-\x06]", text):
        unmarked = len(data) > 1 and 0 in data[:2] and any(data[:2])
        raise TuttiError(
            f"{quote(name, 200)} is a binary file, not text",
            "if it is UTF-16 with no byte-order mark, save it as UTF-8" if unmarked else None,
        )
    return unify_lines(text)


def unify_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def straighten(text: str) -> str:
    """Undo what editors and web pages do to blanks, `'` and `-`. Every offset stays."""
    return text.translate(_PLAIN)


class Source:
    """A program or an entry.

    Lexers scan `code`, which is `text` straightened and with any shebang line blanked. The two
    have the same offsets, so a string or a path is taken from `text`, as it was written.
    """

    __slots__ = ("_number", "code", "first_line", "margin", "name", "path", "text")

    def __init__(
        self, text: str, name: str = "<entry>", path: Path | None = None, first_line: int = 1
    ) -> None:
        check_bytes(len(text), quote(name, 200))
        self.text = unify_lines(text)
        self.name = name
        self.path = path
        self.first_line = first_line
        self.margin = ""  # what stood before the text on its first line, such as a command
        self._number: int | None = None
        self.code = straighten(self.text)
        if shebang := re.match("#!.*", self.code):
            self.code = " " * shebang.end() + self.code[shebang.end() :]

    @classmethod
    def of_file(cls, data: bytes, path: Path) -> "Source":
        return cls(decode(data, str(path)), str(path), path)

    def prefixed(self, prefix: str) -> "Source":
        return Source(prefix + self.text.lstrip(), self.name, self.path, self.first_line)

    def after(self, offset: int) -> "Source":
        """Return the rest of the text, past any blanks, as a source that knows where it stood."""
        offset = len(self.code) - len(self.code[offset:].lstrip())
        start = Span(self, offset, offset)
        rest = Source(self.text[offset:], self.name, self.path, start.line)
        rest.margin = start.lead
        return rest

    @property
    def number(self) -> int:
        """The same for every source of this text, in any process."""
        if self._number is None:
            self._number = crc32(self.text.encode(errors="replace"))
        return self._number

    @staticmethod
    def at(place: int, sources: Mapping[int, "Source"]) -> "Span | None":
        """Return the span of a `Span.place`, given the sources by their numbers."""
        rest, end = divmod(place, 1 << _OFFSET_BITS)
        number, start = divmod(rest, 1 << _OFFSET_BITS)
        return Span(sources[number], start, end) if number in sources else None

    def whole(self) -> "Span":
        return Span(self, 0, self.end().end)

    def end(self) -> "Span":
        """Return the place just after the last visible character."""
        offset = len(self.code.rstrip())
        return Span(self, offset, offset)


class Span(NamedTuple):
    """A stretch of a source, by offsets."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.first_line + self.source.text.count("\n", 0, self.start)

    @property
    def lead(self) -> str:
        """What stands before the span on its line."""
        _, line_break, lead = self.source.text[: self.start].rpartition("\n")
        return lead if line_break else self.source.margin + lead

    @property
    def column(self) -> int:
        return len(self.lead) + 1

    @property
    def place(self) -> int:
        """The span as one integer, which a note can carry: see `Source.at`."""
        return (self.source.number << _OFFSET_BITS | self.start) << _OFFSET_BITS | self.end

    def to(self, last: "Span") -> "Span":
        """Return the span from the start of this one to the end of `last`."""
        return Span(self.source, self.start, last.end)
