"""Scripts, journals, history and settings. The files in `version1/` are never to be edited."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.command import TUTTI, read_notes
from tests.support.terminal import ENTER, UP, Terminal

VERSION_1 = Path(__file__).parents[1] / "version1"
ENTRIES = """\
theme = {e d c d
  e d c*}
multi_pattern p 0 2 * 4 1
temporize grown partial 6 p 2
multi_pattern q 1 0
colorize cp p a a a a a
colorize cq q a a a
generate full full 2 a cp cq
generate colored colored 2 a cp cq
concatenate grown grown full colored
write grown grown
:tune
steps = read
5
riff = (C, 1) + steps | (G, 2)
:vitry row = melody (1/8) (shuffle [60, 62, 64, 65]) >> up (random 5) (pick [c4, g4])
:vitry dice = cut 2 (forever (weighted [(2, choose c4 d4), (1, anyOrder e4 g4)])) <> row
:vitry times 9 (choose c3 g3 c4)
:keep take
:motif
:load extra.mtf
:load chorale.rules
:given soprano theme
:synth hymn
theme = c
:undo
:loop theme
"""
PHRASES = ("theme", "grown", "riff", "dice", "take", "extra", "hymn", "it")


def export(folder):
    Path(folder).mkdir()
    return [f":write {folder}/{name}.mid {name}" for name in PHRASES]


def exported(folder):
    return {name: [list(note) for note in read_notes(f"{folder}/{name}.mid")] for name in PHRASES}


@pytest.fixture
def killed_shell():
    """Leave the journal of a shell that was killed, and its phrases in `first/`."""
    Path("extra.mtf").write_text("extra = {g a b}")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([TUTTI, "--port", "none"], **pipes) as shell:
        entries = [ENTRIES, *export("first"), ":save set.tutti", ':vitry print "done"']
        print(*entries, sep="\n", file=shell.stdin, flush=True)
        assert "done\n" in iter(shell.stdout.readline, "")
        shell.kill()
    for path in (Path("extra.mtf"), *Path().glob("grown.*")):
        path.unlink()


def journals(home):
    return sorted((home / "data/tutti/journal").iterdir())


def test_every_phrase_comes_back_after_a_kill_and_from_a_saved_script(tutti, killed_shell):
    resumed = tutti.pipe(*export("resumed"), options=["--resume"]).ok()
    assert resumed.out == "" and all(line.startswith("wrote") for line in resumed.err.splitlines())
    tutti.pipe(*export("twice"), options=["--resume"]).ok()
    tutti.script(":load set.tutti", *export("loaded")).ok()
    assert exported("first") == exported("resumed") == exported("twice") == exported("loaded")
    assert not list(Path().glob("grown.*"))


def test_version_1_files_give_the_notes_that_they_gave(tutti, private_home):
    expected = json.loads((VERSION_1 / "notes.json").read_text())
    tutti.script(f":load {VERSION_1 / 'set.tutti'}", *export("loaded")).ok()
    assert exported("loaded") == expected
    shutil.copytree(VERSION_1 / "home", private_home, dirs_exist_ok=True)
    tutti.pipe(*export("resumed"), options=["--resume"]).ok()
    assert exported("resumed") == expected
    with Terminal() as terminal:
        terminal.see("osc://127.0.0.1:57120").ready().type(UP)
        terminal.until(lambda: terminal.line == "motif> :port osc://127.0.0.1:57120")


def test_a_half_written_last_entry_is_skipped(tutti, private_home):
    tutti.spawn(stdin="x = c\nx = {d e f}\n").ok()
    (journal,) = journals(private_home)
    journal.write_bytes(journal.read_bytes()[:-9])
    assert tutti.spawn("--resume", stdin=":as motif x").ok()[1:] == ("c\n", "")


def test_an_idle_shell_does_not_hide_the_last_journal(tutti):
    tutti.spawn(stdin="x = g").ok()
    tutti.spawn(stdin=":help\nnonsense\n:vitry").refused("nonsense")
    assert tutti.spawn("--resume", stdin=":as motif x").ok().out == "g\n"


def test_newer_versions_are_refused_by_name_and_left_alone(tutti, private_home):
    tutti.script("# tutti format 3", "c").refused("program.tutti", "version 3")
    shutil.copytree(VERSION_1 / "home", private_home, dirs_exist_ok=True)
    stored = {path: path.read_text() for path in private_home.rglob("*.json*")}
    stored = {path: text.replace('"version": 1', '"version": 7') for path, text in stored.items()}
    for path, text in stored.items():
        path.write_text(text)
    tutti.spawn("--resume").refused(journals(private_home)[0].name, "version 7")
    with Terminal("--port", "none", columns=250) as terminal:
        terminal.see("history.jsonl` has format version 7").ready().enter(":port none")
        terminal.see("settings.json` has format version 7")
    assert {path: path.read_text() for path in stored} == stored


def test_two_shells_keep_their_own_journals_and_share_the_history(private_home):
    with Terminal("--port", "none") as one, Terminal("--port", "none") as two:
        for number in range(3):
            one.ready().enter(f"one{number} = c")
            two.ready().enter(f"two{number} = d")
    texts = sorted(path.read_text() for path in journals(private_home))
    assert [(text.count('"one'), text.count('"two')) for text in texts] == [(3, 0), (0, 3)]
    history = private_home / "data/tutti/history.jsonl"
    history.write_text(history.read_text() + '\n"half writ')
    with Terminal("--port", "none") as three:
        three.ready().enter("three = e").type(UP * 3)
        three.until(lambda: three.line == "motif> one2 = c").type(ENTER).ready()


def test_a_home_that_cannot_be_written_costs_only_what_is_stored(monkeypatch):
    Path("file").touch()
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, os.path.abspath("file/under"))
    with Terminal("--port", "none") as terminal:
        terminal.ready().enter("x = {c d}").enter(":port none").enter(":as motif +x")
        assert "+c" in terminal.text.replace("{", "") and "error" not in terminal.text
