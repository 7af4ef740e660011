"""Find the processes that a shell starts, and see them end."""

import psutil

from tests.support.jack import wait_for


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _is_player(process):
    try:
        return "player.worker" in " ".join(process.cmdline())
    except psutil.NoSuchProcess:
        return False


def player_of(pid=None):
    """Find the player process of a shell; by default, of this process."""
    shell = psutil.Process(pid)
    (player,) = wait_for(lambda: list(filter(_is_player, shell.children())), "a player process")
    return player
