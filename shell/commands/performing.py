"""Commands that shape loops while they play."""

from fractions import Fraction

from ...languages.commands import Commands, Effect
from ...synth.errors import TuttiError, quote, suggest
from ...synth.player.loop import Fill, Level, Sweep, Swing
from ...synth.score import Music, Stream
from ..engine.setup import Operand
from .call import ShellCall
from .playing import DUO, RIFF

COMMANDS = Commands("Performing (NAME may be `*`, for all loops)")
command = COMMANDS.add

_MOST_BARS = 10_000
_LAST_CONTROLLER = 119  # those above it set a channel's mode


def _over(call: ShellCall) -> Fraction:
    """Take `over BARS`, if it follows."""
    bars = call.number("a number of bars") if call.takes("over") else Fraction(0)
    if bars > _MOST_BARS:
        raise call.misuse(f"a change takes at most {_MOST_BARS:,} bars")
    if bars:
        call.takes_bars()
    call.end()
    return bars


@command(
    ":swing NAME PERCENT [8|16]",
    "delay every second eighth or sixteenth; 50 is straight",
    Effect.DEFINES,
    "hats = (hh hh)%4",
    ":loop hats",
    ":swing hats 60",
)
def _swing(call: ShellCall) -> None:
    names = call.subjects()
    percent = Swing().percent if call.takes("off") else call.number("a percentage", "%")
    value = call.optional_word() or "8"
    call.end()
    if not 1 <= percent <= 99:
        raise call.misuse("a swing is from 1 to 99 percent: 50 is straight, and 67 is triplets")
    if value not in ("4", "8", "16", "32"):
        raise call.misuse(f"the note value that swings is 4, 8, 16 or 32, not {quote(value)}")
    for name in names:
        call.affect(name, swing=Swing(percent, Fraction(4, int(value))))


@command(
    ":level NAME PERCENT [over BARS]",
    "scale the velocities, at once or gradually",
    Effect.DEFINES,
    *RIFF,
    ":level riff 50",
    ":level riff 0 over 4",
)
def _level(call: ShellCall) -> None:
    names, percent = call.subjects(), call.number("a percentage", "%")
    bars = _over(call)
    if percent > 1000:
        raise call.misuse("a level is from 0 to 1000 percent")
    for name in names:
        before = call.engine.definitions.setup.of(name).effects.level.percent
        call.affect(name, level=Level(percent, bars, before))


@command(
    ":transpose NAME SEMITONES",
    "move a loop from its written pitch; drums are spared",
    Effect.DEFINES,
    *RIFF,
    ":transpose riff -2",
)
def _transpose(call: ShellCall) -> None:
    names = call.subjects()
    semitones = 0 if call.takes("off") else call.whole("a number of semitones", -127, 127)
    call.end()
    for name in names:
        call.affect(name, transpose=semitones)


@command(
    ":cc NAME NUMBER VALUE[..VALUE over BARS]",
    "set or sweep a controller; `off` lets it go",
    Effect.DEFINES,
    *RIFF,
    ":cc riff 74 20..110 over 8",
)
def _cc(call: ShellCall) -> None:
    names, number = call.subjects(), call.whole("a controller", 0, _LAST_CONTROLLER)
    word = call.word("a value, or a range such as `20..110 over 4`")
    values = (
        [] if word == "off" else [call.whole("a value", 0, 127, w) for w in word.split("..", 1)]
    )
    bars = _over(call)
    if len(values) == 2 and not bars:
        raise call.misuse("a sweep needs its length, as in `20..110 over 4`")
    for name in names:
        controls = dict(call.engine.definitions.setup.of(name).effects.controls)
        old = controls.pop(number, None)
        if len(values) == 1 and bars and old is None:
            raise call.misuse(f"a first sweep needs its start, as in `20..{word} over {bars}`")
        if values:
            first = old.last if old and bars and len(values) == 1 else values[0]
            controls[number] = Sweep(first, values[-1], bars)
        call.affect(name, controls=controls)


@command(
    ":every N|off NAME [X]",
    "play X on every Nth pass, or cease to",
    Effect.DEFINES,
    *RIFF,
    ":every 4 riff retro riff",
    ":every off riff",
)
def _every(call: ShellCall) -> None:
    every = None if call.takes("off") else call.whole("a number of passes", 1, _MOST_BARS)
    names = call.subjects()
    fill = operand = None
    if every is None:
        call.end()
    else:
        x, host, home = call.rest, call.engine.host, call.engine.home
        entry, fill = host.turn.entry, Fill(every, call.music())

        def evaluate() -> Music:
            with host.serving(entry, home):
                return call.bench.music(x)

        operand = Operand(x.code.strip() or "it", evaluate)
    for name in names:
        if fill:
            _require_passes(call, name)
        call.affect(name, fill=fill)
    call.set(names, fill=operand)


def _require_passes(call: ShellCall, name: str) -> None:
    if isinstance(music := call.bench.phrase(name), Stream) and music.endless:
        raise TuttiError(f"{quote(name)} is endless, so it has no passes")


@command(
    ":fresh NAME [off]",
    "run its definition again for each pass, with a new seed",
    Effect.DEFINES,
    "dice = times 4 (choose c4 e4 g4)",
    ":loop dice",
    ":fresh dice",
)
def _fresh(call: ShellCall) -> None:
    names, off = call.subjects(), call.takes("off")
    call.end()
    for name in names:
        if off:
            call.set([name], fresh=None)
            continue
        _require_passes(call, name)
        call.set([name], fresh=call.host.random.getrandbits(48))
        recipe = call.engine.definitions.phrases[name].recipe
        if all(record.memory.seed is None and not record.memory.answers for record in recipe):
            call.host.notice(f"{quote(name)}'s own entry leaves nothing to chance")


@command(
    ":quantize [BARS|off]",
    "have changes wait for a multiple of BARS",
    Effect.DEFINES,
    ":quantize 4",
    aliases=("quantise",),
    shows=True,
)
def _quantize(call: ShellCall) -> None:
    definitions = call.engine.definitions
    if not call.rest.text:
        call.host.print(str(definitions.setup.quantize or "off"))
        return
    bars = None if call.takes("off") else call.whole("a number of bars", 1, _MOST_BARS)
    call.takes_bars()
    call.end()
    definitions.set_up(definitions.setup._replace(quantize=bars))


@command(
    ":scene [SCENE]",
    "remember the loops as they play now, or list the scenes",
    Effect.DEFINES,
    *DUO,
    ":scene verse",
    shows=True,
)
def _scene(call: ShellCall) -> None:
    definitions, name = call.engine.definitions, call.optional_word()
    call.end()
    scenes = definitions.setup.scenes
    if name is not None:
        definitions.set_up(definitions.setup._replace(scenes={**scenes, name: call.loops.scene()}))
        return
    for name, roles in scenes.items():
        loops = (f"({loop})" if role.muted else loop for loop, role in roles.items())
        call.host.print(f"{name}: {' '.join(loops) or 'silence'}")
    if not scenes:
        call.host.notice("there are no scenes yet")


@command(
    ":go SCENE",
    "bring a scene back, at one bar line",
    Effect.DEFINES,
    *DUO,
    ":scene verse",
    ":stop low",
    ":go verse",
)
def _go(call: ShellCall) -> None:
    name, scenes = call.word("a scene"), call.engine.definitions.setup.scenes
    call.end()
    if name not in scenes:
        known = f"the scenes are {', '.join(scenes)}" if scenes else "`:scene NAME` makes one"
        raise TuttiError(f"no scene is called {quote(name)}", suggest(name, scenes) or known)
    call.loops.go(scenes[name])
