"""Keep the changes of tempo, metre and key, as a performance passes them.

A performance is timed in ticks of one length in seconds. Its beats are counted afterwards.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ...synth.arrange import changes_from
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
    def __init__(self, opening: Setting) -> None:
        self.opening = opening
        self.upbeats: dict[int, int] = {}  # the start of each -> the bar line that it leads to
        self._changes = [(0, opening)]
        self._last = opening
        self._until = 0

    def follow(self, start: int, end: int, setting: Setting, leads: bool) -> None:
        """Take a stretch of a voice. One that does not lead counts once those before it end."""
        if leads or (start >= self._until and setting != self._last):
            while self._changes and self._changes[-1][0] >= start:
                self._changes.pop()
            if not self._changes or self._changes[-1][1] != setting:
                self._changes.append((start, setting))
        self._last = setting
        if leads or end > self._until:
            self._until = end

    def times(self) -> list[int]:
        return [*(time for time, _ in self._changes), *self.upbeats, *self.upbeats.values()]

    def beats(self, unit: int) -> tuple[Callable[[int], int], int]:
        """Return what turns a time into ticks of a quarter note, and how many of those it has.

        A quarter note at the default tempo lasts `unit`.
        """
        # With the tempos turned over, the map's seconds are quarter notes.
        turned = {time: Fraction(60 * DEFAULT_TEMPO) / now.tempo for time, now in self._changes}
        times = TempoMap(turned, unit)
        if len(set(turned.values())) == 1:
            return times.step.__mul__, times.rate
        return times.units, times.rate

    def heading(self, when: Callable[[int], int], resolution: int, pace: Fraction) -> Score:
        """Return an empty Score with the changes. `pace` multiplies its tempos."""
        changes = {when(time): setting for time, setting in self._changes}
        upbeats = {when(start): when(end) for start, end in self.upbeats.items()}
        tempo, metre, key = self.opening.tempo * pace, self.opening.shown_metre, self.opening.key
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
