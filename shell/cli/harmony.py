"""`tutti check` and `tutti synth`."""

from argparse import Namespace
from typing import TYPE_CHECKING, cast

from ...languages.api import Mode
from ...synth.errors import TuttiError, quote
from ...synth.files import user_path
from ...synth.formats import writer_for
from ..engine.engine import Shell
from ..engine.operands import titled, write_music, written_score
from ..engine.sources import Program, open_program
from ..terminal.console import Console
from .common import make_shell
from .exit_status import DONE, NO

if TYPE_CHECKING:
    from ...languages.satie.language import Satie


def _load(shell: Shell, name: str) -> tuple["Satie", Program]:
    rules = open_program(name, shell.host, "satie")
    if rules.kind != "satie":
        hint = "the rules come first, in a file that ends in .rules"
        raise TuttiError(f"{quote(name, 200)} is not a Satie program", hint)
    shell.evaluate_file("satie", rules.source(), Mode.LOAD)
    return cast("Satie", shell.workspace.language("satie")), rules


def check(options: Namespace, console: Console) -> int:
    shell = make_shell(options, console)
    satie, _ = _load(shell, options.rules)
    piece = open_program(options.piece, shell.host, options.lang)
    passed, answer = satie.check(written_score(shell, piece), piece.name, align=options.align)
    console.print(answer)
    return DONE if passed else NO


def synth(options: Namespace, console: Console) -> int:
    from ...languages.satie.solver.process import warm_up

    path = None if options.out is None else user_path(options.out)
    if path:
        writer_for(path)  # a wrong ending is refused before the work, not after it
    if options.length is not None and options.length < 1:
        raise TuttiError("a piece has a length of at least 1")
    warm_up()
    shell = make_shell(options, console)
    satie, rules = _load(shell, options.rules)
    for given in options.given:
        voice, _, file = given.partition("=")
        if not file:
            hint = "write it as in `--given soprano=theme.mid`"
            raise TuttiError(f"{quote(given)} is not a voice and a file", hint)
        satie.give(voice, written_score(shell, open_program(file, shell.host, options.lang)), file)
    take = satie.solve(length=options.length, seconds=float(options.time_limit))
    if path:
        write_music(shell, path, titled(take.score, (rules.path or path).stem), replace=True)
    console.print(take.text)
    if take.preferences:
        console.notice(take.preferences)
    return DONE
