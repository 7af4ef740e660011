"""`tutti play`, `tutti run` and `tutti render`."""

from argparse import Namespace
from contextlib import closing, suppress
from functools import partial

from ...languages.api import Mode
from ...languages.common.errors import Quit
from ...synth.arrange import gather
from ...synth.errors import TuttiError, plural, quote
from ...synth.player.api import Progress
from ..engine.sources import MUSIC, SCRIPT, File
from ..engine.workbench import Bench
from ..exit_status import DONE
from ..terminal.console import Console, clock_time
from .common import open_bench, studio


def _evaluate(bench: Bench, file: File, mode: Mode) -> None:
    if file.kind == SCRIPT:
        with suppress(Quit):
            bench.engine.run_script(file.source())
    else:
        with bench.host.apart():
            bench.engine.evaluate_file(file.kind, file.source(), mode)


def run(options: Namespace, console: Console) -> int:
    bench = open_bench(options, console)
    file = bench.open(options.file, options.lang)
    if file.kind == MUSIC:
        score = gather(bench.file_music(file))
        voices, notes = plural(len(score.voices), "voice"), plural(score.note_count, "note")
        console.print(f"{voices}, {notes}, {clock_time(score.seconds)}")
    else:
        _evaluate(bench, file, Mode.RUN)
    return DONE


def play(options: Namespace, console: Console) -> int:
    from ..engine.output import open_player

    player = partial(open_player, console, options.port, studio(options), needs_sound=True)
    bench = open_bench(options, console, player)
    file, playback = bench.open(options.file, options.lang), bench.engine.playback

    def show(progress: Progress) -> None:
        total = "" if progress.total is None else f" / {clock_time(progress.total)}"
        console.progress(f"{file.name}  {clock_time(progress.elapsed)}{total}")

    with closing(bench.engine):
        if file.kind == MUSIC or options.seconds:
            bench.host.play(gather(bench.file_music(file, options.seconds), options.seconds))
        else:
            _evaluate(bench, file, Mode.PLAY)
        if playback.loops:
            advice = "add `:wait BEATS`, give --seconds, or open it with `tutti -i`"
            console.notice(f"the loops end with the script; to hear more, {advice}")
        playback.finish(show)
        console.progress("")
    return DONE


def render(options: Namespace, console: Console) -> int:
    if options.out is None:
        raise TuttiError("`render` needs a file to write", "name it with `-o`, as in `-o out.mid`")
    bench = open_bench(options, console)
    path = bench.target(options.out, replace=True)
    file = bench.open(options.file, options.lang)
    music, title = bench.file_music(file, options.seconds), (file.path or path).stem
    score = bench.write(path, music, replace=True, title=title, seconds=options.seconds)
    if not score.note_count:
        console.notice(f"{quote(file.name, 200)} plays no notes, so {quote(path, 200)} has none")
    return DONE
