"""Exercises marked and mended under `satb.rules`, and the predicates of `harmony.rules`."""

import re
from pathlib import Path

import pytest

from tests.support.command import read_notes
from tests.support.peers import music21_parallels, reported_parallels
from tests.support.reading import CORPUS
from tutti.synth.formats.readers import read_music

CADENCE = "[{+c +d +c b +c} {g a g f e} {e d e d c} -{c f g g c}]"
FIFTHS = "[{g a g g} {e f d e} {c c -b c} -{c d g c}]"


def faults(result):
    return set(re.findall(r"^satb\.rules:\d+: (.*)", result.out, re.MULTILINE))


@pytest.mark.parametrize(
    "exercise",
    [
        CADENCE,
        f"{{@time 3/4 {CADENCE}*}}",
        "[{+c b +c} {g f e} {e d c} -{c g c}]",  # a last tonic without its fifth
        "[{+c b +c} {g g e} {e d c} -{c g a}]",  # interrupted
        "[{+c +c b +c} {g g g g} {e d d e} -{c g g c}]",  # suspended for a whole beat
        "[{e f g} {c -b c} -{g g g} -{c d e}]",  # the seventh rises with the bass
        "[{+c +c b +c} {g f# g g} {e d d e} -{c a g c}]",
        "{@key A minor [{+c +d +c b a} {a a a g# a} {e f e d c} -{-a d e e -a}]}",
    ],
)
def test_a_textbook_exercise_passes(tutti, exercise):
    result = tutti("check", "satb.rules", tutti.file("motif", exercise))
    assert result.status == 0, result.out


@pytest.mark.parametrize(
    ("exercise", "fault", "place"),
    [
        (FIFTHS, "parallel fifths", "soprano G4 A4, bass C3 D3"),
        ("[{+c +d} {g f} {e -a} -{c d}]", "parallel octaves", "soprano C5 D5, bass C3 D3"),
        ("[{(e g) a} {c d} -{g f} -{c d}]", "parallel fifths", "soprano G4 A4, bass C3 D3"),
        ("[{+e +g +e} {g b +c} {c d g} -{c g c}]", "hidden octaves", "soprano E5 G5, bass C3 G3"),
        ("[{+c b g} {g g e} {e d c} -{c g c}]", "unresolved leading note", "soprano B4 G4"),
        ("[{+c b +c} {g f g} {e d e} -{c g c}]", "unresolved seventh", "alto F4 G4"),
        ("[{+c b +c} {g g g} {e -b e} -{c g c}]", "doubled leading note", "soprano B4, tenor B3"),
        ("[{+c +d +c} {g g g} {e d e} -{c g c}]", "no third", "soprano D5"),
        ("[+c g c# -c]", "not a chord", "tenor C#4"),
        ("[{+c +c} {e e} {g g} -{c c}]", "crossed voices", "alto E4, tenor G4"),
        ("[+g e c -c]", "wide spacing", "soprano G5, alto E4"),
        ("[+c g e -3c]", "out of range", "bass C1"),
        ("[{+c +d b a} {e f g# e} -{a a +e +c} -{-a d e -a}]", "augmented second", "alto F4 G#4"),
    ],
)
def test_a_fault_has_a_name_and_a_place(tutti, exercise, fault, place):
    result = tutti("check", "satb.rules", tutti.file("motif", exercise))
    assert result.status == 1 and fault in faults(result) and place in result.out, result.out


def test_all_lists_every_place_and_a_page_shows_them(tutti):
    file = tutti.file("motif", "[{g a g a g a} {e f e f e f} {c d c d c d} -{c d c d c d}]")
    assert "and 2 more" in tutti("check", "satb.rules", file).out
    result = tutti("check", "satb.rules", file, "--all", "-o", "marked.musicxml")
    assert result.status == 1 and " more" not in result.out
    assert " more" not in tutti.script(":load satb.rules", f":check {file} --all").out
    page = Path("marked.musicxml").read_text(encoding="utf-8")
    assert "parallel fifths" in page and "color=" in page and '"ii"' in page


def test_mending_changes_little(tutti):
    tutti.render("motif", FIFTHS).ok()
    result = tutti("mend", "satb.rules", "out.mid", "-o", "m.mid").ok()
    changed = {note[:3] for note in read_notes("m.mid")} - {n[:3] for n in read_notes("out.mid")}
    assert len(changed) == 1 and result.out.startswith("changed 1 note:\n  bar 1, beat ")
    tutti("check", "satb.rules", "m.mid").ok()
    out = tutti.script(f":mend better {FIFTHS}", ":check better", ":mend same better").ok().out
    assert "better satisfies" in out and "no note needs to be changed" in out


@pytest.mark.parametrize("name", ["bwv26.6", "bwv40.8", "bwv263", "bwv269"])
def test_the_parallels_in_a_chorale_are_those_that_music21_finds(tutti, name):
    path = CORPUS / "bach" / f"{name}.mxl"
    expected = music21_parallels(read_music(path.read_bytes(), path.name).score)
    assert len(reported_parallels(tutti("check", "satb.rules", path, "--all").out)) == len(expected)


def test_parallels_between_crossed_voices(tutti):
    for lower, status in (("-g -a", 1), ("-f -g", 0)):
        piece = f"[{{e -c -d e e e e e e}} {{c {lower} c c c c c c}}]"
        assert tutti("check", "parallels.rules", tutti.file("motif", piece)).status == status


def test_each_chord_of_the_library_is_the_one_that_its_numeral_means(tutti):
    library = tutti.script("INCLUDE: harmony.rules").ok()
    assert not library.err
    for key, words in (
        ("Eb major", "I I6 IV64 I ii65 V42 I6 viio6 I iii vi V65/V V7 I"),
        ("F# minor", "i VII6 III VI iio6 V viio7 i iv i64 V7 VI"),
    ):
        tutti("harmonise", "--key", key, "--chords", words, "-o", "h.mid", "--seed", 1).ok()
        calls = [f"{w.replace('V65/', 'V_of_')}({t}t)" for t, w in enumerate(words.split())]
        close = "perfectCadence" if "major" in key else "interruptedCadence"
        text = f"INCLUDE: harmony.rules\nREQUIRE: {' and '.join(calls)} and {close}(end)\n"
        Path("a.rules").write_text(f"{text}DISALLOW: I6(start) or isDominant(end)")
        result = tutti("check", "a.rules", "h.mid", "--key", key)
        assert result.status == 0, result.out
