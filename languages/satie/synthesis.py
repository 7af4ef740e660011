"""Ask the solver for a piece, and trust it only after the evaluator has agreed."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ...synth.errors import TuttiError, plural, quote
from ...synth.limits import check_notes
from ...synth.midi.general_midi import pitch_name
from ...synth.score import Score
from ..common.errors import AnswerIsNo, located
from ..host import Host
from .evaluator import Size, count_instances
from .piece import Pitches, write_piece
from .program import Program
from .solver.process import Outcome, Task, solver_for
from .values import PITCHES
from .verdict import Verdict, cite, judge
from .warnings import idle_rules

TIME_LIMIT = 10.0  # seconds


class Take(NamedTuple):
    pitches: Pitches
    score: Score
    text: str
    preferences: str | None


def _pitches(line: Score) -> list[int]:
    return [note.pitch for note in line.voices[0].notes]


def steps_of(program: Program, given: Mapping[str, Score]) -> int | None:
    """Return the length that holds: that of the given voices, or else the declared one."""
    for line in given.values():
        return line.note_count
    return program.length.steps if program.length else None


def rehearse(program: Program, size: Size, host: Host) -> None:
    """Raise the errors, and warn of the dropped rules, that any notes at all would show."""
    for warning in idle_rules(judge(program, [[0] * size.steps] * size.voices)):
        host.warn(warning)


class Synthesis:
    def __init__(
        self,
        host: Host,
        program: Program,
        title: str,
        given: Mapping[str, Score],
        steps: int | None,
    ) -> None:
        """`title` names the rules in an answer; each given voice is a single line."""
        self._host, self._program, self._title, self._given = host, program, title, given
        if program.voices is None:
            hint = "add a statement such as `DECLARE VOICES: upper, lower`"
            raise TuttiError(f"{title} declares no voices, so no piece can be made", hint)
        if steps is None:
            hint = "add a statement such as `DECLARE LENGTH: 8`"
            raise TuttiError(f"{title} declares no length, so no piece can be made", hint)
        self._size = Size(len(program.voices.names), steps)
        with located(program.voices.span):
            check_notes(self._size.voices * steps)
        count_instances(program.rules, self._size)

    def take(self, heard: Sequence[Pitches], seconds: float) -> Take:
        """Find the best piece that is not among those heard."""
        fresh: list[Verdict] = []

        def work() -> str:
            pitches = self._solve(heard, seconds)
            fresh.append(judge(self._program, pitches))
            if not self._obeys(pitches, fresh[0]):
                raise RuntimeError("the solver's piece breaks a rule")
            return json.dumps(pitches, separators=(",", ":"))

        pitches = self._read(self._host.recall(work))
        verdict = fresh[0] if fresh else judge(self._program, pitches)
        if not self._obeys(pitches, verdict):
            raise _stale()
        names = self._program.voice_names(self._size.voices)
        lines = [
            f"voice {number}:" + "".join(f" {pitch_name(pitch):>4}" for pitch in line)
            for number, line in enumerate(pitches)
        ]
        return Take(
            pitches,
            write_piece(pitches, names, next(iter(self._given.values()), None)),
            "\n".join(
                [f"specification in {self._title} is satisfied with below assignment", *lines]
            ),
            verdict.preferences(),
        )

    def _fixed(self) -> list[tuple[int, list[int]]]:
        numbers = self._program.voice_numbers
        return [(numbers[name], _pitches(line)) for name, line in self._given.items()]

    def _obeys(self, pitches: Pitches, verdict: Verdict) -> bool:
        return not verdict.broken and all(pitches[voice] == line for voice, line in self._fixed())

    def _read(self, stored: str) -> Pitches:
        try:
            pitches = [[range(PITCHES).index(p) for p in line] for line in json.loads(stored)]
        except (ValueError, TypeError, RecursionError):
            raise _stale() from None
        if [len(line) for line in pitches] != [self._size.steps] * self._size.voices:
            raise _stale()
        return pitches

    def _solve(self, heard: Sequence[Pitches], seconds: float) -> Pitches:
        size = self._size
        text = "\n".join(statement.span.text for statement in self._program.statements)
        task = Task(text, size, self._fixed())
        others = [
            [pitch for line in piece for pitch in line]
            for piece in heard
            if (len(piece), len(piece[0])) == size
        ]
        with solver_for(task) as solver:
            solver.ask(task, self._host.random.getrandbits(31), others)
            rehearse(self._program, size, self._host)
            outcome = solver.wait(seconds, partial(_show_progress, self._host))
        self._host.progress("")
        limit = f"the time limit of {seconds:g} s"
        if outcome.piece is None and not outcome.proved:
            hint = "there may still be one: `tutti synth --time-limit S` searches for longer"
            raise TuttiError(f"no piece was found within {limit}", hint)
        if outcome.piece is None:
            raise AnswerIsNo("\n".join(self._refusal(outcome.conflict, len(others))))
        if not outcome.proved:
            self._host.warn(TuttiError(f"this piece is not proved best: {limit} was reached"))
        starts = range(0, len(outcome.piece), size.steps)
        return [outcome.piece[start : start + size.steps] for start in starts]

    def _refusal(self, conflict: list[int] | None, heard: int) -> list[str]:
        if conflict is None and heard:
            return [f"specification in {self._title} has no other piece than the {heard} so far"]
        lines = [f"specification in {self._title} is not satisfiable"]
        if conflict is None:
            return [*lines, "the time was up before the rules that conflict were found"]
        rules, voices = self._program.rules, list(self._given)
        together = (
            f"these {len(conflict)} conflict:" if conflict[1:] else "no piece obeys this rule:"
        )
        lines.append(together)
        for number in conflict:
            if number < len(rules):
                lines += cite(rules[number])
            else:
                name = voices[number - len(rules)]
                notes = plural(self._size.steps, "note")
                lines.append(f"the {notes} given to {quote(name)}")
        return lines


def _stale() -> TuttiError:
    hint = "delete the `#:` line above this entry, and it will be solved afresh"
    return TuttiError("the piece that is stored with this entry does not fit the rules", hint)


def _show_progress(host: Host, outcome: Outcome, elapsed: float) -> None:
    if outcome.piece is None:
        doing = "there is no piece; finding out why" if outcome.proved else "looking for a piece"
    else:
        doing = (
            "found a best piece" if outcome.proved else "found a piece; looking for a better one"
        )
    host.progress(f"{doing}  {elapsed:.1f} s")
