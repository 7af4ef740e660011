"""Music on its way to another program, and on its way back, where its values are checked."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import inf
from numbers import Integral
from typing import Any, NamedTuple, cast

from .arrange import steady
from .errors import TuttiError, quote
from .limits import check_notes
from .score import BEND, PERCUSSION, Control, Key, Music, Note, Score, Stream, Style, Voice


class _Steadied(NamedTuple):
    """A stream's `draw` at the tempo of its first Score. Unlike a closure, it equals its like."""

    stream: Stream

    def __call__(self) -> Iterator[Score]:
        tempo = None
        for score in self.stream.draw():
            tempo = tempo or score.tempo
            yield steady(score, tempo)


def given(music: Music) -> Music:
    """Return music at one tempo, so that `start`, `resolution` and `tempo` tell a note's time."""
    return (
        steady(music)
        if isinstance(music, Score)
        else music._replace(draw=cast(Callable[[], Iterator[Score]], _Steadied(music)))
    )


def taken(music: Music) -> Music:
    """Return a program's music with its changes of tempo again, or refuse it."""
    if isinstance(music, Stream):
        if isinstance(music.draw, _Steadied):
            return music.draw.stream
        return Stream(lambda: map(_checked, music.draw()), music.endless)
    return _checked(music)


def _whole(value: Any, what: str, least: int, most: int | None = None) -> int:
    if not isinstance(value, Integral) or value < least or (most is not None and most < int(value)):
        allowed = f"from {least}" + ("" if most is None else f" to {most}")
        raise TuttiError(f"{what} is a whole number {allowed}, not {quote(repr(value))}")
    return int(value)


def _tempo(value: Any) -> Fraction:
    if not 0 < value < inf:
        raise TuttiError(f"a tempo is a number above 0, not {quote(repr(value))}")
    return Fraction(value)


def _checked(score: Score) -> Score:
    if not isinstance(score, Score):
        raise TuttiError(f"{quote(repr(score))} is not music", "give a Score, a Stream or a text")
    if score.unfolded is not None:
        return score.unfolded
    if score.tracks:  # which no change would have left
        return score
    try:
        check_notes(score.note_count)
        _whole(score.pickup, "an upbeat", 0)
        for beats, unit in score.metre_map().values():
            _whole(beats, "a metre's number of beats", 1), _whole(unit, "a metre's unit", 1)
        return score._replace(
            voices=tuple(map(_voice, score.voices)),
            length=_whole(score.length, "a Score's length", 0),
            resolution=_whole(score.resolution, "a Score's resolution", 1),
            tempo=_tempo(score.tempo),
            tempos=tuple(sorted((_whole(t, "a tick", 0), _tempo(new)) for t, new in score.tempos)),
            key=Key(_whole(score.key[0], "a key's number of sharps", -99, 99), bool(score.key[1])),
            title=str(score.title),
        )
    except (AttributeError, TypeError, ValueError) as error:
        raise TuttiError(f"this Score is not well formed: {error}") from None


def _voice(voice: Voice) -> Voice:
    if voice.channel is not None:
        _whole(voice.channel, "a channel", 0, 15)
    for value in (voice.kit, *(voice.bank or ())):
        _whole(value or 0, "a bank or a kit", 0, 127)
    heard = (note for note in map(_note, voice.notes) if note.velocity)
    return voice._replace(
        name=str(voice.name),
        program=_whole(voice.program, "a program", 0, PERCUSSION),
        notes=tuple(sorted(heard, key=lambda note: note.start)),
        controls=tuple(sorted(map(_control, voice.controls), key=lambda control: control.time)),
    )


def _note(note: Note) -> Note:
    style = note.style
    if style is not None:
        _whole(style.pan or 0, "a pan", 0, 127)
        if not isinstance(style, Style) or not -2 <= style.bend <= 2 or not style.gate > 0:
            raise TuttiError("a style has a bend from -2 to 2, and a gate above 0")
    return Note(
        _whole(note.start, "a note's start", 0),
        _whole(note.duration, "a note's duration", 0) or 1,
        _whole(note.pitch, "a pitch", 0, 127),
        _whole(note.velocity, "a velocity", 0, 127),
        style,
        note.written,
    )


def _control(control: Control) -> Control:
    number = _whole(control.number, "a controller", 0, BEND)
    value = _whole(control.value, "a controller's value", 0, 16383 if number == BEND else 127)
    return Control(_whole(control.time, "a control's time", 0), number, value)
