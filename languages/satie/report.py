"""Check some music against the rules, and write the answer."""

from functools import cached_property

from ...synth.errors import plural, quote
from ...synth.score import Score
from ..common.errors import SourceError
from ..common.recursion import recursion_room
from .faults import Inspector
from .piece import Piece, in_key, read_piece
from .program import FRAMES, Program
from .synthesis import Brief, key_for, key_line, length_of
from .verdict import judge
from .words import COUNT, NOTE


def piece_for(program: Program, brief: Brief, score: Score, name: str, *, align: bool) -> Piece:
    """Read music as the rules take it, unless it is not of the size that they declare."""
    unit = NOTE if align and program.step == COUNT else program.step
    piece = read_piece(score, name, unit, key_for(program, brief))
    voices = len(piece.score.voices)
    if program.voices and voices != len(program.voices.names):
        declared = plural(len(program.voices.names), "voice")
        message = f"the rules are for {declared}, but {quote(name, 200)} has {voices}"
        raise SourceError(message, program.voices.span)
    steps = len(piece.steps.times)
    if (
        program.length
        and unit == COUNT
        and steps not in (program.length.steps, length_of(program, brief))
    ):
        raise SourceError(
            f"the rules are for a length of {program.length.steps}, "
            f"but {quote(name, 200)} has {plural(steps, 'step')}",
            program.length.span,
            "with `--align`, the music's length replaces the declared one",
        )
    return piece


class Report:
    def __init__(
        self, program: Program, title: str, piece: Piece, name: str, *, every: bool
    ) -> None:
        """`title` names the rules and `name` the music; it lists `every` place, or a few."""
        self.piece, self._program = piece, program
        self.verdict = verdict = judge(program, piece)
        self.passed = not verdict.broken
        self._inspector = Inspector(program, piece)
        answer = "satisfies" if self.passed else "does not satisfy"
        lines: list[str | None] = [f"music in {name} {answer} specification in {title}"]
        for tally in verdict.broken:
            lines += self._inspector.explain(tally, every=every)
        lines += [key_line(piece.key) if program.has_key else None, verdict.preferences()]
        self.text = "\n".join(filter(None, lines))

    @cached_property
    def score(self) -> Score:
        """The music, with `Written.fault` on each note that breaks a rule."""
        with recursion_room(FRAMES):
            score = self._inspector.marked(self.verdict)
        return in_key(score, self.piece.key) if self._program.has_key else score
