"""Commands for ports, clocks and keyboards."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING

from ...languages.api import Mode
from ...languages.commands import Commands, Effect, new_name
from ...languages.common.source import Source
from ...languages.registry import NOTATION
from ...synth.devices.names import same_port
from ...synth.devices.output import Ports
from ...synth.errors import TuttiError, quote
from ...synth.routes import Route
from ..engine.setup import EVERYTHING
from ..store.settings import remember_latency, remember_port, remembered_latencies
from ..terminal.console import one_line
from ..terminal.status import route_text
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
        _remember(call, partial(remember_port, output.name))


def _remember(call: ShellCall, store: Callable[[], None]) -> None:
    try:
        store()
    except TuttiError as error:
        call.host.warn(error)


@command(
    ":route [NAME CHANNEL|auto] [PORT]",
    "keep a phrase, or `*`, on channels such as 2 or 1,2,3,4",
    Effect.DEFINES,
    "bass = -{c g}",
    ":route bass 2",
    ":route",
    shows=True,
)
def _route(call: ShellCall) -> None:
    if not call.rest.text:
        routes = call.engine.definitions.setup.routes
        for name, each in routes.items():
            call.host.print(f"{name:{max(map(len, routes))}}  {route_text(each)}")
        if not routes:
            call.host.notice("there are no routes: channels are given out as they are needed")
        return
    names = [EVERYTHING] if call.takes(EVERYTHING) else call.subjects()
    route = None
    if call.takes("auto"):
        call.end()
    else:
        words = call.word("a channel, or `auto`")
        while words.endswith(","):
            words += call.word("a channel after the comma")
        channels = tuple(call.whole("a channel", 1, 16, word) - 1 for word in words.split(","))
        route = Route(channels, call.remainder("an output") if call.rest.text else None)
    call.set(names, route=route)


@command(
    ":latency [PORT MS]",
    "send earlier to a slow output, and remember it",
    Effect.NONE,
    ":latency builtin 0",
    ":latency",
)
def _latency(call: ShellCall) -> None:
    words = call.words()
    if not words:
        for port, milliseconds in (known := remembered_latencies()).items():
            call.host.print(f"{one_line(port)}  {milliseconds:g} ms")
        if not known:
            call.host.notice("no output has a latency")
        return
    *port_words, time = words[:-1] if words[-1] == "ms" and len(words) > 2 else words
    time = time.removesuffix("ms")
    if not port_words or not re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,3})?", time) or float(time) > 1000:
        raise call.misuse("`:latency` needs an output, and milliseconds from 0 to 1000")
    if player := _live(call):
        port = player.set_latency(" ".join(port_words), float(time) / 1000)
        call.host.notice(f"{one_line(port)} gets its notes {time} ms early")
        _remember(call, partial(remember_latency, port, float(time)))


@command(":thru INPUT|off [NAME]", "hear a keyboard, on NAME's route and instrument", Effect.NONE)
def _thru(call: ShellCall) -> None:
    words = [call.word("an input, or `off`"), *call.words()]
    if words == ["off"]:
        call.playback.set_thru(None, None, None)
        return
    name = words.pop() if len(words) > 1 and words[-1] in call.engine.definitions.phrases else None
    port = call.playback.set_thru(" ".join(words), name, call.loops.voice(name))
    call.host.notice(f"{one_line(port)} is heard" + (f" as {quote(name)}" if name else ""))


@command(
    ":clock in|out|link|off [INPUT|PORT...]",
    "follow MIDI clock, send it, join Ableton Link, or cease to",
    Effect.NONE,
    ":clock out",
    ":clock off",
)
def _clock(call: ShellCall) -> None:
    word, player = call.word("`in`, `out`, `link` or `off`"), call.playback.player
    if word == "out":
        player.send_clock([player.connect(port) for port in call.words()] or [None])
    elif word == "in":
        name = player.follow("midi", call.remainder("an input") if call.rest.text else None)
        call.host.notice(f"following {one_line(name)}; the loops wait for its Start")
    elif word == "link":
        call.end()
        call.host.notice(f"joined {player.follow('link')}")
    elif word == "off":
        call.end()
        player.send_clock([])
        player.follow("internal")
    else:
        raise call.misuse("the clock is `in`, `out`, `link` or `off`")


@contextmanager
def _monitoring(call: ShellCall, port: str | None, name: str) -> Iterator[str]:
    """Let an input be heard for a while, and then whatever was before."""
    before = call.playback.thru
    old_port, old_name = before or (None, None)
    found = call.playback.set_thru(port or old_port, name, call.loops.voice(name))
    try:
        yield found
    finally:
        call.playback.set_thru(old_port, old_name, before and call.loops.voice(old_name))


@command(":record NAME [INPUT]", "take notes from a MIDI keyboard until Enter", Effect.DEFINES)
def _record(call: ShellCall) -> None:
    name = new_name(call.word("a name for the phrase"))
    request = call.remainder("an input") if call.rest.text else None
    engine = call.engine

    def take() -> str:
        player = _live(call)
        if player is None:
            raise TuttiError("`:record` needs a live shell")
        with _monitoring(call, request, name) as port:
            recording = player.record()
            call.host.notice(f"recording from {one_line(port)}; Enter ends it")
            with suppress(KeyboardInterrupt):  # which ends a take too, and must not lose it
                engine.host.pause()
            score = recording.stop()
        if not score.note_count:
            raise TuttiError(f"no notes came from {one_line(port)}")
        return f"{name} = {call.bench.language(NOTATION).express(score, name)}"

    text = call.host.recall(take)
    engine.evaluate_file(NOTATION, Source(text, "<recording>"), Mode.LOAD)
    call.host.print(text)
