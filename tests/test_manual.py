"""The examples in the docs, in `:help` and in `scores/` run, and the docs' links lead somewhere."""

import doctest
import io
import re
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from tests.support.command import ROOT, SCORES, read_notes
from tutti.languages.registry import LANGUAGES
from tutti.shell import session
from tutti.shell.commands.manual import topics
from tutti.shell.commands.table import commands, groups

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\s*^```output\n(.*?)^```\n)?", re.M | re.S)
PROMPT = re.compile(rf"^ *({'|'.join(LANGUAGES)}|\.\.\.)>(?: (.*))?$", re.M)
RUNNABLE = (*LANGUAGES, "tutti", "python", "console")


def blocks():
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for block in BLOCK.finditer(text):
            if block[1] in RUNNABLE and page.name != "tutorial.md":
                line = text.count("\n", 0, block.start()) + 1
                yield pytest.param(*block.groups(), id=f"{page.name}:{line}")


def typed(transcript, home="motif"):
    """Return the entries of a transcript as a script."""
    lines = PROMPT.findall(transcript)
    return [
        "# tutti format 2",
        f":{home}",
        *(f"... {text}" if at == "..." else text.strip() for at, text in lines),
    ]


@pytest.mark.parametrize(("tag", "code", "output"), list(blocks()))
def test_a_block_of_the_docs(tutti, tag, code, output):
    if "jig.abc" in code:
        recipes = BLOCK.findall((ROOT / "docs/recipes.md").read_text(encoding="utf-8"))
        Path("jig.abc").write_text(next(text for tag, text, _ in recipes if tag == "abc"))
    if tag == "python":
        with redirect_stdout(io.StringIO()) as out:
            exec(code, {})
        printed = out.getvalue()
    elif tag == "console":
        printed = tutti.script(*typed(code), options=("--seed", 1)).ok().out
    else:
        result = tutti.run(tag, code)
        assert result.status == 0 or (result.status == 1 and output), result.err
        printed = result.out
    assert output is None or printed.strip() == output.strip()


@pytest.mark.parametrize("topic", topics(groups()))
def test_a_help_topic(tutti, topic):
    text = tutti.script(f":help {topic}").ok().out
    entries = typed(text, topic if topic in LANGUAGES else "motif")
    assert len(entries) > 2 or topic in ("record", "thru")  # which need a keyboard
    tutti.script(*entries).ok()


def test_buds_help_stays_in_range_whatever_is_drawn(tutti):
    entries = typed(tutti.script(":help bud").ok().out, "bud")
    for seed in range(200):
        tutti.script(*entries, options=("--seed", seed)).ok()


def test_every_command_is_in_the_help_and_the_manual(tutti):
    overview = tutti.script(":help").ok().out
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for name, command in commands().items():
        assert command.usage in overview
        assert f"`:{name}" in manual


def test_the_tour_follows_the_readme_to_a_hymn_on_the_theme(tutti):
    tour = typed(tutti.script(":help tour").out)
    assert tour[2:] == re.findall(r"^\| `(.*)` \|", PAGES[0].read_text(encoding="utf-8"), re.M)
    tutti.script(*tour, ":write hymn.mid hymn", options=("--seed", 1)).ok()
    notes = read_notes("hymn.mid")
    assert len({note.channel for note in notes}) == 4
    assert [note.pitch for note in notes if note.channel == 0] == [64, 65, 67, 65, 64, 62, 60]


def test_the_tutorial_runs_as_one_session_without_a_warning(tutti):
    entries = typed((ROOT / "docs/tutorial.md").read_text(encoding="utf-8"))
    assert "warning" not in tutti.render("tutti", "\n".join(entries), "--seed", 1).ok().err
    assert Path("song.mp3").stat().st_size > 50_000 and Path("hymn.musicxml").exists()
    assert "hymn" in tutti.script(":load today.tutti", ":browse").ok().out


@pytest.mark.parametrize(
    "score",
    [path.name for path in sorted(SCORES.glob("*.*")) if path.suffix not in (".py", ".typed")],
)
def test_a_bundled_score_plays(tutti, score):
    if score == "parallels.rules":  # which declares no piece, and is only for checking
        assert tutti("check", score, "octaves").status == 1
        assert tutti("check", score, "mended").status == 0
        return
    result = tutti("render", score, "-o", "out.mid", "--seconds", 60, "--seed", 1).ok()
    assert "warning" not in result.err and read_notes("out.mid")


def test_the_session_docstring():
    assert doctest.testmod(session) == (0, 1)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", re.sub("`[^`\n]*`", "", prose)):
        assert (page.parent / target).exists(), target
