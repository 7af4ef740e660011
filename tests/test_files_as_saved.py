"""A file gives the same notes however an editor, a system or a web page has treated it."""

import codecs
import os
from pathlib import Path

import pytest

from tests.support.command import read_notes

PROGRAMS = {
    ".mtf": "// d\u00e9but\nx = {c' d' -e}\n@tempo 90\nx -x\n",
    ".bmb": "# d\u00e9but\nmulti_pattern p' 0 * -2\nset_root 62\nplay p'\n",
    ".tune": "# d\u00e9but\nx = (C, 1) | (D#, 2)\nx | x - 3\n",
    ".vitry": "; d\u00e9but\nx = up (-2) y\n  where y = tag 'accent true c4\nx >> d4\n",
    ".rules": "; d\u00e9but\nDECLARE VOICES: a\nDECLARE LENGTH: 2\n"
    "REQUIRE: pitches-of a at t = 62p\n",
    ".tutti": "# tutti format 1\n# d\u00e9but\nx = {c' d'\n... -e}\n"
    "multi_pattern p 0 -2\n:play x p\n",
}
FORMS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "windows-1252": lambda text: text.replace("'", "\u2019").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final line break": lambda text: text.rstrip().encode(),
    "tabs": lambda text: text.replace(" ", "\t").replace("DECLARE\t", "DECLARE ").encode(),
    "web page": lambda text: text.translate({32: 0xA0, 39: 0x2019, 45: 0x2013}).encode(),
}


def rendered(tutti, name, data):
    Path(name).expanduser().write_bytes(data)
    tutti("render", name, "-o", "out.mid").ok()
    return read_notes("out.mid")


@pytest.mark.parametrize("ending", PROGRAMS)
def test_forms_and_names_change_no_note(tutti, ending):
    text = PROGRAMS[ending]
    clean = rendered(tutti, f"clean{ending}", text.encode())
    assert clean
    for form, save in FORMS.items():
        assert rendered(tutti, f"saved{ending}", save(text)) == clean, form
    second = "(2)" if os.name == "nt" else '"2"'
    for name in (
        f"LOUD{ending.upper()}",
        f"l'\u00e9t\u00e9 {second}{ending}",
        f"~/at home{ending}",
    ):
        assert rendered(tutti, name, text.encode()) == clean, name
        if ending != ".rules":
            tutti.script(f":load {name}", ":write! loaded.mid").ok()
            assert read_notes("loaded.mid") == clean, name


@pytest.mark.parametrize("form", FORMS)
def test_a_pipe_takes_the_same_forms(tutti, form):
    entries = FORMS[form]("# d\u00e9but\nx = {c'\n-e}\n:write out.mid x\n")
    tutti.spawn(stdin=entries).ok()
    assert [note[:3] for note in read_notes("out.mid")] == [(0, 0.25, 60), (0.25, 0.5, 52)]


def test_unmarked_utf_16_is_named(tutti):
    Path("wide.mtf").write_bytes("c d e".encode("utf-16-le"))
    tutti("run", "wide.mtf").refused("UTF-16")


def test_strings_keep_their_curly_quotes_and_dashes(tutti):
    words = "l\u2019\u00e9t\u00e9 \u2013 1"
    assert tutti.run("vitry", f'"{words}"').ok().out == f"{words}\n"
