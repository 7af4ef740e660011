"""Music that the player has taken on, and the passes of a loop: written, filled or fresh."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from ...arrange import cut, gather, looped, rescaled, steady
from ...errors import TuttiError, quote
from ...limits import LimitError
from ...midi.constants import SUSTAIN
from ...score import Control, Music, Score, Stream, Voice, alike
from ...tempo import TempoMap
from ..chunks import Chunk, Cutter, closing_chunk
from ..limits import Load, event_count, load_of
from ..loop import Fill, Loop

_WHOLE_LOOP_EVENTS = 4096  # a loop up to this size is handed over once, and needs the shell no more
_FIRST_CHUNKS = 2


def no_length() -> TuttiError:
    return TuttiError("music of no length cannot loop")


def describe(error: Exception) -> str:
    if isinstance(error, TuttiError):
        return error.message
    if isinstance(error, MemoryError):
        return "it takes more memory than there is"
    return f"internal error: {type(error).__name__}: {error}"


def _scores(music: Music) -> Iterator[Score]:
    return iter([music]) if isinstance(music, Score) else music.draw()


def _fitted(score: Score, quarters: Fraction) -> Score:
    """Cut or pad a Score of one tempo to a length."""

    def lifted(voice: Voice) -> Voice:
        pedals = [control.value for control in voice.controls if control.number == SUSTAIN]
        up = (Control(length, SUSTAIN, 0),) if pedals and pedals[-1] else ()
        return voice._replace(controls=voice.controls + up)

    score = cut(score, quarters * 60 / score.tempo)
    score = rescaled(score, score.resolution * (quarters * score.resolution).denominator)
    length = int(quarters * score.resolution)
    return score._replace(voices=tuple(map(lifted, score.voices)), length=length)


class Source(NamedTuple):
    """It is played from its own beat `start`. `opening` is the Score with which it begins."""

    music: Music
    opening: Score
    load: Load
    owner: str | int | None = None  # a loop's name; a number, if it plays once on the grid
    start: Fraction = Fraction(0)
    asked: Loop | None = None
    fill: Fill | None = None  # cut or padded already
    fresh_from: Fraction = Fraction(0)  # the passes that begin from this beat on are takes
    zero: Fraction | None = None  # the loops' beat at its beginning, if it plays once on the grid
    times: TempoMap | None = None  # of a one-off Score

    @property
    def take(self) -> Callable[[int], Music] | None:
        return self.asked.take if self.asked else None

    @property
    def period(self) -> Fraction | None:
        return self.music.quarters if isinstance(self.music, Score) else None

    @property
    def upbeat(self) -> Fraction:
        return Fraction(self.opening.pickup, self.opening.resolution) % self.opening.bar

    @property
    def goes_whole(self) -> bool:
        """Whether its chunks can come round by themselves."""
        is_plain = self.asked is not None and not self.fill and not self.take
        music = self.music
        return is_plain and isinstance(music, Score) and event_count(music) <= _WHOLE_LOOP_EVENTS

    @property
    def quick_chunks(self) -> int | None:
        """How many chunks can be had with no evaluation and no wait; None is all."""
        if self.period is None:
            return 0
        if self.take:
            return int(self.start - self.start % self.period < self.fresh_from)
        return None if self.goes_whole else _FIRST_CHUNKS

    def sounds_like(self, loop: Loop) -> bool:
        return self.asked is not None and alike(self.asked.music, loop.music)

    def plays(self, loop: Loop) -> bool:
        """Tell whether this is all that a loop needs: its music, its fill and its takes."""
        if self.asked is None or self.asked.take != loop.take or not self.sounds_like(loop):
            return False
        old, new = self.asked.effects.fill, loop.effects.fill
        return old.every == new.every and alike(old.music, new.music) if old and new else old is new

    def chunks(self, takes: "Takes") -> Iterator[Chunk]:
        cutter = Cutter(self.owner, self.start, on_grid=self.owner is not None)
        if self.asked:
            yield from self._passes(cutter, takes)
        else:
            for score in _scores(self.music):
                yield from cutter.cut(score)
            yield closing_chunk(max(self.start, cutter.origin))

    def _passes(self, cutter: Cutter, takes: "Takes") -> Iterator[Chunk]:
        """Yield the music over and over, or until its chunks can come round by themselves."""
        number = 1
        if period := self.period:
            number += self.start // period
            cutter.origin = (number - 1) * period
        if self.goes_whole:
            if cutter.origin < self.start:
                yield from cutter.cut(self.opening)
            yield from cutter.cut(self.opening, period)
            return
        while True:
            began, music = cutter.origin, self.music
            if self.fill and number % self.fill.every == 0:
                music = self.fill.music
            elif self.take and began >= self.fresh_from:
                music = takes.get(number, began)
            if self.take and not (isinstance(music, Stream) and music.endless):
                takes.prepare(self._next_take(number))
            cutter.begin_pass()
            for score in _scores(music):
                yield from cutter.cut(score)
            if not (length := cutter.origin - began):
                raise no_length()
            missed = max(0, (self.start - cutter.origin) // length)
            cutter.origin += missed * length
            number += 1 + missed

    def _next_take(self, number: int) -> int:
        every = self.fill.every if self.fill else 1
        return next(later for later in count(number + 1) if later % every or every == 1)


def phrase_source(music: Music) -> Source:
    if isinstance(music, Score):
        score = music.unfolded or music
        return Source(score, score, load_of(score), times=score.tempo_map())
    return Source(music, Score(), Load())


def loop_source(name: str, loop: Loop, opening_of: Callable[[Stream], Score | None]) -> Source:
    music, fill = looped(loop.music), loop.effects.fill
    if fill:
        try:
            music = gather(music)
        except LimitError:
            raise TuttiError(f"{quote(name)} may never end, so it has no passes to fill") from None
    if isinstance(music, Score):
        load_of(music)
        music = steady(music)
    opening = music if isinstance(music, Score) else opening_of(music)
    if opening is None or (opening is music and not opening.length):
        raise no_length()
    load = load_of(opening := steady(opening))
    if fill:
        first = fill.music if isinstance(fill.music, Score) else opening_of(fill.music) or Score()
        whole = gather(fill.music, opening.quarters * 60 / first.tempo)
        fitted = _fitted(steady(whole), opening.quarters)
        fill, load = fill._replace(music=fitted), load.or_else(load_of(fitted))
    return Source(music, opening, load, name, asked=loop, fill=fill)


class Takes:
    """The takes of a fresh loop, each made when it is needed. One that fails repeats the last."""

    def __init__(self, source: Source, notify: Callable[[str], None]) -> None:
        self._source = source
        self._notify = notify
        self._last = source.music
        self._has_failed = False

    def prepare(self, number: int) -> None:
        """The take of this pass will be wanted next."""

    def get(self, number: int, beat: Fraction) -> Music:
        """Return the music of a pass, which begins at `beat`."""
        self._make(number)
        return self._last

    def _make(self, number: int) -> None:
        assert self._source.take
        try:
            music = looped(self._source.take(number))
            if isinstance(music, Score) or not music.endless:
                music = gather(music)
                load_of(music)
                if not music.length:
                    raise no_length()
            self._last = music
        except Exception as error:
            if not self._has_failed:
                self._has_failed = True
                name = quote(self._source.owner)
                self._notify(
                    f"{name} repeats its last take, as a new one failed: {describe(error)}"
                )
