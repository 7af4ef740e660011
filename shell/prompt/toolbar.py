"""The lines under the prompt: a usage line, the output and what is sounding, and the loops."""

from prompt_toolkit.formatted_text import StyleAndTextTuples

from ...synth.errors import plural
from ...synth.midi.general_midi import pitch_name
from ...synth.player.api import Status
from ..engine.engine import Engine
from ..terminal.console import clock_time, one_line
from ..terminal.status import grid_text, loop_rows
from .lit import LitSources

_MOST_PITCHES = 8


def _status_line(engine: Engine, status: Status) -> str:
    output = "no output" if status.output == "none" else one_line(status.output)
    parts = [output if status.connected else f"{output} (unplugged)"]
    tempo = status.tempo or (engine.playback.tempo and float(engine.playback.tempo))
    parts.append(grid_text(status._replace(tempo=tempo or None)) or "tempo auto")
    parts += [f"{one_line(port)} (absent)" for port in status.absent]
    if status.clock:
        peers = "" if status.peers is None else f", {plural(status.peers, 'peer')}"
        parts.append(f"clock {one_line(status.clock)}{peers}{' (stopped)' * status.halted}")
    if bars := engine.definitions.setup.quantize:
        parts.append(f"quantize {bars}")
    if phrase := status.phrase:
        total = "" if phrase.total is None else f" / {clock_time(phrase.total)}"
        parts.append(f"playing {clock_time(phrase.elapsed)}{total}")
    pitches = sorted(set(status.sounding))
    if pitches:
        more = " ..." * (len(pitches) > _MOST_PITCHES)
        parts.append(" ".join(map(pitch_name, pitches[:_MOST_PITCHES])) + more)
    return " " + "  |  ".join(parts)


class Toolbar:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._sources = LitSources(engine)

    def draw(self, usage: str | None, width: int, height: int) -> StyleAndTextTuples:
        """Return at most `height` lines. The loops' sources are left out if they would not fit."""
        engine = self._engine
        status = engine.playback.player.status()
        lines: list[StyleAndTextTuples] = [
            [("class:usage", f" {one_line(usage or '')}"[:width])],
            [("class:status", _status_line(engine, status).ljust(width)[:width])],
        ]
        reports = {loop.name: loop for loop in status.loops}
        rows = loop_rows(engine, status, ascii_only=False)
        for name, row in rows.items():
            loop, state = reports.get(name), ""
            if loop and (loop.swapping or loop.stopping or not loop.started):
                state = ".waiting"
            elif engine.loops.playing.get(name):
                state = ".muted"
            lines.append([(f"class:loop{state}", f" {row}"[:width])])
            if 2 + 2 * len(rows) <= height:
                lines.append(self._sources.line(name, loop.places if loop else (), width))
        if len(lines) > height:
            more = f" and {len(lines) - height + 1} more: `:loops`"
            lines[height - 1 :] = [[("class:usage", more)]]
        return [fragment for line in lines for fragment in (("", "\n"), *line)][1:]
