"""Round a played Score as the page would, for `:record` and for printing it as source."""

from collections.abc import Collection
from fractions import Fraction

from ..arrange import changes_from, common_resolution, retimed
from ..score import Score, Voice
from .measures import Measures
from .retiming import as_written
from .rounding import rounded
from .tones import tone_of
from .values import QUARTER, nearest


def quantised(score: Score, divisions: Collection[int] | None = None) -> Score:
    """Move each beat's notes to the simplest of some divisions of a quarter note that fits them.

    All else goes to the nearest tick of the result, and its length covers its notes.
    """
    score = as_written(score)
    measures = Measures(score)

    def on_the_grid(voice: Voice) -> Voice:
        tones = rounded([tone_of(note, 0) for note in voice.notes], measures, None, divisions)
        notes = (
            note.at(tone.start, max(1, int((tone.end - tone.start) * tone.style.gate)))
            for note, tone in zip(voice.notes, tones, strict=True)
        )
        return voice._replace(notes=tuple(notes))

    voices = tuple(map(on_the_grid, score.voices))
    score = score._replace(voices=voices, length=nearest(score.length, QUARTER // 4))
    times = {time for voice in voices for note in voice.notes for time in note[:2]}
    times |= {score.length, score.pickup, *score.metre_map()}
    resolution = common_resolution(Fraction(time, QUARTER).limit_denominator(960) for time in times)
    score = score._replace(length=score.end)
    score = retimed(score, lambda time: (time * resolution + QUARTER // 2) // QUARTER, resolution)
    return score._replace(
        tempos=changes_from(score.tempo, dict(score.tempos)),
        keys=changes_from(score.key, dict(score.keys)),
    )
