"""`tutti play`, `tutti run` and `tutti render`."""

from argparse import Namespace
from contextlib import closing
from functools import partial

from ...languages.api import Mode
from ...synth.arrange import gather
from ...synth.errors import TuttiError, plural, quote
from ...synth.files import user_path
from ...synth.formats import writer_for
from ...synth.player.api import Progress
from ..engine.engine import Shell
from ..engine.operands import program_music, run_whole_script, titled, write_music
from ..engine.sources import MIDI, SCRIPT, Program, open_program
from ..terminal.console import Console, clock_time
from .common import make_shell, soundfont
from .exit_status import DONE


def _evaluate(shell: Shell, program: Program, mode: Mode) -> None:
    if program.kind == SCRIPT:
        run_whole_script(shell, program)
    else:
        with shell.host.apart():
            shell.evaluate_file(program.kind, program.source(), mode)


def run(options: Namespace, console: Console) -> int:
    shell = make_shell(options, console)
    program = open_program(options.file, shell.host, options.lang)
    if program.kind == MIDI:
        score = gather(program_music(shell, program))
        voices, notes = plural(len(score.voices), "voice"), plural(score.note_count, "note")
        console.print(f"{voices}, {notes}, {clock_time(score.seconds)}")
    else:
        _evaluate(shell, program, Mode.RUN)
    return DONE


def play(options: Namespace, console: Console) -> int:
    from ..engine.output import open_player

    hire = partial(open_player, console, options.port, soundfont(options), needs_sound=True)
    shell = make_shell(options, console, hire)
    program = open_program(options.file, shell.host, options.lang)

    def show(progress: Progress) -> None:
        total = "" if progress.total is None else f" / {clock_time(progress.total)}"
        console.progress(f"{program.name}  {clock_time(progress.elapsed)}{total}")

    with closing(shell.band):
        if program.kind == MIDI or options.seconds:
            music = program_music(shell, program, options.seconds)
            shell.host.play(gather(music, options.seconds))
        else:
            _evaluate(shell, program, Mode.PLAY)
        if shell.band.loops:
            advice = "add `:wait BEATS`, give --seconds, or open it with `tutti -i`"
            console.notice(f"the loops end with the script; to hear more, {advice}")
        shell.band.finish(show)
        console.progress("")
    return DONE


def render(options: Namespace, console: Console) -> int:
    if options.out is None:
        raise TuttiError("`render` needs a file to write", "name it with `-o`, as in `-o out.mid`")
    path = user_path(options.out)
    writer_for(path)  # a wrong ending is refused before the work, not after it
    shell = make_shell(options, console)
    program = open_program(options.file, shell.host, options.lang)
    music = program_music(shell, program, options.seconds)
    title = (program.path or path).stem
    score = write_music(shell, path, titled(music, title), replace=True, seconds=options.seconds)
    if not score.note_count:
        console.notice(f"{quote(program.name, 200)} plays no notes, so {quote(path, 200)} has none")
    return DONE
