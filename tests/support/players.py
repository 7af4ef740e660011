"""Drive a player without the shell."""

from tutti.synth.player.loop import Loop
from tutti.synth.score import Note, Score, Voice


def loop(player, loops):
    """Make these the loops. Each is a `Loop`, or plain music."""
    player.set_loops({n: x if isinstance(x, Loop) else Loop(x) for n, x in loops.items()})


def line(*pitches, program=0, **heading):
    """Return a Score with a note on each tick."""
    notes = tuple(Note(tick, 1, pitch) for tick, pitch in enumerate(pitches))
    return Score((Voice("line", program, notes),), len(notes), **heading)
