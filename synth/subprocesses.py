"""Start a helper process, and exchange objects with it over its standard input and output."""

import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import IO, TYPE_CHECKING, Any

if TYPE_CHECKING:
    from subprocess import Popen

_HEADER_BYTES = 4
_PATIENCE = 0.02  # seconds
_NICENESS = 3


class Link:
    """Writes on a thread, so that a peer that has stopped reading blocks nobody."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outbox: SimpleQueue[bytes | Event | None] = SimpleQueue()
        Thread(target=self._write, args=(outgoing,), daemon=True).start()

    def send(self, *items: object) -> None:
        frames = [pickle.dumps(item, pickle.HIGHEST_PROTOCOL) for item in items]
        self._outbox.put(b"".join(len(frame).to_bytes(_HEADER_BYTES) + frame for frame in frames))

    def flush(self, seconds: float = _PATIENCE) -> None:
        """Stand aside for the writing thread, which might otherwise wait 5 ms for its turn."""
        written = Event()
        self._outbox.put(written)
        written.wait(seconds)

    def close(self) -> None:
        self._outbox.put(None)

    def frames(self) -> Iterator[bytes]:
        """Yield what comes, still pickled, until the peer has gone."""
        with suppress(OSError), self._incoming:
            while header := self._read(_HEADER_BYTES):
                if not (frame := self._read(int.from_bytes(header))):
                    return
                yield frame

    def items(self) -> Iterator[Any]:
        return map(pickle.loads, self.frames())

    def _read(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            if not (more := self._incoming.read(size - len(data))):
                return b""
            data += more
        return data

    def _write(self, outgoing: IO[bytes]) -> None:
        with outgoing:
            while (item := self._outbox.get()) is not None:
                if isinstance(item, Event):
                    item.set()
                    continue
                with suppress(OSError):  # the reader of `frames` sees that the peer has gone
                    rest = memoryview(item)
                    while rest:
                        rest = rest[outgoing.write(rest) :]


def spawn(module: str, *, humble: bool = False) -> tuple["Popen[bytes]", Link]:
    """Run a module's `main(link)`, out of reach of the terminal's signals.

    A `humble` process gives way to the others, and so to the player.
    """
    import subprocess

    # -P keeps the working directory off the path; what the host program added comes last.
    code = (
        "import sys; sys.path += [p for p in sys.argv[1:] if p not in sys.path]; "
        f"from {__name__} import serve; from {module} import main; serve(main)"
    )
    path = [folder for folder in sys.path if os.path.isabs(folder) and not _is_here(folder)]
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        flags |= subprocess.BELOW_NORMAL_PRIORITY_CLASS if humble else 0
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", code, *path],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # Linux shares processors out by session first, and only then by niceness.
        start_new_session=not humble,
        process_group=0 if humble and sys.platform != "win32" else None,
        creationflags=flags,
    )
    if humble and sys.platform != "win32":
        with suppress(OSError):
            niceness = os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS
            os.setpriority(os.PRIO_PROCESS, process.pid, niceness)
    assert process.stdin and process.stdout
    return process, Link(process.stdout, process.stdin)


def _is_here(folder: str) -> bool:
    try:
        return os.path.samefile(folder, os.curdir)
    except OSError:
        return False


def serve(main: Callable[[Link], None]) -> None:
    """Be the helper process. What libraries print goes nowhere, and not into the link."""
    outgoing = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)
    # On Windows a library that is being loaded looks at descriptor 0, and waits for its reader.
    incoming = os.fdopen(os.dup(0), "rb", buffering=0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    link = Link(incoming, outgoing)
    main(link)
    link.flush(1)
    os._exit(0)  # with no wait for the threads of sound libraries


def reap(process: "Popen[bytes]", link: Link, seconds: float) -> None:
    """Ask a helper process to end by closing its input, and kill it if it has not in time."""
    from subprocess import TimeoutExpired

    link.close()
    try:
        process.wait(seconds)
    except TimeoutExpired:
        process.kill()
        process.wait()
