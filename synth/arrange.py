"""Make Scores out of other Scores, and out of times that are still fractions."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import ceil, lcm
from typing import NamedTuple, cast

from .limits import MAX_STREAM_NOTES, MAX_STREAM_SECONDS, LimitError, check_bits, check_notes
from .midi.general_midi import program_title
from .score import Control, Music, Note, Score, Stream, Voice


def common_resolution(times: Iterable[Fraction | int]) -> int:
    """Return the fewest ticks to a quarter note that hold all these times, given in quarters."""
    resolution = 1
    for denominator in {time.denominator for time in times}:
        resolution = lcm(resolution, denominator)
        check_bits(resolution.bit_length())
    return resolution


def sequence(scores: Sequence[Score]) -> Score:
    """Lay scores end to end. Each keeps its speed; the first gives the tempo, metre and key."""
    if len(scores) <= 1:
        return scores[0] if scores else Score()
    check_notes(sum(score.note_count for score in scores))
    first = scores[0]
    tick_quarters = [first.tempo / score.tempo / score.resolution for score in scores]
    resolution = common_resolution(tick_quarters)
    parts: dict[tuple[str, int, int], tuple[list[Note], list[Control]]] = {}
    offset = 0
    for score, tick in zip(scores, tick_quarters, strict=True):
        scale = int(tick * resolution)
        namesakes: Counter[tuple[str, int]] = Counter()
        for name, program, notes, controls in score.voices:
            namesakes[name, program] += 1
            part = parts.setdefault((name, program, namesakes[name, program]), ([], []))
            part[0].extend(Note(offset + n[0] * scale, n[1] * scale, *n[2:]) for n in notes)
            part[1].extend(c._replace(time=offset + c.time * scale) for c in controls)
        offset += score.length * scale
    voices = tuple(
        Voice(name, program, tuple(sorted(notes, key=lambda note: note.start)), tuple(controls))
        for (name, program, _), (notes, controls) in parts.items()
    )
    return first._replace(voices=voices, length=offset, resolution=resolution)


def cut(score: Score, seconds: Fraction) -> Score:
    """Keep what starts within `seconds`, and end it by then."""
    ticks = seconds / score.tick_seconds
    if ticks >= score.end:
        return score
    scale, end = ticks.denominator, ticks.numerator
    voices = tuple(
        voice._replace(
            notes=tuple(
                Note(n.start * scale, min(n.duration * scale, end - n.start * scale), *n[2:])
                for n in voice.notes
                if n.start * scale < end
            ),
            controls=tuple(
                c._replace(time=c.time * scale) for c in voice.controls if c.time < ceil(ticks)
            ),
        )
        for voice in score.voices
    )
    length = min(score.length * scale, end)
    return score._replace(voices=voices, length=length, resolution=score.resolution * scale)


def collect(music: Music, seconds: Fraction | None = None) -> Score:
    """Return music as one Score: its first `seconds`, or else all of it if it ends in time."""
    if isinstance(music, Score):
        return music if seconds is None else cut(music, seconds)
    if music.endless and seconds is None:
        raise _no_end()
    scores: list[Score] = []
    elapsed, notes = Fraction(0), 0
    for score in music.draw():
        scores.append(score)
        elapsed += score.seconds
        notes += score.note_count
        if seconds is not None:
            check_notes(max(notes, len(scores)))
            if elapsed >= seconds:
                break
        elif elapsed > MAX_STREAM_SECONDS or max(notes, len(scores)) > MAX_STREAM_NOTES:
            raise _no_end()
    return without_idle_voices(collect(sequence(scores), seconds))


def _no_end() -> LimitError:
    return LimitError(
        "this music may be endless: it is over the limit of "
        f"{MAX_STREAM_SECONDS} seconds or {MAX_STREAM_NOTES:,} events",
        "shorten it with Vitry's `cut`, or render it with `--seconds N`",
    )


def without_idle_voices(score: Score) -> Score:
    """Drop the voices that a stream named, to keep their order, but never gave a note."""
    return score._replace(voices=tuple(voice for voice in score.voices if voice.notes))


def chain(pieces: Sequence[Music]) -> Music:
    """Lay music end to end, whether or not it ends."""
    if len(pieces) == 1:
        return pieces[0]
    scores = [piece for piece in pieces if isinstance(piece, Score)]
    if len(scores) == len(pieces):
        return sequence(scores)

    def draw() -> Iterator[Score]:
        for piece in pieces:
            yield from [piece] if isinstance(piece, Score) else piece.draw()

    return Stream(draw, any(isinstance(piece, Stream) and piece.endless for piece in pieces))


class _Reassigned(NamedTuple):
    """A stream's `draw` on another instrument. Unlike a closure, it equals its like."""

    stream: Stream
    program: int

    def __call__(self) -> Iterator[Score]:
        return (_on_program(score, self.program) for score in self.stream.draw())


def _on_program(score: Score, program: int) -> Score:
    def moved(voice: Voice) -> Voice:
        named_for_it = voice.name == program_title(voice.program)
        name = program_title(program) if named_for_it else voice.name
        return voice._replace(name=name, program=program)

    return score._replace(voices=tuple(map(moved, score.voices)))


def with_program(music: Music, program: int) -> Music:
    """Give every voice to one instrument."""
    if isinstance(music, Score):
        return _on_program(music, program)
    return music._replace(draw=cast(Callable[[], Iterator[Score]], _Reassigned(music, program)))
