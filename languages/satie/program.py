"""A program whose statements have been typed, and whose names have been resolved."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ...synth.errors import quote, suggest
from ...synth.limits import check_nesting, check_notes
from ...synth.pitch import key_name
from ..common.errors import SourceError, located
from ..common.source import Source
from . import tree
from .inference import Definition, Inference, Scope, Variable
from .types import BOOLEAN, TIMESTEP, VOICE, Type, Unknown, is_known, layers, resolve
from .words import COUNT

# Each stage recurses once for each operator of a flat run, and only from Python into Python.
FRAMES = 50_000_000


class Rule(NamedTuple):
    statement: tree.Rule
    variables: tuple[Variable, ...]  # each of a scalar type
    scope: Scope
    step: str | None  # the unit that was last declared before it


class Program(NamedTuple):
    statements: tuple[tree.Statement, ...]  # with no `INCLUDE:` left
    scope: Scope
    constants: tuple[Definition, ...]  # also those that a later one hides
    rules: tuple[Rule, ...]
    voices: tree.Voices | None  # the first declaration
    length: tree.Length | None
    voice_numbers: dict[str, int]
    key: tree.Tonality | None = None
    units: tuple[str, ...] = ()  # of each `DECLARE STEP:`
    operators: frozenset[str] = frozenset()  # those that it uses

    @property
    def step(self) -> str:
        """The unit of the piece's own steps, and of the rules before the first declaration."""
        return self.units[0] if self.units else COUNT

    @property
    def has_key(self) -> bool:
        return self.key is not None or not self.operators.isdisjoint(("key-of", "mode-of"))

    def essence(self) -> str:
        """Return its text, with no `INCLUDE:` and no definition that the rules do without."""
        needed: set[Definition] = set()
        waiting = [rule.scope for rule in self.rules]
        while waiting:
            for definition in (each for names in waiting.pop() for each in names.values()):
                if definition not in needed:
                    needed.add(definition)
                    waiting.append(definition.scope)
        places = {definition.name.span for definition in needed}
        return "\n".join(
            statement.span.text
            for statement in self.statements
            if not isinstance(statement, tree.Define) or statement.name.span in places
        )

    def voice_names(self, count: int) -> list[str]:
        if self.voices:
            return [name.text for name in self.voices.names]
        return [f"voice {number}" for number in range(count)]


def _given(name: tree.Name, of: str, body: tree.Expression) -> Definition:
    return Definition(name, {}, of, body, Scope({}, {}))


_NOWHERE = Source("").whole()
_STEPS = {
    "start": _given(tree.Name("start", _NOWHERE), TIMESTEP, tree.Literal(TIMESTEP, 0, _NOWHERE)),
    "end": _given(tree.Name("end", _NOWHERE), TIMESTEP, tree.LastStep(_NOWHERE)),
}
EMPTY = Program((), Scope(_STEPS, {}), (), (), None, None, {})


def extend(program: Program, statements: Iterable[tree.Statement]) -> Program:
    """Return the program with further statements at its end."""
    statements = tuple(statements)
    scope = Scope(dict(program.scope.constants), dict(program.scope.functions))
    constants, rules = list(program.constants), list(program.rules)
    voices, length, numbers = program.voices, program.length, dict(program.voice_numbers)
    key, units, operators = program.key, list(program.units), set(program.operators)
    for statement in statements:
        match statement:
            case tree.Voices(names, span):
                _check_distinct(names, "voice")
                voices = voices or statement
                if len(names) != len(voices.names):
                    raise _redeclared("number of voices", len(voices.names), voices, statement)
                for number, name in enumerate(names):
                    numbers[name.text] = number
                    scope.constants[name.text] = _given(
                        name, VOICE, tree.Literal(VOICE, number, span)
                    )
            case tree.Length(steps, span):
                with located(span):
                    check_notes(steps)
                if steps < 1:
                    raise SourceError("a piece has a length of at least 1", span)
                length = length or statement
                if steps != length.steps:
                    raise _redeclared("length", length.steps, length, statement)
            case tree.Tonality():
                key = key or statement
                if statement.key != key.key:
                    raise _redeclared("key", key_name(key.key), key, statement)
            case tree.Step(unit):
                units.append(unit)
            case tree.Define(name, parameters):
                definition = _define(statement, scope, operators)
                (scope.functions if parameters else scope.constants)[name.text] = definition
                if not parameters:
                    constants.append(definition)
            case tree.Rule():
                rules.append(_rule(statement, scope, operators, units[-1] if units else None))
    everything = program.statements + statements
    return Program(
        everything,
        scope,
        tuple(constants),
        tuple(rules),
        voices,
        length,
        numbers,
        key,
        tuple(units),
        frozenset(operators),
    )


def _check_distinct(names: list[tree.Name], what: str) -> None:
    seen = set()
    for name in names:
        if name.text in seen:
            raise SourceError(f"the {what} {quote(name.text)} is named twice", name.span)
        seen.add(name.text)


def _redeclared(
    what: str, value: object, first: tree.Statement, again: tree.Statement
) -> SourceError:
    place = f"{first.span.source.name}:{first.span.line}"
    hint = "at the prompt, `:rules` lists the statements and `:drop N` removes one"
    return SourceError(
        f"the {what} is already declared as {value}, at {place}",
        again.span,
        None if again.span.source.path else hint,
    )


def _define(statement: tree.Define, scope: Scope, operators: set[str]) -> Definition:
    _check_distinct([name for name, _ in statement.parameters], "parameter")
    parameters: dict[str, Type] = {
        name.text: annotation or Unknown() for name, annotation in statement.parameters
    }
    inference = Inference(scope, parameters, operators)
    result = inference.infer(statement.body)
    for name, _ in inference.free.values():
        hint = _near(name.text, [*scope.constants, *parameters])
        raise SourceError(
            f"nothing is called {quote(name.text)}",
            name.span,
            hint or "a `DEFINE:` cannot have a free variable; make it a parameter",
        )
    inference.finish()
    for name, _ in statement.parameters:
        with located(name.span):
            check_nesting(len(layers(parameters[name.text])) - 1)
        if not is_known(parameters[name.text]):
            hint = f"write a type after it, as in {quote(name.text + ' Pitch')}"
            raise SourceError(f"the type of {quote(name.text)} cannot be told", name.span, hint)
    return Definition(statement.name, parameters, result, statement.body, inference.used)


def _rule(statement: tree.Rule, scope: Scope, operators: set[str], step: str | None) -> Rule:
    inference = Inference(scope, {}, operators)
    inference.expect(statement.body, BOOLEAN, "a rule")
    inference.finish()
    variables = tuple(Variable(name, resolve(of)) for name, of in inference.free.values())
    if faulty := [variable for variable in variables if not isinstance(variable.type, str)]:
        raise _cannot_be_free(faulty, scope)
    return Rule(statement, variables, inference.used, step)


def _cannot_be_free(faulty: list[Variable], scope: Scope) -> SourceError:
    """Blame the variable that is most likely a slip; one slip leaves others untyped too."""
    name, of = max(
        faulty, key=lambda each: (not isinstance(each.type, Unknown), len(each.name.text))
    )
    fault = "its type cannot be told" if isinstance(of, Unknown) else "it is a sequence"
    return SourceError(
        f"nothing is called {quote(name.text)}, and it cannot be a free variable: {fault}",
        name.span,
        _near(name.text, scope.constants),
    )


def _near(word: str, known: Collection[str]) -> str | None:
    return suggest(word, known) or library_hint(word, known)


def library_hint(word: str, known: Collection[str]) -> str | None:
    """Advise on an unknown word that is shaped like a name in the library."""
    if not re.fullmatch(r"[A-G][#b]?[0-9]*|(iv|sc|ch)_\w+", word):
        return None
    if all(name in known for name in ("C4", "iv_oct", "sc_major", "ch_maj")):
        return "the library has no such name"
    return "the library's names are known only after `INCLUDE: stdlib.rules`"
