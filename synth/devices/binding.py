"""RtMidi, through python-rtmidi or, on Pythons that it has no wheels for, supriya-midi."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import IntEnum
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from ..errors import TuttiError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Result = TypeVar("_Result")

CLIENT = "tutti"
PACKAGE = "python-rtmidi" if sys.version_info < (3, 13) else "supriya-midi"
_INPUT_QUEUE = 65536


class System(IntEnum):
    """The MIDI systems, by RtMidi's numbers."""

    CORE_MIDI = 1
    ALSA = 2
    JACK = 3
    WINMM = 4


class PortError(Exception):
    """A refusal by RtMidi, in its own words."""


class _Binding(NamedTuple):
    package: str
    module: Any
    apis: Sequence[int]
    naming: tuple[str, ...] = ()  # further arguments that make it read a port's name as UTF-8


def _prefer_installed_jack() -> None:
    """Put the system's libjack before the wheel's own, which only some servers understand."""
    import ctypes

    with suppress(OSError):
        ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)


@cache
def _binding() -> _Binding:
    if sys.platform == "linux":
        _prefer_installed_jack()
    try:
        with suppress(ModuleNotFoundError):
            module = import_module("rtmidi")
            return _Binding("python-rtmidi", module, module.get_compiled_api(), ("utf-8",))
        module = import_module("supriya_midi")
        return _Binding("supriya-midi", module, module.get_compiled_apis())
    except ModuleNotFoundError:
        raise TuttiError(f"MIDI ports need {PACKAGE}: run `pip install {PACKAGE}`") from None
    except ImportError as error:
        advice = "; install ALSA's library (libasound2)" if sys.platform == "linux" else ""
        raise TuttiError(f"the MIDI library cannot be loaded ({error}){advice}") from None


def library() -> str:
    """Return the name and version of the binding in use."""
    return f"{_binding().package} {_binding().module.__version__}"


def systems() -> list[System]:
    """Return the systems that the binding was built for, whether or not they run."""
    return [system for system in System if system in _binding().apis]


@cache
def _core_midi_thread() -> "Executor":
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(1)


class Client:
    """One end of one connection. It has to be closed, or JACK waits for it."""

    def __init__(self, system: System, *, inputs: bool = False, virtual: bool = False) -> None:
        self._system = system
        # JACK renames the second client of a name, and the virtual port should keep its own.
        name = f"{CLIENT}-midi" if system is System.JACK and not virtual else CLIENT
        module, apis = _binding().module, _binding().apis
        arguments = apis[apis.index(system)], name, *[_INPUT_QUEUE] * inputs
        try:
            self._native = self._at_home(module.MidiIn if inputs else module.MidiOut, *arguments)
        except (module.RtMidiError, RuntimeError) as error:
            raise PortError(error) from None
        # An exception that passed through RtMidi would stop it reporting the next.
        self._faults = faults = list[str]()
        self._native.set_error_callback(lambda kind, text, data: faults.append(text))
        if system is System.JACK:  # which admits only now that it has no server
            self._native.get_port_count()
        if faults:
            self.close()
            self._check()
        if inputs:
            # An ignored message would take its share of the elapsed time with it.
            self._native.ignore_types(sysex=False, timing=False, active_sense=False)

    def names(self) -> list[str]:
        """Return the ports in RtMidi's order. One that has just gone has an empty name."""
        names = self._at_home(lambda: list(map(self._name, range(self._native.get_port_count()))))
        self._faults.clear()
        return names

    def connect(self, name: str, own_name: str) -> None:
        if name not in (names := self.names()):
            raise PortError("it has gone")
        self._native.open_port(names.index(name), own_name)
        self._check()

    def offer(self, own_name: str) -> None:
        """Make a virtual port. CoreMIDI shows no client's name, so there it joins the port's."""
        is_bare = self._system is System.CORE_MIDI
        self._native.open_virtual_port(f"{CLIENT}:{own_name}" if is_bare else own_name)
        self._check()

    def send(self, message: Sequence[int]) -> None:
        self._native.send_message(message)
        if self._faults:
            self._check()

    def receive(self) -> tuple[list[int], float] | None:
        """Return the next message, if one has come, and the seconds since the one before."""
        event: tuple[list[int], float] | None = self._native.get_message()
        return event

    def disconnect(self) -> None:
        self._native.close_port()

    def close(self) -> None:
        self.disconnect()
        self._native.delete()

    def _name(self, index: int) -> str:
        try:
            return self._native.get_port_name(index, *_binding().naming) or ""
        except UnicodeDecodeError as error:  # ALSA cuts long names short, even within a letter
            return error.object.decode(errors="ignore")

    def _at_home(self, call: Callable[..., _Result], *arguments: object) -> _Result:
        """CoreMIDI tells only the thread that made the first client when ports come and go."""
        if self._system is System.CORE_MIDI:
            return _core_midi_thread().submit(call, *arguments).result()
        return call(*arguments)

    def _check(self) -> None:
        if self._faults:
            fault = self._faults[0]
            self._faults.clear()
            raise PortError(fault)
