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
    from .results import show_take

    show_take(call.host, take, as_table=call.bench.at_terminal)
    name = _satie(call).snapshot().take_name
    call.bench.present(take.score if name is None else call.bench.keep(name, take.score))


def _harmony_satie(call: Call) -> "Satie":
    if _satie(call).adopt_satb():
        call.host.notice("the rules are now those of satb.rules")
    return _satie(call)


@command(
    ":harmonise NAME [X]",
    "set the tune X in four parts, name it and play it",
    Effect.DEFINES,
    ":harmonise hymn @key D minor a b a g f e d*",
    ":next",
    aliases=("harmonize",),
)
def _harmonise(call: Call) -> None:
    name, satie = new_name(call.word("a name")), _harmony_satie(call)
    if satie.snapshot().chords and not call.rest.code.strip() and not call.host.has_phrase("it"):
        _present(call, satie.solve(name))
    else:
        _present(call, satie.harmonise(name, *_score(call)))


@command(
    ":chords [CHORD...]",
    "fix the harmony, a chord to a step; alone, set it free",
    Effect.DEFINES,
    ":chords I vi ii6 V7 I",
    ":synth",
    ":chords G Em C D7",
    ":synth",
)
def _chords(call: Call) -> None:
    from .harmony.symbols import split_chords

    chords = split_chords(call.rest.text)
    (_harmony_satie if chords else _satie)(call).set_chords(chords)


@command(
    ":analyse [X]",
    "name the key, the chords and the cadences of X",
    Effect.NONE,
    ":analyse [c e g] [c f a] [-b d g] [c e g]",
    aliases=("analyze",),
)
def _analyse(call: Call) -> None:
    from .results import show_analysis

    show_analysis(call.host, *_score(call), _satie(call).stated_key())


@command(
    ":mend NAME [X] [--align]",
    "change the fewest notes of X that will make it pass",
    Effect.DEFINES,
    ":mend better [{g a g g} {e f d e} {c c -b c} -{c d g c}]",
)
def _mend(call: Call) -> None:
    from .results import show_mended

    align, name = call.flag("--align"), new_name(call.word("a name"))
    mended = _harmony_satie(call).mend(*_score(call), align=align)
    score = show_mended(
        call.host, mended, _satie(call).snapshot().program, as_table=call.bench.at_terminal
    )
    call.bench.present(call.bench.keep(name, score))


@command(
    ":check [X] [--align] [--all]",
    "judge X by the rules",
    Effect.NONE,
    *_DUET,
    ":check [c e] [d f] [e g] [f c]",
)
def _check(call: Call) -> None:
    satie, align, every = _ruling_satie(call), call.flag("--align"), call.flag("--all")
    call.host.print(satie.check(*_score(call), align=align, every=every).text)
