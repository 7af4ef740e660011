"""Play a figure into a Score."""

from collections import defaultdict
from collections.abc import Generator
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from ...synth.errors import quote
from ...synth.midi.general_midi import program_title
from ...synth.score import PERCUSSION, Control, Key, Note, Score, Voice
from ..common.errors import SourceError
from ..common.integers import brief_integer
from ..common.source import Span
from . import tree
from .figure import NO_CHANGE, Change, Figure, Group, Layout
from .pitch import Tonality, pitch_of

DEFAULT_TEMPO = 120
_LONGEST_METRE = 255  # beyond this, neither MIDI nor a staff can show one

_Part = tuple[int, int, str | None]  # lane, program, and the name that a borrowed voice brings
_Walk = Generator["_Walk", int, int]  # yields the walks of inner groups; gives the time at its end


class _Context(NamedTuple):
    unit: int  # in ticks
    tempo: int = DEFAULT_TEMPO
    denominator: int = 4
    octaves: int = 0
    tonality: Tonality = Tonality()
    program: int | None = None

    def under(self, change: Change) -> "_Context":
        tempo = change.tempo or self.tempo
        denominator = change.metre[1] if change.metre else self.denominator
        longer = change.factor.numerator * self.tempo * self.denominator
        return _Context(
            self.unit * longer // (change.factor.denominator * tempo * denominator),
            tempo,
            denominator,
            self.octaves + change.octaves,
            change.tonality or self.tonality,
            self.program if change.program is None else change.program,
        )


def perform(figure: Figure, span: Span) -> Score:
    """Return the figure's music. `span` is blamed for faults in borrowed phrases."""
    opening, first = figure.change, figure
    while isinstance(first.body, Group):
        first = first.body.items[0]
        opening = opening.around(first.change)
    heading = first.body if isinstance(first.body, Score) else Score()
    pace = Fraction(opening.tempo or DEFAULT_TEMPO, DEFAULT_TEMPO)  # quarters to a default unit
    tempo = Fraction(opening.tempo or (heading.tempo if first is figure else DEFAULT_TEMPO))
    metre = opening.metre or heading.metre
    if not metre[0] or max(metre) > _LONGEST_METRE:
        metre = Score().metre
    key: Key = opening.signature or heading.key

    performer = _Performer(span)
    length = performer.play(figure, _Context(figure.outer_grid * pace.numerator))
    resolution = figure.outer_grid * pace.denominator
    coarser = gcd(resolution, length, performer.common_tick())
    voices = performer.voices(coarser)
    return Score(voices, length // coarser, resolution // coarser, tempo, metre, key)


class _Performer:
    def __init__(self, span: Span) -> None:
        self._span = span
        self._notes: defaultdict[_Part, list[Note]] = defaultdict(list)
        self._controls: defaultdict[_Part, list[Control]] = defaultdict(list)

    def play(self, figure: Figure, context: _Context) -> int:
        """Play from time 0 with a stack of our own, since names nest without limit."""
        walks = [self._walk(Group(Layout.SEQUENCE, [figure]), 0, 0, context)]
        end: int | None = None
        while walks:
            try:
                walks.append(next(walks[-1]) if end is None else walks[-1].send(end))
                end = None
            except StopIteration as stop:
                walks.pop()
                end = stop.value
        return end or 0

    def _walk(self, group: Group, start: int, first_lane: int, context: _Context) -> _Walk:
        layout, unit = group.layout, context.unit
        if layout is Layout.FRAGMENT:
            context = context._replace(unit=unit * group.share.numerator // group.share.denominator)
        time, lane = start, first_lane
        for index, item in enumerate(group.items):
            if layout is Layout.HARMONY:
                time, lane = start, first_lane + group.lanes[index]
            body = item.body
            inner = context if item.change is NO_CHANGE else context.under(item.change)
            if isinstance(body, Group):
                time = yield self._walk(body, time, lane, inner)
            elif isinstance(body, Score):
                time = self._borrow(body, time, lane, inner)
            else:
                if isinstance(body, tree.Note):
                    pitch = pitch_of(body.step, body.accidental, inner.tonality)
                    note = Note(time, inner.unit, _shifted(pitch, inner.octaves, body.span))
                    self._notes[lane, inner.program or 0, None].append(note)
                time += inner.unit
        return start + unit if layout is Layout.FRAGMENT else time

    def _borrow(self, score: Score, start: int, first_lane: int, context: _Context) -> int:
        """Play another language's phrase. A voice on the default piano takes our instrument."""
        scale = context.unit // score.resolution
        for lane, voice in enumerate(score.voices, first_lane):
            part: _Part = (lane, voice.program, voice.name)
            if context.program and not voice.program:
                part = (lane, context.program, None)
            octaves = 0 if voice.program == PERCUSSION else context.octaves
            self._notes[part].extend(
                Note(
                    start + note.start * scale,
                    note.duration * scale,
                    _shifted(note.pitch, octaves, self._span),
                    *note[3:],
                )
                for note in voice.notes
            )
            self._controls[part] += [
                c._replace(time=start + c.time * scale) for c in voice.controls
            ]
        return start + score.length * scale

    def common_tick(self) -> int:
        tick = gcd(*(control.time for part in self._controls.values() for control in part))
        for notes in self._notes.values():
            for note in notes:
                tick = gcd(tick, note.start, note.duration)
        return tick

    def voices(self, tick: int) -> tuple[Voice, ...]:
        voices = []
        for part in sorted(self._notes, key=lambda part: part[0]):
            _, program, name = part
            notes = sorted(self._notes.pop(part), key=lambda note: note.start)
            if tick > 1:
                notes = [Note(n.start // tick, n.duration // tick, *n[2:]) for n in notes]
            controls = sorted(self._controls[part], key=lambda control: control.time)
            controls = [control._replace(time=control.time // tick) for control in controls]
            title = program_title(program) if name is None else name
            voices.append(Voice(title, program, tuple(notes), tuple(controls)))
        return tuple(voices)


def _shifted(pitch: int, octaves: int, span: Span) -> int:
    pitch += 12 * octaves
    if not 0 <= pitch <= 127:
        raise SourceError(
            f"{quote(span.text)} would sound at pitch {brief_integer(pitch)}, "
            "outside MIDI's 0 to 127",
            span,
            f"the `+` and `-` around it move it by {brief_integer(octaves)} octaves",
        )
    return pitch
