"""Another language's phrase as Vitry music. Its quarter note is a quarter note at any tempo."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice
from math import inf
from operator import itemgetter
from typing import Any

from ....synth import score as synth
from ....synth.arrange import Part, folded_tempos, parts_of, steady
from ....synth.score import ACCENT, VELOCITY, Note, Score, Voice
from ..primitives.registry import native_function
from ..runtime.lazy import Node, cell
from ..runtime.values import TRUE, Music, Term, Value, exact, symbol
from .events import Event
from .origin import VOICE_FIELDS, Origin, Passage, Rider, tagged
from .tags import PLAIN

_Entry = tuple[int, str, Any]  # a tick, and a Rider's field and value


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
    origin, opening, identity = Fraction(0), None, object()
    controllers: defaultdict[Part, dict[int, int]] = defaultdict(dict)
    for score in [phrase] if isinstance(phrase, Score) else phrase.draw():
        opening = opening or score.tempo
        folded = steady(score, opening)
        paces = {tick: tempo / opening for tick, tempo in folded_tempos(score, folded).items()}
        whole = 4 * folded.resolution
        for start, length, key, tags in _in_ticks(folded, paces, identity, controllers):
            yield exact(origin + Fraction(start, whole)), exact(Fraction(length, whole)), key, tags
        origin += Fraction(folded.length, whole)


class _Line:
    """A voice, as its notes are read in order."""

    def __init__(self, voice: Voice, namesakes: int, controllers: dict[int, int]) -> None:
        self.voice = voice
        blank = voice._replace(notes=(), controls=(), events=())
        self._blank = Origin(voice=blank, namesakes=namesakes)
        self._controllers = controllers
        self._next_starts = iter([*(note.start for note in voice.notes[1:]), inf])
        self._ahead = _queue(voice, VOICE_FIELDS)

    def take(self, note: Note) -> tuple[Origin, list[_Entry]]:
        """Return a note's origin, and what happens in the voice until its next note."""
        entries = _before(self._ahead, note.start + 1)
        self._set(entries)
        origin = self._blank._replace(written=note.written, controllers=dict(self._controllers))
        self._set(later := _before(self._ahead, next(self._next_starts)))
        return origin, entries + later

    def _set(self, entries: list[_Entry]) -> None:
        self._controllers.update(value for _, field, value in entries if field == "controls")


def _queue(owner: Score | Voice, fields: Mapping[str, str]) -> deque[_Entry]:
    entries = [(x[0], name, x[1:]) for name, field in fields.items() for x in getattr(owner, field)]
    return deque(sorted(entries, key=itemgetter(0)))


def _before(ahead: deque[_Entry], time: float) -> list[_Entry]:
    entries = []
    while ahead and ahead[0][0] < time:
        entries.append(ahead.popleft())
    return entries


def _in_ticks(
    score: Score,
    paces: dict[int, Fraction],
    phrase: object,
    controllers: defaultdict[Part, dict[int, int]],
) -> Iterator[Event]:
    """Yield a Score's notes, and a rest if it goes on after them."""
    events: list[tuple[Any, Any, Note | None, _Line | None]] = []
    namesakes: Counter[object] = Counter()
    for part, voice in parts_of(score):
        who = (voice.name, voice.program, voice.bank, voice.kit, voice.channel, voice.port)
        reader = _Line(voice, namesakes[who], controllers[part])
        namesakes[who] += 1
        events += ((n.start, n.duration / (n.style or PLAIN).gate, n, reader) for n in voice.notes)
    events.sort(key=itemgetter(0))
    reached = max((start + length for start, length, *_ in events), default=0)
    if score.length > reached or not events:
        events.append((reached, score.length - reached, None, None))
    maps: dict[str, Any] = {"tempos": paces, "metres": score.metre_map(), "keys": score.key_map()}
    entries = [(t, field, new) for field, values in maps.items() for t, new in values.items()]
    changes = deque(sorted(entries, key=itemgetter(0)))
    now: dict[str, Any] = {}
    marks = _queue(score, {field: field for field in ("markers", "numerals", "events")})
    upbeat: list[_Entry] = [(score.pickup, "pickup", None)] if score.pickup else []
    untils = [*(start for start, *_ in events[1:]), inf]
    for (start, length, note, line), until in zip(events, untils, strict=True):
        now |= {field: new for _, field, new in _before(changes, start + 1)}
        is_upbeat = start < score.pickup
        passage = Passage(phrase, score.title, now["tempos"], now["metres"], now["keys"], is_upbeat)
        origin, entries = line.take(note) if note and line else (Origin(), [])
        later = _before(changes, until)
        now |= {field: new for _, field, new in later}
        entries += later + _before(marks, until) + upbeat
        upbeat = []
        riders = tuple(Rider(Fraction(t - start, length or 1), *entry) for t, *entry in entries)
        origin = origin._replace(passage=passage, riders=riders)
        bend = note and note.style and note.style.bend
        key = () if note is None else note.pitch + bend if bend else note.pitch
        yield start, length, key, tagged(_tags(passage, line.voice if line else None, note), origin)


def _tags(passage: Passage, voice: Voice | None, note: Note | None) -> list[Value]:
    """Tag only what differs from the usual, so that `on`, `dynamic` and the like can apply."""
    tags: dict[str, Value] = {
        "meter": passage.metre if passage.metre != (4, 4) else None,
        "keySig": passage.key.sharps or None,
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
    return [(symbol(name), value) for name, value in tags.items() if value is not None]
