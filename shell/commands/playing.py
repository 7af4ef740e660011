"""Commands that play, loop and keep time."""

from fractions import Fraction

from ...synth.errors import TuttiError, quote
from ...synth.midi.general_midi import find_program
from ...synth.score import PERCUSSION
from ..engine.definitions import IT
from ..engine.operands import named_phrase
from ..terminal.status import grid_text, loop_rows
from .registry import Call, Effect, command

_SLOWEST, _FASTEST = 1, 2000
_RIFF = ("riff = {c e g e}", ":loop riff")
_DUO = ("riff = {c e g e}", "low = -c**", ":loop riff low")


@command(":play [X]", "play once", Effect.RECORDED, "rise = {c e g}", ":play rise")
def _play(call: Call) -> None:
    call.shell.host.play(call.music())


@command(
    ":loop NAME...",
    "loop phrases; redefining one swaps it on the bar",
    Effect.RECORDED,
    *_RIFF,
    "riff = {c f a f}",
)
def _loop(call: Call) -> None:
    names = [call.word("the name of a phrase"), *call.words()]
    if IT in names and not call.shell.workspace.origin(IT):
        raise TuttiError("`it` changes with all that is played", "name it first, with `:keep NAME`")
    call.shell.band.loop({name: named_phrase(call.shell, name) for name in names})


def _loops_named(call: Call) -> frozenset[str]:
    names = call.words()
    for name in names:
        call.shell.band.require(name)
    return frozenset(names)


@command(":stop [NAME...]", "stop some loops, or everything", Effect.RECORDED, *_RIFF, ":stop riff")
def _stop(call: Call) -> None:
    names = _loops_named(call)
    for name in names:
        call.shell.band.stop(name)
    if not names:
        call.shell.band.stop()


@command(":panic", "stop, and send all notes off on all channels", Effect.RECORDED, ":panic")
def _panic(call: Call) -> None:
    call.end()
    call.shell.band.stop()
    call.shell.band.player.panic()


@command(":loops", "list the loops", Effect.NONE, *_RIFF, ":loops")
def _loops(call: Call) -> None:
    call.end()
    shell = call.shell
    if not shell.band.loops:
        shell.host.notice("nothing loops")
        return
    status = shell.band.player.status()
    for line in (grid_text(status), *loop_rows(shell, status, ascii_only=True).values()):
        if line:
            shell.host.print(line)


@command(":mute [NAME...]", "silence some loops, or all", Effect.RECORDED, *_DUO, ":mute low")
def _mute(call: Call) -> None:
    band = call.shell.band
    band.set_muted(band.muted | (_loops_named(call) or frozenset(band.loops)))


@command(
    ":unmute [NAME...]",
    "hear some loops again, or all",
    Effect.RECORDED,
    *_DUO,
    ":mute low",
    ":unmute",
)
def _unmute(call: Call) -> None:
    band = call.shell.band
    band.set_muted(band.muted - (_loops_named(call) or band.muted))


@command(
    ":solo [NAME...]", "mute the other loops; alone, none", Effect.RECORDED, *_DUO, ":solo low"
)
def _solo(call: Call) -> None:
    band = call.shell.band
    names = _loops_named(call)
    band.set_muted(frozenset(band.loops) - names if names else frozenset())


@command(
    ":instrument NAME PROGRAM",
    "a General MIDI name or number, `drums`, or `auto`",
    Effect.DEFINES,
    *_RIFF,
    ":instrument riff marimba",
)
def _instrument(call: Call) -> None:
    name = call.word("the name of a phrase")
    instrument = call.remainder("an instrument")
    named_phrase(call.shell, name)
    if not call.shell.workspace.origin(name):
        raise TuttiError(f"{quote(name)} has no instrument to keep", "name it, with `:keep NAME`")
    special = {"drums": PERCUSSION, "auto": None}
    word = instrument.lower()
    program = special[word] if word in special else find_program(instrument)
    call.shell.workspace.set_instrument(name, program)


@command(
    ":tempo BPM|auto", "override every tempo, or cease to", Effect.RECORDED, *_RIFF, ":tempo 90"
)
def _tempo(call: Call) -> None:
    tempo: Fraction | None = None
    if call.rest.code.strip() != "auto":
        tempo = call.number("a tempo")
        if not _SLOWEST <= tempo <= _FASTEST:
            raise TuttiError(f"a tempo is from {_SLOWEST} to {_FASTEST} quarter notes a minute")
    call.shell.band.set_tempo(tempo)


@command(":wait BEATS", "in a script, let quarter notes pass", Effect.RECORDED, *_RIFF, ":wait 1")
def _wait(call: Call) -> None:
    beats = call.number("a number of beats")
    player = call.shell.band.player
    with call.shell.idle():
        player.wait(beats)
