"""Bud as the shell sees it."""

from contextlib import suppress

from ...synth.arrange import gather
from ...synth.errors import TuttiError, plural, quote
from ...synth.files import user_path
from ...synth.limits import check_notes
from ...synth.score import Music, Score
from ..api import Language, Mode, Names
from ..common.errors import Quit, SourceError, UnfinishedError, located
from ..common.grammar import Token
from ..common.source import Source
from ..host import Host
from .builder import BUILDS, Builder, number
from .lexer import FORMS, tokenize
from .monoid import Monoid
from .parser import parse
from .pattern import Pattern, Rule
from .state import State, describe
from .to_score import Context, perform
from .tree import Argument, Instruction
from .usage import USAGES, summary, usage_line
from .words import MONOIDS, SHAPES, SHARED, claim, comment_end

_OCTAVE = 12
# What a newcomer to the shell may type, not knowing that it is Bud.
_MISTAKEN = {
    "help": "these are Bud's instructions; `:help` explains the shell",
    "tempo": "this sets Bud's tempo alone, in atoms a minute; `:tempo` sets that of all music",
    "root": "this sets the root of Bud's patterns alone",
    "scale": "this sets the scale of Bud's patterns alone",
    "sounds": "this sets the sounds of Bud's patterns alone; `:instrument` sets any phrase's",
    "show": "this is Bud's state; `:browse` lists every language's names",
}


class Bud(Language[State]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._state = State(Context(), {}, {})
        self._phrases: dict[str, tuple[Pattern, Context, Score]] = {}  # asked for at every change

    def parse(self, source: Source) -> list[Instruction]:
        """Read an entry as a program; failing that, in the free layout if that is in force."""
        try:
            return parse(source)
        except SourceError as error:
            if self._state.free:
                try:
                    return parse(source, free=True)
                except UnfinishedError:
                    raise
                except SourceError:
                    pass
            raise error

    def unfinished(self, source: Source) -> bool:
        """A 2023 literal or scale that is still short goes on too, until an empty line."""
        try:
            program = self.parse(source)
        except TuttiError as error:
            return isinstance(error, UnfinishedError)
        if not program or not source.code.rpartition("\n")[2].strip():
            return False
        keyword, values = program[-1].keyword, [a.value for a in program[-1].arguments]
        if keyword == "multi-pattern":
            return len(values[-1]) < len(values[1])
        return keyword == "scale" and sum(values) < _OCTAVE

    def may_go_on(self, entry: Source, line: str) -> bool:
        return not claim(line).is_made and not line.lstrip().startswith("{")

    def comment_end(self, code: str) -> int | None:
        return comment_end(code, code.index("{")) if code.lstrip().startswith("{") else 0

    def names_in(self, source: Source) -> Names:
        own, unknown, bound = set(), set(), set()
        for keyword, arguments, _, _ in self.parse(source):
            for name in (argument.value for argument in _uses(keyword, arguments)):
                if not isinstance(name, str) or name in bound:
                    continue
                if name in self._state.patterns or name in self._state.rules:
                    own.add(name)
                elif keyword in BUILDS or not self.host.has_phrase(name):
                    unknown.add(name)
            if keyword in BUILDS:
                bound.add(arguments[0].value)
        return Names(frozenset(own), frozenset(unknown))

    def evaluate(self, source: Source, mode: Mode) -> None:
        program = parse(source) if mode is Mode.LOAD else self.parse(source)
        if mode is Mode.ENTRY and [instruction.keyword for instruction in program] == ["quit"]:
            raise Quit
        before, notes = self._state, 0
        for instruction in program:
            keyword, arguments, span, _ = instruction
            if keyword == "quit":
                break
            with located(span):
                if keyword == "play":
                    music = self._music(arguments[0])
                    if mode is Mode.RENDER and isinstance(music, Score):
                        notes += music.note_count + len(music.voices)
                        check_notes(notes)
                    self.host.play(music)
                elif keyword == "write":
                    self._write(arguments, source, mode)
                elif keyword in ("show", "help"):
                    for line in describe(self._state) if keyword == "show" else summary():
                        self.host.print(line)
                else:
                    if self._state is before:  # snapshots keep the old tables
                        tables = dict(before.patterns), dict(before.rules)
                        self._state = State(before.context, *tables, before.free)
                    self._change(instruction)
        if len(program) == 1 and program[0].keyword in _MISTAKEN and self.host.is_guest:
            self.host.notice(_MISTAKEN[program[0].keyword])

    def _change(self, instruction: Instruction) -> None:
        keyword, arguments, _, free = instruction
        context, patterns, rules, was_free = self._state
        if keyword in BUILDS:
            name = arguments[0].value
            value = BUILDS[keyword](Builder(self._state, self.host), *arguments[1:])
            if isinstance(value, Rule):
                rules.pop(name, None)
                rules[name] = value
            else:
                context.monoid.check(value.extremes, quote(name))
                patterns.pop(name, None)
                patterns[name] = value
                self.host.define(name)
        else:
            context = self._set(keyword.removeprefix("set_"), arguments)
        self._state = State(context, patterns, rules, free or (was_free and keyword in SHARED))

    def _set(self, setting: str, arguments: list[Argument]) -> Context:
        context = self._state.context
        if setting == "root":
            return context._replace(root=number(arguments[0], "the root", 0, 127))
        if setting == "tempo":
            return context._replace(tempo=number(arguments[0], "the tempo", 1))
        if setting == "sounds":
            return context._replace(sounds=tuple(number(a, "a sound", 0, 127) for a in arguments))
        if setting == "monoid":
            return context._replace(monoid=self._monoid(arguments))
        scale = tuple(number(step, "a step", 1, _OCTAVE) for step in arguments)
        if sum(scale) != _OCTAVE:
            raise TuttiError(f"the steps of a scale sum to {_OCTAVE} semitones, not {sum(scale):,}")
        return context._replace(scale=scale)

    def _monoid(self, arguments: list[Argument]) -> Monoid:
        monoid = Monoid(*(argument.value for argument in arguments))
        if monoid.modular:
            number(arguments[1], "the modulus", 1)
        for name, pattern in self._state.patterns.items():
            monoid.check(pattern.extremes, quote(name))
        for name, rule in self._state.rules.items():
            monoid.check(rule.pattern.extremes, f"the rule {quote(name)}")
        return monoid

    def _music(self, name: Argument) -> Music:
        with located(name.span):
            music = self.host.phrase(name.value)
            if music is not None:
                return music
            pattern = Builder(self._state, self.host).find(name, playing=True)
            return perform(pattern, name.value, self._state.context)

    def _write(self, arguments: list[Argument], source: Source, mode: Mode) -> None:
        from .export import write

        score = gather(self._music(arguments[-1]))
        if len(arguments) > 1:
            # A closing `/` would be lost if the path were made before it has its ending.
            stem = str(user_path(f"{arguments[0].value}_"))[:-1]
        elif source.path and mode is not Mode.ENTRY:
            stem = str(source.path.with_suffix(""))
        else:
            stem = "untitled"
        write(self.host, score, stem, numbered=len(arguments) == 1)

    def snapshot(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        self._state = state

    def names(self) -> dict[str, str]:
        names = {name: _measures(pattern) for name, pattern in self._state.patterns.items()}
        for name, rule in self._state.rules.items():
            role = f"rule for the colour {rule.output}"
            names[name] = f"{names[name]}; {role}" if name in names else role
        return names

    def phrase(self, name: str) -> Score | None:
        pattern = self._state.patterns.get(name)
        if pattern is None:
            return None
        known, context = self._phrases.get(name), self._state.context
        if known is None or known[0] is not pattern or known[1] != context:
            known = self._phrases[name] = pattern, context, perform(pattern, name, context)
        return known[2]

    def settings(self) -> Context:
        return self._state.context._replace(monoid=Monoid())

    def explain(self, word: str) -> str | None:
        return usage_line(word) if word in USAGES else None

    def express(self, score: Score, name: str) -> str:
        from .to_source import print_score

        return print_score(score, name, self._state.context)

    def completions(self, before: str) -> list[str]:
        tokens = self._being_typed(before)
        place = len(tokens) - (not before[-1:].isspace())  # of the argument, counted from 1
        kind = tokens[0].type if tokens else None
        if kind == "MONOID" and place == 1:
            return list(MONOIDS)
        if kind in ("GENERATE", "TEMPORIZE", "ADORN", "MOBIUSATE") and place == 2:
            return list(SHAPES)
        if (kind in ("COLORIZE", "MONO_COLORIZE") and place > 1) or (kind, place) == (
            "GENERATE",
            4,
        ):
            rules = self._state.rules.values()
            return sorted({colour for rule in rules for colour in (rule.output, *rule.inputs)})
        return []

    def usage(self, before: str) -> str | None:
        tokens = self._being_typed(before)
        return usage_line(tokens[0].text) if tokens else None

    def _being_typed(self, before: str) -> list[Token]:
        """Return the keyword and the arguments so far of the instruction that is still open."""
        tokens: list[Token] = []
        with suppress(TuttiError):
            for token in tokenize(Source(before)):
                if token.type in FORMS:
                    tokens = []
                if token.type != "END":
                    tokens.append(token)
        if (
            tokens
            and not tokens[0].data
            and "\n" in tokens[0].span.source.code[tokens[-1].span.end :]
        ):
            return []
        return tokens


def _measures(pattern: Pattern) -> str:
    return f"{plural(pattern.multiplicity, 'voice')} of {plural(pattern.length, 'atom')}"


def _uses(keyword: str, arguments: list[Argument]) -> list[Argument]:
    """Return the arguments that may name a pattern or a rule, and are no shape or colour."""
    if keyword not in BUILDS:
        return arguments[-1:] if keyword in ("play", "write") else []
    if keyword.endswith("colorize"):
        return arguments[1:2]
    if keyword == "generate":
        return arguments[4:]
    return arguments[2:] if "SHAPE" in USAGES[keyword].arguments else arguments[1:]
