"""Start the solver as a copy of this process, which spares it Python's start and our imports."""

import gc
import os
import signal
import sys
from contextlib import suppress

from ....synth.subprocesses import Link, serve

_NICENESS = 3


def can_fork() -> bool:
    """A copy has one thread, so any other, even a library's, might leave it a lock that is held."""
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


class Fork:
    """Like a humble process of `spawn`'s, and with as much of `Popen` as the solver needs."""

    def __init__(self) -> None:
        (its_input, requests), (answers, its_output) = os.pipe(), os.pipe()
        self._status: int | None = None
        self._pid = os.fork()
        if not self._pid:
            try:
                _become_solver(its_input, its_output)
            finally:
                os._exit(1)
        os.close(its_input)
        os.close(its_output)
        self.link = Link(os.fdopen(answers, "rb", 0), os.fdopen(requests, "wb", 0))

    def poll(self) -> int | None:
        return self._collect(os.WNOHANG)

    def kill(self) -> None:
        if self._status is None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int | None:
        return self._collect(0)

    def _collect(self, options: int) -> int | None:
        if self._status is None:
            try:
                pid, status = os.waitpid(self._pid, options)
                self._status = status if pid else None
            except ChildProcessError:  # a host program has collected it
                self._status = 0
        return self._status


def _become_solver(incoming: int, outgoing: int) -> None:
    gc.disable()  # collecting would close the shell's files, whose numbers are now others'
    os.setpgid(0, 0)
    with suppress(OSError):
        os.nice(_NICENESS)
    signal.set_wakeup_fd(-1)
    for name in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, signal.SIG_DFL)
    for number, stream in enumerate((incoming, outgoing, os.open(os.devnull, os.O_WRONLY))):
        os.dup2(stream, number)
    os.closerange(3, max(map(int, os.listdir("/proc/self/fd"))) + 1)
    from .worker import main

    serve(main)
