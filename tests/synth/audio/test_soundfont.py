"""Fonts that the user names."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.sound import between, decibels, pitch, read_wav, sine_font
from tutti.synth.audio import Studio
from tutti.synth.errors import TuttiError
from tutti.synth.formats import Options, wav
from tutti.synth.score import Note, Score, Voice


def render(tutti, font):
    return tutti("render", tutti.file("motif", "a"), "-o", "out.wav", "--soundfont", font)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda font: b"", "is not a SoundFont"),
        (lambda font: font.replace(b"sfbk", b"DLS "), "is not a SoundFont"),
        (lambda font: font[:12], "table is missing"),
        (lambda font: font[:1000], "it is cut short"),
        (lambda font: font[:-10], "it is cut short"),
        (lambda font: font.replace(b"igen", b"junk"), "`igen` table is missing"),
        (lambda font: font.replace(b"smpl", b"junk"), "samples are missing"),
        (lambda font: font.replace(b"\x35\0\0\0", b"\x35\0\7\0"), "sample that is not there"),
        (lambda font: font[:4] + b"\xff" * 4 + b"sfbk" + bytes(10_000), "it is damaged"),
    ],
)
def test_a_damaged_font_is_refused_with_the_cause(tutti, spoil, cause):
    Path("bad.sf2").write_bytes(spoil(sine_font().read_bytes()))
    render(tutti, "bad.sf2").refused("`bad.sf2`", cause)
    assert not Path("out.wav").exists()


def test_other_wrong_fonts(tutti):
    render(tutti, "gone.sf2").refused("there is no such file")
    render(tutti, ".").refused("it is a folder")
    Path("bad.sf3").write_bytes(sine_font(compressed=True).read_bytes().replace(b"OggS", b"Junk"))
    render(tutti, "bad.sf3").refused("compressed recording", "damaged")
    if hasattr(os, "mkfifo"):
        os.mkfifo("pipe.sf2")
        render(tutti, "pipe.sf2").refused("is not a SoundFont")


def test_a_compressed_font_loops_and_is_in_tune(tutti):
    render(tutti, sine_font(compressed=True)).ok()
    late = between(read_wav("out.wav"), 0.3, 0.5)
    assert pitch(late) == pytest.approx(69, abs=0.01) and decibels(late) > -30


def test_a_font_may_be_larger_than_a_source_file(tutti):
    render(tutti, sine_font(padding=11_000_000)).ok()
    assert pitch(read_wav("out.wav")) == pytest.approx(69, abs=0.01)


def test_the_default_font_is_read_without_importing_its_package_or_numpy():
    code = (
        "import sys; from tutti.synth.audio.soundfont import read_font; "
        "print(len(read_font(None).presets), {'pretty_midi', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "136 set()"


@given(st.dictionaries(st.integers(-400, 40), st.integers(0, 255), min_size=1, max_size=4))
def test_any_damage_gives_sound_or_an_error_of_ours(changes):
    content = bytearray(sine_font().read_bytes())
    for place, byte in changes.items():
        content[place] = byte
    Path("bad.sf2").unlink(missing_ok=True)
    Path("bad.sf2").write_bytes(content)
    score = Score((Voice("", 0, (Note(0, 1, 60),)),), resolution=8)
    with suppress(TuttiError):
        assert b"".join(wav.encode(score, Options(Studio(Path("bad.sf2"))))).startswith(b"RIFF")
