"""Get music out of phrases, files and entries, and put it into files."""

import re
from fractions import Fraction
from pathlib import Path

from ...languages.api import Mode
from ...languages.common.errors import Quit
from ...languages.common.source import Source
from ...synth.arrange import chain, gather
from ...synth.errors import TuttiError, quote, suggest
from ...synth.files import user_path, write_files
from ...synth.formats import Options, writer_for
from ...synth.score import Music, Score
from .definitions import IT
from .engine import Shell
from .entry import DEFAULT_HOME
from .sources import KINDS, MIDI, SCRIPT, Program, find_bundled, open_program

_MAX_SCRIPT_DEPTH = 20


def unquote(text: str) -> str:
    """Return a file name without the quotes, or the backslashes before blanks, around it."""
    text = text.strip()
    if len(text) > 1 and text[0] + text[-1] in ('""', "''", "\u201c\u201d", "\u2018\u2019"):
        return text[1:-1]
    return text.replace("\\ ", " ")


def named_phrase(shell: Shell, name: str) -> Music:
    music = shell.workspace.phrase(name)
    if music is not None:
        return music
    if name == IT:
        raise TuttiError("nothing has been played yet", "play something first, or name a phrase")
    if name in shell.workspace.names():
        raise TuttiError(f"the value of {quote(name)} is not music")
    raise TuttiError(f"no phrase is called {quote(name)}", suggest(name, shell.workspace.names()))


def named_file(shell: Shell, x: Source) -> str | None:
    """Return the file that a command's X names, unless it is a phrase or an entry."""
    text = x.text.strip()
    if not text or "\n" in text or x.code.strip() in shell.workspace.names():
        return None
    name = unquote(text)
    path = user_path(name)
    lone_name = name != text or not re.search(r"\s", name)
    if path.suffix.lower() in KINDS and lone_name:
        return name
    is_note = re.fullmatch(r"[a-g1-7]", name)
    return name if not is_note and (shell.host.exists(path) or find_bundled(name)) else None


def music_of(shell: Shell, x: Source) -> Music:
    """Return the music of a command's X: a phrase, a file, an entry, or `it` if X is empty."""
    name = x.code.strip() or IT
    if name == IT or name in shell.workspace.names():
        return named_phrase(shell, name)
    if file := named_file(shell, x):
        return program_music(shell, open_program(file, shell.host))
    choice = shell.choose(x)
    if choice.language is None:
        raise TuttiError("a command is not music", "give a phrase, a file or an entry")
    with shell.trial(), shell.host.capture() as played:
        shell.evaluate_entry(choice, Mode.RENDER)
    if not played:
        raise TuttiError("this plays nothing")
    return chain(played)


def program_music(shell: Shell, program: Program, seconds: Fraction | None = None) -> Music:
    """Return all that a file would play. A script's loops run on to `seconds`, if given."""
    if program.kind == MIDI:
        from ...synth.formats.midi.reader import read_midi

        return read_midi(program.data, program.name)
    if program.kind == SCRIPT:
        return _script_music(shell, program, seconds)
    with shell.host.apart(), shell.host.capture() as played:
        shell.evaluate_file(program.kind, program.source(), Mode.RENDER)
    return chain(played)


def written_score(shell: Shell, program: Program) -> Score:
    """Return a file's music with its bars as written, which a change of tempo would stretch."""
    if program.kind != MIDI:
        return gather(program_music(shell, program))
    from ...synth.formats.midi.reader import read_midi

    return read_midi(program.data, program.name, follow_tempo=False)


def _script_music(shell: Shell, program: Program, seconds: Fraction | None) -> Score:
    from ...synth.player.offline import OfflinePlayer

    player = OfflinePlayer(seconds)
    host = shell.host
    other = Shell(shell.console, lambda: player, host.reader, soundfont=shell.soundfont)
    other.host.seeds.origin = int(host.recall(lambda: str(host.seeds.origin)))
    other.host.replaying, other.loading = host.replaying, list(shell.loading)
    run_whole_script(other, program)
    return player.score()


def run_whole_script(shell: Shell, program: Program) -> None:
    """Run a `.tutti` file as the program, which `:quit` ends."""
    try:
        load_script(shell, program)
    except Quit:
        return


def load_script(shell: Shell, program: Program) -> None:
    """Run a `.tutti` file's entries. It has a home language of its own, at first the usual one."""
    if len(shell.loading) >= _MAX_SCRIPT_DEPTH or program.path in shell.loading:
        raise TuttiError(f"{quote(program.name, 200)} loads itself")
    home, shell.home = shell.home, DEFAULT_HOME
    shell.loading.append(program.path)
    try:
        shell.run_script(program.source())
    finally:
        shell.loading.pop()
        shell.home = home


def write_music(
    shell: Shell, path: Path, music: Music, *, replace: bool, seconds: Fraction | None = None
) -> Score:
    """Write music in the format of the path's ending, and return what was written."""
    writer = writer_for(path)
    score = gather(music, seconds)
    options = Options(shell.soundfont, lambda done: shell.console.progress(f"{path}: {done:.0%}"))
    try:
        write_files({path: writer(score, options)}, replace=replace)
    finally:
        shell.console.progress("")
    return score


def titled(music: Music, title: str) -> Music:
    """Give a title to music that has none."""
    if isinstance(music, Score):
        return music if music.title else music._replace(title=title)
    return music._replace(draw=lambda: (s._replace(title=s.title or title) for s in music.draw()))
