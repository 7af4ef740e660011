"""ALSA's own account of its connections, which RtMidi does not pass on."""

import os
import re
from itertools import count

_CLIENTS = "/proc/asound/seq/clients"
_serials = count(1)


def unique_name(name: str) -> str:
    """Return a name by which our port can be told from those of other shells."""
    return f"{name} {os.getpid()}.{next(_serials)}"


def is_connected(own_name: str) -> bool | None:
    """Tell whether our port is connected to any other; None where a container hides that."""
    try:
        with open(_CLIENTS, "rb") as clients:
            listing = clients.read().decode(errors="replace")
    except OSError:
        return None
    port = re.search(rf'Port +\d+ : "{re.escape(own_name)}".*\n( +Connect)?', listing)
    return bool(port[1]) if port else None
