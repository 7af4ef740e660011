"""The examples in the docs, in `:help` and in `scores/` run, and the docs' links lead somewhere."""

import doctest
import io
import re
from contextlib import redirect_stdout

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
            if block[1] in RUNNABLE:
                line = text.count("\n", 0, block.start()) + 1
                yield pytest.param(*block.groups(), id=f"{page.name}:{line}")


def typed(transcript, home="motif"):
    """Return the entries of a transcript as a script."""
    lines = PROMPT.findall(transcript)
    return [f":{home}", *(f"... {text}" if at == "..." else text.strip() for at, text in lines)]


@pytest.mark.parametrize(("tag", "code", "output"), list(blocks()))
def test_a_block_of_the_docs(tutti, tag, code, output):
    if tag == "python":
        with redirect_stdout(io.StringIO()) as out:
            exec(code, {})
        printed = out.getvalue()
    elif tag == "console":
        printed = tutti.script(*typed(code)).ok().out
    else:
        result = tutti.run(tag, code)
        assert result.status == 0 or (result.status == 1 and output), result.err
        printed = result.out
    assert output is None or printed.strip() == output.strip()


@pytest.mark.parametrize("topic", topics(groups()))
def test_a_help_topic(tutti, topic):
    text = tutti.script(f":help {topic}").ok().out
    entries = typed(text, topic if topic in LANGUAGES else "motif")
    assert len(entries) > 1 or topic in ("record", "thru")  # which need a keyboard
    tutti.script(*entries).ok()


def test_buds_help_stays_in_range_whatever_is_drawn(tutti):
    entries = typed(tutti.script(":help bud").ok().out, "bud")
    for seed in range(200):
        tutti.script(*entries, options=("--seed", seed)).ok()


def test_every_command_is_in_the_help_and_the_manual(tutti):
    overview = tutti.script(":help").ok().out
    manual = (ROOT / "docs/shell.md").read_text(encoding="utf-8")
    for name, command in commands().items():
        assert command.usage in overview
        assert f"`:{name}" in manual


def test_the_tour_ends_with_a_hymn_on_the_theme(tutti):
    tour = typed(tutti.script(":help tour").out)
    tutti.pipe(*tour, ":write hymn.mid hymn", options=("--seed", 1)).ok()
    notes = read_notes("hymn.mid")
    assert len(notes) == 28
    assert [note.pitch for note in notes if note.channel == 0] == [64, 62, 60, 62, 64, 62, 60]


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
