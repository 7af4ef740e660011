"""What is playing, in words, for the toolbar and for `:loops`."""

from ...synth.midi.general_midi import program_name
from ...synth.player.api import LoopStatus, Status
from ...synth.score import Score
from ..engine.engine import Engine
from .console import one_line

_BAR_CELLS = 16


def grid_text(status: Status) -> str:
    """Return the tempo and, while there are loops, the metre, bar and beat."""
    parts = [f"{status.tempo:.4g} bpm"] if status.tempo else []
    if status.beat is not None:
        beats, unit = status.metre
        bar, beat = divmod(int(max(0.0, status.beat) * unit / 4), beats)
        parts += [f"{beats}/{unit}", f"bar {bar + 1} beat {beat + 1}"]
    return "  ".join(parts)


def loop_rows(engine: Engine, status: Status, *, ascii_only: bool) -> dict[str, str]:
    """Return a line for each loop: name, language, instruments, position and state."""
    reports = {loop.name: loop for loop in status.loops}
    table = []
    loops = engine.playback.loops
    for name, music in loops.items():
        loop = reports.get(name)
        programs = loop.programs if loop else ()
        if isinstance(music, Score):
            programs = tuple(voice.program for voice in music.voices)
        instruments = list(dict.fromkeys(map(program_name, programs)))
        more = f" +{len(instruments) - 2}" if len(instruments) > 2 else ""
        states = ["muted"] if name in engine.playback.muted else []
        if loop and (loop.swapping or not loop.started):
            states.append("swaps on the bar" if loop.started else "starts on the bar")
        table.append(
            (
                one_line(name),
                engine.definitions.origin(name),
                ", ".join(instruments[:2]) + more,
                _position(loop, ascii_only) if loop else "",
                ", ".join(states),
            )
        )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    rows = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
    return dict(zip(loops, rows, strict=True))


def _position(loop: LoopStatus, ascii_only: bool) -> str:
    beat = int(loop.position) + 1
    if loop.period is None:
        return f"beat {beat}"
    done, rest = "#-" if ascii_only else "\N{BLACK SQUARE}\N{MIDDLE DOT}"
    cells = min(_BAR_CELLS, int(loop.position / loop.period * _BAR_CELLS) + loop.started)
    period = f"{loop.period:g}"
    return f"{(done * cells).ljust(_BAR_CELLS, rest)} {beat:>{len(period)}}/{period}"
