"""Notice what is legal in Satie but probably not meant."""

from collections.abc import Iterable, Iterator
from itertools import islice

from ...synth.errors import TuttiError, nearest, quote
from ..common.errors import SourceError
from . import tree, values
from .evaluator import Code, Frame
from .includes import library_names
from .inference import Variable
from .piece import Piece, bar_and_beat
from .program import Program, Rule, library_hint
from .steps import ON_THE_BEAT
from .sweep import Sweep
from .types import BOOLEAN, Type, resolve
from .verdict import Verdict, judge
from .words import COUNT

_MOST_NAMES = 100  # each is compared with every known name


def mistyped_names(rules: Iterable[Rule], program: Program) -> Iterator[SourceError]:
    """Yield a warning for each free variable that looks like an attempt at a known name."""
    variables: dict[tuple[str, Type], Variable] = {}
    for rule in rules:
        for variable in rule.variables:
            variables.setdefault((variable.name.text, variable.type), variable)
    if not variables:
        return
    known: dict[str, Type] = {"true": BOOLEAN, "false": BOOLEAN}
    known |= {name: resolve(constant.type) for name, constant in program.scope.constants.items()}
    for name, of in islice(variables.values(), _MOST_NAMES):
        if hint := _likely_meaning(name.text, str(of), known):
            message = f"nothing is called {quote(name.text)}, so it stands for every {of}"
            yield SourceError(message, name.span, hint)


def _likely_meaning(word: str, of: str, known: dict[str, Type]) -> str | None:
    if known.get(word) == of:
        return "it is defined further on, and a name is known only after its statement"
    # A short name is near to many, so it must also be of the right type.
    rivals = [
        name for name, its in known.items() if its == of or (len(word) > 3 and isinstance(its, str))
    ]
    letters = sorted(word.lower())
    meant = next((name for name in rivals if name.lower() == word.lower() and name != word), None)
    if meant is None and len(word) > 2:
        shuffled = (name for name in rivals if sorted(name.lower()) == letters and name != word)
        meant = next(shuffled, None) or nearest(word, rivals)
    return f"did you mean {quote(meant)}?" if meant else library_hint(word, known)


def idle_rules(verdict: Verdict) -> Iterator[SourceError]:
    for tally in verdict.tallies:
        # A named rule belongs to a style, which serves pieces that are too short for it too.
        if not tally.instances and not tally.rule.statement.title:
            yield SourceError(
                "this rule has no effect: every instance is dropped",
                tally.rule.statement.span,
                "an instance is dropped if any `at` in it is out of range, even after a false `=>`",
            )


def different_rhythms(piece: Piece, name: str) -> Iterator[TuttiError]:
    """Warn if notes that do not sound together are paired by count."""
    if piece.unit != COUNT:
        return
    for notes in zip(*(voice.notes for voice in piece.score.voices), strict=True):
        first, last = min(note.start for note in notes), max(note.start for note in notes)
        if (last - first) * ON_THE_BEAT > 2 * piece.score.resolution:
            yield TuttiError(
                f"the voices of {quote(name, 200)} differ in rhythm at "
                f"{bar_and_beat(piece.score, first)}, but their notes are paired by count",
                "`--align` pairs the notes that sound together",
            )
            return


class _BySize(Sweep):
    """Lets `is` match whatever `=` does."""

    def _binary(self, node: tree.Binary, left: Code, right: Code) -> Code:
        if node.operator != "is":
            return super()._binary(node, left, right)

        def alike(frame: Frame) -> values.Truth:
            one, other = left(frame), right(frame)
            truth = values.alike(one, other)
            if values.PLAIN in (one[0], other[0]):
                truth = values.join(False, (truth, values.compare(one, other)))
            return truth

        return alike


def falling_intervals(program: Program, piece: Piece, verdict: Verdict) -> Iterator[SourceError]:
    """Warn of the user's rules whose answer hangs on `is` inverting a falling interval."""
    if "is" not in program.operators:
        return
    library = library_names()
    own = [t for t in verdict.tallies if t.rule.statement.span.source.name not in library]
    other = judge(program._replace(rules=tuple(t.rule for t in own), constants=()), piece, _BySize)
    for tally, by_size in zip(own, other.tallies, strict=True):
        if tally.failures != by_size.failures:
            yield SourceError(
                "in this rule, `is` meets a falling interval that `=` would match",
                tally.rule.statement.span,
                "`is` measures upward, so a falling fifth is `5i`; write `7i down` to match it",
            )
