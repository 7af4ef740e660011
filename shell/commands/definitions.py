"""Commands that make, list and take back definitions."""

import re
from typing import TYPE_CHECKING, cast

from ...languages.api import Mode
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, plural
from ...synth.score import Score
from ..engine.definitions import EMPTY, Kept
from ..engine.entry import load_entry
from ..engine.operands import load_script, program_music
from ..engine.sources import MIDI, SCRIPT, locate, open_program
from .registry import Call, Effect, command

if TYPE_CHECKING:
    from ...languages.vitry.language import Vitry


def _load(call: Call, name: str) -> None:
    shell = call.shell
    program = open_program(name, shell.host, home=shell.home)
    shell.last_loaded = name
    if program.kind == SCRIPT:
        try:
            load_script(shell, program)
        finally:
            shell.last_loaded = name  # rather than a file that the script has loaded
        return
    with shell.transaction(load_entry(name, call.entry.memory)):
        if program.kind == MIDI:
            phrase = re.sub(
                r"\W|^(?=\d)", "_", program.path.stem if program.path else "", flags=re.A
            )
            shell.host.define(phrase, Kept(program_music(shell, program), MIDI))
            shell.host.notice(f"{name} is the phrase `{phrase}`")
        else:
            shell.evaluate_file(program.kind, program.source(), Mode.LOAD)


@command(":load FILE", "run a file, keeping its definitions", Effect.NONE, ":load chorale.rules")
def _load_command(call: Call) -> None:
    _load(call, call.remainder("a file"))


@command(":reload", "load the last file again", Effect.NONE, ":load chorale.rules", ":reload")
def _reload(call: Call) -> None:
    call.end()
    if call.shell.last_loaded is None:
        raise TuttiError("no file has been loaded yet", "use `:load FILE`")
    _load(call, call.shell.last_loaded)


@command(
    ":watch FILE|off",
    "load a file now, and again at each save",
    Effect.NONE,
    ":watch chorale.rules",
    ":watch off",
)
def _watch(call: Call) -> None:
    name, shell = call.remainder("a file, or `off`"), call.shell
    if shell.watch is not None:
        # Before loading: a file that has a typo now is the one that will be saved next.
        shell.watch(None if name == "off" else str(locate(name, shell.host)))
    if name != "off":
        _load(call, name)


@command(":keep NAME [X]", "give a name to `it`, or to X", Effect.DEFINES, "c e g", ":keep rise")
def _keep(call: Call) -> None:
    name = call.new_name(call.word("a name"))
    call.shell.host.define(name, Kept(call.music(), "kept"))


@command(":undo", "take back the last definition", Effect.RECORDED, "x = c", "x = e", ":undo", "x")
def _undo(call: Call) -> None:
    call.end()
    if not call.shell.past:
        raise TuttiError("there is no definition to take back")
    call.shell.travel(call.shell.past, call.shell.future)


@command(":redo", "bring back what `:undo` took", Effect.RECORDED, "x = c", ":undo", ":redo", "x")
def _redo(call: Call) -> None:
    call.end()
    if not call.shell.future:
        raise TuttiError("there is nothing to bring back")
    call.shell.travel(call.shell.future, call.shell.past)


@command(":reset", "stop everything and forget all definitions", Effect.DEFINES, "x = c", ":reset")
def _reset(call: Call) -> None:
    call.end()
    call.shell.band.stop()
    call.shell.workspace.restore(EMPTY)
    call.shell.workspace.it = None


def _vitry(call: Call) -> "Vitry":
    return cast("Vitry", call.shell.workspace.language("vitry"))


@command(
    ":browse [MODULE]", "list your names, or a Vitry module's", Effect.NONE, "x = c", ":browse"
)
def _browse(call: Call) -> None:
    module = call.optional_word()
    call.end()
    workspace = call.shell.workspace
    if module is not None and module not in LANGUAGES:
        with call.shell.trial():
            rows = [(name, module, what) for name, what in _vitry(call).browse(module).items()]
    else:
        rows = [
            (name, language, what)
            for language, interpreter in sorted(workspace.started().items())
            for name, what in interpreter.names().items()
        ]
        for name, (music, origin) in workspace.kept().items():
            what = plural(music.note_count, "note") if isinstance(music, Score) else "endless"
            rows.append((name, origin, what))
        rows = [row for row in rows if module in (None, row[1])]
    if not rows:
        call.shell.host.notice("nothing is defined yet")
    width = min(24, max((len(row[0]) for row in rows), default=0))
    for name, origin, what in rows:
        call.shell.host.print(f"{name:{width}}  {origin:5}  {what}".rstrip())


@command(":type EXPR", "show the type of a Vitry expression", Effect.NONE, ":type 3/2")
def _type(call: Call) -> None:
    call.remainder("an expression")
    with call.shell.trial():
        call.shell.host.print(_vitry(call).type_of(call.rest))


@command(":layout TEXT", "show how Vitry groups a text", Effect.NONE, ":layout let x = 1")
def _layout(call: Call) -> None:
    call.remainder("some text")
    call.shell.host.print(_vitry(call).layout(call.rest))
