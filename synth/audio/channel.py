"""One channel of the synthesizer: its settings, and the tones that it has started."""

from math import inf

from ..midi.constants import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BANK,
    BEND_CENTRE,
    BEND_RANGE,
    COARSE_TUNING,
    CUTOFF,
    DATA,
    EXPRESSION,
    FINE_BANK,
    FINE_DATA,
    FINE_TUNING,
    MODULATION,
    MODULATION_RANGE,
    PAN,
    RESONANCE,
    REVERB,
    SUSTAIN,
    VOLUME,
    Parameter,
)
from ..midi.controllers import (
    MASTER_COARSE_TUNING,
    MASTER_FINE_TUNING,
    MASTER_VOLUME,
    RESTING_MASTERS,
    Controllers,
)
from ..score import BEND
from . import RATE, SPAN
from .soundfont import DRUM_BANK
from .takes import MOST_RESONANCE, Colour
from .tones import Controls, Level, Tone

_SHORTEST_NOTE = RATE // 100
# General MIDI 2 has a bank of kits, and one whose fine half names the variation. XG has kits too.
_KITS, _VARIATIONS, _XG_KITS = 120, 121, 127


def font_bank(coarse: int, fine: int, *, drums: bool, is_xg: bool = False) -> int:
    if drums or coarse == _KITS or (is_xg and coarse == _XG_KITS):
        return DRUM_BANK
    return fine if coarse == _VARIATIONS else coarse


def _centred(value: int) -> float:
    return (value - 64) / (64 if value < 64 else 63)


class Channel:
    """`masters` are the whole synthesizer's settings, which all its channels share."""

    def __init__(self, masters: dict[int, int], *, drums: bool) -> None:
        self.tones: list[Tone] = []
        self._masters = masters
        self.reset(0, drums=drums)

    def reset(self, frame: int, *, drums: bool) -> None:
        self.drums = drums
        self._values = Controllers()
        self.choose(0)
        self.lift(frame)
        self.pass_on(frame)

    def choose(self, program: int, *, is_xg: bool = False) -> None:
        self.program = program
        coarse, fine = self._values[BANK], self._values[FINE_BANK]
        self.bank = font_bank(coarse, fine, drums=self.drums, is_xg=is_xg)

    def lift(self, frame: int, key: int | None = None) -> None:
        """Let go of one key, or of all."""
        for tone in self.tones:
            if key in (None, tone.key):
                tone.lifted = True
        if self._values[SUSTAIN] < 64:
            self.damp(frame)

    def damp(self, frame: int, key: int | None = None) -> None:
        """Release the tones that only the pedal holds."""
        for tone in self.tones:
            if tone.lifted and tone.release == inf and key in (None, tone.key):
                tone.release = max(frame, tone.start + _SHORTEST_NOTE)

    def cut(self, frame: int, exclusive_class: int | None = None) -> None:
        for tone in self.tones:
            if exclusive_class in (None, tone.patch.exclusive_class):
                tone.cut = min(tone.cut, frame)

    def control(self, frame: int, number: int, value: int) -> None:
        if number == DATA:
            self._values.values.pop((self._values.chosen, FINE_DATA), None)
        self._values.take(number, value)
        if number == ALL_SOUND_OFF:
            self.cut(frame)
        elif ALL_NOTES_OFF <= number < BEND:
            self.lift(frame)
        if self._values[SUSTAIN] < 64:
            self.damp(frame)
        if number != SUSTAIN:
            self.pass_on(frame)

    def pass_on(self, frame: int) -> None:
        """Work out the controls anew, and tell the tones."""
        level, colour = self.controls = Controls(self._level(), self._colour())
        for tone in self.tones:
            old, new = tone.latest_controls, self.controls
            if tone.release < inf:
                # The new bend and pan are meant for the next note, not for the end of this one.
                new = Controls(
                    Level(level.gain, old.level.pan, old.level.reverb),
                    Colour(
                        old.colour.bend, old.colour.vibrato, colour.brightness, colour.resonance
                    ),
                )
            if new != old:
                tone.changes[frame // SPAN] = new

    def _level(self) -> Level:
        values = self._values
        master = self._masters[MASTER_VOLUME] / RESTING_MASTERS[MASTER_VOLUME]
        room_for_peak = 10 ** (-MOST_RESONANCE / 80 * max(0, _centred(values[RESONANCE])))
        return Level(
            (values[VOLUME] * values[EXPRESSION] / 127**2 * master) ** 2 * room_for_peak,
            max(-0.5, (values[PAN] - 64) / 126),
            values[REVERB] / 127,
        )

    def _colour(self) -> Colour:
        values = self._values

        def whole(parameter: Parameter) -> int:
            return values[parameter, DATA] << 7 | values[parameter, FINE_DATA]

        reach = 100 * values[BEND_RANGE, DATA] + min(99, values[BEND_RANGE, FINE_DATA])
        cents = (values[BEND] / BEND_CENTRE - 1) * reach
        cents += 100 * (whole(FINE_TUNING) / BEND_CENTRE - 1 + values[COARSE_TUNING, DATA] - 64)
        if self.bank != DRUM_BANK:
            cents += 100 * (self._masters[MASTER_FINE_TUNING] / BEND_CENTRE - 1)
            cents += 100 * ((self._masters[MASTER_COARSE_TUNING] >> 7) - 64)
        vibrato = whole(MODULATION_RANGE) * 100 / 128 * values[MODULATION] / 127
        return Colour(cents, vibrato, _centred(values[CUTOFF]), _centred(values[RESONANCE]))
