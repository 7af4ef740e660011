"""Other programs read our own scores back to the same notes."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.command import SCORES
from tests.support.notation import (
    abc2midi_notes,
    abcm2ps,
    assert_close,
    compile_lilypond,
    midi_notes,
    music21_notes,
    peer,
)

TRIPLETS = """
high = melody [1/12, 1/12, 1/12, 1/4, 1/6, 1/6, 1/6] [e5, fs5, g5, a5, b5, a5, g5, fs5]
low = melody [1/2, 1/6, 1/3] [e3, b2, ds3, e3]
title "Triplets" (keySig 1 (arrange [flute, cello] [high, low]))
"""
PIECES = ["minuet.mtf", "ground.bmb", "chorale.rules", "twinkle.tune", "triplets.vitry"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def render(tutti):
    Path("triplets.vitry").write_text(TRIPLETS)

    def render(piece, ending):
        source = piece if Path(piece).exists() else SCORES / piece
        assert tutti("render", source, "-o", f"out.{ending}", "--seed", 1).ok().err == ""
        return Path(f"out.{ending}").read_bytes()

    return render


@pytest.mark.parametrize("piece", PIECES)
def test_music21_reads_the_same_notes(render, piece):
    render(piece, "mid")
    assert_close(music21_notes(render(piece, "musicxml")), midi_notes("out.mid"), within=1e-6)


@pytest.mark.parametrize("piece", PIECES)
def test_abc2midi_plays_the_same_notes_and_abcm2ps_prints_them(render, piece):
    render(piece, "mid")
    tune = render(piece, "abc")
    assert_close(abc2midi_notes(tune), midi_notes("out.mid"))
    assert "%%Pages:" in abcm2ps(tune)


def test_lilypond_has_no_warning(render):
    compile_lilypond(*(render(piece, "ly") for piece in PIECES))


def test_a_picture_holds_every_page_on_white_and_needs_no_music_font(tutti, capfd):
    tutti("render", tutti.file("motif", "c d e f " * 200), "-o", "out.svg").ok()
    assert capfd.readouterr() == ("", "")
    picture = ElementTree.parse("out.svg").getroot()
    assert len(picture.findall(f"{SVG}svg")) > 1
    assert len(picture.findall(f".//{SVG}g[@class='notehead']")) == 800
    assert picture.find(f"{SVG}rect").get("fill") == "white"
    tempo = picture.find(f".//{SVG}g[@class='tempo']")
    assert tempo.find(f"{SVG}path") is not None and tempo.find(f"{SVG}text").text == "= 120"
    assert b"Leipzig" not in Path("out.svg").read_bytes()
    assert peer("rsvg-convert", "out.svg", "-o", "out.png") == ""


def test_the_shell_writes_every_format(tutti):
    endings = ("abc", "ly", "musicxml", "svg")
    tutti.script("rise = {c e g}", *(f":write up.{ending} rise" for ending in endings)).ok()
    assert [note[2] for note in music21_notes(Path("up.musicxml").read_text())] == [60, 64, 67]
    assert [note[2] for note in abc2midi_notes(Path("up.abc").read_bytes())] == [60, 64, 67]
    assert "c'4 e'4 g'4 r4" in Path("up.ly").read_text()
    assert Path("up.svg").read_text().count('"notehead"') == 3
