"""The cue that sets a new player going where the one before it had come to."""

from collections.abc import Mapping
from fractions import Fraction

from ...clocks.clock import exact
from ..messages import Position
from ..plan import Cue, Phrase, Plan
from .planner import Sources


def restarted(
    plan: Plan, beat: Fraction, old: Sources, phrases: Sources, positions: Mapping[int, Position]
) -> tuple[Cue, Sources]:
    """Loops go on where they are by now, and phrases where they stopped."""
    sources, loops, one_offs = {}, {}, []
    plan = plan.at(beat)
    for name, loop in plan.loops.items():
        versions = dict.fromkeys([loop.version_at(beat), loop.versions[-1]])
        left = tuple(v._replace(start=max(v.start, beat)) for v in versions if v.source in old)
        if left:
            loops[name] = loop._replace(versions=left)
        for version in left:
            sources[version.source] = old[version.source]._replace(
                start=version.start - version.zero
            )
    for number, source in phrases.items():
        position = positions.get(number)
        start = exact(max(0.0, position.beat)) if position else Fraction(0)
        if source.zero is not None:
            start = max(Fraction(0), beat - source.zero)
        sources[number] = source._replace(start=start)
        one_offs.append(Phrase(number, start, source.zero))
    return Cue(beat, plan.with_loops(loops), tuple(sources), tuple(one_offs)), sources
