"""Properties that hold in every language."""

import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygments.lexers import get_lexer_for_filename

from tests.support.command import SCORES
from tutti.languages.common.errors import SourceError
from tutti.languages.common.source import Source
from tutti.languages.registry import LANGUAGES
from tutti.shell import Session
from tutti.shell.commands.table import commands

EXAMPLES = {
    name: [path.read_text(encoding="utf-8") for path in sorted(SCORES.glob(f"*{listing.ending}"))]
    for name, listing in LANGUAGES.items()
}


def words(text):
    return re.findall(r"\w+|\s+|.", text)


@st.composite
def mutations(draw, language):
    tokens = words(draw(st.sampled_from(EXAMPLES[language])))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(tokens) - 1))
        new = draw(
            st.sampled_from(tokens) | st.sampled_from(["", "0", "-", "\n"]) | st.text(max_size=2)
        )
        tokens[at : at + draw(st.integers(0, 2))] = [new]
    return "".join(tokens)


def texts(language):
    vocabulary = sorted({word for text in EXAMPLES[language] for word in words(text)})
    soup = st.lists(st.sampled_from(vocabulary), max_size=12).map(" ".join)
    return st.text(max_size=30) | soup | mutations(language)


@pytest.mark.parametrize("language", LANGUAGES)
@given(data=st.data())
def test_a_result_or_a_positioned_error(tutti, language, data):
    path = tutti.file(language, data.draw(texts(language)))
    if language == "satie":  # a check reaches every rule, and needs no solver
        result = tutti("check", path, tutti.file("motif", "[{+c +d} {g g} {e f} {c -b}]"))
    else:
        result = tutti("run", path)
    if result.status == 2:
        assert re.search(rf"{path}:\d+:\d+: error|binary file", result.err), result.err


@pytest.mark.parametrize("language", LANGUAGES)
@given(data=st.data())
def test_highlighters_return_their_input(language, data):
    text = data.draw(texts(language))
    lexer = get_lexer_for_filename(f"piece{LANGUAGES[language].ending}")
    assert type(lexer) is type(LANGUAGES[language].highlighter())
    assert "".join(piece for *_, piece in lexer.get_tokens_unprocessed(text)) == text


SETUP = ("m = {c d}", "multi_pattern b 0 1", "t = (A, 1)", ":vitry v = c4", "DEFINE: s = 3")
# Each redefines its name, and then fails.
FAILING = {
    "motif": "@key D major m = f new = g nonsense",
    "bud": "set_root 3\nmulti_pattern b 5\nmulti_pattern new 1\nmirror x nonsense",
    "tune": "t := (B, 2); new = 1; 1 / 0",
    "vitry": "v = d4\nnew = 1\n1 / 0",
    "satie": "DEFINE: s = 4p DEFINE: new = 1 REQUIRE: 3",
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_failed_entry_changes_nothing(language):
    out = io.StringIO()

    def state():
        out.seek(out.truncate(0))
        for entry in (":browse", ":rules", "show"):
            session.run(entry)
        return out.getvalue(), [session.phrase(name) for name in ("m", "b", "t", "v", "it")]

    def fails_cleanly(text):
        try:
            session.run(f":{language} {text}")
        except SourceError:
            assert state() == before
            return True
        return False

    @given(texts(language).filter(lambda text: not re.search(r"(?m)^\s*:", Source(text).code)))
    def check(text):
        nonlocal before
        if not fails_cleanly(f"{FAILING[language]}\n{text}"):
            before = state()

    with Session(port="none", out=out, err=io.StringIO()) as session:
        for entry in SETUP:
            session.run(entry)
        before = state()
        assert fails_cleanly(FAILING[language])
        check()


@given(
    st.sampled_from(sorted(set(commands()) - {"wait", "port", "record", "write", "save"})),
    st.lists(
        st.sampled_from(["x", "it", "0", "-1", "1/0", '"', "~", "a.mid", ":play"])
        | st.text(max_size=4),
        max_size=3,
    ),
)
def test_any_arguments_of_a_command(tutti, name, arguments):
    assert tutti.script("x = c", "x", " ".join([f":{name}", *arguments])).status in (0, 1, 2)
