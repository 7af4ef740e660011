"""Notice what is legal in Satie but probably not meant."""

from collections.abc import Iterable, Iterator
from itertools import islice

from ...synth.errors import nearest, quote
from ..common.errors import SourceError
from .inference import Variable
from .program import Program, Rule, library_hint
from .types import BOOLEAN, Type, resolve
from .verdict import Verdict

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
        if not tally.instances:
            yield SourceError(
                "this rule has no effect: every instance is dropped",
                tally.rule.statement.span,
                "an instance is dropped if any `at` in it is out of range, even after a false `=>`",
            )
