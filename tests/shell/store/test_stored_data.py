"""Scripts, journals, history and settings. The files in `version*/` are never to be edited."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.command import TUTTI, read_notes
from tests.support.terminal import ENTER, UP, Terminal

VERSION_1 = Path(__file__).parents[1] / "version1"
VERSION_2 = Path(__file__).parents[1] / "version2"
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


def export(folder, names=PHRASES):
    Path(folder).mkdir()
    return [f":write {folder}/{name}.mid {name}" for name in names]


def exported(folder, names=PHRASES):
    return {name: [list(note) for note in read_notes(f"{folder}/{name}.mid")] for name in names}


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


def test_version_2_files_give_the_notes_that_they_gave(tutti, private_home):
    expected = json.loads((VERSION_2 / "notes.json").read_text())
    performance = expected.pop("the set")
    tutti.script(f":load {VERSION_2 / 'set.tutti'}", *export("loaded", expected)).ok()
    assert exported("loaded", expected) == expected
    tutti("render", VERSION_2 / "set.tutti", "-o", "set.mid").ok()
    assert [list(note) for note in read_notes("set.mid")] == performance
    shutil.copytree(VERSION_2 / "home", private_home, dirs_exist_ok=True)
    entries = (*export("resumed", expected), ":go verse", ":loops", ":latency")
    shown = tutti.pipe(*entries, options=["--resume"]).ok().out
    assert exported("resumed", expected) == expected
    assert all(part in shown for part in ("channel 3", "swing 60", "every 2", "fresh", "25 ms"))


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


@pytest.mark.parametrize("write", [":write! keep.mid", ":save! keep.tutti", ":write keep.mid"])
def test_a_kept_script_writes_no_file_again(tutti, write):
    Path("w.tutti").write_text(f"c e g\n{write}\n")
    tutti.pipe(":keep z w.tutti", ":save set.tutti").ok()
    Path(write.split()[1]).write_text("precious")
    assert tutti.pipe(":as motif z", options=["--resume"]).ok()[1:] == ("{c e g}\n", "")
    assert tutti.script(":load set.tutti", ":as motif z").ok()[1:] == ("{c e g}\n", "")
    assert Path(write.split()[1]).read_text() == "precious"


def test_the_files_of_a_kept_script_are_remembered_before_and_after_it_writes(tutti):
    Path("m.mtf").write_text("m = {c d}")
    tutti.script(":write a.mid e").ok()
    Path("n.tutti").write_text(":load m.mtf\nm\n:play a.mid\n:write! a.mid f\n:play a.mid")
    tutti.pipe(":keep z n.tutti").ok()
    Path("m.mtf").write_text("m = {g g g}")
    Path("a.mid").unlink()
    tutti.pipe(":write z.mid z", options=["--resume"]).ok()
    assert [note.pitch for note in read_notes("z.mid")] == [60, 62, 64, 65]


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ("my dir/x.mtf", r"my dir\x.mtf"),
        ("C:/Music/x.mtf", r"C:\Music\x.mtf"),
        ("x.mtf", r".\x.mtf"),
        ("C:/Users/someone/x.mtf", "~/x.mtf"),
    ],
)
def test_a_script_from_another_system_loads(tutti, stored, typed):
    facts = json.dumps({"files": {stored: "x = {c d}"}})
    entries = ("# tutti format 1", f"#: {facts}", f':load "{typed}"', ":as motif x")
    assert tutti.script(*entries).ok().out == "{c d}\n"


def test_each_entry_is_stored_with_its_language(tutti, private_home):
    old = "# tutti format 1\nt = (A, 1); 0\nt + 2\n:keep old\n:vitry word = euclid"
    Path("old.tutti").write_text(old)
    tutti.pipe(":load old.tutti", "t + 2", ":keep new", "play t + 1", ":save set.tutti").ok()
    saved = Path("set.tutti").read_text().splitlines()
    assert saved[0] == "# tutti format 2" and {":motif t + 2", ":tune t + 2"} < set(saved)
    (journal,) = journals(private_home)
    header, *records = map(json.loads, journal.read_text().splitlines())
    assert header["version"] == 2
    assert [r["language"] for r in records if "t + " in r["entry"]] == ["motif", "tune", "tune"]
    ask = (":write! old.mid old", ":write! new.mid new", ":vitry word")
    for result in (tutti.script(":load set.tutti", *ask), tutti.pipe(*ask, options=["--resume"])):
        assert result.ok().out.endswith("\neuclid\n") or result.out == "euclid\n"
        assert [[n.pitch for n in read_notes(f"{f}.mid")] for f in ("old", "new")] == [
            [69, 74],
            [71],
        ]
