"""Choose clefs: the instrument's own, and another only where it saves many ledger lines."""

from math import inf

from .sheet import Bar, Clef
from .tones import Tone, mean_pitch

TREBLE = Clef("treble", "G", 2, 34)
ALTO = Clef("alto", "C", 3, 28)
BASS = Clef("bass", "F", 4, 22)
LOW_TREBLE = Clef("treble", "G", 2, 27, -1)
LOW_BASS = Clef("bass", "F", 4, 15, -1)
DRUM_CLEF = Clef("percussion", "percussion", 3, 34)

_HIGH_TREBLE = Clef("treble", "G", 2, 41, ottava=1)
_DEEP_BASS = Clef("bass", "F", 4, 15, ottava=-1)
UPPER_CLEFS = [TREBLE, BASS, _HIGH_TREBLE, _DEEP_BASS]
LOWER_CLEFS = [BASS, TREBLE, _HIGH_TREBLE, _DEEP_BASS]

# The clefs of some programs, the usual one first, and the pitches that they are good for.
_INSTRUMENTS = (
    (range(24, 32), range(38, 89), [LOW_TREBLE]),
    ((*range(32, 40), 43), range(63), [LOW_BASS]),
    ((40, 56, 59, 64, 65, 68, 69, 71, 73, 110), range(49, 128), [TREBLE, _HIGH_TREBLE]),
    ((41,), range(46, 128), [ALTO, TREBLE, _HIGH_TREBLE]),
    ((42, 47, 57, 58, 70), range(128), LOWER_CLEFS),
)
_SINGERS = {"alto": (range(52, 85), [TREBLE]), "tenor": (range(43, 75), [LOW_TREBLE])}
_CHANGE = 10  # the cost of a change of clef; each step beyond two ledger lines costs 1
_AWAY = 3  # the cost of a bar in a clef other than the usual one


def literal_clef(tones: list[Tone]) -> Clef:
    return BASS if tones and mean_pitch(tones) < 60 else TREBLE


def clefs_for(name: str, program: int, tones: list[Tone]) -> list[Clef]:
    """Return the clefs that a part on one staff may use, the usual one first."""
    pitches = {tone.pitch for tone in tones}
    choices = [row[1:] for row in _INSTRUMENTS if program in row[0]]
    if name.lower() in _SINGERS:
        choices.insert(0, _SINGERS[name.lower()])
    for compass, clefs in choices:
        if pitches.issubset(compass):
            return clefs
    return LOWER_CLEFS if literal_clef(tones) is BASS else UPPER_CLEFS


def without_octaves(clefs: list[Clef]) -> list[Clef]:
    return [clef for clef in clefs if not (clef.octave or clef.ottava)] or [BASS, TREBLE]


def choose_clefs(bars: list[Bar], clefs: list[Clef]) -> list[Clef]:
    """Return a clef for each bar, along the path that costs least."""
    if len(clefs) == 1:
        return clefs * len(bars)
    choices = range(len(clefs))
    costs: list[float] = [_CHANGE // 2 * bool(choice) for choice in choices]
    came_from = []
    for bar in bars:
        steps = [h.step for entries in bar.values() for entry in entries for h in entry.heads]
        best = costs.index(min(costs))
        held = not steps or any(entries[0].tied_from for entries in bar.values())
        changed = costs[best] + _CHANGE * (1 + held)
        came_from.append([choice if costs[choice] <= changed else best for choice in choices])
        costs = [
            min(costs[choice], changed) + _AWAY * bool(choice and steps) + _cost(clef, bar, steps)
            for choice, clef in enumerate(clefs)
        ]
    choice = costs.index(min(costs))
    path = []
    for origins in reversed(came_from):
        path.append(clefs[choice])
        choice = origins[choice]
    return path[::-1]


def _cost(clef: Clef, bar: Bar, steps: list[int]) -> float:
    if clef.ottava and (len(bar) > 1 or not steps):
        return inf  # the line needs notes to hang on, and would be unclear over two voices
    # Under an ottava line, notes on the near side of the staff look out of place at once.
    inward = sum(max(0, (clef.middle - step) * clef.ottava - 3) for step in steps)
    return 3 * inward + sum(max(0, abs(step - clef.middle) - 8) for step in steps)
