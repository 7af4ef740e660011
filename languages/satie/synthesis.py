"""Ask the solver for a piece, and trust it only after the evaluator has agreed."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from ...synth.errors import TuttiError, plural, quote
from ...synth.limits import check_notes
from ...synth.midi.general_midi import pitch_name
from ...synth.pitch import key_name
from ...synth.score import Key, Score
from ..common.errors import AnswerIsNo, located
from ..host import Host
from .answers import read_answer, stale, store_lines, store_score
from .draft import make_draft
from .evaluator import count_instances
from .faults import Inspector, cite
from .harmony.key import find_key
from .piece import Piece, Pitches, bar_and_beat, in_key
from .program import Program
from .solver.task import Flat, Terms
from .verdict import Verdict, judge
from .voicer import Voicer, voicer_for
from .warnings import idle_rules
from .words import BEAT

TIME_LIMIT = 10.0  # seconds of processor time

_USUAL_LENGTH = 8  # beats
_NOTES_BLAMED = 8


class Brief(NamedTuple):
    """What the user asks of a piece, beside the rules."""

    given: Mapping[str, Score]  # each a single line
    key: Key | None = None
    chords: tuple[str, ...] = ()


class Take(NamedTuple):
    piece: Piece
    score: Score
    text: str
    preferences: str | None
    key_line: str | None  # if the key matters


def key_for(program: Program, brief: Brief) -> Key | None:
    """Return the key that is stated, if any is."""
    return brief.key or (program.key.key if program.key else None)


def key_line(key: Key) -> str:
    return f"key: {key_name(key)}"


def length_of(program: Program, brief: Brief) -> int | None:
    """Return the length that holds: the given voices', or the chords', or the declared one."""
    for line in brief.given.values():
        return line.note_count
    if brief.chords:
        return len(brief.chords)
    return (
        program.length.steps if program.length else _USUAL_LENGTH if program.step == BEAT else None
    )


def draft_for(program: Program, brief: Brief, length: int) -> Piece:
    assert program.voices
    with located(program.voices.span):
        check_notes(len(program.voices.names) * length)
    given = {program.voice_numbers[name]: line for name, line in brief.given.items()}
    key = key_for(program, brief)
    if key is None and (program.has_key or brief.chords):
        key = find_key(given[min(given)] if given else Score(), brief.chords)
    return make_draft(program, given, length, key)


class Synthesis:
    def __init__(
        self, host: Host, program: Program, title: str, brief: Brief, length: int | None
    ) -> None:
        """`title` names the rules in an answer."""
        self._host, self._program, self._title, self._brief = host, program, title, brief
        if program.voices is None:
            hint = "add a statement such as `DECLARE VOICES: upper, lower`"
            raise TuttiError(f"{title} declares no voices, so no piece can be made", hint)
        if length is None:
            hint = "add a statement such as `DECLARE LENGTH: 8`"
            raise TuttiError(f"{title} declares no length, so no piece can be made", hint)
        self._given = {program.voice_numbers[name]: name for name in brief.given}
        self._draft = draft = draft_for(program, brief, length)
        self._verdicts: dict[str, tuple[Piece, Verdict]] = {}
        count_instances(program.rules, lambda unit: draft.layout(unit, program).size)

    def take(self, heard: Sequence[Pitches], seconds: float) -> Take:
        """Find the best piece that is not among those heard."""
        piece, verdict = self._judge(self._host.recall(lambda: self._work(heard, seconds)))
        if verdict.broken:
            raise stale()
        lines = [
            f"voice {number}:" + "".join(f" {pitch_name(pitch):>4}" for pitch in line)
            for number, line in enumerate(piece.lines)
        ]
        text = "\n".join(
            [f"specification in {self._title} is satisfied with below assignment", *lines]
        )
        if self._program.has_key or self._brief.key or self._brief.chords:
            score = in_key(piece.score, piece.key)
            return Take(piece, score, text, verdict.preferences(), key_line(piece.key))
        return Take(piece, piece.score, text, verdict.preferences(), None)

    def steps_of(self, take: Take) -> Pitches:
        """Return a take's pitches at the draft's steps, of which its ties may have joined some."""
        own, times = take.piece.steps.times, self._draft.steps.times
        if len(own) == len(times):
            return take.piece.pitches
        scale = take.piece.score.resolution // self._draft.score.resolution
        steps = [bisect_right(own, scale * time) - 1 for time in times]
        return [[line[step] for step in steps] for line in take.piece.pitches]

    def _judge(self, answer: str) -> tuple[Piece, Verdict]:
        if answer not in self._verdicts:
            piece = read_answer(answer, self._draft, self._given)
            self._verdicts[answer] = piece, judge(self._program, piece)
        return self._verdicts[answer]

    def _work(self, heard: Sequence[Pitches], seconds: float) -> str:
        with voicer_for(self._host, self._program, self._draft, seconds) as voicer:
            voicer.given, voicer.chords, voicer.heard = self._given, self._brief.chords, heard
            answer = self._harmonise(voicer) or store_lines(self._solve(voicer))
        _, verdict = self._judge(answer)
        if verdict.broken:
            raise RuntimeError("the solver's piece breaks a rule")
        for warning in idle_rules(verdict):
            self._host.warn(warning)
        return answer

    def _harmonise(self, voicer: Voicer) -> str | None:
        """Return a piece on planned chords, if that is called for and the rules allow one."""
        if self._program.step != BEAT and not voicer.chords:
            return None
        from .harmony.harmonise import harmonise

        try:
            score = harmonise(voicer)
        except AnswerIsNo as reason:
            raise AnswerIsNo(f"{self._no()}\n{reason.message}") from None
        if score is not None and not self._judge(answer := store_score(score))[1].broken:
            return answer
        if voicer.chords:
            chords = quote(" ".join(voicer.chords), 200)
            raise AnswerIsNo(f"{self._no()}\nno piece on the chords {chords} obeys its rules")
        return None

    def _solve(self, voicer: Voicer) -> Pitches:
        shape = list(map(len, self._draft.pitches))
        others = [self._flat(take) for take in voicer.heard if list(map(len, take)) == shape]
        outcome = voicer.ask(Terms(voicer.choices()), others)
        if outcome.piece is None:
            for warning in idle_rules(judge(self._program, self._draft)):
                self._host.warn(warning)
            if outcome.conflict is None and others:
                so_far = f"no other piece than the {len(others)} so far"
                raise AnswerIsNo(f"specification in {self._title} has {so_far}")
            reasons = blame(self._program, voicer, outcome.conflict, self._given)
            raise AnswerIsNo("\n".join([self._no(), *reasons]))
        if not outcome.proved:
            self._host.warn(
                TuttiError(f"this piece is not proved best: {voicer.limit} was reached")
            )
        return voicer.split(outcome.piece)

    def _flat(self, take: Pitches) -> Flat:
        lines = self._draft.lines
        for line, numbers, pitches in zip(lines, self._draft.steps.notes, take, strict=True):
            for number, pitch in zip(numbers, pitches, strict=True):
                line[number] = pitch
        return tuple(pitch for line in lines for pitch in line)

    def _no(self) -> str:
        return f"specification in {self._title} is not satisfiable"


def blame(
    program: Program, voicer: Voicer, conflict: list[int] | None, given: Mapping[int, str]
) -> Iterator[str]:
    """Yield lines that name the rules, and the given notes, that conflict."""
    if conflict is None:
        yield "the time was up before the rules that conflict were found"
        return
    rules = [program.rules[number] for number in conflict if number < len(program.rules)]
    notes = [number - len(program.rules) for number in conflict[len(rules) :]]
    voices = {
        voice: [note - voicer.firsts[voice] for note in own]
        for voice, own in groupby(notes, key=lambda note: bisect_right(voicer.firsts, note) - 1)
    }
    count = len(rules) + len(voices)
    yield f"these {count} conflict:" if count > 1 else "no piece obeys this rule:"
    for rule in rules:
        yield from cite(rule)
    inspector = Inspector(program, voicer.draft)
    for voice, numbers in voices.items():
        line = voicer.draft.score.voices[voice].notes
        yield f"the {plural(len(line), 'note')} given to {quote(given[voice])}"
        if len(numbers) <= _NOTES_BLAMED:
            which = " ".join(inspector.spell(line[number]) for number in numbers)
            where = bar_and_beat(voicer.draft.score, line[numbers[0]].start)
            place = f"note {numbers[0] + 1}"
            if numbers[1:]:
                place = f"notes {', '.join(str(number + 1) for number in numbers)}"
            yield f"  {place} ({where}): {which} cannot be set"
