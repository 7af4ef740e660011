"""The table of readers, through the commands that take a file."""

from pathlib import Path

import pytest

from tests.support.command import read_notes
from tests.support.reading import document, note

JIG = "X:1\nT:Jig\nM:6/8\nL:1/8\nK:D\nA|:d2f =c2c|1 (3Bcd e- e3:|2 d>e f [DF]3|]\n"
JIG_PITCHES = [69, 74, 78, 72, 72, 71, 73, 74, 76, 74, 78, 72, 72, 74, 76, 78, 62, 66]
PAGE = '<?xml version="1.0"?>\n<!-- <a> -->\n' + document([note("C4") + note("D4")])


def rendered(tutti, name):
    tutti("render", name, "-o", "out.mid").ok()
    return read_notes("out.mid")


@pytest.mark.parametrize(
    ("name", "text", "pitches"),
    [
        ("a.abc", JIG, JIG_PITCHES),
        ("A.ABC", JIG.removeprefix("X:1\n"), JIG_PITCHES),
        ("a.txt", "% mine\n\n" + JIG, JIG_PITCHES),
        ("a.xml", PAGE, [60, 62]),
        ("a.mxl", PAGE, [60, 62]),
        ("a.abc", PAGE, [60, 62]),
        ("a", PAGE, [60, 62]),
        ("a", "RIFF = {c d} RIFF", [60, 62]),
    ],
    ids=range(8),
)
def test_a_format_is_told_from_the_text_and_the_ending(tutti, name, text, pitches):
    Path(name).write_text(text)
    assert [heard.pitch for heard in rendered(tutti, name)] == pitches


def test_standard_input(tutti):
    tutti.spawn("render", "-", "-o", "out.mid", stdin=JIG).ok()
    assert [heard.pitch for heard in read_notes("out.mid")] == JIG_PITCHES


def test_a_tune_of_several(tutti):
    Path("a.abc").write_text(f"{JIG}\nX:3\nK:C\n~G")
    assert "`a.abc#3` is the next" in tutti("run", "a.abc").ok().err
    assert "left out of `a.abc`: ornaments" in tutti.script(":load a.abc#3").ok().err
    assert [heard.pitch for heard in rendered(tutti, "a.abc#3")] == [67]
    Path("a.xml").write_text(PAGE)
    tutti("run", "a.xml#2").refused("one piece")


@pytest.mark.parametrize("name", ["a.musicxml", "a.abc"])
def test_our_own_exports_load(tutti, name):
    program = tutti.file("motif", "@key Eb major @time 3/4 [{g ab bb +c*.} -{eb*. ab*.}]")
    tutti("render", program, "-o", name).ok()
    back, right = ([heard[:3] for heard in rendered(tutti, each)] for each in (name, program))
    assert back == right


@pytest.mark.parametrize(
    ("name", "data", "what"),
    [
        ("a.mscz", b"PK\3\4META-INF/container.xml", "a MuseScore file"),
        ("a.mxl", b"PK\3\4\0a.mscx", "a MuseScore file"),
        ("a.xml", b'<?xml version="1.0"?>\n<museScore version="4">', "a MuseScore file"),
        ("a.musx", b"PK\3\4META-INF/container.xml", "a Finale file"),
        ("a.ly", b"{ c d e }", "a LilyPond file"),
        ("a", b'% mine\n\\version "2.24"\n{ c }', "a LilyPond file"),
        ("a.krn", b"**kern\n4c", "a Humdrum file"),
        ("a", b"%PDF-1.7\n", "a PDF file"),
        ("a.mid", b"RIFF\x24\0\0\0WAVEfmt ", "audio"),
        ("a.mp3", b"", "audio"),
        ("a", b"\x89PNG\r\n\x1a\n\0", "a picture"),
    ],
)
def test_a_format_that_is_not_read_is_named(tutti, name, data, what):
    Path(name).write_bytes(data)
    tutti("run", name).refused(f"`{name}` is {what}, which tutti does not read", "hint:")
