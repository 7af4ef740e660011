"""The ready-made grammars. Each grows from the colour `START`."""

from collections.abc import Iterable

from ....synth.limits import check_notes
from ..pattern import (
    HOLD,
    Atom,
    Pattern,
    Rule,
    check_size,
    chord,
    mirror,
    mono_rule,
    pattern_of,
    stack,
)

START, _GROWING, _DONE = "a", "b", "z"


def adorned(theme: Pattern, ornaments: Iterable[Pattern]) -> list[Rule]:
    """Return rules under which each beat of the theme grows, or ends as an ornament."""
    endings = [mono_rule(_GROWING, ornament, _DONE) for ornament in ornaments]
    return [mono_rule(START, theme, _GROWING), mono_rule(_GROWING, theme, _GROWING), *endings]


def temporize(theme: Pattern, most: int, unit: int) -> list[Rule]:
    check_notes(most * (most + 3) // 2)
    return adorned(theme, (pattern_of([(unit, *HOLD * holds)]) for holds in range(1, most + 1)))


def harmonize(theme: Pattern, degrees: list[int]) -> list[Rule]:
    return adorned(stack([theme], len(degrees)), [chord(degrees)])


def arpeggiate(theme: Pattern, degrees: list[int]) -> list[Rule]:
    check_size(len(degrees), len(degrees))
    rests: tuple[Atom, ...] = (HOLD,) * (len(degrees) - 1)
    voices = ((*rests[:place], degree, *rests[place:]) for place, degree in enumerate(degrees))
    return adorned(stack([theme], len(degrees)), [pattern_of(voices)])


def mobiusate(theme: Pattern) -> list[Rule]:
    return [mono_rule(START, stack([theme, mirror(theme)]), START)]
