"""Room for interpreters to recurse."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_lock = Lock()
_limits: list[int] = []  # the program's own limit, then those in force on any thread


@contextmanager
def recursion_room(frames: int) -> Iterator[None]:
    """Allow at least this many Python frames for a while.

    Only calls from Python straight to Python are safe at such depths: on Python 3.11, recursion
    through C (a generator, `map`, `__call__`) can overflow the real stack.
    """
    with _lock:
        if len(_limits) <= 1:
            _limits[:] = [sys.getrecursionlimit()]
        _limits.append(frames)
        sys.setrecursionlimit(max(_limits))
    try:
        yield
    finally:
        with _lock:
            _limits.remove(frames)
            sys.setrecursionlimit(max(_limits))
