"""A General MIDI synthesizer: timed messages in, stereo frames out. Times are frames."""

from collections.abc import Iterable
from math import inf
from operator import attrgetter

import numpy as np

from ..midi.constants import (
    CHANNELS,
    CONTROL_CHANGE,
    NOTE_OFF,
    NOTE_ON,
    PERCUSSION_CHANNEL,
    PITCH_BEND,
    PROGRAM_CHANGE,
    SUSTAIN,
    SYSEX,
    Message,
)
from ..midi.controllers import RESTING_MASTERS, control_of, is_reset, master_of
from . import SPAN
from .channel import Channel
from .limiter import Limiter
from .patches import Library
from .reverb import PRE_DELAY, Reverb
from .takes import SharedTakes
from .tones import BUSES, Tone, mix
from .waves import Signal

MAX_TONES = 128  # as many again may be fading out to make room
_LONGEST_MIX = 64  # spans; enough for numpy's cost per call not to count
_YAMAHA = 0x43
_GS_PARTS = (PERCUSSION_CHANNEL, *range(9), *range(10, 16))


class Synthesizer:
    """With a `stride` of more spans than `PRE_DELAY` holds, `play` must take whole strides."""

    def __init__(self, library: Library, *, dry: bool = False, stride: int = 1) -> None:
        # Once glibc has seen a block this large freed, it keeps freed memory for the next mix,
        # where it would have given it back and faulted it in again: a quarter of all the time.
        np.empty(30_000_000, np.uint8)
        self._library = library
        self._masters = dict(RESTING_MASTERS)
        self._is_xg = False
        self._channels = [
            Channel(self._masters, drums=number == PERCUSSION_CHANNEL) for number in range(CHANNELS)
        ]
        self._tones: list[Tone] = []  # oldest first
        self._takes = SharedTakes()
        self._reverb = None if dry else Reverb(max(PRE_DELAY, stride * SPAN))
        self._reverb_fade: range | None = None
        self._limiter = Limiter()
        self.frame = 0  # how far it has played; always the start of a span

    @property
    def sounding(self) -> bool:
        return bool(self._tones or (self._reverb and self._reverb.ringing))

    def play(self, messages: Iterable[tuple[int, Message]], spans: int) -> Signal:
        """Play the next spans, with the messages, in order, that come before their end.

        Returns `[frame, side]`. The last span is held back until the next call, for the limiter.
        """
        start = self.frame
        buses = np.zeros((BUSES, spans, SPAN), np.float32)

        def mix_until(frame: int) -> None:
            while count := min(_LONGEST_MIX, (frame - self.frame) // SPAN):
                done = (self.frame - start) // SPAN
                self._mix(buses[:, done : done + count])

        for frame, message in messages:
            if len(self._tones) > MAX_TONES:
                mix_until(max(frame, self.frame))  # the tones that have ended make room
            while frame >= self.frame + _LONGEST_MIX * SPAN:
                mix_until(self.frame + _LONGEST_MIX * SPAN)
            self._obey(max(frame, self.frame), message)
        mix_until(start + spans * SPAN)
        self._add_reverb(buses.reshape(BUSES, -1))
        return self._limiter.limit(buses[:2])

    def release_all(self) -> None:
        """Lift every key and pedal."""
        for channel in self._channels:
            channel.control(self.frame, SUSTAIN, 0)
            channel.lift(self.frame)

    def fade_out(self, frames: int) -> None:
        """Bring all that sounds to silence within so many frames."""
        self._reverb_fade = range(self.frame, self.frame + frames)
        for tone in self._tones:
            if tone.cut == inf:
                tone.cut, tone.fade = self.frame, frames

    def _mix(self, buses: Signal) -> None:
        first, spans = self.frame // SPAN, buses.shape[1]
        self.frame += spans * SPAN
        if self._tones:
            buses[:] = mix(self._tones, first, spans, self._takes).swapaxes(0, 1)
        if any(tone.over for tone in self._tones):
            for tones in self._tones, *(channel.tones for channel in self._channels):
                tones[:] = [tone for tone in tones if not tone.over]

    def _add_reverb(self, buses: Signal) -> None:
        if self._reverb is None:
            return
        fade = self._reverb_fade
        if (echo := self._reverb.answer(buses[2])) is not None:
            if fade:
                remaining = fade.stop - np.arange(self.frame - buses.shape[1], self.frame)
                echo *= np.maximum(remaining / len(fade), 0)
            buses[:2] += echo
        if fade and fade.stop <= self.frame:
            self._reverb.clear()
            self._reverb_fade = None

    def _obey(self, frame: int, message: Message) -> None:
        kind, channel = message[0] & 0xF0, self._channels[message[0] & 0x0F]
        if kind == NOTE_ON and message[2]:
            self._strike(frame, channel, message[1], message[2])
        elif kind in (NOTE_ON, NOTE_OFF):
            channel.lift(frame, message[1])
        elif kind in (CONTROL_CHANGE, PITCH_BEND) and (control := control_of(message)):
            channel.control(frame, *control)
        elif kind == PROGRAM_CHANGE:
            channel.choose(message[1], is_xg=self._is_xg)
            channel.pass_on(frame)
        elif message[0] == SYSEX:
            self._obey_sysex(frame, message)

    def _obey_sysex(self, frame: int, message: Message) -> None:
        if is_reset(message):
            self._is_xg = message[1] == _YAMAHA
            self._masters |= RESTING_MASTERS
            for number, channel in enumerate(self._channels):
                channel.reset(frame, drums=number == PERCUSSION_CHANNEL)
        elif master := master_of(message):
            self._masters[master[0]] = master[1]
            for channel in self._channels:
                channel.pass_on(frame)
        match message:
            case (_, 0x41, _, 0x42, 0x12, 0x40, part, 0x15, kit, *_) if part >> 4 == 1:
                # GS's "use for rhythm part".
                channel = self._channels[_GS_PARTS[part & 0x0F]]
                channel.drums = bool(kit)
                channel.choose(channel.program)

    def _strike(self, frame: int, channel: Channel, key: int, velocity: int) -> None:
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
