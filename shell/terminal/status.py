"""What is playing, in words, for the toolbar and for `:loops`."""

from collections.abc import Iterator

from ...synth.midi.general_midi import program_name
from ...synth.player.api import LoopStatus, Status
from ...synth.routes import Route
from ...synth.score import Score
from ..engine.engine import Engine
from ..engine.setup import EVERYTHING, Setup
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
    loops, setup = engine.playback.loops, engine.definitions.setup
    for name in dict.fromkeys([*loops, *(loop.name for loop in status.loops if loop.stopping)]):
        loop, music = reports.get(name), loops[name].music if name in loops else None
        programs = loop.programs if loop else ()
        if isinstance(music, Score):
            programs = tuple(voice.program for voice in music.voices)
        instruments = list(dict.fromkeys(map(program_name, programs)))
        more = f" +{len(instruments) - 2}" if len(instruments) > 2 else ""
        states = ["muted"] if name in loops and loops[name].muted else []
        if loop and (loop.swapping or loop.stopping or not loop.started):
            change = "stops" if loop.stopping else "swaps" if loop.started else "starts"
            states.append(f"{change} on the bar")
        table.append(
            (
                one_line(name),
                engine.definitions.origin(name),
                ", ".join(instruments[:2]) + more,
                _position(loop, ascii_only) if loop else "",
                one_line(", ".join([*states, *_settings(setup, name, loop)])),
            )
        )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    rows = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
    return {row[0]: text for row, text in zip(table, rows, strict=True)}


def route_text(route: Route) -> str:
    channels = ",".join(str(channel + 1) for channel in route.channels)
    return f"channel {channels}" + (f" of {one_line(route.port)}" if route.port else "")


def _settings(setup: Setup, name: str, loop: LoopStatus | None) -> Iterator[str]:
    _, route, (swing, level, transpose, controls, fill), _, fresh = setup.of(name)
    if route := route or setup.of(EVERYTHING).route:
        yield route_text(route)
    if swing.percent != 50:
        yield f"swing {float(swing.percent):g}"
    now, target = round(loop.level if loop and level.bars else level.percent), round(level.percent)
    if (now, target) != (100, 100):
        yield f"level {now}" + (f">{target}" if now != target else "")
    if transpose:
        yield f"transpose {transpose:+}"
    for number, (first, last, bars) in controls.items():
        yield f"cc{number} {first}..{last}" if bars else f"cc{number} {last}"
    if fill:
        yield f"every {fill.every}"
    if fresh is not None:
        yield "fresh"


def _position(loop: LoopStatus, ascii_only: bool) -> str:
    beat = int(loop.position) + 1
    if loop.period is None:
        return f"beat {beat}"
    done, rest = "#-" if ascii_only else "\N{BLACK SQUARE}\N{MIDDLE DOT}"
    cells = min(_BAR_CELLS, int(loop.position / loop.period * _BAR_CELLS) + loop.started)
    period = f"{loop.period:g}"
    return f"{(done * cells).ljust(_BAR_CELLS, rest)} {beat:>{len(period)}}/{period}"
