"""Hang grace notes on the notes that they lead to."""

from bisect import bisect_left
from collections import defaultdict

from .tones import Tone, in_order
from .values import QUARTER

_MOST = 32  # before one note; a longer run is a passage of its own
_NEAR = QUARTER // 8


def with_graces(line: list[Tone]) -> list[Tone]:
    """Take and return a line's tones in order. A grace note that leads to none stays a note."""
    graces = [tone for tone in line if tone.written.grace]
    if not graces:
        return line
    tones = [tone for tone in line if not tone.written.grace]
    starts = [tone.start for tone in tones]
    runs = defaultdict(list)
    opening = 0  # where those end that are crushed against a note at the very start
    for grace in graces:
        if is_crushed := starts[:1] == [0] and grace.start <= opening:
            opening = grace.end
        runs[0 if is_crushed else bisect_left(starts, grace.start)].append(grace)
    delays: dict[int, int] = {}
    for index, run in runs.items():
        if index == len(starts) or len(run) > _MOST or starts[index] > run[-1].end + _NEAR:
            tones += run
            continue
        gaps = [at for at in range(1, len(run)) if run[at].start > run[at - 1].end + _NEAR]
        if gaps:
            tones += run[: gaps[-1]]
            del run[: gaps[-1]]
        tones[index] = tones[index]._replace(graces=tuple(run))
        # They come before the beat, unless there was no time for them there.
        first = run[0].start
        if not first or (first % QUARTER == 0 and starts[index] % (QUARTER // 12)):
            delays[starts[index]] = first
    return in_order(tone.at(delays.get(tone.start, tone.start), tone.end) for tone in tones)
