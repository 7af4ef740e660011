"""Find an upbeat that was not declared, and shorten the last bar to make up for any upbeat."""

from itertools import groupby

from ..metre import Bars
from ..score import Score
from .tones import Tone, in_order
from .values import QUARTER, bar_length

_BARS_OF_EVIDENCE = 4


def with_upbeat(score: Score, tones: list[Tone]) -> Score:
    """Take a Score that is `as_written`, and the tones of its pitched voices."""
    if tones and not score.pickup and not score.metres:
        score = score._replace(pickup=_evident(in_order(tones), score))
    last = Bars(score).at(score.length)
    completes = score.length - last.start + score.pickup == bar_length(last.metre)
    if score.pickup and completes and all(tone.end <= score.length for tone in tones):
        earlier = (change for change in score.metres if change[0] < score.length)
        return score._replace(metres=(*earlier, (score.length, last.metre)))
    return score


def _evident(tones: list[Tone], score: Score) -> int:
    """Return the length of an upbeat, or 0.

    The bass enters after it, and goes on to mark most of the bars so found. And either the piece
    is that much longer than whole bars, or its long notes and its last one begin those bars.
    """
    bar = bar_length(score.metre)
    if upbeat := score.length % bar:
        return upbeat if _bass_marks(tones, upbeat, bar) else 0
    opening = min(tone.pitch for tone in tones if tone.start == tones[0].start)
    upbeat = next((tone.start for tone in tones if tone.pitch <= opening - 12), 0)
    if not 0 < upbeat < bar or tones[-1].start % bar != upbeat:
        return 0
    found, given = (
        sum(tone.end - tone.start for tone in tones if tone.start % bar == place)
        for place in (upbeat, 0)
    )
    held_over = any(
        tone.start % bar < upbeat < tone.end - tone.start // bar * bar for tone in tones
    )
    return upbeat if found > 2 * given and not held_over and _bass_marks(tones, upbeat, bar) else 0


def _bass_marks(tones: list[Tone], upbeat: int, bar: int) -> bool:
    if upbeat % (QUARTER // 4) or tones[0].start >= upbeat:
        return False
    opening, *basses = (
        min(in_bar, key=lambda tone: tone.pitch)
        for _, in_bar in groupby(tones, lambda tone: (tone.start - upbeat) // bar)
    )
    on_the_bar = sum((tone.start - upbeat) % bar == 0 for tone in basses)
    if not basses or basses[0].start != upbeat or on_the_bar < 0.75 * len(basses):
        return False
    # A line that waits for the bar is plainer evidence than a leap down.
    if all(tone.line != basses[0].line for tone in tones if tone.start < upbeat):
        return on_the_bar >= _BARS_OF_EVIDENCE - 1 and basses[0].pitch < opening.pitch
    return on_the_bar >= _BARS_OF_EVIDENCE and basses[0].pitch <= opening.pitch - 12
