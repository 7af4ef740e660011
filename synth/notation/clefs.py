"""Choose clefs: the instrument's own, and another only where it saves many ledger lines."""

from .sheet import Bar, Clef
from .tones import Tone, mean_pitch

TREBLE = Clef("treble", "G", 2, 34)
ALTO = Clef("alto", "C", 3, 28)
BASS = Clef("bass", "F", 4, 22)
LOW_TREBLE = Clef("treble", "G", 2, 27, -1)
LOW_BASS = Clef("bass", "F", 4, 15, -1)
DRUM_CLEF = Clef("percussion", "percussion", 3, 34)

# The clefs of some programs, the usual one first, and the lowest pitch that they are good for.
_INSTRUMENTS = (
    (range(24, 32), 38, [LOW_TREBLE]),
    ((*range(32, 40), 43), 0, [LOW_BASS, TREBLE]),
    ((40, 56, 59, 64, 65, 68, 69, 71, 110), 49, [TREBLE]),
    ((41,), 46, [ALTO, TREBLE]),
    ((42, 47, 57, 58, 70), 0, [BASS, TREBLE]),
)
_CHANGE = 14  # the cost of a change of clef; a note two ledger lines out costs 1
_AWAY = 2  # the cost of a bar in a clef other than the usual one


def literal_clef(tones: list[Tone]) -> Clef:
    return BASS if tones and mean_pitch(tones) < 60 else TREBLE


def clefs_for(name: str, program: int, tones: list[Tone]) -> list[Clef]:
    """Return the clefs that a part on one staff may use, the usual one first."""
    lowest = min((tone.pitch for tone in tones), default=60)
    if name.lower().split()[:1] == ["tenor"] and tones and lowest >= 43 and mean_pitch(tones) < 67:
        return [LOW_TREBLE]
    if name.lower() == "alto" and lowest >= 52:
        return [TREBLE]
    for programs, floor, clefs in _INSTRUMENTS:
        if program in programs and lowest >= floor:
            return clefs
    return [BASS, TREBLE] if literal_clef(tones) is BASS else [TREBLE, BASS]


def choose_clefs(bars: list[Bar], clefs: list[Clef]) -> list[Clef]:
    """Return a clef for each bar, along the path that costs least."""
    if len(clefs) == 1:
        return clefs * len(bars)
    choices = range(len(clefs))
    costs = [_CHANGE // 2 * bool(choice) for choice in choices]
    came_from = []
    for bar in bars:
        steps = [h.step for entries in bar.values() for entry in entries for h in entry.heads]
        best = costs.index(min(costs))
        held = not steps or any(entries[0].tied_from for entries in bar.values())
        changed = costs[best] + _CHANGE * (1 + held)
        came_from.append([choice if costs[choice] <= changed else best for choice in choices])
        costs = [
            min(costs[choice], changed)
            + _AWAY * bool(choice and steps)
            + sum(max(0, abs(step - clefs[choice].middle) - 7) for step in steps)
            for choice in choices
        ]
    choice = costs.index(min(costs))
    path = []
    for origins in reversed(came_from):
        path.append(clefs[choice])
        choice = origins[choice]
    return path[::-1]
