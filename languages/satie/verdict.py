"""Judge a piece by a program's rules, and say where it breaks them."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from ...synth.errors import plural
from ...synth.midi.general_midi import pitch_name
from ..common.integers import brief_integer
from ..common.source import Span
from . import types
from .blame import Notes, Traced, causes
from .evaluator import Evaluator, Frame, Size, count_instances
from .piece import Piece, Pitches, bar_and_beat
from .program import Program, Rule

_PLACES_SHOWN = 3
_INSTANCES_TRACED = 200
_NOTES_SHOWN = 12  # of one voice
_VOICES_SHOWN = 8
_WIDTH = 100


class Tally(NamedTuple):
    """How a piece fares under one rule."""

    rule: Rule
    instances: int  # that are not dropped
    held: int
    failures: list[int]  # the numbers of the first instances that fail


class Verdict(NamedTuple):
    tallies: list[Tally]

    @property
    def broken(self) -> list[Tally]:
        return [t for t in self.tallies if t.rule.statement.weight is None and t.failures]

    def preferences(self) -> str | None:
        """Say how many of the preferences hold, if there are any."""
        soft = [(t, w) for t in self.tallies if (w := t.rule.statement.weight) is not None]
        if not soft:
            return None
        held, instances = sum(t.held for t, _ in soft), sum(t.instances for t, _ in soft)
        score = sum(Fraction(w * t.held, t.instances) for t, w in soft if t.instances)
        whole, hundredths = divmod(round(score * 100), 100)
        shown = brief_integer(whole) + f".{hundredths:02}".rstrip("0").rstrip(".")
        most = brief_integer(sum(w for t, w in soft if t.instances))
        return (
            f"preferences: {sum(not t.failures for t, _ in soft)} of {len(soft)} hold throughout, "
            f"and {held:,} of their {plural(instances, 'instance')}; the score is {shown} of {most}"
        )


def judge(program: Program, pitches: Pitches) -> Verdict:
    size = Size(len(pitches), len(pitches[0]))
    count_instances(program.rules, size)
    evaluator = Evaluator(size, lambda voice, step: pitches[voice][step])
    for constant in program.constants:
        evaluator.constant(constant)
    tallies = []
    for rule in program.rules:
        instances = held = 0
        failures: list[int] = []
        for number, holds in evaluator.instances(rule):
            instances += 1
            if holds:
                held += 1
            elif len(failures) < _INSTANCES_TRACED:
                failures.append(number)
        tallies.append(Tally(rule, instances, held, failures))
    return Verdict(tallies)


def one_line(span: Span) -> str:
    """Return a statement's text without its comments and line breaks, and cut short if long."""
    text = " ".join(re.sub(";.*", "", span.text[: 20 * _WIDTH]).split())
    return text if len(text) <= _WIDTH else text[: _WIDTH - 3] + "..."


def cite(rule: Rule) -> Iterator[str]:
    """Yield a rule's place and text, and the comment that stands right above it."""
    span = rule.statement.span
    yield f"{span.source.name}:{span.line}: {one_line(span)}"
    above = span.source.text[max(0, span.start - 4 * _WIDTH) : span.start]
    if comment := re.search(r"(?:^[ \t]*;.*\n)+[ \t]*\Z", above, re.MULTILINE):
        words = re.sub(r"(?m)^[ \t]*;+", "", comment[0]).split()
        if words:
            yield f"  ; {' '.join(words)}"


def explain(verdict: Verdict, piece: Piece, names: Sequence[str]) -> Iterator[str]:
    """Yield lines that show the first few places where each hard rule is broken."""

    def note(voice: int, step: int) -> Traced:
        return Traced(piece.pitches[voice][step], frozenset([(voice, step)]))

    evaluator = Evaluator(Size(len(piece.pitches), len(piece.pitches[0])), note)
    for rule, instances, held, failures in verdict.broken:
        yield from cite(rule)
        # Instances that differ only in the order of their voices are one place to a musician.
        places: dict[Notes | int, tuple[Notes, int]] = {}
        for number, truth in evaluator.instances(rule, failures):
            for notes in causes(truth):
                places.setdefault(notes or number, (notes, number))
        found = sorted(places.values(), key=lambda place: min((s for _, s in place[0]), default=0))
        for notes, number in found[:_PLACES_SHOWN]:
            settings = _settings(rule, evaluator.frame(rule, number), names, bool(notes))
            where = _place(notes, piece, names) if notes else "whatever the notes are"
            yield f"  {where}{settings}"
        if more := max(0, len(found) - _PLACES_SHOWN) + instances - held - len(failures):
            yield f"  and {more:,} more"


def _place(notes: Notes, piece: Piece, names: Sequence[str]) -> str:
    steps = sorted({step for _, step in notes})
    time = min(piece.times[voice][step] for voice, step in notes)
    when = f"step {steps[0]}" if len(steps) == 1 else f"steps {steps[0]} to {steps[-1]}"
    parts = []
    for voice, own in groupby(sorted(notes), key=lambda note: note[0]):
        pitches = [pitch_name(piece.pitches[voice][step]) for _, step in own]
        parts.append(" ".join([names[voice], *_first(pitches, _NOTES_SHOWN)]))
    return f"{when} ({bar_and_beat(piece.score, time)}): {', '.join(_first(parts, _VOICES_SHOWN))}"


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
