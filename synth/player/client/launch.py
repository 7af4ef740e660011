"""Start the player's process. This imports little, so that it can be done before all else."""

from contextlib import suppress
from typing import TYPE_CHECKING

from ...subprocesses import Link, spawn

if TYPE_CHECKING:
    from subprocess import Popen

_WORKER = f"{__name__.rpartition('.client')[0]}.worker.main"
_spare: list[tuple["Popen[bytes]", Link]] = []


def warm_up() -> None:
    """Have a process load its code while the caller loads its own."""
    with suppress(OSError):  # `launch` will meet the same
        _spare.append(spawn(_WORKER))


def launch() -> tuple["Popen[bytes]", Link]:
    return _spare.pop() if _spare else spawn(_WORKER)
