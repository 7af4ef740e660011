"""Time whole processes, and print figures beside their targets."""

import subprocess
import sys
from statistics import median
from typing import NamedTuple

# A child's peak memory starts at its parent's, so a small process does the measuring.
_STOPWATCH = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""
_RSS_PER_MEGABYTE = 1 << (20 if sys.platform == "darwin" else 10)


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process


def cost(*command, runs=1, status=0):
    """Return the median wall time and peak memory of a command."""
    costs = []
    for _ in range(runs):
        stopwatch = [sys.executable, "-S", "-c", _STOPWATCH, *map(str, command)]
        done = subprocess.run(stopwatch, capture_output=True, text=True, check=True)
        seconds, peak, exit_status = done.stdout.split()
        if int(exit_status) != status:
            raise RuntimeError(f"{command} exited with {exit_status}: {done.stderr}")
        costs.append((float(seconds), int(peak) / _RSS_PER_MEGABYTE))
    return Cost(*map(median, zip(*costs, strict=True)))


def report(what, value, unit, *, at_most=None, at_least=None):
    verdict = ""
    if at_most is not None:
        verdict = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"  {what:58}{value:10.4g} {unit:6} {verdict}".rstrip(), flush=True)
