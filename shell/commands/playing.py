"""Commands that play, loop and keep time."""

from fractions import Fraction

from ...languages.commands import Commands, Effect
from ...synth.errors import TuttiError, quote
from ...synth.midi.general_midi import find_program
from ...synth.score import PERCUSSION, Score
from ..engine.definitions import IT
from ..terminal.status import grid_text, loop_rows
from .call import ShellCall

COMMANDS = Commands("Playing")
command = COMMANDS.add

_SLOWEST, _FASTEST = 1, 2000
_RIFF = ("riff = {c e g e}", ":loop riff")
_DUO = ("riff = {c e g e}", "low = -c**", ":loop riff low")


@command(":play [X]", "play once", Effect.RECORDED, "rise = {c e g}", ":play rise")
def _play(call: ShellCall) -> None:
    call.host.play(call.music())


@command(
    ":loop NAME...",
    "loop phrases; redefining one swaps it on the bar",
    Effect.RECORDED,
    *_RIFF,
    "riff = {c f a f}",
)
def _loop(call: ShellCall) -> None:
    names = [call.word("the name of a phrase"), *call.words()]
    if IT in names and not call.engine.definitions.origin(IT):
        raise TuttiError("`it` changes with all that is played", "name it first, with `:keep NAME`")
    call.playback.loop({name: call.bench.phrase(name) for name in names})


def _loops_named(call: ShellCall) -> frozenset[str]:
    names = call.words()
    for name in names:
        call.playback.require(name)
    return frozenset(names)


@command(":stop [NAME...]", "stop some loops, or everything", Effect.RECORDED, *_RIFF, ":stop riff")
def _stop(call: ShellCall) -> None:
    names = _loops_named(call)
    for name in names:
        call.playback.stop(name)
    if not names:
        call.playback.stop()


@command(":panic", "stop, and send all notes off on all channels", Effect.RECORDED, ":panic")
def _panic(call: ShellCall) -> None:
    call.end()
    call.playback.stop()
    call.playback.player.panic()


@command(":loops", "list the loops", Effect.NONE, *_RIFF, ":loops")
def _loops(call: ShellCall) -> None:
    call.end()
    if not call.playback.loops:
        call.host.notice("nothing loops")
        return
    status = call.playback.player.status()
    for line in (grid_text(status), *loop_rows(call.engine, status, ascii_only=True).values()):
        if line:
            call.host.print(line)


@command(":mute [NAME...]", "silence some loops, or all", Effect.RECORDED, *_DUO, ":mute low")
def _mute(call: ShellCall) -> None:
    playback = call.playback
    playback.set_muted(playback.muted | (_loops_named(call) or frozenset(playback.loops)))


@command(
    ":unmute [NAME...]",
    "hear some loops again, or all",
    Effect.RECORDED,
    *_DUO,
    ":mute low",
    ":unmute",
)
def _unmute(call: ShellCall) -> None:
    playback = call.playback
    playback.set_muted(playback.muted - (_loops_named(call) or playback.muted))


@command(
    ":solo [NAME...]", "mute the other loops; alone, none", Effect.RECORDED, *_DUO, ":solo low"
)
def _solo(call: ShellCall) -> None:
    playback = call.playback
    names = _loops_named(call)
    playback.set_muted(frozenset(playback.loops) - names if names else frozenset())


@command(
    ":instrument NAME PROGRAM",
    "a General MIDI name or number, `drums`, or `auto`",
    Effect.DEFINES,
    *_RIFF,
    ":instrument riff marimba",
)
def _instrument(call: ShellCall) -> None:
    name = call.word("the name of a phrase")
    instrument = call.remainder("an instrument")
    call.bench.phrase(name)
    if not call.engine.definitions.origin(name):
        raise TuttiError(f"{quote(name)} has no instrument to keep", "name it, with `:keep NAME`")
    special = {"drums": PERCUSSION, "auto": None}
    word = instrument.lower()
    program = special[word] if word in special else find_program(instrument)
    definitions = call.engine.definitions
    definitions.set_up(definitions.setup.changed(name, program=program))


@command(
    ":tempo [BPM|auto]",
    "override every tempo, cease to, or show it",
    Effect.RECORDED,
    *_RIFF,
    ":tempo 90",
    shows=True,
)
def _tempo(call: ShellCall) -> None:
    if not call.rest.text:
        call.host.print(_describe_tempo(call))
        return
    tempo: Fraction | None = None
    if call.rest.code.strip() != "auto":
        tempo = call.number("a tempo")
        call.end()
        if not _SLOWEST <= tempo <= _FASTEST:
            raise TuttiError(f"a tempo is from {_SLOWEST} to {_FASTEST} quarter notes a minute")
    call.playback.set_tempo(tempo)


def _describe_tempo(call: ShellCall) -> str:
    if call.playback.tempo is not None:
        return f"{float(call.playback.tempo):g} bpm, set by `:tempo`"
    if call.playback.loops and (tempo := call.playback.player.status().tempo):
        return f"{tempo:g} bpm, from the first loop"
    return f"auto: each phrase has its own tempo, or else {Score().tempo} bpm"


@command(":wait BEATS", "in a script, let quarter notes pass", Effect.RECORDED, *_RIFF, ":wait 1")
def _wait(call: ShellCall) -> None:
    beats = call.number("a number of beats")
    call.end()
    player = call.playback.player
    with call.engine.front.idle():
        player.wait(beats)
