"""The work of Satie's verbs."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ...synth.errors import TuttiError, quote
from ...synth.score import Key, Score
from ..workbench import Workbench

if TYPE_CHECKING:
    from .language import Satie


def _key(options: Namespace) -> Key | None:
    from .harmony.key import parse_key

    return None if options.key is None else parse_key(options.key)


def _load(options: Namespace, bench: Workbench, rules: str) -> tuple["Satie", Path | None]:
    path, satie = bench.load(rules, "satie"), cast("Satie", bench.language("satie"))
    satie.set_key(_key(options))
    return satie, path


def _target(options: Namespace, bench: Workbench) -> Path | None:
    return None if options.out is None else bench.target(options.out, replace=True)


def _piece(options: Namespace, bench: Workbench) -> tuple[Score, str]:
    name = "<stdin>" if options.piece == "-" else options.piece
    return bench.file_score(options.piece, options.lang), name


def _write(bench: Workbench, path: Path | None, score: Score, source: str) -> None:
    if path:
        bench.write(path, score, replace=True, title=(path if source == "-" else Path(source)).stem)


def check(options: Namespace, bench: Workbench) -> bool:
    path, (satie, _) = _target(options, bench), _load(options, bench, options.rules)
    report = satie.check(*_piece(options, bench), align=options.align, every=options.all)
    if path:
        from .results import labelled

        _write(bench, path, labelled(report.score, report.piece), options.piece)
    bench.host.print(report.text)
    return report.passed


def synth(options: Namespace, bench: Workbench) -> bool:
    return _solve(options, bench, options.rules, options.given, as_table=False)


def harmonise(options: Namespace, bench: Workbench) -> bool:
    if options.tune is None and not options.given and options.chords is None:
        raise TuttiError("there is nothing to harmonise", "give a tune's file, or `--chords`")
    given = [*options.given, *([] if options.tune is None else [f"soprano={options.tune}"])]
    return _solve(options, bench, "satb.rules", given, as_table=bench.at_terminal)


def _solve(
    options: Namespace, bench: Workbench, rules: str, given: list[str], *, as_table: bool
) -> bool:
    from .solver.process import warm_up

    path = _target(options, bench)
    if options.length is not None and options.length < 1:
        raise TuttiError("a piece has a length of at least 1")
    warm_up()

    from .results import show_take

    satie, found = _load(options, bench, rules)
    source, title = str(found or "-"), ""
    if options.chords is not None:
        from .harmony.symbols import split_chords

        satie.set_chords(split_chords(options.chords))
    for each in given:
        voice, _, file = each.partition("=")
        if not file:
            hint = "write it as in `--given soprano=theme.mid`"
            raise TuttiError(f"{quote(each)} is not a voice and a file", hint)
        satie.give(voice, score := bench.file_score(file, options.lang), file)
        if file == vars(options).get("tune"):
            source, title = file, score.title
    take = satie.solve(length=options.length, seconds=float(options.time_limit))
    _write(bench, path, take.score._replace(title=title), source)
    show_take(bench.host, take, as_table=as_table)
    return True


def analyse(options: Namespace, bench: Workbench) -> bool:
    from .results import show_analysis

    path = _target(options, bench)
    score = show_analysis(bench.host, *_piece(options, bench), _key(options))
    _write(bench, path, score, options.piece)
    return True


def mend(options: Namespace, bench: Workbench) -> bool:
    from .results import show_mended
    from .solver.process import warm_up

    path = _target(options, bench)
    warm_up()
    satie, _ = _load(options, bench, options.rules)
    seconds = float(options.time_limit)
    mended = satie.mend(*_piece(options, bench), align=options.align, seconds=seconds)
    score = show_mended(bench.host, mended, satie.snapshot().program, as_table=bench.at_terminal)
    _write(bench, path, score, options.piece)
    return True
