"""`tutti check` and `tutti synth`."""

from argparse import Namespace
from typing import TYPE_CHECKING, cast

from ...synth.errors import TuttiError, quote
from ..workbench import Workbench

if TYPE_CHECKING:
    from .language import Satie


def _satie(bench: Workbench) -> "Satie":
    return cast("Satie", bench.language("satie"))


def check(options: Namespace, bench: Workbench) -> bool:
    bench.load(options.rules, "satie")
    piece = bench.file_score(options.piece, options.lang)
    name = "<stdin>" if options.piece == "-" else options.piece
    report = _satie(bench).check(piece, name, align=options.align)
    bench.host.print(report.text)
    return report.passed


def synth(options: Namespace, bench: Workbench) -> bool:
    from .solver.process import warm_up

    path = None if options.out is None else bench.target(options.out, replace=True)
    if options.length is not None and options.length < 1:
        raise TuttiError("a piece has a length of at least 1")
    warm_up()
    rules, satie = bench.load(options.rules, "satie"), _satie(bench)
    for given in options.given:
        voice, _, file = given.partition("=")
        if not file:
            hint = "write it as in `--given soprano=theme.mid`"
            raise TuttiError(f"{quote(given)} is not a voice and a file", hint)
        satie.give(voice, bench.file_score(file, options.lang), file)
    take = satie.solve(length=options.length, seconds=float(options.time_limit))
    if path:
        bench.write(path, take.score, replace=True, title=(rules or path).stem)
    bench.host.print(take.text)
    if take.preferences:
        bench.host.notice(take.preferences)
    return True
