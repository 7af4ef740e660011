"""What the name of a MIDI port tells: which port it is, and whether it will make a sound."""

import re
import sys
from collections.abc import Collection, Iterable

from ..errors import TuttiError, quote, suggest
from .binding import CLIENT

_THROUGH = re.compile(r"\bthr(ough|u)\b", re.IGNORECASE)
_CABLE = re.compile(
    r"vir ?midi|virtual raw midi|loop ?(midi|be|back)|midi yoke|\bIAC\b", re.IGNORECASE
)
_SYNTH = re.compile(
    r"synth|fluid|timidity|wavetable|sampler|piano|yoshimi|zynaddsubfx|sfizz|surge|hydrogen"
    r"|setbfree|aeolus|grandorgue|\bmunt\b|\bmt-32\b",
    re.IGNORECASE,
)
# FluidSynth puts its process id in brackets.
_PROCESS = re.compile(r" \(\d+(:\d+)?\)")


class Absent(TuttiError):
    """No port has the name that was asked for, though one may come."""


def _bare(name: str) -> str:
    """Leave out what changes by itself: ALSA adds `20:0` to a name, and Windows an index."""
    numbering = r" \d+$" if sys.platform == "win32" else r" \d+:\d+$"
    return _PROCESS.sub("", re.sub(numbering, "", name))


def _spellings(name: str) -> set[str]:
    """Return a name, and the garbled ones under which it may have been remembered."""
    data = name.encode(errors="replace")
    return {name, data.decode("latin-1"), data.decode("mac-roman")}


def is_through(name: str) -> bool:
    """Tell whether a port is one that a system has whether or not anybody wants it."""
    return _THROUGH.search(name) is not None


def is_loop_back(name: str) -> bool:
    """Tell whether a port only passes messages on, to whatever program may be listening."""
    return is_through(name) or _CABLE.search(name) is not None


def likely_to_sound(names: Iterable[str]) -> list[str]:
    """Return the ports that may be synths, with those that are known to be first."""
    real = [name for name in names if not is_loop_back(name)]
    return sorted(real, key=lambda name: _SYNTH.search(name) is None)


def namesakes(name: str, names: Iterable[str]) -> list[str]:
    return [other for other in names if _bare(name) in _spellings(_bare(other))]


def same_port(name: str, names: Iterable[str]) -> str | None:
    """Return the name that this port has now."""
    found = namesakes(name, names)
    return name if name in found else next(iter(found), None)


def leads_back(output: str, source: str) -> bool:
    """Tell whether what is sent to an output arrives at this input."""
    if output == "virtual":
        return re.match(rf"{CLIENT}(-\d+)?:out", source) is not None
    return is_loop_back(output) and _bare(output) == _bare(source)


def find_port(
    request: str,
    names: Collection[str],
    kind: str,
    others: Iterable[str] = (),
    advice: str | None = None,
) -> str:
    """Return the one port whose name is, or else holds, `request`."""
    if request in names:
        return request
    bare = _bare(request).lower()
    holding = [name for name in names if request.lower() in name.lower()]
    alike = [name for name in names if bare in map(str.lower, _spellings(_bare(name)))]
    matches = (
        [name for name in alike if name in holding]
        or alike
        or holding
        or [name for name in names if bare and bare in _bare(name).lower()]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise TuttiError(f"several {kind}s match {quote(request)}", f"they are {listed(matches)}")
    known = [*names, *others]
    choices = f"the {kind}s are {listed(known)}" if known else f"there are no MIDI {kind}s"
    hint = suggest(request, known) or advice or choices
    raise Absent(f"no {kind} is called {quote(request)}", hint)


def listed(names: Iterable[str]) -> str:
    return ", ".join(quote(name, 200) for name in names)
