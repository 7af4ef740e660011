"""Wake on time: how each system has to be asked."""

import os
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter
from typing import TypeVar

Item = TypeVar("Item")

_REAL_TIME_PRIORITY = 5  # below the usual ones of JACK and PipeWire
_NICENESS = -10
_WINDOWS_TIME_CRITICAL = 15
_MAC_USER_INTERACTIVE = 0x21
_COARSE = 0.02  # seconds by which a wait on a queue may overrun on Windows
_MAC_SHARE = 0.75  # of the time that is left, since a wait there may run a quarter longer
_SPIN = 0.002  # seconds
_REAL_TIME_SPIN = 0.0005  # a thread that nothing can interrupt must leave time for others


def raise_priority(helpers: Iterable[Thread] = ()) -> bool:
    """Ask for this thread to come first, and tell whether it now runs in real time.

    Its `helpers` come first too, lest one be put aside while it holds the interpreter.
    """
    if sys.platform == "linux":
        threads = [0, *(helper.native_id or 0 for helper in helpers)]
        with suppress(OSError):
            policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
            for thread in threads:
                os.sched_setscheduler(thread, policy, os.sched_param(_REAL_TIME_PRIORITY))
            return True
        with suppress(OSError):
            for thread in threads:
                os.setpriority(os.PRIO_PROCESS, thread, _NICENESS)
        return False
    import ctypes

    with suppress(OSError, AttributeError):
        if sys.platform == "win32":
            kernel = ctypes.windll.kernel32
            kernel.GetCurrentThread.restype = ctypes.c_void_p
            thread = ctypes.c_void_p(kernel.GetCurrentThread())
            kernel.SetThreadPriority(thread, _WINDOWS_TIME_CRITICAL)
        else:
            ctypes.CDLL(None).pthread_set_qos_class_self_np(_MAC_USER_INTERACTIVE, 0)
    return False


def next_within(inbox: "SimpleQueue[Item]", seconds: float) -> Item | None:
    """Wait for an item for at most so long, and perhaps for less."""
    timeout = seconds
    if sys.platform == "win32":
        timeout = max(0.0, seconds - _COARSE)
    elif sys.platform == "darwin":
        timeout = seconds * _MAC_SHARE
    try:
        return inbox.get(timeout=timeout)
    except Empty:
        if seconds and not timeout:
            time.sleep(min(seconds, 0.001))
        return None


def spin_until(deadline: float, *, is_real_time: bool) -> None:
    if (spare := deadline - (_REAL_TIME_SPIN if is_real_time else _SPIN) - perf_counter()) > 0:
        time.sleep(spare)
    while perf_counter() < deadline:
        pass
