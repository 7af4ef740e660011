"""Open the output that the user names, or the best there is."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..errors import TuttiError, quote
from ..player.api import NO_OUTPUT, Output
from .binding import CLIENT
from .jack import jack_server
from .midi_port import MidiPort, Survey, successor, survey
from .names import find_port, likely_to_sound
from .output import NoOutput, Sink

_WORDS = ("builtin", "virtual", "none")
_OSC = "osc:"

_Open = tuple[Sink, Output]


def _is_port(request: str) -> bool:
    return request.lower() not in _WORDS and not request.lower().startswith(_OSC)


def _port(name: str, found: Survey) -> _Open:
    return MidiPort(name, found.ports[name]), Output(name, name)


def _builtin(soundfont: str | None) -> _Open:
    from .builtin import BuiltinOutput

    sink = BuiltinOutput(None if soundfont is None else Path(soundfont))
    return sink, Output("builtin", "built-in sound")


def _virtual() -> _Open:
    if sys.platform == "win32":
        hint = "make a port with loopMIDI, and choose it by its name"
        raise TuttiError("Windows has no virtual MIDI ports", hint)
    found = survey()
    if not found.systems:
        raise TuttiError("cannot make a virtual port", found.advice)
    return MidiPort(None, *found.systems), Output("virtual", f"the virtual port {CLIENT}:out")


def must_take_turns(first: str, second: str) -> bool:
    """Tell whether one of these outputs has to be closed before the other is opened.

    rtmidi holds the interpreter while it waits for JACK, which waits for the built-in sound.
    """
    names = {first.lower(), second.lower()}
    has_midi = any(name == "virtual" or _is_port(name) for name in names)
    return "builtin" in names and has_midi and jack_server() is not None


def check_request(request: str) -> None:
    """Refuse a request for a port that is not there, with no use of rtmidi in this process."""
    from .port_lister import list_ports

    if _is_port(request):
        ports = list_ports()
        find_port(request, ports.outputs, "output", _WORDS, ports.advice)


def open_output(request: str, soundfont: str | None) -> _Open:
    if _is_port(request):
        found = survey()
        return _port(find_port(request, found.ports, "output", _WORDS, found.advice), found)
    match request.lower():
        case "none":
            return NoOutput(), NO_OUTPUT
        case "builtin":
            return _builtin(soundfont)
        case "virtual":
            return _virtual()
    from .osc import OscOutput

    sink = OscOutput(request)
    return sink, Output(sink.address, sink.address)


def reopen_output(name: str, soundfont: str | None) -> _Open:
    """Open an output that was used before, and no other whose name is like it."""
    if not _is_port(name):
        return open_output(name, soundfont)
    found = survey()
    port = successor(name, found.ports)
    if port is None:
        raise TuttiError("it is not there")
    return _port(port, found)


def open_default(
    remembered: str | None, soundfont: str | None, notify: Callable[[str], None]
) -> _Open:
    if remembered:
        try:
            return reopen_output(remembered, soundfont)
        except TuttiError as error:
            notify(f"cannot use the remembered output {quote(remembered)}: {error.message}")
    found = survey()
    for name in likely_to_sound(found.ports):
        with suppress(TuttiError):
            sink, output = _port(name, found)
            return sink, output._replace(is_guess=True)
    try:
        return _builtin(soundfont)
    except TuttiError as error:
        ports = found.advice or "no MIDI synth is running; start one, and choose it with `:port`"
        advice = f"{error.message}, and {ports} (see `tutti doctor`)"
        advice += f"; {error.hint}" if error.hint else ""
        return NoOutput(), NO_OUTPUT._replace(advice=advice)
