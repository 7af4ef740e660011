"""A General MIDI synthesizer: timed messages in, stereo frames out. Times are frames."""

from collections.abc import Iterable
from math import inf
from operator import attrgetter

import numpy as np

from ..midi.constants import (
    BEND_CENTRE,
    CONTROL_CHANGE,
    NOTE_OFF,
    NOTE_ON,
    PAN,
    PERCUSSION_CHANNEL,
    PITCH_BEND,
    PROGRAM_CHANGE,
    Message,
)
from . import RATE, SPAN
from .limiter import Limiter
from .patches import Library
from .soundfont import DRUM_BANK
from .tones import Controls, Tone, mix
from .waves import Signal

MAX_TONES = 128  # as many again may be fading out to make room
_SHORTEST_NOTE = RATE // 100
_BANK, _MODULATION, _DATA, _VOLUME, _EXPRESSION, _FINE_DATA, _SUSTAIN = 0, 1, 6, 7, 11, 38, 64
_OWN_PARAMETER, _PARAMETER = (98, 99), (100, 101)
_SOUND_OFF, _RESET, _NOTES_OFF = 120, 121, 123
_NO_PARAMETER = dict.fromkeys(_PARAMETER, 127)
_AFTER_RESET = {_MODULATION: 0, _EXPRESSION: 127, _SUSTAIN: 0} | _NO_PARAMETER


class _Channel:
    """One channel's settings, and the tones that it has started."""

    def __init__(self, drums: bool) -> None:
        self.drums = drums
        self.bank = DRUM_BANK if drums else 0
        self.program = 0
        self.controllers = {_BANK: 0, _VOLUME: 100, PAN: 64} | _AFTER_RESET
        self.bend = 0.0  # from -1 to 1
        self.bend_range = 200  # cents
        self.tones: list[Tone] = []

    @property
    def controls(self) -> Controls:
        values = self.controllers
        return Controls(
            gain=(values[_VOLUME] * values[_EXPRESSION] / 127**2) ** 2,
            pan=max(-0.5, (values[PAN] - 64) / 126),
            bend=self.bend * self.bend_range,
            vibrato=50 * values[_MODULATION] / 127,
        )

    def choose(self, program: int) -> None:
        self.program = program
        if not self.drums:
            self.bank = self.controllers[_BANK]

    def lift(self, frame: int, key: int | None = None) -> None:
        """Let go of one key, or of all."""
        for tone in self.tones:
            if key in (None, tone.key):
                tone.lifted = True
        if self.controllers[_SUSTAIN] < 64:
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
        self.controllers[number] = value
        if number == _SOUND_OFF:
            self.cut(frame)
        elif number >= _NOTES_OFF:
            self.lift(frame)
        elif number == _RESET:
            self.controllers |= _AFTER_RESET
            self.bend = 0
        elif number in _OWN_PARAMETER:
            self.controllers |= _NO_PARAMETER
        elif number in (_DATA, _FINE_DATA) and not any(self.controllers[n] for n in _PARAMETER):
            semitones = value if number == _DATA else self.bend_range // 100
            self.bend_range = 100 * semitones + (min(value, 99) if number == _FINE_DATA else 0)
        if self.controllers[_SUSTAIN] < 64:
            self.damp(frame)
        self.pass_on(frame)

    def pass_on(self, frame: int) -> None:
        """Tell the tones of a change in the controls."""
        controls = self.controls
        for tone in self.tones:
            old, new = tone.latest_controls, controls
            if tone.release < inf:
                # The new bend and pan are meant for the next note, not for the end of this one.
                new = old._replace(gain=controls.gain)
            if new != old:
                tone.changes[frame // SPAN] = new


class Synthesizer:
    def __init__(self, library: Library) -> None:
        # Once glibc has seen a block this large freed, it keeps freed memory for the next mix,
        # where it would have given it back and faulted it in again: a quarter of all the time.
        np.empty(30_000_000, np.uint8)
        self._library = library
        self._channels = [_Channel(number == PERCUSSION_CHANNEL) for number in range(16)]
        self._tones: list[Tone] = []  # oldest first
        self._limiter = Limiter()
        self.frame = 0  # how far it has played; always the start of a span

    @property
    def sounding(self) -> int:
        return len(self._tones)

    def play(self, messages: Iterable[tuple[int, Message]], spans: int) -> Signal:
        """Play the next spans, with the messages, in order, that come before their end.

        Returns `[frame, side]`. The last span is held back until the next call, for the limiter.
        """
        end = self.frame + spans * SPAN
        parts = []
        for frame, message in messages:
            if len(self._tones) > MAX_TONES and frame >= self.frame + SPAN:
                parts.append(self._mix_until(frame))  # the tones that have ended make room
            self._obey(max(frame, self.frame), message)
        parts.append(self._mix_until(end))
        return self._limiter.limit(np.concatenate(parts))

    def release_all(self) -> None:
        """Lift every key and pedal."""
        for channel in self._channels:
            channel.control(self.frame, _SUSTAIN, 0)
            channel.lift(self.frame)

    def fade_out(self, frames: int) -> None:
        """Bring all that sounds to silence within so many frames."""
        for tone in self._tones:
            if tone.cut == inf:
                tone.cut, tone.fade = self.frame, frames

    def _mix_until(self, frame: int) -> Signal:
        first, spans = self.frame // SPAN, (frame - self.frame) // SPAN
        self.frame += spans * SPAN
        if not self._tones:
            return np.zeros((spans, SPAN, 2), np.float32)
        signal = mix(self._tones, first, spans)
        if any(tone.over for tone in self._tones):
            for tones in self._tones, *(channel.tones for channel in self._channels):
                tones[:] = [tone for tone in tones if not tone.over]
        return signal

    def _obey(self, frame: int, message: Message) -> None:
        kind, channel = message[0] & 0xF0, self._channels[message[0] & 0x0F]
        if kind == NOTE_ON and message[2]:
            self._strike(frame, channel, message[1], message[2])
        elif kind in (NOTE_ON, NOTE_OFF):
            channel.lift(frame, message[1])
        elif kind == CONTROL_CHANGE:
            channel.control(frame, message[1], message[2])
        elif kind == PROGRAM_CHANGE:
            channel.choose(message[1])
        elif kind == PITCH_BEND:
            channel.bend = (message[1] + (message[2] << 7)) / BEND_CENTRE - 1
            channel.pass_on(frame)

    def _strike(self, frame: int, channel: _Channel, key: int, velocity: int) -> None:
        if len(self._tones) >= 2 * MAX_TONES:
            return
        patches = self._library.patches(channel.bank, channel.program, key, velocity)
        channel.damp(frame, key)
        for patch in patches:
            if patch.exclusive_class:
                channel.cut(frame, patch.exclusive_class)
        self._make_room(frame, len(patches))
        for patch in patches:
            tone = Tone(patch, self._library.wave(patch.region), key, frame, channel.controls)
            channel.tones.append(tone)
            self._tones.append(tone)

    def _make_room(self, frame: int, count: int) -> None:
        """Fade out the tones that were released first, or else the oldest."""
        if len(self._tones) + count > MAX_TONES:
            staying = sorted([t for t in self._tones if t.cut == inf], key=attrgetter("release"))
            for tone in staying[: max(0, len(staying) + count - MAX_TONES)]:
                tone.cut = frame
