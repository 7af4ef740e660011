"""Keep the changes of tempo, metre and key, as a performance passes them.

A performance is timed in ticks of one length in seconds. Its beats are counted afterwards.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from itertools import chain
from math import gcd, lcm
from typing import NamedTuple

from ...synth.arrange import changes_from, common_resolution
from ...synth.score import Key, Metre, Score
from ...synth.tempo import TempoMap

DEFAULT_TEMPO = 120
_USUAL = Score()
_LONGEST_METRE = 255  # beyond this, neither MIDI nor a staff can show one


class Setting(NamedTuple):
    """What the directives in force say. None is what none of them has set."""

    tempo: int | Fraction = DEFAULT_TEMPO
    metre: Metre | None = None
    key: Key | None = None

    @property
    def shown_metre(self) -> Metre:
        metre = self.metre
        return metre if metre and metre[0] and max(metre) <= _LONGEST_METRE else _USUAL.metre


class Conductor:
    def __init__(self, opening: Setting, unit: int) -> None:
        self._opening = opening
        self._unit = unit  # the time of a quarter note at the default tempo
        self._upbeats: dict[int, Fraction] = {}  # in quarter notes, by the time of their start
        self._changes = [(0, opening)]
        self._last = opening
        self._until = 0

    def add_upbeat(self, start: int, length: Fraction, tempo: int, *, yields: bool = False) -> None:
        """Take an upbeat that would last so long at this tempo. One of no length starts a bar."""
        if not yields or start not in self._upbeats:
            self._upbeats[start] = length * tempo / (DEFAULT_TEMPO * self._unit)

    def follow(self, start: int, end: int, setting: Setting, leads: bool) -> None:
        """Take a stretch of a voice. One that does not lead counts once those before it end."""
        is_new = setting is not self._changes[-1][1] or start < self._changes[-1][0]
        if is_new and (leads or (start >= self._until and setting != self._last)):
            while self._changes and self._changes[-1][0] >= start:
                self._changes.pop()
            if not self._changes or self._changes[-1][1] != setting:
                self._changes.append((start, setting))
        self._last = setting
        if leads or end > self._until:
            self._until = end

    def beats(self, times: Iterable[int], finer: int) -> tuple[Callable[[int], int], int]:
        """Return what turns a time into ticks, and a resolution `finer` than these times need."""
        # With the tempos turned over, the map's seconds are quarter notes.
        turned = {time: Fraction(60 * DEFAULT_TEMPO) / now.tempo for time, now in self._changes}
        beats = TempoMap(turned, self._unit)
        units = beats.units if len(set(turned.values())) > 1 else beats.step.__mul__
        step = reduce(gcd, map(units, chain(times, turned, self._upbeats)), beats.rate)
        resolution = finer * lcm(beats.rate // step, common_resolution(self._upbeats.values()))
        scale = resolution * step // beats.rate
        return lambda time: units(time) // step * scale, resolution

    def heading(self, when: Callable[[int], int], resolution: int, pace: Fraction) -> Score:
        """Return an empty Score with the changes. `pace` multiplies its tempos."""
        changes = {when(time): setting for time, setting in self._changes}
        upbeats = {when(t): when(t) + int(q * resolution) for t, q in self._upbeats.items()}
        tempo, metre, key = self._opening.tempo * pace, self._opening.shown_metre, self._opening.key
        metres = changes_from(metre, {tick: now.shown_metre for tick, now in changes.items()})
        keys = {tick: now.key or _USUAL.key for tick, now in changes.items()}
        pickup = upbeats.pop(0, 0)
        return Score(
            resolution=resolution,
            tempo=tempo,
            metre=metre,
            key=key or _USUAL.key,
            pickup=pickup,
            tempos=changes_from(tempo, {tick: now.tempo * pace for tick, now in changes.items()}),
            metres=_barred(metre, pickup, dict(metres), upbeats, resolution),
            keys=changes_from(key or _USUAL.key, keys),
        )


def _barred(
    metre: Metre, origin: int, metres: dict[int, Metre], upbeats: dict[int, int], resolution: int
) -> tuple[tuple[int, Metre], ...]:
    """Start a bar where each later upbeat ends. Its metre, if that is new, begins there."""
    for start, end in sorted(upbeats.items()):
        if start in metres and end not in metres:
            metres[end] = metres.pop(start)
    changes = []
    for tick in sorted({*metres, *upbeats.values()}):
        new = metres.get(tick, metre)
        if new != metre or (tick - origin) * metre[1] % (4 * resolution * metre[0]):
            changes.append((tick, new))
            origin, metre = tick if tick else origin, new
    return tuple(changes)
