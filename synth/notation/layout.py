"""Lay a Score out: find its performers and its heading, and write a part for each."""

from collections import defaultdict
from fractions import Fraction

from ..midi.general_midi import program_title
from ..score import Score
from .heading import find_upbeat, heading_of, short_name
from .limits import NOTATION, Budget, Limits
from .parts import PartWriter
from .rhythm import Rhythms
from .sheet import Conventions, Sheet
from .tones import Tone, written_tones
from .values import QUARTER


def lay_out(score: Score, conventions: Conventions, limits: Limits = NOTATION) -> Sheet:
    heading, stretch = heading_of(score, conventions.literal)
    scale = stretch * QUARTER / score.resolution
    budget = Budget(limits, heading.bar)
    budget.check_notes(score.note_count)
    part_count = max(1, len({voice[:2] for voice in score.voices}))
    budget.check_parts(part_count)
    budget.check_bars(part_count * (score.end * scale // heading.bar))
    performers = _performers(score, scale)
    everything = [tone for tones in performers.values() for tone in tones]
    budget.check_tones(everything)

    length = int(score.length * scale)
    if not conventions.literal:
        heading = heading._replace(upbeat=find_upbeat(everything, length, heading.bar))
    delay = -heading.upbeat % heading.bar
    rhythms = Rhythms(heading.metre, conventions)
    writers = [
        PartWriter(name, program, _delayed(tones, delay), heading, rhythms)
        for (name, program), tones in performers.items()
    ]
    # A closing rest too short to be written starts no further bar.
    fewest = max(1, (length + delay - conventions.shortest) // heading.bar + 1)
    for writer in writers:
        writer.write(budget, fewest)
    count = max(fewest, *(writer.bar_count for writer in writers))
    budget.check_bars(count * budget.voices)
    parts = [writer.part(count) for writer in writers]
    if len(parts) > 1:
        parts = [part._replace(short_name=short_name(part.name)) for part in parts]
    return Sheet(heading, parts)


def _performers(score: Score, scale: Fraction) -> dict[tuple[str, int], list[Tone]]:
    performers: dict[tuple[str, int], list[Tone]] = defaultdict(list)
    for line, voice in enumerate(score.voices):
        performers[voice.name, voice.program] += written_tones(voice, line, scale)
    return performers or {(program_title(0), 0): []}


def _delayed(tones: list[Tone], delay: int) -> list[Tone]:
    return [Tone(t.start + delay, t.end + delay, *t[2:]) for t in tones] if delay else tones
