"""Open the computer's audio device. A faulty driver can crash the process that tries."""

import sys
from collections.abc import Callable, Generator
from importlib import import_module
from types import ModuleType

from ..errors import TuttiError
from . import RATE

FRAME_BYTES = 8  # two 32-bit floats
PERIOD = 0.010  # seconds of sound that the device is asked to take at a time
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


class Device:
    """The default audio device, playing. Its own thread calls `supply` with a number of frames."""

    def __init__(self, supply: Callable[[int], bytes]) -> None:
        def feed() -> Generator[bytes, int, None]:
            frames = yield b""
            while True:
                frames = yield supply(frames)

        miniaudio = _miniaudio()
        missing = TuttiError("there is no audio device", WAV_INSTEAD)
        try:
            self._device = miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32, 2, RATE, round(PERIOD * 1000), app_name="tutti"
            )
            self.system: str = self._device.backend
            if self.system == "Null":
                self.close()
                raise missing
            next(source := feed())
            self._device.start(source)
        except miniaudio.MiniaudioError:
            raise missing from None

    def close(self) -> None:
        self._device.close()
