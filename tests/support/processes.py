"""Find the processes that a shell starts, and see them end."""

import psutil

from tests.support.jack import wait_for


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _runs(module, process):
    try:
        return module in " ".join(process.cmdline())
    except psutil.NoSuchProcess:
        return False


def player_of(pid=None):
    """Find the player process of a shell; by default, of this process."""
    shell = psutil.Process(pid)
    (player,) = wait_for(
        lambda: [p for p in shell.children() if _runs("player.worker", p)], "a player process"
    )
    return player


def input_readers(pid=None):
    """Find the processes that read MIDI inputs for a shell; by default, for this process."""
    children = psutil.Process(pid).children(recursive=True)
    return [child for child in children if _runs("input.reader", child)]
