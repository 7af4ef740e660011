"""Notice what is legal in Satie but probably not meant."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ...synth.errors import nearest, quote
from ..errors import SourceError
from .inference import Variable
from .program import Program, Rule
from .types import BOOLEAN, INTERVAL, PITCH, Type, resolve
from .verdict import Verdict

_MOST_NAMES = 100  # each is compared with every known name
_LIBRARY_LIKE = {PITCH: r"[A-G][#b]?[0-9]*", INTERVAL: r"iv_\w+"}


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
    if meant:
        return f"did you mean {quote(meant)}?"
    if of in _LIBRARY_LIKE and re.fullmatch(_LIBRARY_LIKE[of], word):
        if "C4" in known and "iv_oct" in known:
            return f"the library has no such {of.lower()}"
        return "the library's names are known only after `INCLUDE: stdlib.rules`"
    return None


def idle_rules(verdict: Verdict) -> Iterator[SourceError]:
    for tally in verdict.tallies:
        if not tally.instances:
            yield SourceError(
                "this rule has no effect: every instance is dropped",
                tally.rule.statement.span,
                "an instance is dropped if any `at` in it is out of range, even after a false `=>`",
            )
