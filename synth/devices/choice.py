"""Open the output that the user names, or the best there is."""

import sys
from collections.abc import Callable
from contextlib import suppress

from ..audio import Studio
from ..errors import TuttiError, quote
from .binding import CLIENT
from .midi_port import MidiPort, Survey, successor, survey
from .names import find_port, likely_to_sound
from .output import NO_OUTPUT, NoteOutput, Output, Sink
from .port_lister import list_ports

BUILTIN = "builtin"
_WORDS = (BUILTIN, "virtual", "none")
_OSC = "osc:"

_Open = tuple[Sink | NoteOutput, Output]


def _is_port(request: str) -> bool:
    return request.lower() not in _WORDS and not request.lower().startswith(_OSC)


def _port(name: str, found: Survey) -> _Open:
    return MidiPort(name, found.ports[name]), Output(name, name)


def _builtin(studio: Studio) -> _Open:
    from .builtin import BuiltinOutput

    sink = BuiltinOutput(studio)
    return sink, Output(BUILTIN, "built-in sound")


def _virtual() -> _Open:
    if sys.platform == "win32":
        hint = "make a port with loopMIDI, and choose it by its name"
        raise TuttiError("Windows has no virtual MIDI ports", hint)
    found = survey()
    if not found.systems:
        raise TuttiError("cannot make a virtual port", found.advice)
    return MidiPort(None, *found.systems), Output("virtual", f"the virtual port {CLIENT}:out")


def full_name(request: str) -> str:
    """Return the name of the output that is meant, with no use of RtMidi in this process."""
    if _is_port(request):
        ports = list_ports()
        return find_port(request, ports.outputs, "output", _WORDS, ports.advice)
    if request.lower() in _WORDS:
        return request.lower()
    from .osc import full_address

    return full_address(request)


def is_there(name: str) -> bool:
    """Tell whether an output could be reopened, with no use of RtMidi in this process."""
    return not _is_port(name) or successor(name, list_ports().outputs) is not None


def is_called(name: str, request: str) -> bool:
    """Tell whether a request could mean the output that has this name."""
    with suppress(TuttiError):
        if _is_port(request):
            return find_port(request, [name], "output") == name
        return full_name(request) == name
    return False


def is_midi(name: str) -> bool:
    return name == "virtual" or _is_port(name)


def open_output(request: str, studio: Studio) -> _Open:
    if _is_port(request):
        found = survey()
        return _port(find_port(request, found.ports, "output", _WORDS, found.advice), found)
    match request.lower():
        case "none":
            return NoteOutput(), NO_OUTPUT
        case "builtin":
            return _builtin(studio)
        case "virtual":
            return _virtual()
    from .osc import OscOutput

    address = full_name(request)
    return OscOutput(address), Output(address, address)


def reopen_output(name: str, studio: Studio) -> _Open:
    """Open an output that was used before, and no other whose name is like it."""
    if not _is_port(name):
        return open_output(name, studio)
    found = survey()
    port = successor(name, found.ports)
    if port is None:
        raise TuttiError("it is not there")
    return _port(port, found)


def open_default(remembered: str | None, studio: Studio, notify: Callable[[str], None]) -> _Open:
    if remembered:
        try:
            return reopen_output(remembered, studio)
        except TuttiError as error:
            notify(f"cannot use the remembered output {quote(remembered)}: {error.message}")
    found = survey()
    for name in likely_to_sound(found.ports):
        with suppress(TuttiError):
            sink, output = _port(name, found)
            return sink, output._replace(is_guess=True)
    try:
        return _builtin(studio)
    except TuttiError as error:
        ports = found.advice or "no MIDI synth is running; start one, and choose it with `:port`"
        advice = f"{error.message}, and {ports} (see `tutti doctor`)"
        advice += f"; {error.hint}" if error.hint else ""
        return NoteOutput(), NO_OUTPUT._replace(advice=advice)
