"""Start the live player, on the output that the user asked for or used last."""

from contextlib import suppress
from typing import TYPE_CHECKING

from ...synth.audio import Studio
from ...synth.errors import TuttiError
from ..store.settings import remembered_latencies, remembered_port
from ..terminal.console import Console

if TYPE_CHECKING:
    from ...synth.player.client.live import LivePlayer


def start_player(console: Console, port: str | None, studio: Studio) -> "LivePlayer":
    """Start the player process. It opens its output while the caller goes on."""
    from ...synth.player.client.live import LivePlayer

    remembered, latencies = None, {}
    try:
        remembered, latencies = None if port else remembered_port(), remembered_latencies()
    except TuttiError as error:
        console.warning(error)
    player = LivePlayer(console.notice, port=port, remembered=remembered, studio=studio)
    for name, milliseconds in latencies.items():
        with suppress(TuttiError):
            player.set_latency(name, milliseconds / 1000)
    return player


def open_player(
    console: Console, port: str | None, studio: Studio, *, needs_sound: bool = False
) -> "LivePlayer":
    """Start the player, and wait to see that it has an output."""
    player = start_player(console, port, studio)
    try:
        output = player.output()
        if needs_sound and output.name == "none" and port is None:
            raise TuttiError("there is no sound output", output.advice or "choose one with --port")
    except BaseException:
        player.close()
        raise
    if output.advice:
        console.notice(f"no sound: {output.advice}")
    return player
