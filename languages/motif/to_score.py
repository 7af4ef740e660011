"""Play a figure into a Score."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable
from fractions import Fraction
from itertools import chain, pairwise, repeat
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from ...synth.arrange import folded_tempos
from ...synth.errors import quote
from ...synth.midi.general_midi import program_title
from ...synth.score import PERCUSSION, Note, Score, Voice, Written
from ..common.errors import SourceError
from ..common.integers import brief_integer
from ..common.source import Span
from . import tree
from .conductor import DEFAULT_TEMPO, Conductor, Setting
from .figure import NO_CHANGE, ONE, Borrowed, Change, Drum, Figure, Group, Layout
from .marks import NO_MARKS, Sound, mark, tie
from .pitch import Tonality, pitch_of

# Lane and program; and for a borrowed voice, its name, bank and kit.
_Part = tuple[Any, ...]
_Walk = Generator["_Walk", int, int]  # yields the walks of inner groups; gives the time at its end


class BarCheck(NamedTuple):
    tick: int
    lane: int
    span: Span


class _Context(NamedTuple):
    unit: int  # in ticks
    tempo: int = DEFAULT_TEMPO
    denominator: int = 4
    octaves: int = 0
    tonality: Tonality = Tonality()
    program: int | None = None
    setting: Setting = Setting()

    def under(self, change: Change) -> "_Context":
        tempo = change.tempo or self.tempo
        denominator = change.metre[1] if change.metre else self.denominator
        longer = change.factor.numerator * self.tempo * self.denominator
        setting = self.setting
        if change.tempo or change.metre or change.signature:
            setting = Setting(tempo, change.metre or setting.metre, change.signature or setting.key)
        return _Context(
            self.unit * longer // (change.factor.denominator * tempo * denominator),
            tempo,
            denominator,
            self.octaves + change.octaves,
            change.tonality or self.tonality,
            self.program if change.program is None else change.program,
            setting,
        )


def perform(figure: Figure, span: Span) -> tuple[Score, list[BarCheck]]:
    """Return the figure's music and its bar checks. `span` is blamed for borrowed phrases."""
    if isinstance(figure.body, Borrowed) and figure.change == NO_CHANGE:
        return figure.body.original, []
    change, first, alone = figure.change, figure, True
    while isinstance(group := first.body, Group):
        alone = alone and (group.pickup is not None or group.title is not None)
        first = next(item for item in group.items if not isinstance(item.body, tree.BarCheck))
        change = change.around(first.change)
    opening = Setting(change.tempo or DEFAULT_TEMPO, change.metre, change.signature)
    pace, open_ended = ONE, False
    if isinstance(first.body, Borrowed):
        phrase = first.body.original
        opening = Setting(opening.tempo, opening.metre or phrase.metre, opening.key or phrase.key)
        open_ended = alone and phrase.open_ended
        if alone and not change.tempo:
            pace = Fraction(phrase.tempo, DEFAULT_TEMPO)

    unit = figure.outer_grid
    performer = _Performer(span, Conductor(opening, unit))
    length = performer.play(figure, _Context(unit))
    score, checks = performer.finish(length, pace)
    return score._replace(open_ended=open_ended), checks


class _Performer:
    def __init__(self, span: Span, conductor: Conductor) -> None:
        self._span = span
        self._conductor = conductor
        self._sounds: list[Sound] = []
        self._voices: dict[_Part, Voice] = {}  # still without their notes
        self._named: set[_Part] = set()  # those whose instrument a directive has named
        # The controls and events of a part, and with no part the Score's own, by their field.
        self._timed: defaultdict[tuple[_Part | None, str], list[Any]] = defaultdict(list)
        self._checks: list[BarCheck] = []
        self._written: dict[tuple[int, int | None], Written] = {}  # by its token, and its spelling
        self._title = ""

    def play(self, figure: Figure, context: _Context) -> int:
        """Play from time 0 with a stack of our own, since names nest without limit."""
        walks = [self._walk(Group(Layout.SEQUENCE, [figure]), 0, 0, context, True)]
        end: int | None = None
        while walks:
            try:
                walks.append(next(walks[-1]) if end is None else walks[-1].send(end))
                end = None
            except StopIteration as stop:
                walks.pop()
                end = stop.value
        return end or 0

    def _walk(self, group: Group, start: int, lane: int, context: _Context, leads: bool) -> _Walk:
        layout, unit, first_lane, sounds = group.layout, context.unit, lane, self._sounds
        if layout is Layout.FRAGMENT:
            context = context._replace(unit=unit * group.share.numerator // group.share.denominator)
        if group.pickup is not None:
            self._conductor.add_upbeat(start, unit * group.pickup, context.tempo)
        self._title = self._title or group.title or ""
        time, signs = start, iter(group.ties)
        held: list[Sound] | None = None
        for index, item in enumerate(chain.from_iterable(repeat(group.items, group.times))):
            if layout is Layout.HARMONY:
                time, lane, leads = start, first_lane + group.lanes[index], leads and not index
            body, began, before = item.body, time, len(sounds)
            inner = context if item.change is NO_CHANGE else context.under(item.change)
            if isinstance(body, Group):
                time = yield self._walk(body, time, lane, inner, leads)
            elif isinstance(body, Borrowed):
                time = self._borrow(body, time, lane, inner, leads)
            elif isinstance(body, tree.BarCheck):
                self._checks.append(BarCheck(time, lane, body.span))
                continue
            else:
                time += inner.unit
                self._conductor.follow(began, time, inner.setting, leads)
                if not isinstance(body, tree.Rest):
                    self._strike(body, began, lane, inner)
            if item.change.marks is not NO_MARKS:
                mark(sounds[before:], item.change.marks)
            if group.ties:
                if held is not None:
                    self._tie(held, before, began, next(signs))
                held = [sound for sound in (*(held or ()), *sounds[before:]) if sound.end == time]
        return start + unit if layout is Layout.FRAGMENT else time

    def _strike(self, body: tree.Note | Drum, time: int, lane: int, context: _Context) -> None:
        if isinstance(body, Drum):
            part, pitch, spelling = (lane, PERCUSSION), body.key, None
        else:
            part = (lane, context.program or 0)
            pitch, spelling = pitch_of(body.step, body.accidental, context.tonality)
            pitch = _shifted(pitch, context.octaves, body.span)
            if context.program is not None:
                self._named.add(part)
                spelling = None if context.program == PERCUSSION else spelling
        if part not in self._voices:
            self._voices[part] = Voice(program_title(part[1]), part[1], ())
        written = self._written.get((id(body), spelling))
        if written is None:
            written = self._written[id(body), spelling] = Written(spelling, body.span.place)
        self._sounds.append(Sound(part, time, time + context.unit, pitch, written))

    def _tie(self, held: list[Sound], first: int, time: int, sign: Span) -> None:
        following = self._sounds[first:]
        self._sounds[first:] = untied = tie(held, following, time)
        if len(untied) == len(following) and (held or any(s.start == time for s in untied)):
            hint = "a tie joins two notes of one pitch; `{c d}\\legato` slurs"
            raise SourceError("this `&` finds nothing to tie", sign, hint)

    def _borrow(self, phrase: Borrowed, start: int, lane: int, now: _Context, leads: bool) -> int:
        """Play another language's phrase. A voice on the piano takes our instrument."""
        score = phrase.folded
        scale = now.unit // score.resolution

        def keep(part: _Part | None, owner: Score | Voice, *fields: str) -> None:
            for field in fields:
                moved = (x._replace(time=start + x.time * scale) for x in getattr(owner, field))
                self._timed[part, field] += moved

        for number, voice in enumerate(score.voices, lane):
            part: _Part = (number, voice.program, voice.name, voice.bank, voice.kit)
            octaves = 0 if voice.program == PERCUSSION else now.octaves
            if now.program and not voice.program:
                part = (number, now.program)
                self._voices.setdefault(part, Voice(program_title(now.program), now.program, ()))
            self._voices.setdefault(part, voice)
            if now.program is not None and not voice.program:
                self._named.add(part)
            for note in voice.notes:
                time, pitch = start + note.start * scale, _shifted(note.pitch, octaves, self._span)
                sound = Sound(part, time, time + note.duration * scale, pitch, note.written)
                sound.velocity, sound.style = note.velocity, note.style
                self._sounds.append(sound)
            keep(part, voice, "controls", "events")
        keep(None, score, "markers", "numerals", "events")
        if not start:
            self._title = self._title or score.title
        if score.pickup:
            upbeat = Fraction(now.unit * phrase.original.pickup, phrase.original.resolution)
            self._conductor.add_upbeat(start, upbeat, now.tempo, yields=True)
        for tick, _ in score.metres:
            self._conductor.add_upbeat(start + tick * scale, Fraction(0), now.tempo, yields=True)
        for (tick, setting), (end, _) in pairwise(_settings(phrase, now.setting)):
            self._conductor.follow(start + tick * scale, start + end * scale, setting, leads)
        return start + score.length * scale

    def finish(self, length: int, pace: Fraction) -> tuple[Score, list[BarCheck]]:
        lines: dict[Any, list[Sound]] = {part: [] for part in self._voices}
        for sound in self._sounds:
            lines[sound.part].append(sound)
        times = chain(
            [length],
            map(attrgetter("start"), self._sounds),
            map(attrgetter("end"), self._sounds),
            map(itemgetter(0), chain(self._checks, *self._timed.values())),
        )
        is_halved = any(sound.gate and sound.gate != 1 for sound in self._sounds)
        when, resolution = self._conductor.beats(times, 1 + is_halved)
        self._sounds.clear()
        voices = tuple(
            self._voices[part]._replace(
                notes=_notes(lines.pop(part), when),
                controls=_moved(self._timed[part, "controls"], when),
                events=_moved(self._timed[part, "events"], when),
                explicit=part in self._named or self._voices[part].explicit,
            )
            for part in sorted(self._voices, key=itemgetter(0))
        )
        own = {field: _moved(x, when) for (part, field), x in self._timed.items() if not part}
        score = self._conductor.heading(when, resolution, pace)
        score = score._replace(voices=voices, length=when(length), title=self._title, **own)
        return score, [check._replace(tick=when(check.tick)) for check in self._checks]


def _settings(phrase: Borrowed, outer: Setting) -> list[tuple[int, Setting]]:
    """List a phrase's settings by the folded tick from which each holds, and lastly its length.

    Directives replace the metre and key in which it opens, and its tempos keep their proportions.
    """
    score, folded = phrase
    changes: defaultdict[int, dict[str, Any]] = defaultdict(dict)
    changes[0] = {"metre": outer.metre or score.metre, "key": outer.key or score.key}
    for tick, tempo in folded_tempos(score, folded).items():
        changes[tick]["tempo"] = Fraction(outer.tempo * tempo, score.tempo)
    for field, values in (("metre", folded.metres), ("key", folded.keys)):
        for tick, value in values:
            changes[tick][field] = value
    settings = []
    for tick in sorted(changes):
        if tick < folded.length:
            settings.append((tick, outer := outer._replace(**changes[tick])))
    return [*settings, (folded.length, outer)]


def _notes(line: list[Sound], when: Callable[[int], int]) -> tuple[Note, ...]:
    """Use up a line, so that its sounds and its notes are not all in memory together."""
    notes = []
    line.sort(key=attrgetter("start"))
    line.reverse()
    while line:
        sound = line.pop()
        start = when(sound.start)
        duration = (when(sound.end) - start) // (sound.gate.denominator if sound.gate else 1)
        notes.append(Note(start, duration, sound.pitch, sound.velocity, sound.style, sound.written))
    return tuple(notes)


def _moved(items: Iterable[Any], when: Callable[[int], int]) -> tuple[Any, ...]:
    return tuple(item._replace(time=when(item.time)) for item in sorted(items, key=itemgetter(0)))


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
