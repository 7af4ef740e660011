"""Say where a piece breaks its rules."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

from ...synth.midi.general_midi import pitch_name
from ...synth.score import Key, Note, Score
from ..common.source import Span
from . import types
from .blame import Notes, Traced, causes
from .evaluator import Evaluator, Frame
from .piece import Piece, bar_and_beat, note_name
from .program import Program, Rule
from .verdict import Tally, Verdict
from .words import COMMENT, COUNT, TITLE

_PLACES_SHOWN = 3
_INSTANCES_TRACED = 200
_NOTES_SHOWN = 12  # of one voice
_VOICES_SHOWN = 8
_WIDTH = 100


class Fault(NamedTuple):
    rule: str  # its name
    notes: list[tuple[int, Note]]  # each with its voice


class _Place(NamedTuple):
    notes: Notes
    frame: Frame  # the values of the free variables


def one_line(span: Span) -> str:
    """Return a statement's text without its comments and line breaks, and cut short if long."""
    text = " ".join(re.sub(f"({TITLE})|{COMMENT}", r"\1", span.text[: 20 * _WIDTH]).split())
    return text if len(text) <= _WIDTH else text[: _WIDTH - 3] + "..."


def _remark(rule: Rule) -> str:
    """Return the comment that stands right above a rule."""
    span = rule.statement.span
    above = span.source.text[max(0, span.start - 4 * _WIDTH) : span.start]
    comment = re.search(r"(?:^[ \t]*;.*\n)+[ \t]*\Z", above, re.MULTILINE)
    return " ".join(re.sub(r"(?m)^[ \t]*;+", "", comment[0]).split()) if comment else ""


def cite(rule: Rule) -> Iterator[str]:
    """Yield a rule's place, its name or else its text, and its comment."""
    span = rule.statement.span
    yield f"{span.source.name}:{span.line}: {rule.statement.title or one_line(span)}"
    if remark := _remark(rule):
        yield f"  ; {remark}"


def _title(rule: Rule) -> str:
    """Return what to call a rule on the page, where there is little room."""
    span, remark = rule.statement.span, _remark(rule).rstrip(".")
    short = remark if len(remark) <= _WIDTH // 3 else ""
    return rule.statement.title or short or f"{span.source.name}:{span.line}"


class Inspector:
    def __init__(self, program: Program, piece: Piece) -> None:
        self._program, self._piece = program, piece
        self._names = program.voice_names(len(piece.score.voices))
        self._tracer = cache(self._new_tracer)

    def _new_tracer(self, unit: str | None) -> Evaluator:
        pitches = self._piece.pitches_by(unit)

        def note(voice: int, step: int) -> Traced:
            return Traced(pitches[voice][step], frozenset([(voice, step)]))

        return Evaluator(self._piece.layout(unit, self._program), note)

    def _places(self, rule: Rule, failures: Sequence[int]) -> list[_Place]:
        # Instances that differ only in the order of their voices are one place to a musician.
        places: dict[Notes | int, _Place] = {}
        tracer = self._tracer(rule.step)
        for number, truth in tracer.instances(rule, failures):
            frame = tracer.frame(rule, number)
            for notes in causes(truth):
                notes = _subject(rule, frame, notes) if rule.statement.title else notes
                places.setdefault(notes or number, _Place(notes, frame))
        return sorted(places.values(), key=lambda p: min((step for _, step in p.notes), default=0))

    def _note(self, unit: str | None, voice: int, step: int) -> Note:
        return self._piece.score.voices[voice].notes[self._piece.steps_by(unit).notes[voice][step]]

    def faults(self, verdict: Verdict) -> Iterator[Fault]:
        for rule, _, failures in verdict.broken:
            title = _title(rule)
            for notes, _ in self._places(rule, failures):
                found = [
                    (voice, self._note(rule.step, voice, step)) for voice, step in sorted(notes)
                ]
                yield Fault(title, list(dict.fromkeys(found)))

    def marked(self, verdict: Verdict) -> Score:
        """Return the Score with the names of the broken rules on the notes that break them."""
        titles: dict[tuple[int, Note], dict[str, None]] = defaultdict(dict)
        for fault in self.faults(verdict):
            for place in fault.notes:
                titles[place][fault.rule] = None

        def mark(voice: int, note: Note) -> Note:
            fault = ", ".join(titles.get((voice, note), ()))
            if fault == note.written.fault:
                return note
            return note._replace(written=note.written._replace(fault=fault))

        score = self._piece.score
        voices = (
            voice._replace(notes=tuple(mark(number, note) for note in voice.notes))
            for number, voice in enumerate(score.voices)
        )
        return score._replace(voices=tuple(voices))

    def explain(self, tally: Tally, *, every: bool) -> Iterator[str]:
        """Yield lines that show a broken rule, and its first few places or else `every` one."""
        rule, _, failures = tally
        yield from cite(rule)
        traced = failures if every else failures[:_INSTANCES_TRACED]
        places = self._places(rule, traced)
        shown = places if every else places[:_PLACES_SHOWN]
        for notes, frame in shown:
            where = self.describe(notes, rule.step) if notes else "whatever the notes are"
            yield f"  {where}{_settings(rule, frame, self._names, bool(notes))}"
        if more := len(places) - len(shown) + len(failures) - len(traced):
            yield f"  and {more:,} more"

    def describe(self, places: Iterable[tuple[int, int]], unit: str | None = None) -> str:
        """Say where some notes are, given their voices and steps, and name them."""
        piece, places = self._piece, sorted(places)
        steps = sorted({step for _, step in places})
        time = piece.steps_by(unit).times[steps[0]]
        if (unit or piece.unit) == COUNT:
            time = min(self._note(unit, *place).start for place in places)
        when = f"step {steps[0]}" if len(steps) == 1 else f"steps {steps[0]} to {steps[-1]}"
        parts = []
        for voice, own in groupby(places, key=lambda place: place[0]):
            names = [self.spell(self._note(unit, *place)) for place in own]
            parts.append(" ".join([self._names[voice], *_first(names, _NOTES_SHOWN)]))
        return (
            f"{when} ({bar_and_beat(piece.score, time)}): {', '.join(_first(parts, _VOICES_SHOWN))}"
        )

    def spell(self, note: Note) -> str:
        if self._program.has_key:
            return note_name(note, self._piece.key)
        score = self._piece.score
        key = [key for tick, key in score.key_map().items() if tick <= note.start][-1]
        return note_name(note, None if key == Key() else key)


def _subject(rule: Rule, frame: Frame, notes: Notes) -> Notes:
    """Leave out the notes that a rule only consults: of other voices, or before its step."""
    values = list(zip((of for _, of in rule.variables), frame, strict=True))
    voices = [value for of, value in values if of == types.VOICE]
    first = min((value for of, value in values if of == types.TIMESTEP), default=0)
    own = frozenset((v, step) for v, step in notes if step >= first and (v in voices or not voices))
    return own or notes


def _first(words: list[str], most: int) -> list[str]:
    return words if len(words) <= most else [*words[:most], "..."]


def _settings(rule: Rule, frame: Frame, names: Sequence[str], notes_shown: bool) -> str:
    """Show the values of the free variables, but for those that the notes have told."""
    settings = []
    for (name, of), value in zip(rule.variables, frame, strict=True):
        if notes_shown and of in (types.VOICE, types.TIMESTEP, types.PITCH):
            continue
        match of:
            case types.VOICE:
                shown = names[value]
            case types.TIMESTEP:
                shown = f"{value}t"
            case types.PITCH:
                shown = pitch_name(value[1].value)
            case types.INTERVAL:
                shown = f"{abs(value[1])}i {'down' if value[1] < 0 else 'up'}"
            case _:
                shown = str(value).lower()
        settings.append(f"{name.text} = {shown}")
    return f", with {', '.join(_first(settings, _VOICES_SHOWN))}" if settings else ""
