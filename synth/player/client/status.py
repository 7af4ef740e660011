"""Join what was planned and what the player reports into a `Status`."""

from fractions import Fraction

from ...clocks.clock import exact
from ...score import Score
from ..api import Progress, Status
from ..messages import Report
from ..plan import Plan
from .sources import Source


def live_status(
    plan: Plan, beat: Fraction, tempo: Fraction, report: Report, phrase: Source | None
) -> Status:
    status, beats = plan.status(beat, tempo), report.beats
    status = status._replace(
        loops=tuple(old._replace(places=report.places.get(old.name, ())) for old in status.loops),
        sounding=report.sounding,
        absent=report.absent,
    )
    if phrase and report.phrase is not None:
        at, own_tempo = report.positions[report.phrase]
        progress = Progress(max(0.0, at) * 60 / own_tempo, None)
        if isinstance(score := phrase.music, Score) and (times := phrase.times):
            stretch = score.tempo / (plan.override or score.tempo)
            tick, part = divmod(exact(max(0.0, at)) * score.resolution, 1)
            elapsed = times.seconds(tick) + part * 60 / times.tempo(tick) / score.resolution
            total = times.seconds(score.length)
            progress = Progress(float(elapsed * stretch), float(total * stretch))
        status = status._replace(phrase=progress)
        if status.beat is None:
            status = status._replace(tempo=own_tempo, metre=phrase.opening.metre)
    if beats.clock:
        status = status._replace(
            tempo=float(tempo),
            clock=beats.clock,
            peers=beats.peers,
            halted=beats.halted is not None,
        )
    return status
