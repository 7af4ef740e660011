"""Draw music that is long or endless, a little ahead of the player, on a thread of its own."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Condition, Thread, Timer

from ...limits import LimitError
from ...score import Music, Score, Stream
from ...subprocesses import Link
from ..chunks import Chunk, closing_chunk
from ..messages import Feed, Position
from ..plan import Cue
from .sources import Source, Takes

_STREAM_SECONDS_AHEAD = 4
_SCORE_SECONDS_AHEAD = 20
_TAKE_SECONDS_AHEAD = 0.25  # by when a take is needed, if its first notes are to be on time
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


class _TakesAhead(Takes):
    """Makes takes on a thread. One that comes late serves for the next pass that has none.

    A take is never interrupted, since its maker may go on to serve another source.
    """

    def __init__(self, source: Source, notify: Callable[[str], None], changed: Condition) -> None:
        super().__init__(source, notify)
        self.is_cancelled = False
        self.due = 0.0  # the beat up to which there is no time left to wait
        self._changed = changed
        self._asked = self._done = 0

    def prepare(self, number: int) -> None:
        with self._changed:
            if not self._asked:
                Thread(target=self._work, daemon=True).start()
            self._asked = number
            self._changed.notify_all()

    def get(self, number: int, beat: Fraction) -> Music:
        self.prepare(number)
        with self._changed:
            self._changed.wait_for(
                lambda: self.is_cancelled or self._done >= number or self.due >= beat
            )
        return self._last

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self.is_cancelled or self._asked > self._done)
                if self.is_cancelled:
                    return
                number = self._asked
            self._make(number)
            with self._changed:
                self._done = number
                self._changed.notify_all()


class Feeder:
    """Sends a source's chunks as the player comes near them. It has no thread until then."""

    def __init__(
        self, source: Source, send: Callable[[Chunk], None], notify: Callable[[str], None]
    ) -> None:
        self.error: Exception | None = None
        self.is_done = False
        self._source = source
        self._changed = Condition()
        self._takes = _TakesAhead(source, notify, self._changed)
        self._chunks = source.chunks(self._takes)
        self._reached = source.start
        is_known = isinstance(source.music, Score) and not source.take
        self._ahead = _SCORE_SECONDS_AHEAD if is_known else _STREAM_SECONDS_AHEAD
        self._send = send
        self._wanted = 0.0
        self._drawing: _Drawing | None = None

    def first_chunks(self) -> list[Chunk]:
        """Return those that are quick to cut, to go with the cue; raise what is wrong in them."""
        chunks = list(islice(self._chunks, self._source.quick_chunks))
        if chunks:
            self._reached = chunks[-1].end
            self.is_done = chunks[-1].last or self._source.goes_whole
        return chunks

    def follow(self, position: Position) -> None:
        with self._changed:
            self._wanted = max(self._wanted, position.beat + self._ahead * position.tempo / 60)
            self._takes.due = position.beat + _TAKE_SECONDS_AHEAD * position.tempo / 60
            if self._drawing is None:
                self._drawing = _Drawing(self._feed)
                self._drawing.start()
            self._changed.notify_all()

    def cancel(self) -> None:
        with self._changed:
            self._takes.is_cancelled = True
            self._changed.notify_all()
            if self._drawing:
                self._drawing.abandon()

    def _feed(self) -> None:
        try:
            while self._is_wanted() and (chunk := next(self._chunks, None)):
                self._send(chunk)
                self._reached = chunk.end
                if chunk.last:
                    return
        except Exception as error:
            self.error = error
            self._send(closing_chunk(self._reached, failed=True))

    def _is_wanted(self) -> bool:
        takes = self._takes
        with self._changed:
            self._changed.wait_for(lambda: takes.is_cancelled or self._reached <= self._wanted)
            return not takes.is_cancelled


class Feeders:
    """The feeders of the sources that still need one. `warn` takes a source and a notice."""

    def __init__(self, warn: Callable[[int, str], None]) -> None:
        self._warn = warn
        self._all: dict[int, Feeder] = {}

    def send(
        self, link: Link, cue: Cue, sources: Mapping[int, Source], *, with_chunks: bool
    ) -> None:
        """Send a cue. If first chunks go with it, what is wrong in them is raised instead."""

        def feed(number: int, chunk: Chunk) -> None:
            link.send(Feed(number, chunk))

        new = {n: Feeder(s, partial(feed, n), partial(self._warn, n)) for n, s in sources.items()}
        try:
            quick = new.items() if with_chunks else ()
            feeds = [Feed(n, chunk) for n, feeder in quick for chunk in feeder.first_chunks()]
        except BaseException:
            for feeder in new.values():
                feeder.cancel()
            raise
        link.send(cue, *feeds)
        self._all |= {number: feeder for number, feeder in new.items() if not feeder.is_done}

    def set_off(
        self, cue: Cue, sources: Mapping[int, Source], tempo: float, *, is_queued: bool
    ) -> None:
        """Begin to feed a cue's sources ahead of any report, but for a phrase that has to wait."""
        zeros = {v.source: v.zero for loop in cue.plan.loops.values() for v in loop.versions}
        beats = {
            number: cue.beat - zeros[number] if source.take else source.start
            for number, source in sources.items()
            if source.owner is not None or not is_queued
        }
        self.follow({number: Position(float(beat), tempo) for number, beat in beats.items()})

    def follow(self, positions: Mapping[int, Position]) -> None:
        for number, position in positions.items():
            if feeder := self._all.get(number):
                feeder.follow(position)

    def finish(self, number: int) -> Exception | None:
        """Feed a source no more, and return the error that it met, if any."""
        if (feeder := self._all.pop(number, None)) is None:
            return None
        feeder.cancel()
        return feeder.error

    def cancel(self) -> None:
        for number in list(self._all):
            self.finish(number)
