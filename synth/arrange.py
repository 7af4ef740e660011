"""Make Scores out of other Scores, and out of times that are still fractions."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from math import gcd, inf, lcm
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar, cast

from .errors import TuttiError, quote
from .limits import MAX_STREAM_NOTES, MAX_STREAM_SECONDS, LimitError, check_bits, check_notes
from .metre import Bars
from .midi.general_midi import program_title
from .score import PERCUSSION, Control, Event, Music, Note, Score, Stream, Text, Voice
from .tempo import TempoMap

Timed = TypeVar("Timed", Control, Event, Text)
Value = TypeVar("Value")
Part = Hashable

_CHANGES = {"tempos": "tempo", "metres": "metre", "keys": "key"}  # each with its opening field
_MARKS = ("markers", "numerals", "events")


def common_resolution(times: Iterable[Fraction | int]) -> int:
    """Return the fewest ticks to a quarter note that hold all these times, given in quarters."""
    resolution = 1
    for denominator in {time.denominator for time in times}:
        resolution = lcm(resolution, denominator)
        check_bits(resolution.bit_length())
    return resolution


def _moved(items: Iterable[Timed], when: Callable[[int], int]) -> tuple[Timed, ...]:
    return tuple(type(item)(when(item[0]), *item[1:]) for item in items)


def retimed(score: Score, when: Callable[[int], int], resolution: int) -> Score:
    """Move every tick to `when(tick)`, which keeps their order, at a new resolution."""

    def notes(voice: Voice) -> Iterator[Note]:
        for note in voice.notes:
            start = when(note.start)
            yield note.at(start, when(note.start + note.duration) - start or 1)

    voices = tuple(
        voice._replace(
            notes=tuple(notes(voice)),
            controls=_moved(voice.controls, when),
            events=_moved(voice.events, when),
        )
        for voice in score.voices
    )
    return score._replace(
        voices=voices,
        length=when(score.length),
        resolution=resolution,
        pickup=when(score.pickup) - when(0),
        **{name: tuple((when(t), new) for t, new in getattr(score, name)) for name in _CHANGES},
        **{name: _moved(getattr(score, name), when) for name in _MARKS},
    )


def rescaled(score: Score, resolution: int) -> Score:
    """Return the same music at another resolution, at which its times must be whole."""
    if resolution == score.resolution:
        return score
    return retimed(score, lambda tick: tick * resolution // score.resolution, resolution)


def steady(score: Score, tempo: Fraction | None = None) -> Score:
    """Fold the changes of tempo into the ticks, so that it sounds the same at one tempo."""
    tempo = tempo or score.tempo
    if not score.tempos and tempo == score.tempo:
        return score
    times = score.tempo_map()
    quarters = Fraction(tempo, 60 * times.rate)  # to a unit of the map
    common = gcd(times.step * quarters.numerator, quarters.denominator)
    above, resolution = quarters.numerator, quarters.denominator // common
    folded = retimed(score, lambda tick: times.units(tick) * above // common, resolution)
    return folded._replace(tempo=tempo, tempos=(), unfolded=score)


def unfold(score: Score, tempos: Mapping[int, Fraction]) -> Score:
    """Undo `steady`: count the beats anew by tempos, from tick 0, so that it sounds the same."""
    # With the tempos turned over, the map's seconds are quarter notes.
    beats = TempoMap({t: 60 * score.tempo / tempo for t, tempo in tempos.items()}, score.resolution)
    score = score._replace(tempos=changes_from(score.tempo, tempos))
    step = reduce(gcd, map(beats.units, set(_ticks(score))), beats.rate)
    return retimed(score, lambda tick: beats.units(tick) // step, beats.rate // step)


def _ticks(score: Score) -> Iterator[int]:
    yield from (score.length, score.pickup)
    yield from (item[0] for name in (*_CHANGES, *_MARKS) for item in getattr(score, name))
    for voice in score.voices:
        yield from (item.time for items in (voice.controls, voice.events) for item in items)
        yield from (tick for n in voice.notes for tick in (n.start, n.start + n.duration))


def folded_tempos(score: Score, folded: Score) -> dict[int, Fraction]:
    """Return the tempos within a Score's length, by their ticks in what `steady` made of it."""
    times = score.tempo_map()
    return {
        int(times.seconds(tick) / folded.tick_seconds): tempo
        for tick, tempo in times.tempos.items()
        if tick < max(1, score.length)
    }


def _with_ringing(scores: Sequence[Score]) -> Score:
    """Lay scores end to end by their seconds, so that a held note lasts as long in a new tempo."""
    pieces = [steady(score, scores[0].tempo) for score in scores]
    whole, offset = sequence(pieces), 0
    tempos: dict[int, Fraction] = {}
    for score, piece in zip(scores, pieces, strict=True):
        scale = whole.resolution // piece.resolution
        tempos |= {offset + t * scale: tempo for t, tempo in folded_tempos(score, piece).items()}
        offset += piece.length * scale
    return unfold(whole, tempos)


def sequence(scores: Sequence[Score]) -> Score:
    """Lay scores end to end, each in its own tempo, metre and key."""
    if len(scores) <= 1:
        return scores[0] if scores else Score()
    check_notes(sum(score.note_count for score in scores))
    first = scores[0]
    changes_tempo = any(score.tempos or score.tempo != first.tempo for score in scores)
    if changes_tempo and any(max(_ticks(score)) > score.length for score in scores[:-1]):
        return _with_ringing(scores)
    resolution = common_resolution(Fraction(1, score.resolution) for score in scores)
    parts: dict[Part, tuple[Voice, list[Note], list[Control], list[Event]]] = {}
    changes: dict[str, dict[int, Any]] = {name: {} for name in _CHANGES}
    marks: dict[str, list[Any]] = {name: [] for name in _MARKS}
    offset = 0

    def when(tick: int) -> int:
        return offset + tick * scale

    for score in scores:
        scale = resolution // score.resolution
        for part, voice in parts_of(score):
            _, notes, controls, events = parts.setdefault(part, (voice, [], [], []))
            notes += [n.at(offset + n.start * scale, n.duration * scale) for n in voice.notes]
            controls += _moved(voice.controls, when)
            events += _moved(voice.events, when)
        for name, opening in _CHANGES.items():
            # An upbeat fills up the bar before it, and its metre begins with its first full bar.
            start = score.pickup if name == "metres" and offset else 0
            for tick, value in ((start, getattr(score, opening)), *getattr(score, name)):
                changes[name][when(tick)] = value
        for name in _MARKS:
            marks[name] += _moved(getattr(score, name), when)
        offset = when(score.length)
    voices = tuple(
        voice._replace(notes=_in_order(notes), controls=_in_order(cs), events=_in_order(events))
        for voice, notes, cs, events in parts.values()
    )
    return first._replace(
        voices=voices,
        length=offset,
        resolution=resolution,
        open_ended=scores[-1].open_ended,
        pickup=first.pickup * resolution // first.resolution,
        **{n: changes_from(getattr(first, _CHANGES[n]), changes[n]) for n in _CHANGES},
        **{name: _in_order(marks[name]) for name in _MARKS},
    )


def parts_of(score: Score) -> Iterator[tuple[Part, Voice]]:
    """Yield each voice with what identifies it from one Score to the next."""
    namesakes: Counter[tuple[object, ...]] = Counter()
    for voice in score.voices:
        who = (voice.name, voice.program, voice.bank, voice.kit, voice.channel, voice.port)
        namesakes[who] += 1
        yield (*who, namesakes[who]), voice


def changes_from(opening: Value, values: Mapping[int, Value]) -> tuple[tuple[int, Value], ...]:
    """Return, in order, those values by tick that differ from the one before."""
    pairs = pairwise([(0, opening), *sorted(values.items())])
    return tuple(new for old, new in pairs if new[1] != old[1])


def _in_order(items: Iterable[Value]) -> tuple[Value, ...]:
    return tuple(sorted(items, key=itemgetter(0)))  # type: ignore[arg-type]


def cut(score: Score, seconds: Fraction) -> Score:
    """Keep what starts within `seconds`, and end it by then."""
    ticks = score.tempo_map().tick(seconds)
    if ticks >= score.end:
        return score

    def early(items: tuple[Any, ...]) -> tuple[Any, ...]:
        return items[: bisect_left(items, ticks, key=itemgetter(0))]

    score = score._replace(
        voices=tuple(
            v._replace(notes=early(v.notes), controls=early(v.controls), events=early(v.events))
            for v in score.voices
        ),
        **{name: early(getattr(score, name)) for name in (*_CHANGES, *_MARKS)},
    )
    scale, end = ticks.denominator, ticks.numerator
    return retimed(score, lambda tick: min(tick * scale, end), score.resolution * scale)


def looped(music: Music) -> Music:
    """Return music as it loops: a clip that ends with its last note is filled up to whole bars."""
    if not isinstance(music, Score) or not music.open_ended:
        return music
    if music.unfolded:
        return steady(cast(Score, looped(music.unfolded)), music.tempo)
    # A last note may ring a sixteenth past its bar, and the next pass's upbeat ends that bar.
    last_start = max((voice.notes[-1].start for voice in music.voices if voice.notes), default=0)
    inside = max(Fraction(last_start), music.length - Fraction(music.resolution, 4))
    end = Bars(music).at(inside + music.pickup).end - music.pickup
    finer = rescaled(music, music.resolution * end.denominator)
    return finer._replace(length=end.numerator, open_ended=False)


def whole_voices(score: Score) -> Score:
    """Join the voices that one track and channel of a MIDI file gives, by changing program."""
    groups: dict[Hashable, list[Voice]] = {}
    for index, voice in enumerate(score.voices):
        who = index if voice.track is None else (voice.track, voice.channel, voice.port)
        programs = [(other.program, other.bank, other.kit) for other in groups.get(who, ())]
        is_another = (voice.program, voice.bank, voice.kit) in programs  # from another file
        groups.setdefault(index if is_another else who, []).append(voice)
    if len(groups) == len(score.voices):
        return score
    voices = (
        group[0]._replace(notes=_in_order(note for voice in group for note in voice.notes))
        for group in groups.values()
    )
    return score._replace(voices=tuple(voices))


def collect(music: Music, seconds: Fraction | float | None = None) -> Score:
    """Return `gather`'s Score at one tempo, so that a program can tell a tick's time from it."""
    return steady(gather(music, None if seconds is None else exact_seconds(seconds)))


def exact_seconds(seconds: Fraction | float) -> Fraction:
    if not 0 <= seconds < inf:
        raise TuttiError(f"{quote(seconds)} is not a number of seconds")
    if isinstance(seconds, float):
        return Fraction(seconds).limit_denominator(1_000_000)
    return Fraction(seconds)


def gather(music: Music, seconds: Fraction | None = None) -> Score:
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
    return without_idle_voices(gather(sequence(scores), seconds))


def _no_end() -> LimitError:
    return LimitError(
        "this music may be endless: it is over the limit of "
        f"{MAX_STREAM_SECONDS} seconds or {MAX_STREAM_NOTES:,} events",
        "shorten it with Vitry's `cut`, or render it with `--seconds N`",
    )


def without_idle_voices(score: Score) -> Score:
    """Drop the voices that a stream named, to keep their order, but never gave a note."""
    voices = tuple(voice for voice in score.voices if voice.notes)
    return score if len(voices) == len(score.voices) else score._replace(voices=voices)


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
        same_family = (program == PERCUSSION) == (voice.program == PERCUSSION)
        channel = voice.channel if same_family or voice.routed else None
        kit = voice.kit if same_family else None
        return voice._replace(
            name=name, program=program, explicit=True, bank=None, kit=kit, channel=channel
        )

    return score._replace(voices=tuple(map(moved, score.voices)))


def with_program(music: Music, program: int) -> Music:
    """Give every voice to one instrument."""
    if isinstance(music, Score):
        return _on_program(music, program)
    return music._replace(draw=cast(Callable[[], Iterator[Score]], _Reassigned(music, program)))
