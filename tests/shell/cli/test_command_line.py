import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.command import SCORES, TUTTI, read_notes
from tutti.shell.cli import execute
from tutti.shell.terminal.console import Console


def test_version_and_help(tutti):
    assert tutti("--version").ok().out.startswith("tutti 0.")
    listing = tutti.spawn("--help").ok().out
    assert all(verb in listing for verb in ("play", "render", "check", "synth", "doctor"))


def test_options_may_stand_before_the_verb(tutti):
    Path("piece").write_text("(A, 1) + 2")
    assert tutti("--lang", "tune", "run", "piece").ok().out == "[(B, 1)]\n"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["render", "ode"], "-o"),
        (["render", "ode", "-o", "out.aiff"], ".musicxml"),
        (["render", "ode", "-o", "out.mid", "--seconds", "nan"], "above 0"),
        (["run", "ode", "--lang", "cobol"], "cobol"),
        (["run", "ode", "--loud"], "--loud"),
        (["run", "minuett.mtf"], "did you mean `minuet.mtf`?"),
    ],
)
def test_bad_command_lines(tutti, words, cause):
    tutti(*words).refused(cause)
    assert not os.listdir()


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("c d e", ""),
        ("x = 2\n(A, 1) + x", "[(B, 1)]\n"),
        ('#!/usr/bin/env tutti\nmain = print "hello"', "hello\n"),
        ("#!/usr/bin/env tutti\n:tune 6 * 7", "42\n"),
    ],
)
def test_the_text_tells_the_language_when_nothing_else_does(tutti, text, printed):
    assert tutti.spawn("run", "-", stdin=text).ok().out == printed


def test_a_shebang_line_runs_the_file(tutti):
    script = Path("hello")
    script.write_text(f'#!{TUTTI}\nmain = print "hello"\n')
    script.chmod(0o755)
    assert subprocess.run(["./hello"], capture_output=True, text=True).stdout == "hello\n"


def test_seconds_cuts_a_render(tutti):
    notes = tutti.notes("motif", "c d* e", "--seconds", "0.75")
    assert [note[:3] for note in notes] == [(0, 0.5, 60), (0.5, 0.25, 62)]


def test_a_midi_file_is_a_program_too(tutti):
    tutti("render", "minuet", "-o", "a.mid").ok()
    tutti("render", "a.mid", "-o", "b.mid").ok()
    assert [note[:3] for note in read_notes("b.mid")] == [note[:3] for note in read_notes("a.mid")]


def test_examples_lists_every_score_with_a_description(tutti):
    rows = [line.split(maxsplit=2) for line in tutti("examples").ok().out.splitlines()]
    files = [path for path in SCORES.glob("*.*") if path.suffix not in (".py", ".typed")]
    assert sorted(row[0] for row in rows) == sorted(path.name for path in files)
    assert all(len(row) == 3 for row in rows)
    assert len({path.stem for path in files}) == len(files)


def test_a_pipe_goes_on_after_an_error_and_exits_2(tutti):
    result = tutti.pipe("x = {c", "d}", "nonsense", ":as motif x")
    assert (result.status, result.out) == (2, "{c d}\n")
    assert result.err.startswith("<stdin>:3:1: error: no phrase or chord is called `nonsense`")
    assert "\x1b" not in result.err


def test_piped_entries_run_as_they_arrive():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([TUTTI, "--lang", "tune"], **pipes) as shell:
        for entry, answer in (("x = 6 *\n7", "42\n"), ("read + x\n8", "50\n")):
            print(entry, file=shell.stdin, flush=True)
            assert shell.stdout.readline() == answer
        shell.stdin.close()
    assert shell.returncode == 0


def test_files_are_loaded_before_the_entries(tutti):
    Path("my defs.mtf").write_text("x = {c e}")
    assert tutti.pipe(":as motif x", options=["-i", "my defs.mtf"]).ok().out == "{c e}\n"


def test_a_folder_a_binary_and_an_empty_file_are_named(tutti):
    Path("folder.mtf").mkdir()
    Path("binary.mtf").write_bytes(bytes(range(256)))
    Path("empty.mtf").touch()
    tutti("run", "folder.mtf").refused("folder.mtf", "is a folder")
    tutti("run", "binary.mtf").refused("binary.mtf", "binary file")
    tutti("run", "empty.mtf").refused("empty.mtf", "no music")
    assert tutti.run("bud", "").ok().err == "`program.bmb` is empty\n"
    assert "plays no notes" in tutti.render("bud", "multi_pattern p 0").ok().err
    tutti("render", "ode", "-o", "no/such.mid").refused("folder does not exist")


def test_a_full_disk_leaves_the_old_file_whole(tutti):
    resource = pytest.importorskip("resource")

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    Path("out.mid").write_text("precious")
    tutti.spawn("render", "ode", "-o", "out.mid", preexec_fn=little_room).refused(
        "out.mid", "large"
    )
    assert os.listdir() == ["out.mid"] and Path("out.mid").read_text() == "precious"


def test_a_closed_pipe_gets_one_line():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([TUTTI, "examples"], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 2
    assert done.stderr == "error: cannot write to standard output: broken pipe\n"


def test_a_bug_is_one_line_and_the_shell_lives_on(monkeypatch, capsys):
    monkeypatch.setattr("tutti.languages.motif.language.perform", lambda *_: 1 / 0)
    assert execute(["run", "ode"], Console()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("internal error: ZeroDivisionError")
    execute(["run", "ode", "--debug"], Console())
    assert "Traceback" in capsys.readouterr().err


def test_a_short_program_imports_nothing_heavy():
    code = "import sys; from tutti.shell.cli import main; main(); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, "run", "ode"], capture_output=True, text=True
    )
    loaded = set(done.stdout.split())
    assert "tutti.languages.motif" in loaded
    heavy = {"z3", "numpy", "verovio", "prompt_toolkit", "pygments", "mido", "rtmidi"}
    assert not loaded & (
        heavy | {f"tutti.languages.{n}.language" for n in ("bud", "satie", "tune", "vitry")}
    )
