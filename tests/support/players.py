"""Drive a player without the shell."""

from tutti.synth.player.loop import Loop


def loop(player, loops):
    """Make these the loops. Each is a `Loop`, or plain music."""
    player.set_loops({n: x if isinstance(x, Loop) else Loop(x) for n, x in loops.items()})
