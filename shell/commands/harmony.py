"""Commands for Satie."""

import re
from typing import TYPE_CHECKING, cast

from ...languages.common.source import Source
from ...synth.arrange import gather
from ...synth.errors import TuttiError
from ...synth.score import Score
from ..engine.definitions import IT, Kept
from ..engine.engine import Shell
from ..engine.operands import music_of, named_file, named_phrase, written_score
from ..engine.sources import open_program
from .registry import Call, Effect, command

if TYPE_CHECKING:
    from ...languages.satie.language import Satie
    from ...languages.satie.synthesis import Take

_ALIGN = re.compile(r"^--align(?!\S)|(?<!\S)--align\s*$")
_DUET = (
    "DECLARE VOICES: upper, lower",
    "DECLARE LENGTH: 4",
    "REQUIRE: diads-of(lower, upper) at t in [3i up, 4i up]",
)


def _satie(call: Call) -> "Satie":
    return cast("Satie", call.shell.workspace.language("satie"))


def _ruling_satie(call: Call) -> "Satie":
    if not _satie(call).listing():
        hint = "type Satie statements, or load some, as with `:load chorale.rules`"
        raise TuttiError("there are no rules yet", hint)
    return _satie(call)


def _score(shell: Shell, x: Source) -> tuple[Score, str]:
    """Return the music of a command's X, and what to call it."""
    if file := named_file(shell, x):
        return written_score(shell, open_program(file, shell.host)), file
    return gather(music_of(shell, x)), " ".join(x.text.split()) or IT


@command(":rules", "list the Satie statements", Effect.NONE, *_DUET, ":rules")
def _rules(call: Call) -> None:
    call.end()
    lines = _satie(call).listing()
    if not lines:
        call.shell.host.notice("there are no rules yet")
    for line in lines:
        call.shell.host.print(line)


@command(":drop N", "remove a statement that `:rules` lists", Effect.DEFINES, *_DUET, ":drop 3")
def _drop(call: Call) -> None:
    number = call.number("the number of a statement")
    if number.denominator != 1:
        raise call.misuse("statements have whole numbers")
    call.shell.host.notice(f"dropped {_ruling_satie(call).drop(int(number))}")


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
        satie.give(voice, *_score(call.shell, call.rest))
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
    _present(call, _ruling_satie(call).solve(None if name is None else call.new_name(name)))


@command(
    ":next", "a different take, under the same name", Effect.DEFINES, *_DUET, ":synth", ":next"
)
def _next(call: Call) -> None:
    call.end()
    _present(call, _satie(call).solve_again())


def _present(call: Call, take: "Take") -> None:
    shell, name = call.shell, _satie(call).snapshot().take_name
    shell.host.print(take.text)
    if take.preferences:
        shell.host.notice(take.preferences)
    if name is not None:
        shell.host.define(name, Kept(take.score, "satie"))
    shell.host.play(take.score if name is None else named_phrase(shell, name))


@command(
    ":check [X] [--align]",
    "judge X by the rules",
    Effect.NONE,
    *_DUET,
    ":check [c e] [d f] [e g] [f c]",
)
def _check(call: Call) -> None:
    satie, x = _ruling_satie(call), call.rest
    if align := _ALIGN.search(x.code):
        blanked = x.text[: align.start()].ljust(align.end()) + x.text[align.end() :]
        x = Source(blanked, x.name, x.path, x.first_line)
        x.margin = call.rest.margin
    _, answer = satie.check(*_score(call.shell, x), align=bool(align))
    call.shell.host.print(answer)
