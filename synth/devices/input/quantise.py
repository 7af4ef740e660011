"""Make a tidy Score of what was played on a keyboard: sixteenths and triplets, in whole bars."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...midi.constants import NOTE_ON, PERCUSSION_CHANNEL, Message
from ...midi.general_midi import program_title
from ...player.plan import Plan
from ...score import PERCUSSION, Note, Score, Voice

_TICKS = 12  # to a beat
_SIXTEENTH, _TRIPLET = 3, 4
_CLEARLY = 0.6  # triplets must leave less than this share of the error that sixteenths do
_LEGATO = 0.6  # a key held for this share of the time until the next was meant to last until then
_BREATH = 5  # ticks; a longer silence is a rest


class _Press(NamedTuple):
    """One key, down and up again; in ticks, not yet whole."""

    start: float
    end: float
    pitch: int
    is_drum: bool


def _presses(messages: Sequence[tuple[float, Message]], ended: float) -> list[_Press]:
    down: dict[tuple[int, int], float] = {}
    spans = []
    for time, (status, pitch, velocity) in messages:
        key = status & 0x0F, pitch
        if key in down:
            spans.append((down.pop(key), time, key))
        if status & 0xF0 == NOTE_ON and velocity:
            down[key] = time
    spans += [(start, max(start, ended), key) for key, start in down.items()]
    return sorted(
        _Press(start, end, pitch, channel == PERCUSSION_CHANNEL)
        for start, end, (channel, pitch) in spans
    )


def _snap(tick: float, step: int) -> int:
    return round(tick / step) * step


def _triplet_beats(starts: Sequence[float]) -> set[int]:
    """Return the beats whose notes lie clearly nearer to triplets than to sixteenths."""
    within: defaultdict[int, list[float]] = defaultdict(list)
    for start in starts:
        if _snap(start, _SIXTEENTH) % _TICKS:
            within[math.floor(start / _TICKS)].append(start)

    def error(ticks: list[float], step: int) -> float:
        return sum(abs(tick - _snap(tick, step)) for tick in ticks)

    def is_clear(ticks: list[float]) -> bool:
        places = {_snap(tick, _TRIPLET) for tick in ticks}
        # One note off the beat may be a sixteenth played loosely; two are better evidence.
        share = _CLEARLY if len(places) > 1 else _CLEARLY / 2
        merges = len(places) < len({_snap(tick, _SIXTEENTH) for tick in ticks})
        return not merges and error(ticks, _TRIPLET) < share * error(ticks, _SIXTEENTH)

    return {beat for beat, ticks in within.items() if is_clear(ticks)}


def _notes(presses: Sequence[_Press], bar: int) -> list[tuple[bool, Note]]:
    triplets = _triplet_beats([press.start for press in presses])

    def step(tick: float) -> int:
        return _TRIPLET if math.floor(tick / _TICKS) in triplets else _SIXTEENTH

    starts = [_snap(press.start, step(press.start)) for press in presses]
    onsets = sorted(set(starts))
    following = dict(zip(onsets, [*onsets[1:], (onsets[-1] // _TICKS + 1) * _TICKS], strict=True))
    notes = {}
    for press, start in zip(presses, starts, strict=True):
        held, gap = press.end - press.start, following[start] - start
        end = max(start + step(start), _snap(start + held, step(start + held)))
        next_beat = math.ceil(end / _TICKS) * _TICKS
        if _LEGATO * gap <= held <= gap + _SIXTEENTH * _LEGATO and gap - held < _BREATH:
            end = start + gap
        elif held > _TICKS and next_beat - (start + held) < _BREATH:
            end = next_beat
        notes[start, press.pitch, press.is_drum] = Note(start, end - start, press.pitch)
    first = onsets[0] // bar * bar
    return [
        (key[2], note._replace(start=note.start - first)) for key, note in sorted(notes.items())
    ]


def quantise(messages: Sequence[tuple[float, Message]], ended: float, plan: Plan) -> Score:
    """Start at the bar of the first note, or with no grid, at that note. Times are seconds."""
    heading = Score(resolution=_TICKS, tempo=plan.pulse.tempo)
    presses = _presses(messages, ended)
    if not presses:
        return heading
    zero = presses[0].start
    if plan.grid:
        heading = heading._replace(metre=plan.grid.metre)
        zero = float(plan.pulse.time(plan.grid.origin))
    tick = float(heading.tick_seconds)
    presses = [
        p._replace(start=(p.start - zero) / tick, end=(p.end - zero) / tick) for p in presses
    ]
    bar = Fraction(heading.bar * _TICKS).numerator  # several bars, if one is no whole ticks
    notes = _notes(presses, bar)
    # A last note that is let go a little late does not earn a further bar.
    last = max(max(n.start + 1, n.start + n.duration - _TICKS // 2) for _, n in notes)
    length = math.ceil(last / bar) * bar
    voices = []
    for program in (0, PERCUSSION):
        line = [note for is_drum, note in notes if is_drum == (program == PERCUSSION)]
        if line:
            kept = (n._replace(duration=min(n.duration, length - n.start)) for n in line)
            voices.append(Voice(program_title(program), program, tuple(kept)))
    return heading._replace(voices=tuple(voices), length=length)
