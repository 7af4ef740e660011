"""All that a Bud program has set and bound, and how `show` prints it."""

from collections.abc import Iterator
from typing import NamedTuple

from ..common.integers import show_integer
from .monoid import Monoid
from .pattern import Pattern, Rule, show_atoms, show_voices
from .to_score import Context


class State(NamedTuple):
    context: Context
    patterns: dict[str, Pattern]  # both tables are in the order of binding
    rules: dict[str, Rule]
    free: bool = False  # whether the last change was made in the layout of 2023


def describe(state: State) -> Iterator[str]:
    scale, root, tempo, sounds, monoid = state.context
    yield from ("Current environment:", "Context:", f"    scale: {show_atoms(scale)}")
    yield from (f"    MIDI root note: {root}", f"    tempo: {show_integer(tempo)} bpm")
    if monoid != Monoid():
        yield f"    monoid: {monoid}"
    yield "MIDI sounds:"
    if sounds:
        yield f"    {show_atoms(sounds)}"
    yield "Multi-patterns:"
    for name, p in reversed(state.patterns.items()):
        measures = f"multiplicity = {p.multiplicity}, length = {p.length}, arity = {p.arity}"
        yield f"    {name} = [{measures}] {show_voices(p)}".rstrip()
    yield "Colored multi-patterns:"
    for name, (output, pattern, inputs) in reversed(state.rules.items()):
        yield f"    {name} = {output} | {show_voices(pattern)} | {' '.join(inputs)}".rstrip()
