"""Lay a Score out: find its performers and its bars, and write a part for each."""

from functools import cache, partial

from ..score import PERCUSSION, Score
from .bars import Barring
from .faults import label_faults
from .graces import with_graces
from .limits import NOTATION, Budget, Limits
from .measures import Measures
from .parts import PartWriter
from .performers import performers
from .retiming import as_written
from .rhythm import Rhythms
from .sheet import Conventions, Sheet
from .signs import Signposts
from .text import one_line, short_name
from .tones import tone_of
from .upbeat import with_upbeat


def lay_out(score: Score, conventions: Conventions, limits: Limits = NOTATION) -> Sheet:
    budget = Budget(limits)
    budget.check_notes(score.note_count)
    part_count = max(1, len({voice[:2] for voice in score.voices}))
    budget.check_parts(part_count)
    score = as_written(score if conventions.literal else score.unfolded or score)
    lines = [
        with_graces([tone_of(note, line) for note in voice.notes])
        for line, voice in enumerate(score.voices)
    ]
    label_faults(lines)
    everything = [tone for line in lines for tone in line]
    if not conventions.literal:
        score = with_upbeat(
            score, [t for t in everything if score.voices[t.line].program != PERCUSSION]
        )
    measures = Measures(score)
    if not conventions.keys_within_bars:
        changes = (time for time, _ in score.keys if time < score.length)
        measures = Measures(score, map(measures.writable, changes))
    # A closing rest too short to be written starts no further bar.
    length = score.length - conventions.shortest + 1
    end = max([length, *(tone.end for tone in everything)])
    budget.check_bars(measures, end, part_count)
    budget.check_tones(everything, measures)

    signs = Signposts(score, measures, end, conventions)
    barring = Barring(measures, signs, cache(partial(Rhythms, conventions=conventions)))
    writers = [
        PartWriter(performer, barring, conventions, top=not index)
        for index, performer in enumerate(performers(score.voices, lines, conventions.hymn))
    ]
    for writer in writers:
        writer.write(budget, length)
    end = max(length, *(writer.end for writer in writers))
    budget.check_bars(measures, end, budget.voices)
    bars = signs.measures(measures.count(end))
    parts = [writer.part(bars) for writer in writers]
    if len(parts) > 1 + conventions.hymn:
        parts = [part._replace(short_name=short_name(part.name)) for part in parts]
    return Sheet(one_line(score.title), bars, parts)
