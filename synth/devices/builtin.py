"""Built-in sound: the synthesizer plays a little ahead, and the audio device takes it from there.

Three threads meet here: the caller's sends messages, ours makes sound, and the device's only
copies it, so that a big chord does not keep the device waiting.
"""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..audio import RATE, SPAN, Studio
from ..audio.device import Device
from ..audio.reserve import Reserve
from ..audio.soundfont import SoundFont, default_font, read_font
from ..errors import TuttiError
from ..midi.constants import NOTE_ON, SYSEX, Message
from .output import hushed

if TYPE_CHECKING:
    from ..audio.synthesizer import Synthesizer

_BLOCK = 2  # spans
_MARGIN = 2 * SPAN  # frames by which the caller may be late with no note moved
_LAST_RING = RATE // 2  # frames in which the last notes fade at `close`
_DEVICE_DELAY = RATE // 20  # frames that a device may have taken but not yet sounded
_PATIENCE = 2.0  # seconds without a call from the device, after which it is taken for lost


class BuiltinOutput:
    lead = 0.07

    def __init__(self, studio: Studio) -> None:
        # A font of the user's is checked now. Ours is read later, while the prompt comes up.
        font = read_font(studio.font) if studio.font else default_font()
        self._messages: deque[tuple[float, Message]] = deque()
        self._at_once: deque[Message] = deque()
        self._dry = studio.dry
        self._closing = threading.Event()
        self._off_limits = threading.Lock()  # held while there is to be no device
        self._has_no_device = threading.Event()
        self._lag = 0  # frames by which all is late, from the first notes to the first silence
        self.reserve = Reserve()
        with hushed():
            self.device = Device(self.reserve.take)
        self._thread = threading.Thread(target=self._perform, args=(font,), daemon=True)
        self._thread.start()

    def send(self, message: Message, due: float) -> None:
        if not self._thread.is_alive():
            raise TuttiError("built-in sound has stopped", "`tutti doctor` may say why")
        if message[0] > SYSEX:
            return
        if due:
            self._messages.append((due, message))
        else:
            self._at_once.append(message)

    @contextmanager
    def off_jack(self) -> Iterator[None]:
        """Leave the JACK server for a moment, if that is where the sound goes."""
        if "jack" not in self.device.system.lower():
            yield
            return
        with self._off_limits:
            self._has_no_device.wait(2 * _PATIENCE)
            yield

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _perform(self, font: SoundFont | Path) -> None:
        try:
            synthesizer = _warm_synthesizer(font, self._dry)
            self.reserve.restart()
            if self._messages:
                self._lag = max(0, -self.reserve.frame(self._messages[0][0]))
            while self._messages or not self._closing.is_set():
                self._advance(synthesizer)
                if not (synthesizer.sounding or self._messages):
                    self._lag = 0
            self._ring_out(synthesizer)
        finally:
            self.device.close()

    def _advance(self, synthesizer: "Synthesizer") -> None:
        """Play one block, as soon as there is room for it."""
        if not self._off_limits.locked() and self.reserve.wait_for_room(_PATIENCE):
            messages = self._block(synthesizer.frame)
            self.reserve.put(synthesizer.play(messages, _BLOCK).tobytes())
        else:
            self._replace_device(synthesizer)

    def _block(self, start: int) -> Iterator[tuple[int, Message]]:
        while self._at_once:
            yield start, self._at_once.popleft()
        # A device that needs more in reserve than the lead allows hears everything that much later.
        needed = self.reserve.size + (_BLOCK + 1) * SPAN + _MARGIN
        delay = self._lag + max(0, needed - round(self.lead * RATE))
        while self._messages:
            frame = self.reserve.frame(self._messages[0][0]) + delay
            if frame >= start + _BLOCK * SPAN:
                return
            yield frame, self._messages.popleft()[1]

    def _replace_device(self, synthesizer: "Synthesizer") -> None:
        """Look for a device, drop the notes that nobody could hear, and keep the settings."""
        if not self._closing.is_set():
            self.device.close()
            self._has_no_device.set()
            with self._off_limits, suppress(TuttiError), hushed():
                self._has_no_device.clear()
                self.device = Device(self.reserve.take)
        missed = [self._messages.popleft()[1] for _ in range(len(self._messages))]
        settings = ((0, message) for message in missed if message[0] & 0xF0 != NOTE_ON)
        synthesizer.fade_out(SPAN)
        self.reserve.put(synthesizer.play(settings, _BLOCK).tobytes())
        self.reserve.restart()

    def _ring_out(self, synthesizer: "Synthesizer") -> None:
        synthesizer.release_all()
        synthesizer.fade_out(_LAST_RING)
        while synthesizer.sounding:
            self._advance(synthesizer)
        heard = synthesizer.frame + self.reserve.size + _DEVICE_DELAY
        while synthesizer.frame < heard and self.reserve.wait_for_room(0.2):
            self._advance(synthesizer)


def _warm_synthesizer(font: SoundFont | Path, dry: bool) -> "Synthesizer":
    """Return a synthesizer once numpy has paid, on another, for all that is slow the first time."""
    from ..audio.patches import Library
    from ..audio.synthesizer import Synthesizer

    library = Library(read_font(font) if isinstance(font, Path) else font)
    Synthesizer(library, dry=dry).play([(0, (NOTE_ON, 60, 127))], 4 * _BLOCK)
    return Synthesizer(library, dry=dry)
