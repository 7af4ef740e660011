"""Lines of input, from a text or from standard input as they arrive."""

import codecs
import os
import sys
from collections import deque
from collections.abc import Iterator
from io import BufferedReader
from itertools import islice
from typing import cast

from ...languages.common.source import decode, marked_encoding, unify_lines
from ...synth.errors import TuttiError
from ...synth.limits import check_bytes

STDIN = "<stdin>"


class Lines:
    """The lines of a text that is all there."""

    def __init__(self, text: str = "", first_line: int = 1) -> None:
        self._ready = deque(text.removesuffix("\n").split("\n") if text else ())
        self.number = first_line  # of the next line

    def peek(self, *, wait: bool) -> str | None:
        """Return the next line, or None if there is none (or, without `wait`, none yet)."""
        return self._ready[0] if self._ready else None

    def ahead(self, most: int) -> Iterator[str]:
        """Yield the next lines that have come already, and leave them to be taken."""
        return islice(self._ready, most)

    def take(self) -> str | None:
        if self.peek(wait=True) is None:
            return None
        self.number += 1
        return self._ready.popleft()


def _read(size: int) -> bytes:
    if sys.platform == "win32" and sys.stdin.isatty():
        # A plain read of the console takes Ctrl-C for the end of the input, and is not UTF-8.
        return cast(BufferedReader, sys.stdin.buffer).raw.read(size) or b""
    return os.read(sys.stdin.fileno(), size)


class PipedLines(Lines):
    """Standard input. It is read below Python's buffers, to know which lines have come already."""

    def __init__(self) -> None:
        super().__init__()
        self._decoder: codecs.IncrementalDecoder | None = None
        self._head = b""
        self._partial = ""
        self._after_return = False
        self._ended = sys.stdin is None

    def peek(self, *, wait: bool) -> str | None:
        while wait and not self._ready and not self._ended:
            self._receive()
        return super().peek(wait=wait)

    def _receive(self) -> None:
        try:
            data = _read(1 << 16)
        except (OSError, ValueError) as error:
            self._ended = True
            raise TuttiError(f"cannot read standard input: {error}") from None
        self._ended = not data
        if self._decoder is None:
            self._head += data
            if data and len(self._head) < 4 and b"\n" not in self._head:
                return
            data, encoding = self._head, marked_encoding(self._head)
            if encoding == "utf-8-sig":
                data, encoding = data.removeprefix(codecs.BOM_UTF8), None
            # Unmarked bytes are kept as they are, for `decode` to judge line by line.
            self._decoder = codecs.getincrementaldecoder(encoding or "utf-8")(
                "replace" if encoding else "surrogateescape"
            )
        text = self._decoder.decode(data, self._ended)
        text, self._after_return = text.removeprefix("\n" * self._after_return), text[-1:] == "\r"
        *lines, self._partial = (self._partial + unify_lines(text)).split("\n")
        if self._ended and self._partial:
            lines.append(self._partial)
        try:
            check_bytes(len(self._partial), "a line of input")
            self._ready.extend(decode(li.encode(errors="surrogateescape"), STDIN) for li in lines)
        except TuttiError:
            self._ended = True
            raise
