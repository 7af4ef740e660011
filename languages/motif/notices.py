"""Warnings about what is valid, but most likely not what was meant."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from ...synth.errors import quote
from ...synth.metre import Bars
from ...synth.midi.general_midi import DRUMS
from ...synth.score import Score
from ..common.errors import SourceError
from ..common.integers import brief_integer
from ..common.source import Span
from . import tree
from .lexer import NOTE
from .names import free_names
from .to_score import BarCheck

_SUM = re.compile(r"[ \t]+([-+])[ \t]+([1-7])(?![\w#!])")
_TIMES = re.compile(r"[ \t]*\*[ \t]+([2-7])(?![\w#!])")


def missed_bar_lines(score: Score, checks: Iterable[BarCheck]) -> Iterator[SourceError]:
    """One slip puts all that follows it out, so a voice's next warning waits for another beat."""
    bars = Bars(score)
    beats: dict[int, Fraction] = {}
    blamed = set()
    for tick, lane, span in checks:
        beat = bars.beat(tick)
        if beat not in (1, beats.get(lane)) and span not in blamed:
            blamed.add(span)
            number = bars.at(tick).number
            bar = f"bar {brief_integer(number)}" if number else "the upbeat"
            shown = f"{float(beat):.3f}".rstrip("0").rstrip(".")
            hint = None if number != 1 or score.pickup else "`@pickup` sets an upbeat"
            yield SourceError(f"no bar line falls here: this is beat {shown} of {bar}", span, hint)
        beats[lane] = beat


def slips(entry: tree.Block) -> Iterator[SourceError]:
    """Yield a notice for each habit from elsewhere that means something else in Motif."""
    for node in tree.within(entry):
        if isinstance(node, tree.Block):
            yield from _in_statements(node)
        elif isinstance(node, tree.Name | tree.Fragment | tree.Harmony):
            yield from _after(node)
        if isinstance(node, tree.Block) and node is not entry:
            yield from _after(node)
        elif isinstance(node, tree.Suffixed):
            yield from _in_suffixes(node)


def _in_statements(block: tree.Block) -> Iterator[SourceError]:
    for statement in block.statements:
        if isinstance(statement, tree.KeyDirective) and not statement.mode:
            tonic, span = statement.tonic
            yield SourceError(f"this is taken as `@key {tonic} major`", span)
        elif isinstance(statement, tree.Declaration) and re.fullmatch(NOTE, statement.name):
            name = quote(statement.name)
            hint = f"choose another name, such as `part_{statement.name}`"
            yield SourceError(f"in music, {name} is still the note", statement.span, hint)
    last = block.statements[-1] if block.statements else None
    if isinstance(last, tree.Declaration) and block.items:
        name, value, span = last
        code = span.source.code
        line_end = code.find("\n", value.span.end) % (len(code) + 1)
        rest = [item.span for item in block.items if item.span.end <= line_end]
        is_arithmetic = _SUM.match(code, value.span.end) or code[value.span.end - 1] == "*"
        if rest and name not in free_names(block._replace(statements=[])):
            if is_arithmetic and re.fullmatch(r"([-+]\s+)?[1-7]", rest[0].to(rest[-1]).text):
                return
            whole = f"{name} = {{{value.span.to(rest[-1]).text}}}"
            message = f"{quote(name)} is only {quote(value.span.text)}, and the rest is played"
            yield SourceError(message, span.to(value.span), f"to name it all: {quote(whole, 200)}")


def _after(node: tree.Expression) -> Iterator[SourceError]:
    """Look for arithmetic on a phrase."""
    source, _, end = node.span
    is_name = isinstance(node, tree.Name)
    phrase = node.span.text if is_name else "{...}"
    if (found := _TIMES.match(source.code, end)) and (is_name or found[0][0] != "*"):
        message = f"this doubles the length, and then plays degree {found[1]}"
        yield SourceError(message, _span_of(found, node), f"to repeat: `{phrase}%{found[1]}`")
    elif found := _SUM.match(source.code, end):
        way = "up" if found[1] == "+" else "down"
        message = f"this is one more note: degree {found[2]}, an octave {way}"
        hint = f"`{found[1]}{phrase}` moves by an octave"
        hint += f", and `{way} {found[2]} {phrase}` by semitones" * is_name
        yield SourceError(message, _span_of(found, node), hint)


def _span_of(found: re.Match[str], node: tree.Expression) -> Span:
    return Span(node.span.source, found.end() - len(found[0].lstrip()), found.end())


def _in_suffixes(node: tree.Suffixed) -> Iterator[SourceError]:
    item, (first, *_), span = node
    # A chord name or a drum is one sound, which `*2` may well lengthen.
    is_phrase = isinstance(item, tree.Name) and item.text[0].islower() and item.text not in DRUMS
    if is_phrase and (count := re.fullmatch(r"\*([2-9]|1[0-9])", first.span.text)):
        message = f"this is one {quote(item.span.text)}, {2 ** int(count[1]):,} times as slow"
        yield SourceError(message, span, f"to repeat: `{item.span.text}%{count[1]}`")
    if isinstance(item, tree.Rest) and "\\fermata" in span.text:
        yield SourceError("a fermata on a rest is left out", span, "put it on the note before")
