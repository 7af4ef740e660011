"""What controllers, parameters and SysEx leave behind in a synth, and how to undo it."""

from collections.abc import Iterator

from ..score import BEND
from .constants import (
    ALL_SOUND_OFF,
    BALANCE,
    BEND_CENTRE,
    BEND_RANGE,
    CHANNEL_PRESSURE,
    COARSE_TUNING,
    CONTROL_CHANGE,
    DATA,
    DECREMENT,
    END_OF_SYSEX,
    EXPRESSION,
    FINE_DATA,
    FINE_NRPN,
    FINE_TUNING,
    INCREMENT,
    MODULATION,
    MODULATION_RANGE,
    NO_PARAMETER,
    NRPN,
    PAN,
    PITCH_BEND,
    RESET_CONTROLLERS,
    REVERB,
    RPN,
    SUSTAIN,
    SYSEX,
    VOLUME,
    Message,
    Parameter,
)

PRESSURE = BEND + 1  # in place of a controller number
# What `RESET_CONTROLLERS` puts to rest.
RESETTABLE = (MODULATION, EXPRESSION, *range(SUSTAIN, SUSTAIN + 4), BEND, PRESSURE)
ENTRIES = (DATA, FINE_DATA, INCREMENT, DECREMENT)
# The universal SysEx messages that set the whole synth, with their resting values.
MASTER_VOLUME, MASTER_BALANCE, MASTER_FINE_TUNING, MASTER_COARSE_TUNING = 1, 2, 3, 4
RESTING_MASTERS = {MASTER_VOLUME: 16383} | dict.fromkeys(
    (MASTER_BALANCE, MASTER_FINE_TUNING, MASTER_COARSE_TUNING), 8192
)

# A controller's number, `BEND` or `PRESSURE`; or a parameter with `DATA` or `FINE_DATA`.
Setting = int | tuple[Parameter, int]
Settings = dict[Setting, int]

_RESTING: Settings = {
    VOLUME: 100,
    BALANCE: 64,
    PAN: 64,
    EXPRESSION: 127,
    **dict.fromkeys(range(70, 80), 64),
    REVERB: 40,
    BEND: BEND_CENTRE,
    (BEND_RANGE, DATA): 2,
    (FINE_TUNING, DATA): 64,
    (COARSE_TUNING, DATA): 64,
    (MODULATION_RANGE, FINE_DATA): 64,
}
_CENTRED = (0x01, 0x14, 0x15, 0x16, 0x17, 0x18, 0x19)  # GS and XG: offsets to a sound or a drum


def resting(setting: Setting) -> int | None:
    """Return a setting's General MIDI value, or None where only the synth's maker knows it."""
    if isinstance(setting, int) or setting[0][0] == RPN:
        return _RESTING.get(setting, 0)
    return 64 if setting[0][1] in _CENTRED and setting[1] == DATA else None


def control_message(channel: int, number: int, value: int) -> Message:
    if number == BEND:
        return (PITCH_BEND | channel, value & 0x7F, value >> 7)
    if number == PRESSURE:
        return (CHANNEL_PRESSURE | channel, value)
    return (CONTROL_CHANGE | channel, number, value)


def control_of(message: Message | bytes) -> tuple[int, int] | None:
    """Return the number and value that `control_message` would make this message from."""
    kind = message[0] & 0xF0
    if kind == PITCH_BEND:
        return BEND, message[2] << 7 | message[1]
    if kind == CHANNEL_PRESSURE:
        return PRESSURE, message[1]
    return (message[1], message[2]) if kind == CONTROL_CHANGE else None


def is_reset(message: Message) -> bool:
    """Whether this is General MIDI's, GS's or XG's order to put the whole synth to rest."""
    if message[0] != SYSEX:
        return False
    maker, body = message[1:2], bytes(message[3:])
    return (
        (maker == (0x7E,) and body.startswith(b"\x09"))
        or (maker == (0x41,) and body.startswith((b"\x42\x12\x40\0\x7f\0", b"\x42\x12\0\0\x7f")))
        or (maker == (0x43,) and body.startswith(b"\x4c\0\0\x7e\0"))
    )


def master_of(message: Message) -> tuple[int, int] | None:
    """Return which of `RESTING_MASTERS` a message sets, and to what."""
    if len(message) == 8 and (*message[:2], message[3]) == (SYSEX, 0x7F, 4):
        return (message[4], message[6] << 7 | message[5]) if message[4] in RESTING_MASTERS else None
    return None


def master_message(which: int, value: int) -> Message:
    return (SYSEX, 0x7F, 0x7F, 4, which, value & 0x7F, value >> 7, END_OF_SYSEX)


class Controllers:
    """The settings that have been given on a channel, or by a part, as a synth keeps them."""

    __slots__ = ("chosen", "values")

    def __init__(self) -> None:
        self.values: Settings = {}
        self.chosen = NO_PARAMETER  # the one that data entry goes to

    def __getitem__(self, setting: Setting) -> int:
        return self.values[setting] if setting in self.values else resting(setting) or 0

    def take(self, number: int, value: int) -> None:
        if FINE_NRPN <= number <= RPN:
            _, coarse, fine = self.chosen
            kind = RPN if number > NRPN else NRPN
            self.chosen = (kind, value, fine) if number == kind else (kind, coarse, value)
        elif number in ENTRIES and self.chosen[1:] != NO_PARAMETER[1:]:
            if number in (DATA, FINE_DATA):
                self.values[self.chosen, number] = value
            elif resting((self.chosen, DATA)) is not None:
                # Synths step by different amounts, so all that is known is that it has moved.
                self.values[self.chosen, DATA] = self[self.chosen, DATA]
        elif number == RESET_CONTROLLERS:
            self.chosen = NO_PARAMETER
            for setting in RESETTABLE:
                self.values.pop(setting, None)
        elif number not in (INCREMENT, DECREMENT) and not ALL_SOUND_OFF <= number < BEND:
            self.values[number] = value

    def choose(self, parameter: Parameter) -> list[tuple[int, int]]:
        """Return the changes, as numbers and values, that send data entry to a parameter."""
        if parameter == self.chosen:
            return []
        kind, coarse, fine = self.chosen = parameter
        return [(kind, coarse), (kind - 1, fine)]

    def adopt(self, settings: Settings) -> Iterator[tuple[int, int]]:
        """Yield the changes that lead to exactly these settings, with all others at rest."""
        undone = [(old, resting(old)) for old in self.values if old not in settings]
        fresh = [item for item in settings.items() if self.values.get(item[0]) != item[1]]
        self.values = dict(settings)
        has_chosen = False
        for setting, value in (*undone, *fresh):
            if value is None:
                continue
            if isinstance(setting, tuple):
                yield from self.choose(setting[0])
                has_chosen, setting = True, setting[1]
            elif setting in ENTRIES:
                yield from self.choose(NO_PARAMETER)
            yield setting, value
        if has_chosen:
            yield from self.choose(NO_PARAMETER)
