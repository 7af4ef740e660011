"""Send notes to SuperDirt, or another OSC receiver, as timestamped `/dirt/play` bundles."""

import socket
import time
from contextlib import suppress
from urllib.parse import urlsplit

from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder

from ..errors import TuttiError, quote
from ..midi.constants import (
    BEND_CENTRE,
    BEND_STEPS,
    CONTROL_CHANGE,
    PAN,
    PERCUSSION_CHANNEL,
    PITCH_BEND,
    PROGRAM_CHANGE,
    Message,
)
from .output import TimedNote

_SUPERDIRT_PORT = 57120
_MIDDLE_C = 60  # SuperDirt's note 0
_SYNTH = "superpiano"
_OTHER_DRUM = "perc"
_DRUM_PITCHES = {
    "bd": (35, 36),
    "rm": (37,),
    "sn": (38, 40),
    "cp": (39,),
    "lt": (41, 43, 45),
    "hh": (42, 44),
    "ho": (46,),
    "mt": (47, 48),
    "cr": (49, 51, 52, 53, 55, 57, 59),
    "ht": (50,),
    "cb": (56,),
}
_DRUMS = {pitch: sample for sample, pitches in _DRUM_PITCHES.items() for pitch in pitches}


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.hostname and parts.port != 0 and parts.path in ("", "/"):
            return parts.hostname, parts.port or _SUPERDIRT_PORT
    hint = f"write it as `osc://HOST:PORT`; SuperDirt is `osc://127.0.0.1:{_SUPERDIRT_PORT}`"
    raise TuttiError(f"{quote(address)} is not an OSC address", hint)


class OscOutput:
    lead = 0.05

    def __init__(self, address: str) -> None:
        host, port = _host_and_port(address)
        self.address = f"osc://[{host}]:{port}" if ":" in host else f"osc://{host}:{port}"
        try:
            # SuperCollider listens only on IPv4, so that goes first.
            found = sorted(socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM))
            self._socket = socket.socket(found[0][0], socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            raise TuttiError(f"cannot reach {quote(host)}: {error}") from None
        self._target = found[0][4]
        self._socket.setblocking(False)
        self._programs = [0] * 16
        self._bends = [0.0] * 16
        self._pans = [0.5] * 16
        self._epoch = 0.0

    def send(self, message: Message, due: float) -> None:
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        if isinstance(message, TimedNote):
            self._play(channel, message, due)
        elif kind == PROGRAM_CHANGE:
            self._programs[channel] = message[1]
        elif kind == PITCH_BEND:
            self._bends[channel] = ((message[2] << 7 | message[1]) - BEND_CENTRE) / BEND_STEPS
        elif kind == CONTROL_CHANGE and message[1] == PAN:
            self._pans[channel] = max(0, message[2] - 1) / 126

    def close(self) -> None:
        self._socket.close()

    def _play(self, channel: int, note: TimedNote, due: float) -> None:
        _, pitch, velocity = note
        fields: dict[str, str | int | float]
        if channel == PERCUSSION_CHANNEL:
            fields = {"s": _DRUMS.get(pitch, _OTHER_DRUM)}
        else:
            fields = {
                "s": _SYNTH,
                "note": pitch - _MIDDLE_C + self._bends[channel],
                "sustain": note.seconds,
                "program": self._programs[channel],
            }
        fields |= {
            "delta": note.seconds,
            "amp": velocity / 200,  # SuperDirt's usual 0.4 at the usual velocity
            "pan": self._pans[channel],
            "orbit": 0,
            "midichan": channel,
        }
        play = OscMessageBuilder("/dirt/play")
        for name, value in fields.items():
            play.add_arg(name)
            play.add_arg(value)
        bundle = OscBundleBuilder(self._wall_time(due))  # type: ignore[arg-type]  # it takes floats
        bundle.add_content(play.build())
        with suppress(OSError):  # a receiver that is not up yet is no reason to stop
            self._socket.sendto(bundle.build().dgram, self._target)

    def _wall_time(self, due: float) -> float:
        """Follow the wall clock if it is set, but keep the jitter of reading it out of chords."""
        before = time.perf_counter()
        epoch = time.time() - before
        is_sharp = time.perf_counter() - before < 0.0001
        if not self._epoch or (is_sharp and abs(epoch - self._epoch) > 0.002):
            self._epoch = epoch
        return self._epoch + due
