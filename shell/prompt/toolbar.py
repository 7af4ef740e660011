"""The lines under the prompt: a usage line, the output and what is sounding, and the loops."""

from prompt_toolkit.formatted_text import StyleAndTextTuples

from ...synth.midi.general_midi import pitch_name
from ...synth.player.api import Status
from ..engine.engine import Engine
from ..terminal.console import clock_time, one_line
from ..terminal.status import grid_text, loop_rows

_MOST_PITCHES = 8


def _status_line(engine: Engine, status: Status) -> str:
    output = "no output" if status.output == "none" else one_line(status.output)
    parts = [output if status.connected else f"{output} (unplugged)"]
    tempo = status.tempo or (engine.playback.tempo and float(engine.playback.tempo))
    parts.append(grid_text(status._replace(tempo=tempo or None)) or "tempo auto")
    if phrase := status.phrase:
        total = "" if phrase.total is None else f" / {clock_time(phrase.total)}"
        parts.append(f"playing {clock_time(phrase.elapsed)}{total}")
    pitches = sorted(set(status.sounding))
    if pitches:
        more = " ..." * (len(pitches) > _MOST_PITCHES)
        parts.append(" ".join(map(pitch_name, pitches[:_MOST_PITCHES])) + more)
    return " " + "  |  ".join(parts)


def toolbar(engine: Engine, usage: str | None, width: int, height: int) -> StyleAndTextTuples:
    """Return at most `height` lines."""
    status = engine.playback.player.status()
    lines = [
        ("class:usage", f" {one_line(usage or '')}"),
        ("class:status", _status_line(engine, status).ljust(width)),
    ]
    waiting = {loop.name for loop in status.loops if loop.swapping or not loop.started}
    for name, row in loop_rows(engine, status, ascii_only=False).items():
        state = ".waiting" if name in waiting else ".muted" if name in engine.playback.muted else ""
        lines.append((f"class:loop{state}", f" {row}"))
    if len(lines) > height:
        lines[height - 1 :] = [("class:usage", f" and {len(lines) - height + 1} more: `:loops`")]
    return [(style, "\n" * (index > 0) + text[:width]) for index, (style, text) in enumerate(lines)]
