"""Commands that show music, or take it away."""

import os
from pathlib import Path

from ...languages.registry import LANGUAGES
from ...synth.arrange import gather
from ...synth.errors import TuttiError, quote
from ...synth.files import user_path, write_files
from ...synth.formats import writer_for
from ..engine.operands import titled, write_music
from ..store import script
from .registry import Call, Effect, command


def _target(call: Call, name: str) -> Path:
    path = user_path(name)
    if not call.forced and os.path.lexists(path) and not os.path.isdir(path):
        hint = f"`:{call.command.name}!` replaces a file"
        raise TuttiError(f"{quote(name, 200)} exists already", hint)
    return path


@command(":roll [X]", "draw a piano roll", Effect.NONE, ":roll c d e [c e g]*")
def _roll(call: Call) -> None:
    from ..terminal.piano_roll import draw_roll

    console = call.shell.console
    colour = console.colours(console.out)
    plain = console.plain or not (console.out.encoding or "utf").lower().startswith("utf")
    console.draw(draw_roll(call.music(), console.width, colour=colour, plain=plain))


@command(
    ":as motif|bud [X]", "print as source", Effect.NONE, "c e g", ":as motif", ":as bud -a c e"
)
def _as(call: Call) -> None:
    language = call.word("a language")
    if language not in LANGUAGES:
        raise call.misuse(f"no language is called {quote(language)}")
    name = call.rest.code.strip()
    name = name if name.isidentifier() and call.shell.workspace.origin(name) else "phrase"
    score = gather(call.music())
    call.shell.host.print(call.shell.workspace.language(language).express(score, name))


@command(
    ":write[!] FILE [X]",
    "export as .mid .wav .abc .ly .musicxml or .svg",
    Effect.NONE,
    ":write! rise.mid c e g",
)
def _write(call: Call) -> None:
    name = call.word("a file")
    path = _target(call, name)
    writer_for(path)  # a wrong ending is refused before the work, not after it
    write_music(call.shell, path, titled(call.music(), path.stem), replace=call.forced)
    call.shell.host.notice(f"wrote {name}")


@command(
    ":save[!] FILE.tutti",
    "write the entries so far as a script",
    Effect.NONE,
    "rise = {c e g}",
    ":save! today.tutti",
)
def _save(call: Call) -> None:
    name = call.remainder("a file")
    ending = user_path(name).suffix.lower()
    if ending not in ("", script.ENDING):
        hint = "`:write` exports music in other formats"
        raise TuttiError(f"a script's name ends in {script.ENDING}, not {quote(ending)}", hint)
    name += "" if ending or os.path.isdir(user_path(name)) else script.ENDING
    content = script.write_script(call.shell.records)
    write_files({_target(call, name): content}, replace=call.forced)
    call.shell.host.notice(f"saved {name}")
