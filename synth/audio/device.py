"""Open the computer's audio device. A faulty driver can crash the process that tries."""

import os
import sys
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

from ..devices.jack import admitted
from ..errors import TuttiError
from . import RATE

FRAME_BYTES = 8  # two 32-bit floats
_PERIOD = 10  # milliseconds of sound that the device is asked to take at a time
WAV_INSTEAD = "`tutti render FILE -o out.wav` writes a sound file instead"


def _miniaudio() -> ModuleType:
    """Import miniaudio without numpy, which it would take up although it does not need it."""
    hidden = "numpy" not in sys.modules
    if hidden:
        sys.modules["numpy"] = None  # type: ignore[assignment]
    try:
        return import_module("miniaudio")
    except ImportError:
        hint = f"`pip install --force-reinstall miniaudio` brings it; {WAV_INSTEAD}"
        raise TuttiError("the audio library miniaudio is missing", hint) from None
    finally:
        if hidden:
            del sys.modules["numpy"]


def _systems(miniaudio: ModuleType) -> list[Any]:
    """Return the sound systems in miniaudio's order of choice, unless a JACK server is named."""
    kinds = miniaudio.Backend
    first = kinds.JACK if os.environ.get("JACK_DEFAULT_SERVER") else None
    real = miniaudio.get_enabled_backends() - {kinds.NULL, kinds.CUSTOM}
    return sorted(real, key=lambda system: (system is not first, system.value))


class Device:
    """The default audio device, playing. Its own thread calls `supply` with a number of frames."""

    def __init__(self, supply: Callable[[int], bytes]) -> None:
        def feed() -> Generator[bytes, int, None]:
            frames = yield b""
            while True:
                frames = yield supply(frames)

        miniaudio = _miniaudio()
        refusal = miniaudio.MiniaudioError
        # One at a time: given several, miniaudio gives up at the first that lacks a device.
        for system in _systems(miniaudio):
            open_device = partial(
                miniaudio.PlaybackDevice,
                miniaudio.SampleFormat.FLOAT32,
                nchannels=2,
                sample_rate=RATE,
                buffersize_msec=_PERIOD,
                backends=[system],
                app_name="tutti",
            )
            is_jack = system is miniaudio.Backend.JACK
            with suppress(refusal):
                self._device = admitted(open_device, refusal) if is_jack else open_device()
                self.system: str = self._device.backend
                next(source := feed())
                self._device.start(source)
                return
        raise TuttiError("there is no audio device", WAV_INSTEAD)

    def close(self) -> None:
        self._device.close()
