"""What the user reads: results on standard output; errors, notices and progress on the other."""

import os
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import TextIO

from ...languages.common.errors import SourceError
from ...languages.common.source import Span
from ...synth.errors import TuttiError

_BOLD, _RED, _YELLOW, _CYAN = "1", "1;31", "1;33", "36"
_EXCERPT = 100  # columns of a long source line that an error shows
_ESCAPE_MODES = 1 | 4  # ENABLE_PROCESSED_OUTPUT and ENABLE_VIRTUAL_TERMINAL_PROCESSING
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Keep names and titles from steering the terminal. Every offset stays."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def one_line(text: str) -> str:
    return printable(re.sub(r"[\t\n]", " ", text))


def _obeys_escapes(stream: TextIO) -> bool:
    """Tell whether a stream is a terminal. Windows' classic console has to be asked to be one."""
    if sys.platform == "win32" and stream.isatty():
        from ctypes import byref, c_ulong, c_void_p, windll
        from msvcrt import get_osfhandle

        handle, mode = c_void_p(get_osfhandle(stream.fileno())), c_ulong()
        return bool(
            windll.kernel32.GetConsoleMode(handle, byref(mode))
            and windll.kernel32.SetConsoleMode(handle, mode.value | _ESCAPE_MODES)
        )
    return stream.isatty()


class Console:
    """Two text streams; by default, whatever `sys.stdout` and `sys.stderr` are at the time."""

    def __init__(
        self, out: TextIO | None = None, err: TextIO | None = None, *, plain: bool = False
    ) -> None:
        self._out, self._err = out, err
        self.plain = plain or os.environ.get("TERM") == "dumb"
        self.debug = False
        self._progress = False
        self._defer: Callable[[Callable[[], None]], bool] = lambda write: False

    def defer_to(self, defer: Callable[[Callable[[], None]], bool]) -> None:
        """Offer all writing to a prompt, which takes it if it has to make room first."""
        self._defer = defer

    @property
    def out(self) -> TextIO:
        return self._out or sys.stdout

    @property
    def err(self) -> TextIO:
        return self._err or sys.stderr

    def colours(self, stream: TextIO) -> bool:
        return not self.plain and not os.environ.get("NO_COLOR") and _obeys_escapes(stream)

    @property
    def width(self) -> int:
        from shutil import get_terminal_size

        return get_terminal_size().columns

    def print(self, text: str) -> None:
        """Write a result. Only a terminal needs guarding; a pipe gets the exact text."""
        self.draw(printable(text) if self.out.isatty() else text)

    def draw(self, text: str) -> None:
        """Write a result that may hold colour codes of our own."""
        if self._defer(lambda: self.draw(text)):
            return
        self.progress("")
        try:
            self.out.write(text + "\n")
            self.out.flush()
        except OSError as error:
            raise OutputClosed(error.strerror or "it is closed") from None

    def notice(self, text: str) -> None:
        self._tell(printable(text))

    def progress(self, text: str) -> None:
        """Show one line that the next replaces, if there is a terminal to redraw."""
        if (text or self._progress) and not self.plain and _obeys_escapes(self.err):
            self._progress = bool(text)
            self.err.write(f"\r\x1b[K{one_line(text)[: self.width - 1]}")
            self.err.flush()

    def error(self, error: TuttiError) -> None:
        self._report(error, self._paint("error:", _RED))

    def warning(self, warning: TuttiError) -> None:
        self._report(warning, self._paint("warning:", _YELLOW))

    def failure(self, error: BaseException) -> None:
        """Report any exception: the user's fault, the machine's, or ours."""
        if isinstance(error, TuttiError):
            self.error(error)
        elif isinstance(error, MemoryError):
            self.error(TuttiError("this takes more memory than there is"))
        elif isinstance(error, OutputClosed):
            self.error(TuttiError(f"cannot write to standard output: {str(error).lower()}"))
        else:
            self._bug(error)

    def _bug(self, error: BaseException) -> None:
        if self.debug:
            from traceback import format_exception

            self.notice("".join(format_exception(error)).rstrip())
        cause = one_line(f"{type(error).__name__}: {error}")[:200]
        self._tell(f"{self._paint('internal error:', _RED)} {cause} (--debug shows where)")

    def _report(self, error: TuttiError, label: str) -> None:
        lines = [f"{label} {printable(error.message)}"]
        if isinstance(error, SourceError):
            span = error.span
            place = f"{one_line(span.source.name)}:{span.line}:{span.column}:"
            lines = [f"{self._paint(place, _BOLD)} {lines[0]}", *self._excerpt(span)]
        if error.hint:
            hints = printable(error.hint).split("\n")
            lines += [f"  {self._paint('hint:', _CYAN)} {hint}" for hint in hints]
        self._tell("\n".join(lines))

    def _excerpt(self, span: Span) -> list[str]:
        before, after = span.lead, span.source.text[span.start :].partition("\n")[0]
        room = max(_EXCERPT // 2, _EXCERPT - len(after))
        before = one_line(before if len(before) <= room else "..." + before[-room:])
        room = _EXCERPT + 3 - len(before)
        after = one_line(after if len(after) <= room else after[:room] + "...")
        carets = "^" * max(1, screen_width(after[: span.end - span.start]))
        number = str(span.line)
        return [
            f"  {number} | {before}{after}".rstrip(),
            f"  {' ' * len(number)} | {' ' * screen_width(before)}{self._paint(carets, _RED)}",
        ]

    def _paint(self, text: str, colour: str) -> str:
        return f"\x1b[{colour}m{text}\x1b[0m" if self.colours(self.err) else text

    def _tell(self, text: str) -> None:
        if self._defer(lambda: self._tell(text)):
            return
        try:
            self.progress("")
            self.err.write(text + "\n")
            self.err.flush()
        except OSError:
            pass  # there is nowhere left to say so


class OutputClosed(BaseException):
    """Standard output takes no more. Like Ctrl-C, this ends more than the entry under way."""


def screen_width(text: str) -> int:
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def clock_time(seconds: float | Fraction) -> str:
    """Show a time as `3:07`."""
    minutes, rest = divmod(min(round(seconds), 10**12), 60)
    return f"{minutes}:{rest:02}"
