"""Satie as the shell sees it: statements that add up, voices that are given, and takes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

from ...synth.errors import TuttiError, plural, quote, suggest
from ...synth.score import Key, Score
from ..api import Language, Mode
from ..common.errors import SourceError
from ..common.recursion import recursion_room
from ..common.source import Source
from ..host import Host
from . import tree
from .evaluator import Size, count_instances
from .faults import one_line
from .harmony.phrases import top_line
from .includes import SATB, Includer, is_harmony, library_names
from .inference import Definition
from .mending import Mended, mend
from .parser import parse
from .piece import Pitches, single_lines
from .program import EMPTY, FRAMES, Program, extend
from .report import Report, piece_for
from .synthesis import TIME_LIMIT, Brief, Synthesis, Take, draft_for, key_for, length_of
from .types import spell
from .verdict import judge
from .warnings import different_rhythms, falling_intervals, idle_rules, mistyped_names
from .words import BEAT, COUNT, HEADS, NOTE, TYPES

_TYPED = "the shell"
_INCLUDE_SATB = Source(f"INCLUDE: {SATB}")
_MOST_REHEARSED = 20_000  # instances; an entry with more is first evaluated when it is used


class Written(NamedTuple):
    """A statement as `:rules` lists it, and what it stands for: itself, or an included file's."""

    statement: tree.Statement
    meaning: list[tree.Statement]


class State(NamedTuple):
    written: tuple[Written, ...]
    program: Program
    title: str  # what an answer calls the rules
    given: dict[str, Score]  # each a single line
    takes: tuple[Pitches, ...]  # since the last that was asked for afresh
    take_name: str | None
    key: Key | None = None
    chords: tuple[str, ...] = ()
    tune: Score | None = None  # that the takes harmonise, beside whatever the statements are for

    @property
    def brief(self) -> Brief:
        return Brief(self.given, self.key, self.chords)


class Satie(Language[State]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._state = State((), EMPTY, _TYPED, {}, (), None)

    def parse(self, source: Source) -> list[tree.Statement]:
        return parse(source)

    def evaluate(self, source: Source, mode: Mode) -> None:
        if mode is Mode.LOAD:
            self._load(source)
            return
        before = self._state
        self._add(source)
        if mode is Mode.ENTRY:
            self._rehearse(before.program)
            return
        if not before.written:
            self._state = self._state._replace(title=source.name)
        take = self.solve()
        if mode is not Mode.RENDER:
            self.host.print(take.text)
        if take.key_line:
            self.host.notice(take.key_line)
        self.host.play(take.score)

    def review(self, source: Source) -> None:
        self._add(source)

    def _load(self, source: Source) -> None:
        self._state = self._state._replace(written=(), program=EMPTY, title=source.name)
        self._add(source)
        self._free_lost_voices()

    def _add(self, source: Source) -> None:
        old, includer = self._state, Includer(self.host, source)
        with recursion_room(FRAMES):
            written = tuple(Written(each, includer.expand(each)) for each in parse(source))
            program = extend(old.program, _statements(written))
        self._warn(mistyped_names(program.rules[len(old.program.rules) :], program))
        self._state = old._replace(written=old.written + written, program=program)

    def _rehearse(self, before: Program) -> None:
        """Evaluate the new statements, if the size is known, so that a fault shows at once."""
        program, brief = self._state.program, self._state.brief
        steps = length_of(program, brief)
        if program.voices is None or steps is None:
            return
        size = Size(len(program.voices.names), steps)
        new = program._replace(
            constants=program.constants[len(before.constants) :],
            rules=program.rules[len(before.rules) :],
        )
        if max(count_instances(new.rules, lambda _: size), size.voices * steps) <= _MOST_REHEARSED:
            with recursion_room(FRAMES):
                self._warn(idle_rules(judge(new, draft_for(program, brief, steps))))

    def _warn(self, warnings: Iterable[TuttiError]) -> None:
        for warning in warnings:
            self.host.warn(warning)

    def _free_lost_voices(self) -> None:
        state = self._state
        kept = {name: v for name, v in state.given.items() if name in state.program.voice_numbers}
        for name in [name for name in state.given if name not in kept]:
            self.host.warn(
                TuttiError(f"{quote(name)} is no longer a voice, so it is no longer given")
            )
        self._state = state._replace(given=kept)

    def listing(self) -> list[str]:
        """List the statements by the numbers that `drop` takes, and then the given voices."""
        state = self._state
        width = len(str(len(state.written)))
        lines = [
            f"{n:{width}}  {one_line(w.statement.span)}" for n, w in enumerate(state.written, 1)
        ]
        given = state.given.items()
        lines += [f"{name} is given: {plural(line.note_count, 'note')}" for name, line in given]
        return lines + [f"the chords are {' '.join(state.chords)}"] * bool(state.chords)

    def drop(self, number: int) -> str:
        """Remove a statement, counted from 1, unless another needs it. Return its text."""
        state = self._state
        if not 1 <= number <= len(state.written):
            count = plural(len(state.written), "statement")
            raise TuttiError(f"there is no statement {number}", f"`:rules` lists the {count}")
        written = state.written[: number - 1] + state.written[number:]
        # Without its definition a name would become a free variable, and mean something else.
        free = {variable.name.span for rule in state.program.rules for variable in rule.variables}
        try:
            with recursion_room(FRAMES):
                program = extend(EMPTY, _statements(written))
            for name, _ in (variable for rule in program.rules for variable in rule.variables):
                if name.span not in free:
                    raise SourceError(f"{quote(name.text)} would be a free variable", name.span)
        except SourceError as error:
            message = f"statement {number} cannot be dropped, because this one needs it"
            raise SourceError(message, error.span, f"without it, {error.message}") from None
        self._state = state._replace(written=written, program=program)
        self._free_lost_voices()
        return one_line(state.written[number - 1].statement.span)

    def give(self, voice: str, score: Score | None, name: str = "") -> None:
        """Fix a voice to some music, which messages call `name`, or else set it free."""
        state, numbers = self._state, self._state.program.voice_numbers
        if voice not in numbers:
            known = f"the voices are {quote(', '.join(numbers))}" if numbers else "none is declared"
            raise TuttiError(f"no voice is called {quote(voice)}", suggest(voice, numbers) or known)
        given = {other: v for other, v in state.given.items() if numbers[other] != numbers[voice]}
        if score is not None:
            line = self._line(voice, score, name)
            for other, its in given.items():
                if state.program.step == COUNT and its.note_count != line.note_count:
                    raise TuttiError(
                        f"{quote(name, 200)} has {plural(line.note_count, 'note')}, "
                        f"but {quote(other)} is given {its.note_count:,}",
                        "all voices have the same number of notes",
                    )
            given[voice] = line
        self._state = state._replace(given=given)

    def _line(self, voice: str, score: Score, name: str) -> Score:
        """Pick the voice's own line out of a piece for all the voices, or else the first line."""
        program = self._state.program
        if program.step == BEAT and program.voice_numbers[voice] == 0:
            score = score._replace(voices=tuple(map(top_line, score.voices)))
        lines = single_lines(score, name)
        whole = program.voices is not None and len(lines) == len(program.voices.names)
        if len(lines) > 1 and not whole:
            message = f"{quote(name, 200)} has {len(lines)} voices; {quote(voice)} takes the first"
            self.host.warn(TuttiError(message))
        return score._replace(voices=(lines[program.voice_numbers[voice] if whole else 0],))

    def set_key(self, key: Key | None) -> None:
        """Overrule the declared key, and the music's own."""
        self._state = self._state._replace(key=key)

    def stated_key(self) -> Key | None:
        return key_for(self._state.program, self._state.brief)

    def set_chords(self, chords: Sequence[str]) -> None:
        """Fix the harmony, a chord to a step; with none, set it free."""
        self._state = self._state._replace(chords=tuple(chords))

    def adopt_satb(self) -> bool:
        """Include `satb.rules` if there are no rules or voices yet, and tell whether it was."""
        if self._state.program.rules or self._state.program.voices:
            return False
        self._add(_INCLUDE_SATB)
        self._state = self._state._replace(title=SATB)
        return True

    def harmonise(self, name: str, tune: Score, called: str) -> Take:
        """Set a tune, which messages know as `called`. The rules and given voices stay."""
        self._state = self._state._replace(takes=(), take_name=name, tune=None)
        with self._in_four_parts():
            line = self._line("soprano", tune, called)
        self._state = self._state._replace(tune=line)
        return self._next_take()

    @contextmanager
    def _in_four_parts(self) -> Iterator[None]:
        """Give the tune to the soprano, under `satb.rules` unless the rules are like them."""
        own = self._state
        try:
            if not is_harmony(own.program):
                key = self.stated_key()
                self._state = own._replace(written=(), program=EMPTY, given={}, key=key)
                self.adopt_satb()
            if own.tune:
                self.give("soprano", own.tune)
            yield
        finally:
            self._state = own._replace(takes=self._state.takes)

    def _next_take(self) -> Take:
        with self._in_four_parts() if self._state.tune else nullcontext():
            return self._take(None, TIME_LIMIT)

    def solve(
        self, name: str | None = None, *, length: int | None = None, seconds: float = TIME_LIMIT
    ) -> Take:
        """Find a best piece; `name` is kept for further takes. A given voice's length wins."""
        self._state = self._state._replace(takes=(), take_name=name, tune=None)
        return self._take(length, seconds)

    def solve_again(self) -> Take:
        """Find the best piece that has not been a take since `solve`."""
        if not self._state.takes:
            raise TuttiError("nothing has been solved yet", "`:synth` finds the first take")
        return self._next_take()

    def _take(self, length: int | None, seconds: float) -> Take:
        state = self._state
        steps = length_of(state.program, state.brief)
        if length is not None and state.given and length != steps:
            raise TuttiError(f"the length is {length}, but the given voice has {steps} notes")
        with recursion_room(FRAMES):
            synthesis = Synthesis(
                self.host, state.program, state.title, state.brief, length or steps
            )
            take = synthesis.take(state.takes, seconds)
        self._state = state._replace(takes=(*state.takes, synthesis.steps_of(take)))
        return take

    def check(self, score: Score, name: str, *, align: bool = False, every: bool = False) -> Report:
        """Judge music, which the answer calls `name`; list `every` place, or the first few."""
        state, program = self._state, self._state.program
        piece = piece_for(program, state.brief, score, name, align=align)
        self._warn(different_rhythms(piece, name))
        with recursion_room(FRAMES):
            report = Report(program, state.title, piece, name, every=every)
            self._warn(idle_rules(report.verdict))
            self._warn(falling_intervals(program, piece, report.verdict))
        return report

    def mend(
        self, score: Score, name: str, *, align: bool = False, seconds: float = TIME_LIMIT
    ) -> Mended:
        """Change as few notes of some music as will make it pass."""
        state = self._state
        piece = piece_for(state.program, state.brief, score, name, align=align)
        self._warn(different_rhythms(piece, name))
        with recursion_room(FRAMES):
            return mend(self.host, state.program, state.title, piece, seconds)

    def snapshot(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        self._state = state

    def _definitions(self) -> Iterable[Definition]:
        scope = self._state.program.scope
        return [*scope.constants.values(), *scope.functions.values()]

    def names(self) -> dict[str, str]:
        library = set(library_names())
        return {
            definition.name.text: _signature(definition)
            for definition in self._definitions()
            if definition.name.span.text and definition.name.span.source.name not in library
        }

    def phrase(self, name: str) -> None:
        """Return nothing: a Satie value is never music, and the shell keeps the solved pieces."""

    def completions(self, before: str) -> list[str]:
        if re.search(r"INCLUDE:\s*\S*$", before):
            return library_names()
        if re.search(r"DECLARE STEP:\s*\w*$", before):
            return [BEAT, NOTE]
        if re.search(r"DECLARE KEY:\s*\S+\s+\w*$", before):
            return ["major", "minor"]
        return [*TYPES, *(definition.name.text for definition in self._definitions())]

    def arguments(self, place: str) -> dict[str, str]:
        return dict.fromkeys(self._state.program.voice_numbers if place == "VOICE" else (), "Voice")

    def usage(self, before: str) -> str | None:
        functions = self._state.program.scope.functions
        calls: list[str] = []
        for name, bracket in re.findall(r"([\w#]*)([()])", before[-2000:]):
            calls = [*calls, name] if bracket == "(" else calls[:-1]
        for name in reversed(calls):
            if name in functions:
                return f"{name}{_signature(functions[name])}"
        from .reference import KEYWORDS

        head = max(HEADS, key=before.rfind)
        return "   ".join(KEYWORDS[head][:2]) if head in before else None

    def explain(self, word: str) -> str | None:
        from .reference import explain

        return explain(word)


def _statements(written: Iterable[Written]) -> list[tree.Statement]:
    return [statement for each in written for statement in each.meaning]


def _signature(definition: Definition) -> str:
    parameters = ", ".join(f"{name} {spell(of)}" for name, of in definition.parameters.items())
    return f"({parameters}) {spell(definition.type)}" if parameters else spell(definition.type)
