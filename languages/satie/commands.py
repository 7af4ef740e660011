"""Satie's colon commands."""

from typing import TYPE_CHECKING, cast

from ...synth.errors import TuttiError
from ...synth.score import Score
from ..commands import Call, Commands, Effect, new_name, unquote

if TYPE_CHECKING:
    from .language import Satie
    from .synthesis import Take

COMMANDS = Commands("Harmony", "satie")
command = COMMANDS.add

_DUET = (
    "DECLARE VOICES: upper, lower",
    "DECLARE LENGTH: 4",
    "REQUIRE: diads-of(lower, upper) at t in [3i up, 4i up]",
)


def _satie(call: Call) -> "Satie":
    return cast("Satie", call.language)


def _ruling_satie(call: Call) -> "Satie":
    if not _satie(call).listing():
        hint = "type Satie statements, or load some, as with `:load chorale.rules`"
        raise TuttiError("there are no rules yet", hint)
    return _satie(call)


def _score(call: Call) -> tuple[Score, str]:
    """Return the music of a command's X, and what to call it."""
    return call.bench.score(call.rest), " ".join(unquote(call.rest.text).split()) or "it"


@command(":rules", "list the Satie statements", Effect.NONE, *_DUET, ":rules")
def _rules(call: Call) -> None:
    call.end()
    lines = _satie(call).listing()
    if not lines:
        call.host.notice("there are no rules yet")
    for line in lines:
        call.host.print(line)


@command(":drop N", "remove a statement that `:rules` lists", Effect.DEFINES, *_DUET, ":drop 3")
def _drop(call: Call) -> None:
    number = call.number("the number of a statement")
    call.end()
    if number.denominator != 1:
        raise call.misuse("statements have whole numbers")
    call.host.notice(f"dropped {_ruling_satie(call).drop(int(number))}")


@command(
    ":given VOICE [X]",
    "fix a voice to X; alone, set it free",
    Effect.DEFINES,
    *_DUET,
    ":given upper e f g*",
    ":synth",
)
def _given(call: Call) -> None:
    voice, satie = call.word("a voice"), _ruling_satie(call)
    if call.rest.code.strip():
        satie.give(voice, *_score(call))
    else:
        satie.give(voice, None)


@command(
    ":synth [NAME]",
    "solve the rules, name the piece and play it",
    Effect.DEFINES,
    *_DUET,
    ":synth duet",
)
def _synth(call: Call) -> None:
    name = call.optional_word()
    call.end()
    _present(call, _ruling_satie(call).solve(None if name is None else new_name(name)))


@command(
    ":next", "a different take, under the same name", Effect.DEFINES, *_DUET, ":synth", ":next"
)
def _next(call: Call) -> None:
    call.end()
    _present(call, _satie(call).solve_again())


def _present(call: Call, take: "Take") -> None:
    name = _satie(call).snapshot().take_name
    call.host.print(take.text)
    if take.preferences:
        call.host.notice(take.preferences)
    call.bench.present(take.score if name is None else call.bench.keep(name, take.score))


@command(
    ":check [X] [--align]",
    "judge X by the rules",
    Effect.NONE,
    *_DUET,
    ":check [c e] [d f] [e g] [f c]",
)
def _check(call: Call) -> None:
    satie, align = _ruling_satie(call), call.flag("--align")
    call.host.print(satie.check(*_score(call), align=align).text)
