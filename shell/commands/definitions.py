"""Commands that make, list and take back definitions."""

import re

from ...languages.api import Mode
from ...languages.commands import Commands, Effect, new_name
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, plural, quote
from ...synth.formats.readers import reader_for
from ...synth.score import Score
from ..engine.entry import load_entry
from ..engine.sources import MUSIC, SCRIPT, File, locate
from ..engine.undo import Step
from .call import ShellCall

COMMANDS = Commands("Definitions")
command = COMMANDS.add


def _load(call: ShellCall, name: str) -> None:
    engine, (_, memory, rules) = call.engine, call.engine.host.turn.entry
    file = call.bench.open(name)
    with engine.loading(name):
        if file.kind == SCRIPT:
            engine.run_script(file.source())
            return
        entry = load_entry(name)._replace(memory=memory, rules=rules)
        with engine.host.serving(entry, engine.home), engine.transaction():
            (_load_music if file.kind == MUSIC else _load_program)(call, file)


def _load_music(call: ShellCall, file: File) -> None:
    stem = file.path.stem if file.path else "input"
    stem += "" if file.tune is None else f"_{file.tune}"
    plain, spelt = (re.sub(r"\W|^(?=\d)", "_", stem, flags=flags) for flags in (re.A, 0))
    reader = reader_for(file.name, file.data)
    music, origin = call.bench.file_music(file), reader.title.lower() if reader else MUSIC
    # Not every language can spell every name, so it is also kept under one that they can.
    for name in dict.fromkeys((plain, spelt)):
        call.bench.keep(name, music, "alias" if name != spelt else origin)
    also = f", and {quote(plain)}" if plain != spelt and plain.strip("_") else ""
    call.host.notice(f"{file.name} is the phrase {quote(spelt)}{also}")


def _load_program(call: ShellCall, file: File) -> None:
    definitions, language = call.engine.definitions, call.bench.language(file.kind)
    before = language.settings()
    call.engine.evaluate_file(file.kind, file.source(), Mode.LOAD)
    if language.settings() != before:
        others = [
            name
            for name, found in definitions.phrases.items()
            if found.origin == file.kind and name not in call.engine.host.turn.defined
        ]
        if others:
            call.host.notice(f"what {file.name} sets also holds for {quote(', '.join(others))}")


@command(":load FILE", "run a file, keeping its definitions", Effect.NONE, ":load chorale.rules")
def _load_command(call: ShellCall) -> None:
    _load(call, call.remainder("a file"))


@command(":reload", "load the last file again", Effect.NONE, ":load chorale.rules", ":reload")
def _reload(call: ShellCall) -> None:
    call.end()
    if call.engine.last_loaded is None:
        raise TuttiError("no file has been loaded yet", "use `:load FILE`")
    _load(call, call.engine.last_loaded)


@command(
    ":watch FILE|off",
    "load a file now, and again at each save",
    Effect.NONE,
    ":watch chorale.rules",
    ":watch off",
)
def _watch(call: ShellCall) -> None:
    name = call.remainder("a file, or `off`")
    # Before loading: a file that has a typo now is the one that will be saved next.
    call.engine.front.watch(None if name == "off" else str(locate(name, call.engine.host)))
    if name != "off":
        _load(call, name)


@command(":keep NAME [X]", "give a name to `it`, or to X", Effect.DEFINES, "c e g", ":keep rise")
def _keep(call: ShellCall) -> None:
    name = new_name(call.word("a name"))
    call.bench.keep(name, call.music())


@command(":undo", "take back the last definition", Effect.RECORDED, "x = c", "x = e", ":undo", "x")
def _undo(call: ShellCall) -> None:
    call.end()
    call.host.notice(f"took back {_describe(call.engine.steps.undo())}")


def _describe(step: Step) -> str:
    entry = quote(" ".join(step.text[:200].split()))
    others = [name for name in step.names if name not in re.findall(r"\w+", entry)]
    return f"{entry}, which defined {quote(', '.join(others))}" if others else entry


@command(":redo", "bring back what `:undo` took", Effect.RECORDED, "x = c", ":undo", ":redo", "x")
def _redo(call: ShellCall) -> None:
    call.end()
    call.host.notice(f"brought back {_describe(call.engine.steps.redo())}")


@command(":reset", "stop everything and forget all definitions", Effect.DEFINES, "x = c", ":reset")
def _reset(call: ShellCall) -> None:
    call.end()
    call.loops.stop()
    call.engine.host.forget()
    if call.playback.tempo is not None and call.host.version > 1:
        call.playback.set_tempo(None)


@command(":browse [MODULE]", "list your names, or a module's", Effect.NONE, "x = c", ":browse")
def _browse(call: ShellCall) -> None:
    module = call.optional_word()
    call.end()
    definitions = call.engine.definitions
    if module is not None and module not in LANGUAGES:
        found = (call.bench.language(name).browse(module) or {} for name in LANGUAGES)
        rows = [(name, module, what) for names in found for name, what in names.items()]
    else:
        rows = [
            (name, language, what)
            for language, interpreter in sorted(definitions.started().items())
            for name, what in interpreter.names().items()
        ]
        for name, (origin, music, _, _) in definitions.phrases.items():
            if music is not None and origin != "alias":
                what = plural(music.note_count, "note") if isinstance(music, Score) else "endless"
                rows.append((name, origin, what))
        rows = [row for row in rows if module in (None, row[1])]
    if not rows:
        call.host.notice("nothing is defined yet")
    width = min(24, max((len(row[0]) for row in rows), default=0))
    for name, origin, what in rows:
        call.host.print(f"{name:{width}}  {origin:5}  {what}".rstrip())
