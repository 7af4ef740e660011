"""Notice that a file was saved, whether in place or by renaming another over it."""

import os
from collections.abc import Callable
from threading import Event, Thread

from ...synth.files import user_path

POLL_SECONDS = 0.05

_Stamp = tuple[int, int, int, int] | None


def _stamp(name: str) -> _Stamp:
    try:
        status = os.stat(user_path(name))
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


class Watcher:
    """Polls by name, which is all that holds on every platform and for every editor."""

    def __init__(self, on_save: Callable[[str], None]) -> None:
        self._on_save = on_save
        self._stops: dict[str, Event] = {}

    def watch(self, name: str | None) -> None:
        """Watch one more file, or with None, none any more."""
        if name is None:
            self.close()
        elif name not in self._stops:
            stop = self._stops[name] = Event()
            Thread(target=self._poll, args=(name, _stamp(name), stop), daemon=True).start()

    def close(self) -> None:
        while self._stops:
            self._stops.popitem()[1].set()

    def _poll(self, name: str, loaded: _Stamp, stop: Event) -> None:
        seen = loaded
        while not stop.wait(POLL_SECONDS):
            # Wait until the file has stayed the same for a poll, or it may be half written.
            stamp = _stamp(name)
            if stamp == seen and stamp not in (loaded, None):
                loaded = stamp
                self._on_save(name)
            seen = stamp
