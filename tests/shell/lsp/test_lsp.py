import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.support.command import ROOT, SCORES, TUTTI, require
from tests.support.jack import piped_shell, wait_for
from tests.support.terminal import ENTER, Terminal
from tutti.languages.registry import LANGUAGES
from tutti.shell.lsp.colours import LEGEND
from tutti.shell.lsp.document import Document

BY_ENDING = {each.ending: each.name for each in LANGUAGES.values()} | {".tutti": None}


def test_neovim_gets_every_answer_and_plays_an_entry(tutti):
    require("nvim")
    Path("set.tutti").write_text(
        "riff = {c e}\nboth = {rif ♪}\n:lopp riff\n:swing riff 60\nsum 40 2\n"
    )
    script = Path(__file__).with_name("client.lua")
    with piped_shell("--port", "none") as shell:
        wait_for(lambda: tutti("send", "--list").out, "the shell")
        command = ["nvim", "--headless", "--clean", "-n", "set.tutti", f"+luafile {script}", "+qa!"]
        done = subprocess.run(command, env=os.environ | {"TUTTI": TUTTI}, capture_output=True)
        assert Path("answers.json").exists(), done.stderr
        assert shell.stdout.readline() == "42\n"
    answers = json.loads(Path("answers.json").read_text())
    assert [problem[:2] for problem in answers["opened"]] == [[1, 12], [2, 1]]
    assert "did you mean `:loop`?" in answers["changed"][0][2]
    assert answers["definition"]["range"]["end"] == {"line": 0, "character": 4}
    assert answers["hover"]["contents"]["value"].startswith(":swing NAME")
    assert "riff" in [item["label"] for item in answers["completion"]["items"]]
    kinds = {LEGEND[kind] for kind in answers["colours"]["data"][3::5]}
    assert {"keyword", "number"} <= kinds


def test_the_manuals_set_up_for_neovim_plays_in_the_files_language(tutti):
    require("nvim")
    manual = (ROOT / "docs/editors.md").read_text(encoding="utf-8")
    Path("init.lua").write_text(manual.split("```lua")[1].split("```")[0])
    Path("sums.vitry").write_text("2 + 3\n1 + 4 * 5\nsum (\n")
    path = f"{Path(TUTTI).parent}{os.pathsep}{os.environ['PATH']}"
    with piped_shell("--port", "none") as shell:
        wait_for(lambda: tutti("send", "--list").out, "the shell")
        with Terminal("-n", "-u", "init.lua", "sums.vitry", command="nvim", PATH=path) as editor:
            editor.see("\N{BLACK SQUARE}")  # the mark of the last line's error
            for keys, offer, answer in (("", "entry", "5\n"), ("j$v4h", "selection", "20\n")):
                editor.type(f"{keys}\\p").see(f"Play the {offer}").type("1" + ENTER)
                assert shell.stdout.readline() == answer
                editor.see(f"[Info] {answer.strip()}")


@pytest.mark.parametrize(
    "path", [p for p in sorted(SCORES.iterdir()) if p.suffix in BY_ENDING], ids=lambda p: p.name
)
def test_a_bundled_score_has_no_problems(path):
    document = Document(path.read_text(encoding="utf-8"), BY_ENDING[path.suffix], path)
    assert list(document.problems()) == document.review() == []


@pytest.mark.parametrize(
    ("language", "text", "marked"),
    [
        ("motif", "x = {c ]}\ny = {\n c thme\n}\nz = {d\nx y Am", ["]", "thme", "{", "Am"]),
        ("motif", "$::m = <$: [1 3b 5]>\nAm c d | e", ["|"]),
        ("bud", "multi_pattern p 0 x\nmirror q nope\nmulti-pattern r\n0 1\nplay r", ["x", "nope"]),
        ("tune", "x = (H, 1)\ny = let a = 1\nin a + b end\nwrite y : out.mid", ["H", "b"]),
        ("vitry", 'theme = c4 )\nx = up 2 thme\nwriteFile "out" red', [")", "thme"]),
        ("satie", "REQUIRE: 1 + \nREQUIRE: )\nDEFINE: x = 1", ["", ")"]),
        ("satie", "DECLARE VOICES: a\nREQUIRE: 60p", ["60p"]),
        (
            None,
            "x = {c thme}\n:lop x\n:keep y x\nup 2 y\n:tune\n1 + z\nplay c d",
            ["thme", "lop", "z"],
        ),
    ],
)
def test_several_problems_are_found_and_nothing_is_run(language, text, marked):
    problems = Document(text, language).review()
    assert [text[start:end] for start, end, *_ in problems] == marked
    assert not os.listdir()


@pytest.mark.parametrize(
    ("language", "text", "bound", "entry"),
    [
        ("motif", "$::m = <$: [1 3b 5]>\nx = {\nc\nA^m }", "$::m", "x = {\nc\nAm }"),
        ("bud", "multi_pattern p 0\nplay ^p", "p 0", "play p"),
        ("tune", "letfun f(n) = n in\n^f(1) end", "f(n)", "letfun f(n) = n in\nf(1) end"),
        ("vitry", "x = ^half 2\nhalf n = n / 2", "half n", "x = half 2"),
        ("satie", "DEFINE: low = 40p\nREQUIRE: p > ^low", "low =", "REQUIRE: p > low"),
        (None, "c e\n:keep rise\n:vitry up 2 ^rise", "rise\n", "up 2 rise"),
    ],
)
def test_the_definition_and_the_entry_under_the_cursor(language, text, bound, entry):
    cursor, text = text.index("^"), text.replace("^", "")
    document = Document(text, language)
    assert document.definition(cursor)[0] == text.index(bound)
    assert document.entry_at(cursor)[0].strip().endswith(entry)
