"""Draw music that is long or endless, a little ahead of the player, on a thread of its own."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from queue import Empty, SimpleQueue
from threading import Condition, Thread, Timer

from ...errors import TuttiError
from ...limits import LimitError
from ...score import Score, Stream
from ..chunks import Page, closing_page
from ..messages import Position

STREAM_SECONDS_AHEAD = 4
SCORE_SECONDS_AHEAD = 20
_OPENING_SECONDS = 3
_GRACE_SECONDS = 1


class _Drawing(Thread):
    """A thread that can be called off, even from the depths of an endless computation."""

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__(daemon=True)
        self._work = work

    def run(self) -> None:
        try:
            self._work()
        except KeyboardInterrupt:
            return

    def abandon(self) -> None:
        if self.is_alive():
            timer = Timer(_GRACE_SECONDS, self._interrupt)
            timer.daemon = True
            timer.start()

    def _interrupt(self) -> None:
        import ctypes

        # As Ctrl-C would in the main thread, which every language is ready for.
        if self.is_alive() and self.ident:
            thread, error = ctypes.c_ulong(self.ident), ctypes.py_object(KeyboardInterrupt)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)


def opening_of(stream: Stream) -> Score | None:
    """Return a stream's first Score, unless that takes too long."""
    answer: SimpleQueue[Score | Exception | None] = SimpleQueue()

    def draw() -> None:
        try:
            answer.put(next(stream.draw(), None))
        except Exception as error:
            answer.put(error)

    drawing = _Drawing(draw)
    drawing.start()
    try:
        opening = answer.get(timeout=_OPENING_SECONDS)
    except Empty:
        raise LimitError(
            f"this music is over the limit of {_OPENING_SECONDS} seconds to work out its opening"
        ) from None
    finally:
        drawing.abandon()
    if isinstance(opening, Exception):
        raise opening
    return opening


class Feeder:
    """Sends the pages that follow the beat `reached`. It has no thread until they are wanted."""

    def __init__(
        self, pages: Iterator[Page], reached: Fraction, ahead: int, send: Callable[[Page], None]
    ) -> None:
        self.error: Exception | None = None
        self._pages = pages
        self._reached = reached
        self._ahead = ahead
        self._send = send
        self._wanted = 0.0
        self._cancelled = False
        self._changed = Condition()
        self._drawing: _Drawing | None = None

    def follow(self, position: Position) -> None:
        with self._changed:
            self._wanted = max(self._wanted, position.beat + self._ahead * position.tempo / 60)
            if self._drawing is None:
                self._drawing = _Drawing(self._feed)
                self._drawing.start()
            self._changed.notify()

    def cancel(self) -> None:
        with self._changed:
            self._cancelled = True
            self._changed.notify()
            if self._drawing:
                self._drawing.abandon()

    def _feed(self) -> None:
        try:
            while self._is_wanted() and (page := next(self._pages, None)):
                self._send(page)
                self._reached = page.end
                if page.last:
                    return
        except Exception as error:
            self.error = error
            self._send(closing_page(self._reached, failed=True))

    def _is_wanted(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._cancelled or self._reached <= self._wanted)
            return not self._cancelled


def describe(error: Exception) -> str:
    if isinstance(error, TuttiError):
        return error.message
    if isinstance(error, MemoryError):
        return "it takes more memory than there is"
    return f"internal error: {type(error).__name__}: {error}"
