"""What the first release stored, shipped and offered to programs gives the same notes today."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.shell.store.test_stored_data import ENTRIES, export, exported
from tests.support.command import ROOT, read_notes

FIRST_RELEASE = "89f6da6"
PROGRAM = """
from tutti.shell import Session
from tutti.synth.arrange import collect
from tutti.synth.score import Note, Score, Voice

with Session(port="none", seed=1) as session:
    session.run("p = {c d {@tempo 90 @time 3/4 @key E major e f} [g b]}")
    session.run(":vitry q = tempo 60 (up 2 p) >> tempo 140 (staccato (choose c4 d4))")
    session.run(":vitry r = forever (choose q g4)")
    session.write("a.mid", "p")
    session.run(":keep s a.mid")
    for name in "pqrs":
        music = collect(session.phrase(name), 20)
        voices, length, resolution, tempo, metre, key, title = music
        for _, program, notes, controls in voices:
            for start, duration, pitch, velocity, style in notes:
                times = [round(float(t * 60 / tempo / resolution), 4) for t in (start, duration)]
                print(name, program, *times, pitch, velocity, style is None)
    session.write("built.mid", Score((Voice("v", 3, (Note(0, 2, 60, 90, None),), ()),), 2, 2))
"""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """Run Python with the first release in place of this one."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", FIRST_RELEASE], capture_output=True)
    if archive.returncode:
        pytest.skip("this copy has no history")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "tutti", filter="data")
    # -S keeps the checkout's own installation out of reach, but not for the release's helpers.
    (folder / "tutti/__init__.py").touch()
    path = os.pathsep.join([str(folder), *(p for p in sys.path if p.endswith("site-packages"))])

    def run(*words, stdin=""):
        command, environment = [sys.executable, "-S", *words], os.environ | {"PYTHONPATH": path}
        done = subprocess.run(command, input=stdin, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert str(folder) in run("-c", "import tutti.shell.shell as s; print(s.__file__)")
    run.scores = folder / "tutti/scores"
    return run


def heard(path):
    return [(*note[:4], note.program) for note in read_notes(path)]


def assert_same(path, other):
    ours, theirs = (sorted(heard(each), key=lambda n: (n[2:], n[0])) for each in (path, other))
    assert [n[2:] for n in ours] == [n[2:] for n in theirs]
    times = [[time for note in notes for time in note[:2]] for notes in (ours, theirs)]
    assert times[0] == pytest.approx(times[1], abs=0.004)


def test_what_it_stored(tutti, released):
    Path("extra.mtf").write_text("extra = {g a b}")
    entries = [ENTRIES, ":motif", "riff + 2", *export("first"), ":save set.tutti", ":stop"]
    released("-m", "tutti.shell", "--port", "none", stdin="\n".join(entries))
    Path("extra.mtf").unlink()
    tutti.pipe(*export("resumed"), options=["--resume"]).ok()
    tutti.script(":load set.tutti", *export("loaded")).ok()
    assert exported("first") == exported("resumed") == exported("loaded")


def test_its_scores(tutti, released):
    # Which of several best pieces a solver finds is not promised, so those are stored as notes.
    scores = [p for p in released.scores.glob("*.*") if p.suffix not in (".py", ".typed", ".rules")]
    options = ["--seconds", "40", "--seed", "1"]
    code = "import sys; from tutti.shell.cli import main\nfor i, name in enumerate(sys.argv[1:]):\n"
    code += f" sys.argv[1:] = ['render', name, '-o', f'{{i}}.mid', *{options}]; assert not main()"
    released("-c", code, *scores)
    assert len(scores) > 15
    for index, score in enumerate(scores):
        if score.stem != "ensemble":  # which solves
            tutti("render", score, "-o", "now.mid", *options).ok()
            assert_same("now.mid", f"{index}.mid")


def test_a_program_on_its_python_interface(released):
    printed = released("-c", PROGRAM)
    for name in ("a.mid", "built.mid"):
        Path(name).rename(f"old-{name}")
    now = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert sorted(now.stdout.splitlines()) == sorted(printed.splitlines()), now.stderr
    assert_same("a.mid", "old-a.mid")
    assert_same("built.mid", "old-built.mid")
