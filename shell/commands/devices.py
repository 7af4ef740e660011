"""Commands for ports, clocks and keyboards."""

import sys
from typing import TYPE_CHECKING

from ...languages.api import Mode
from ...languages.commands import Commands, Effect, new_name
from ...languages.common.source import Source
from ...languages.registry import NOTATION
from ...synth.devices.names import same_port
from ...synth.errors import TuttiError
from ...synth.player.api import Ports
from ..store.settings import remember_port
from ..terminal.console import one_line
from .call import ShellCall

if TYPE_CHECKING:
    from ...synth.player.client.live import LivePlayer

COMMANDS = Commands("Other gear")
command = COMMANDS.add

OTHER_OUTPUTS = {
    "builtin": "General MIDI sound on this computer",
    "virtual": "a new port that other programs connect to",
    "osc://HOST:PORT": "SuperDirt, or another OSC receiver",
    "none": "no sound",
}
if sys.platform == "win32":
    del OTHER_OUTPUTS["virtual"]


def describe_ports(ports: Ports, current: str | None) -> str:
    if current and current not in OTHER_OUTPUTS:
        current = same_port(current, ports.outputs)

    def row(name: str, about: str = "") -> str:
        return f"{'*' if name == current else ' '} {one_line(name):16} {about}".rstrip()

    lines = ["outputs:", *map(row, ports.outputs)]
    lines += [row(name, about) for name, about in OTHER_OUTPUTS.items()]
    lines += ["inputs:", *(f"  {one_line(name)}" for name in ports.inputs or ["(none)"])]
    return "\n".join([*lines, ports.advice] if ports.advice else lines)


def _live(call: ShellCall) -> "LivePlayer | None":
    """Return the player, unless the shell is only running or rendering a script."""
    from ...synth.player.client.live import LivePlayer

    player = call.playback.player
    return player if isinstance(player, LivePlayer) else None


@command(":ports", "list the outputs and inputs", Effect.NONE, ":ports")
def _ports(call: ShellCall) -> None:
    call.end()
    if player := _live(call):
        call.host.print(describe_ports(player.ports(), player.output().name))


@command(":port PORT", "choose the output, and remember it", Effect.NONE, ":port none")
def _port(call: ShellCall) -> None:
    request = call.remainder(
        "part of a port's name, `builtin`, `virtual`, `none` or an OSC address"
    )
    if player := _live(call):
        output = player.switch(request)
        call.host.notice(f"output: {one_line(output.description)}")
        try:
            remember_port(output.name)
        except TuttiError as error:
            call.host.warn(error)


@command(":clock out|off", "send MIDI clock to the output, or stop", Effect.NONE, ":clock out")
def _clock(call: ShellCall) -> None:
    word = call.word("`out` or `off`")
    call.end()
    if word not in ("out", "off"):
        raise call.misuse("the clock is `out` or `off`")
    call.playback.player.set_clock(word == "out")


@command(":record NAME [INPUT]", "take notes from a MIDI keyboard until Enter", Effect.DEFINES)
def _record(call: ShellCall) -> None:
    name = new_name(call.word("a name for the phrase"))
    request = call.remainder("an input") if call.rest.text else None
    engine = call.engine

    def take() -> str:
        player = _live(call)
        if player is None:
            raise TuttiError("`:record` needs a live shell")
        with player.record(request) as recording:
            call.host.notice(f"recording from {one_line(recording.port)}; Enter ends it")
            engine.host.pause()
            score = recording.stop()
        if not score.note_count:
            raise TuttiError(f"no notes came from {one_line(recording.port)}")
        return f"{name} = {call.bench.language(NOTATION).express(score, name)}"

    text = call.host.recall(take)
    engine.evaluate_file(NOTATION, Source(text, "<recording>"), Mode.LOAD)
    call.host.print(text)
