"""Send notes to SuperDirt, or another OSC receiver, as timestamped `/dirt/play` bundles."""

import math
import socket
import time
from collections.abc import Callable, Collection, Hashable
from contextlib import suppress
from urllib.parse import urlsplit

from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder

from ..errors import TuttiError, quote
from ..midi.constants import (
    BEND_CENTRE,
    BEND_STEPS,
    CHANNELS,
    CUTOFF,
    PAN,
    PERCUSSION_CHANNEL,
    RESONANCE,
    REVERB,
)
from ..score import BEND, PERCUSSION, Note, Style
from .output import NoteOutput, Part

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
# Each is sent only once its controller has been set.
_EFFECTS: dict[int, tuple[str, Callable[[int], float]]] = {
    CUTOFF: ("cutoff", lambda value: 20_000 * 2 ** ((value - 127) / 18)),
    RESONANCE: ("resonance", lambda value: max(0, value - 64) / 80),
    REVERB: ("room", lambda value: value / 127),
}
_SLEW = 0.002  # seconds by which the wall clock has to move before it is followed

_Fields = dict[str, str | int | float]


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.hostname and parts.port != 0 and parts.path in ("", "/"):
            return parts.hostname, parts.port or _SUPERDIRT_PORT
    hint = f"write it as `osc://HOST:PORT`; SuperDirt is `osc://127.0.0.1:{_SUPERDIRT_PORT}`"
    raise TuttiError(f"{quote(address)} is not an OSC address", hint)


def full_address(address: str) -> str:
    host, port = _host_and_port(address)
    return f"osc://[{host}]:{port}" if ":" in host else f"osc://{host}:{port}"


def _pitch_fields(pitch: float) -> _Fields:
    """SuperDirt's piano floors a pitch, so a flat note goes as the nearest, with its `cents`."""
    nearest = math.ceil(pitch - 0.5)
    if nearest <= pitch:
        return {"note": float(pitch - _MIDDLE_C)}
    return {"note": float(nearest - _MIDDLE_C), "cents": (pitch - nearest) * 100}


class _WallClock:
    """Puts deadlines on the wall clock, which on Windows moves in steps of 15.6 ms."""

    def __init__(self) -> None:
        first, patience = time.time(), time.perf_counter() + 0.05
        while (second := time.time()) == first and time.perf_counter() < patience:
            pass
        self._epoch, self._step = second - time.perf_counter(), min(abs(second - first), 0.02)

    def at(self, due: float) -> float:
        """Follow the wall clock if it is set, but keep the jitter of reading it out of chords."""
        before = time.perf_counter()
        epoch = time.time() - before
        is_sharp = time.perf_counter() - before < 0.0001
        if is_sharp and not -_SLEW - self._step < epoch - self._epoch < _SLEW:
            self._epoch = epoch
        return self._epoch + due


class OscOutput(NoteOutput):
    lead = 0.05

    def __init__(self, address: str) -> None:
        host, port = _host_and_port(address)
        try:
            # SuperCollider listens only on IPv4, so that goes first.
            found = sorted(socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM))
            self._socket = socket.socket(found[0][0], socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            raise TuttiError(f"cannot reach {quote(host)}: {error}") from None
        self._target = found[0][4]
        self._socket.setblocking(False)
        self._controllers: dict[Hashable, dict[int, int]] = {}
        self._channels: dict[Hashable, int] = {}
        self._routes: Collection[int] = ()
        self._ready: list[_Fields] = []
        self._wall = _WallClock()

    def seat(self, parts: Collection[Part], routes: Collection[int]) -> None:
        keys = {part.key for part in parts}
        self._controllers = {key: old for key, old in self._controllers.items() if key in keys}
        self._channels = {key: old for key, old in self._channels.items() if key in keys}
        self._routes = routes

    def note_on(self, number: int, part: Part, note: Note, seconds: float, due: float) -> None:
        controllers, style = self._controllers.get(part.key, {}), note.style or Style()
        fields: _Fields
        if part.setup.program == PERCUSSION:
            fields = {"s": _DRUMS.get(note.pitch, _OTHER_DRUM)}
        else:
            bend = style.bend or (controllers.get(BEND, BEND_CENTRE) - BEND_CENTRE) / BEND_STEPS
            fields = {"s": _SYNTH, **_pitch_fields(note.pitch + bend)}
            fields |= {"sustain": seconds, "program": part.setup.program}
        pan = controllers.get(PAN, 64) if style.pan is None else style.pan
        fields |= {
            "delta": seconds,
            "amp": note.velocity / 200,  # SuperDirt's usual 0.4 at the usual velocity
            "pan": max(0, pan - 1) / 126,
            "orbit": 0,
            "midichan": self._channel(part),
        }
        for controller, (name, scale) in _EFFECTS.items():
            if controller in controllers:
                fields[name] = scale(controllers[controller])
        self._ready.append(fields)

    def control(self, part: Part, number: int, value: int) -> None:
        self._controllers.setdefault(part.key, {})[number] = value

    def restart(self, part: Part) -> None:
        self._controllers.pop(part.key, None)

    def flush(self, due: float | None) -> None:
        for fields in self._ready:
            play = OscMessageBuilder("/dirt/play")
            for name, value in fields.items():
                play.add_arg(name)
                play.add_arg(value)
            stamp = self._wall.at(due or time.perf_counter())
            bundle = OscBundleBuilder(stamp)  # type: ignore[arg-type]  # it takes floats
            bundle.add_content(play.build())
            with suppress(OSError):  # a receiver that is not up yet is no reason to stop
                self._socket.sendto(bundle.build().dgram, self._target)
        self._ready.clear()

    def close(self) -> None:
        self._socket.close()

    def _channel(self, part: Part) -> int:
        if part.setup.channel is not None:
            return part.setup.channel
        if part.setup.program == PERCUSSION:
            return PERCUSSION_CHANNEL
        if part.key not in self._channels:
            taken = {PERCUSSION_CHANNEL, *self._routes, *self._channels.values()}
            self._channels[part.key] = min(set(range(CHANNELS)) - taken, default=0)
        return self._channels[part.key]
