"""Work out from which beat each change to a loop is heard."""

from fractions import Fraction
from typing import NamedTuple

from ...clocks.clock import Grid
from ..effects import Ramp, Setting, fixed
from ..loop import Level, Loop, Sweep
from ..plan import LoopPlan, Version


class Moments(NamedTuple):
    """The beats from which the kinds of change are heard, if they are asked for at `now`."""

    now: Fraction
    bar: Fraction  # swing, transposition, fills and takes
    music: Fraction  # starts and swaps
    switch: Fraction  # mutes and stops
    level: Fraction  # and controllers


def moments(
    grid: Grid, now: Fraction, quantum: int | None, *, together: bool, is_halted: bool
) -> Moments:
    # Notes on this very beat may have been sent already, unless the beats stand still.
    line = grid.bar_from if is_halted else grid.bar_after
    music = line(now, quantum or 1)
    if together:
        return Moments(now, music, music, music, music)
    return Moments(now, line(now), music, music if quantum else now, now)


def _is_anew(old: Level | Sweep | None, new: Level | Sweep | None) -> bool:
    """A fade or sweep goes on while it is the same object. One that is merely equal starts over."""
    return old is not new and (old != new or bool(new and new.bars))


def differs(old: Loop, new: Loop) -> bool:
    """Tell whether `edited` would change anything."""
    was, now = old.effects, new.effects
    numbers = was.controls.keys() | now.controls.keys()
    return (
        (old.muted, was.swing, was.transpose) != (new.muted, now.swing, now.transpose)
        or _is_anew(was.level, now.level)
        or any(_is_anew(was.controls.get(number), now.controls.get(number)) for number in numbers)
    )


def _sweep(sweep: Sweep, beat: Fraction, grid: Grid) -> Ramp:
    return Ramp(sweep.first, sweep.last, beat, beat + sweep.bars * grid.bar)


def begun(loop: Loop, version: Version, downbeat: Fraction, grid: Grid) -> LoopPlan:
    """Return the plan of a loop that has yet to start. Its fades and sweeps begin with it."""
    swing, level, transpose, controls, _ = loop.effects
    start = version.start
    return LoopPlan(
        downbeat,
        start,
        (version,),
        fixed(loop.muted),
        fixed(swing),
        fixed(transpose),
        fixed(Ramp(level.before, level.percent, start, start + level.bars * grid.bar)),
        {number: fixed(_sweep(sweep, start, grid)) for number, sweep in controls.items()},
    )


def edited(plan: LoopPlan, old: Loop, new: Loop, when: Moments, grid: Grid) -> LoopPlan:
    """Change the effects of a loop that plays."""
    swing, level, transpose, sweeps, _ = new.effects
    now, beat = when.now, when.level
    fade, controls = plan.level, dict(plan.controls)
    if _is_anew(old.effects.level, level):
        ramp = Ramp(plan.level_at(beat), level.percent, beat, beat + level.bars * grid.bar)
        fade = Setting(fade.at(now), ramp, beat)
    for number in sweeps.keys() | old.effects.controls.keys():
        if _is_anew(old.effects.controls.get(number), sweep := sweeps.get(number)):
            before = controls[number].at(now) if number in controls else None
            controls[number] = Setting(before, _sweep(sweep, beat, grid) if sweep else None, beat)
    return plan._replace(
        muted=plan.muted.changed(new.muted, now, when.switch),
        swing=plan.swing.changed(swing, now, when.bar),
        transpose=plan.transpose.changed(transpose, now, when.bar),
        level=fade,
        controls=controls,
        end=None,
    )


def ended(plan: LoopPlan, when: Moments) -> LoopPlan:
    if plan.end is not None:
        return plan
    return plan._replace(end=when.now if plan.start > when.now else when.switch)


def moved(plan: LoopPlan, version: Version, grid: Grid) -> LoopPlan:
    """Start a loop again where the song has jumped to, with all that it was waiting for."""
    return plan._replace(
        downbeat=grid.origin,
        start=version.start,
        versions=(version,),
        muted=fixed(plan.muted.after),
        swing=fixed(plan.swing.after),
        transpose=fixed(plan.transpose.after),
        level=fixed(plan.level.after),
        controls={number: fixed(control.after) for number, control in plan.controls.items()},
    )
