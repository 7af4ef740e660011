"""Commands that show music, or take it away."""

import os
from collections.abc import Callable
from pathlib import Path

from ...languages.commands import Commands, Effect
from ...languages.common.verbs import TWO_STAVES
from ...languages.registry import LANGUAGES
from ...synth.arrange import gather
from ...synth.errors import TuttiError, quote
from ...synth.files import file_error, user_path
from ...synth.player.api import SilentPlayer
from ...synth.score import Music
from ..store import script
from .call import ShellCall

COMMANDS = Commands("Taking it away")
command = COMMANDS.add


def _refuse_existing(call: ShellCall, name: str) -> None:
    if not call.forced:
        call.bench.refuse_existing(name, f"`:{call.command.name}!` replaces a file")


def write(call: ShellCall, name: str, music: Callable[[], Music]) -> None:
    """Export music, which is not made until the file is known to be fit for it."""
    _refuse_existing(call, name)
    path = call.bench.target(name, replace=True)
    call.bench.write(path, music(), replace=call.forced, title=path.stem)
    if call.engine.host.turn.outside.writes:
        call.host.notice(f"wrote {name}")


@command(":roll [X]", "draw a piano roll", Effect.NONE, ":roll c d e [c e g]*")
def _roll(call: ShellCall) -> None:
    from ..terminal.piano_roll import draw_roll

    console = call.engine.host.console
    colour = console.colours(console.out)
    plain = console.plain or not (console.out.encoding or "utf").lower().startswith("utf")
    console.draw(draw_roll(call.music(), console.width, colour=colour, plain=plain))


@command(
    ":as motif|bud [X]", "print as source", Effect.NONE, "c e g", ":as motif", ":as bud -a c e"
)
def _as(call: ShellCall) -> None:
    language = call.word("a language")
    if language not in LANGUAGES:
        raise call.misuse(f"no language is called {quote(language)}")
    name = call.rest.code.strip()
    name = name if name.isidentifier() and call.engine.definitions.origin(name) else "phrase"
    score = gather(call.music())
    call.host.print(call.engine.definitions.language(language).express(score, name))


@command(
    ":write[!] FILE [X]",
    "export as .mid .wav .mp3 .svg .html .musicxml .ly .abc...",
    Effect.NONE,
    ":write! rise.mid c e g",
)
def _write(call: ShellCall) -> None:
    call.bench.two_staves = call.flag(TWO_STAVES)
    name = call.word("a file")
    call.bench.two_staves |= call.flag(TWO_STAVES)
    write(call, name, call.music)


@command(":show [X]", "see and hear the score in a browser", Effect.NONE, ":show c d e [c e g]*")
def _show(call: ShellCall) -> None:
    from shutil import rmtree
    from tempfile import mkdtemp

    from ..terminal.browser import open_page

    call.bench.two_staves = call.flag(TWO_STAVES)
    name, music = call.rest.code.strip(), call.music()
    if not call.engine.host.turn.outside.writes:
        return
    try:
        path = Path(mkdtemp(prefix="tutti-"), "score.html")
    except OSError as error:
        raise file_error("write", Path("score.html"), error) from None
    try:
        call.bench.write(path, music, replace=True, title=name if name.isidentifier() else "")
    except BaseException:
        rmtree(path.parent, ignore_errors=True)
        raise
    opened = open_page(path)
    call.host.notice(f"opened {path}" if opened else f"found no browser; the page is {path}")


@command(
    ":capture[!] FILE [BARS]",
    "write what was heard: the last BARS, or the last hour",
    Effect.NONE,
    ":loop c e g e",
    ":wait 4",
    ":capture! take.mid",
)
def _capture(call: ShellCall) -> None:
    name = call.word("a file")
    bars = call.whole("a number of bars", 1, 100_000) if call.rest.text else None
    call.takes_bars()
    call.end()
    if isinstance(call.playback.player, SilentPlayer):
        call.host.notice(f"nothing is heard here, so {name} is not written")
    else:
        write(call, name, lambda: call.playback.player.capture(bars))


@command(
    ":save[!] FILE.tutti",
    "write the entries so far as a script",
    Effect.NONE,
    "rise = {c e g}",
    ":save! today.tutti",
)
def _save(call: ShellCall) -> None:
    name = call.remainder("a file")
    ending = user_path(name).suffix.lower()
    if ending not in ("", script.ENDING):
        hint = "`:write` exports music in other formats"
        raise TuttiError(f"a script's name ends in {script.ENDING}, not {quote(ending)}", hint)
    name += "" if ending or os.path.isdir(user_path(name)) else script.ENDING
    _refuse_existing(call, name)
    content = script.write_script(call.engine.records)
    if call.host.write_files({user_path(name): content}, replace=call.forced):
        call.host.notice(f"saved {name}")
