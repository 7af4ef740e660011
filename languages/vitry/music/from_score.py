"""Another language's phrase as Vitry music. Its quarter note is a quarter note at any tempo."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from operator import itemgetter

from ....synth import score as synth
from ....synth.score import VELOCITY, Note, Score, Voice
from ..primitives.registry import native_function
from ..runtime.lazy import Node, cell, linked
from ..runtime.values import TRUE, Music, Term, Value, exact, symbol
from .events import Event
from .tags import ACCENT, PLAIN


def borrow(phrase: synth.Music) -> Music:
    def recipe(bpm: Value) -> Value:
        return cell(_next_event, _Reader(phrase), 0)

    return Music(native_function("phrase bpm", recipe), in_turn=False)


class _Reader:
    """Gives a phrase's events by their number, quickly if they are asked for in order."""

    def __init__(self, phrase: synth.Music) -> None:
        self._phrase = phrase
        self._idle: dict[int, Iterator[Event]] = {}  # by the number of its next event

    def event(self, number: int) -> Event | None:
        # The iterator is out of reach while in use: another thread, or a retry, makes its own.
        events = self._idle.pop(number, None) or islice(_events(self._phrase), number, None)
        event = next(events, None)
        self._idle = {number + 1: events}
        return event


def _next_event(reader: _Reader, number: int) -> Node:
    event = reader.event(number)
    return (event, cell(_next_event, reader, number + 1)) if event else ()


def _events(phrase: synth.Music) -> Iterator[Event]:
    origin = Fraction(0)
    for score in [phrase] if isinstance(phrase, Score) else phrase.draw():
        whole = 4 * score.resolution
        notes = [(note.start, note, voice) for voice in score.voices for note in voice.notes]
        reached = Fraction(0)
        for start, note, voice in sorted(notes, key=itemgetter(0)):
            style = note.style or PLAIN
            pos, dur = Fraction(start, whole), Fraction(note.duration, whole) / style.gate
            key = note.pitch + style.bend if style.bend else note.pitch
            yield exact(origin + pos), exact(dur), key, _tags(score, voice, note)
            reached = max(reached, pos + dur)
        length = Fraction(score.length, whole)
        if length > reached or not notes:
            yield exact(origin + reached), exact(length - reached), (), _tags(score)
        origin += length


def _tags(score: Score, voice: Voice | None = None, note: Note | None = None) -> Value:
    """Tag only what differs from the usual, so that `on`, `dynamic` and the like can apply."""
    tags: dict[str, Value] = {
        "meter": score.metre if score.metre != (4, 4) else None,
        "keySig": score.key.sharps or None,
    }
    if voice and voice.program:
        tags["performer"] = Term((symbol("performer"), voice.name, voice.program))
    if note:
        style = note.style or PLAIN
        level = note.velocity - ACCENT * style.accent
        tags |= {
            "velocity": style.dynamic or (level if level != VELOCITY else None),
            "gate": exact(style.gate) if style.gate != 1 else None,
            "accent": TRUE if style.accent else None,
            "pan": None if style.pan is None else exact(Fraction(2 * style.pan, 127) - 1),
            "slur": 0 if style.slur_start else 1 if style.slur_end else None,
        }
    return linked([(symbol(name), value) for name, value in tags.items() if value is not None])
