"""Commands that play, loop and keep time."""

from itertools import count

from ...languages.commands import Commands, Effect
from ...languages.common.source import Source
from ...synth.errors import TuttiError, quote
from ...synth.midi.general_midi import find_program
from ...synth.score import Score
from ..engine.definitions import IT
from ..engine.setup import EVERYTHING
from ..terminal.status import grid_text, loop_rows
from .call import ShellCall

COMMANDS = Commands("Playing")
command = COMMANDS.add

_SLOWEST, _FASTEST = 1, 2000
RIFF = ("riff = {c e g e}", ":loop riff")
DUO = ("riff = {c e g e}", "low = -c**", ":loop riff low")


@command(":play [X]", "play once", Effect.RECORDED, "rise = {c e g}", ":play rise")
def _play(call: ShellCall) -> None:
    call.host.play(call.music())


@command(":once [X]", "play once, from the loops' next bar line", Effect.RECORDED, *RIFF, ":once g")
def _once(call: ShellCall) -> None:
    call.engine.host.sound(call.music(), call.playback.once)


@command(
    ":loop NAME...|ENTRY",
    "loop phrases; redefining one swaps it on the bar",
    Effect.DEFINES,
    *RIFF,
    "riff = {c f a f}",
    ":loop bd hh sn hh",
)
def _loop(call: ShellCall) -> None:
    entry, phrases = call.rest, call.engine.definitions.phrases
    names = [call.word("a phrase's name, or an entry"), *call.words()]
    if IT in names and IT not in phrases and all(map(call.bench.is_name, names)):
        raise TuttiError("`it` changes with all that is played", "name it first, with `:keep NAME`")
    if names == [EVERYTHING]:
        raise TuttiError("`*` stands for the loops that play already", "name the phrases to start")
    if is_entry := not all(name in phrases for name in names):
        names = [_keep_unnamed(call, entry)]
    for name in names:
        call.bench.phrase(name)
    playing = call.loops.playing
    call.loops.arrange(playing | {name: playing.get(name, False) for name in names})
    if is_entry:
        call.host.notice(f"this is {quote(names[0])}")


def _keep_unnamed(call: ShellCall, entry: Source) -> str:
    definitions = call.engine.definitions
    name = next(name for n in count(1) if (name := f"loop{n}") not in definitions.phrases)
    call.bench.keep(name, call.bench.music(entry))
    # For a fresh take, `:loop` itself would start one more loop rather than make this one again.
    *earlier, record = definitions.recipe(name)
    recipe = (*earlier, record._replace(text=f":keep {name} {entry.text}"))
    definitions.define(name, definitions.phrases[name]._replace(recipe=recipe))
    return name


@command(":stop [NAME...]", "stop some loops, or everything", Effect.RECORDED, *RIFF, ":stop riff")
def _stop(call: ShellCall) -> None:
    if not call.rest.text:
        call.loops.stop()
        return
    names = call.loops.named(call.words())
    call.loops.arrange({n: muted for n, muted in call.loops.playing.items() if n not in names})


@command(":panic", "stop, and send all notes off on all channels", Effect.RECORDED, ":panic")
def _panic(call: ShellCall) -> None:
    call.end()
    call.loops.stop()
    call.playback.player.panic()


@command(":loops", "list the loops", Effect.NONE, *RIFF, ":loops")
def _loops(call: ShellCall) -> None:
    call.end()
    if not call.playback.loops:
        call.host.notice("nothing loops")
        return
    status = call.playback.player.status()
    for line in (grid_text(status), *loop_rows(call.engine, status, ascii_only=True).values()):
        if line:
            call.host.print(line)


def _set_muted(call: ShellCall, muted: bool) -> None:
    names = call.loops.named(call.words() or [EVERYTHING])
    call.loops.arrange(call.loops.playing | dict.fromkeys(names, muted))


@command(":mute [NAME...]", "silence some loops, or all", Effect.RECORDED, *DUO, ":mute low")
def _mute(call: ShellCall) -> None:
    _set_muted(call, True)


@command(
    ":unmute [NAME...]", "hear some loops again, or all", Effect.RECORDED, *DUO, ":mute", ":unmute"
)
def _unmute(call: ShellCall) -> None:
    _set_muted(call, False)


@command(":solo [NAME...]", "mute the other loops; alone, none", Effect.RECORDED, *DUO, ":solo low")
def _solo(call: ShellCall) -> None:
    names = call.loops.named(call.words() or [EVERYTHING])
    call.loops.arrange({name: name not in names for name in call.loops.playing})


@command(
    ":instrument NAME PROGRAM",
    "a General MIDI name or number, `drums`, or `auto`",
    Effect.DEFINES,
    *RIFF,
    ":instrument riff marimba",
)
def _instrument(call: ShellCall) -> None:
    names = call.subjects()
    instrument = call.remainder("an instrument")
    call.set(names, program=None if instrument.lower() == "auto" else find_program(instrument))


@command(
    ":tempo [BPM|auto]",
    "override every tempo, cease to, or show it",
    Effect.RECORDED,
    *RIFF,
    ":tempo 90",
    shows=True,
)
def _tempo(call: ShellCall) -> None:
    if not call.rest.text:
        call.host.print(_describe_tempo(call))
        return
    tempo = None if call.takes("auto") or call.takes("off") else call.number("a tempo", "bpm")
    call.end()
    if tempo is not None and not _SLOWEST <= tempo <= _FASTEST:
        raise TuttiError(f"a tempo is from {_SLOWEST} to {_FASTEST} quarter notes a minute")
    call.playback.set_tempo(tempo)


def _describe_tempo(call: ShellCall) -> str:
    status = call.playback.player.status()
    if status.clock and status.tempo:
        return f"{status.tempo:.4g} bpm, from {status.clock}"
    if call.playback.tempo is not None:
        return f"{float(call.playback.tempo):g} bpm, set by `:tempo`"
    if call.playback.loops and status.tempo:
        return f"{status.tempo:g} bpm, from the first loop"
    return f"auto: each phrase has its own tempo, or else {Score().tempo} bpm"


@command(
    ":wait BEATS [bars]", "in a script, let beats or bars pass", Effect.RECORDED, *RIFF, ":wait 1"
)
def _wait(call: ShellCall) -> None:
    length, bars = call.number("a number of beats"), call.takes_bars()
    call.end()
    player = call.playback.player
    with call.engine.front.idle():
        player.wait(length, bars=bars)
