"""Every Score comes out valid, or is refused by the name of a limit."""

from collections import Counter
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.support.notation import (
    abc2midi_notes,
    abcm2ps,
    assert_close,
    compile_lilypond,
    line,
    music21_notes,
    score_of,
    written_notes,
)
from tutti.synth.formats import lilypond, svg
from tutti.synth.formats.abc import writer as abc
from tutti.synth.formats.musicxml import writer as musicxml
from tutti.synth.limits import LimitError
from tutti.synth.score import PERCUSSION, Key, Note, Score, Style, Voice

AWKWARD = 'Café "x" \\ <b> &amp; #(exit) 100% $1 \\n Ж\\'
BROKEN = AWKWARD.replace(" <b>", "\r\n\x00\x1b<b>")
SCALE = line(*((1, pitch) for pitch in (60, 62, 64, 65, 67)))
EDGES = {
    "empty": Score(),
    "rests": Score(length=9),
    "silent drums": Score((Voice("", PERCUSSION, ()),), 4),
    "five eight": score_of(SCALE, metre=(5, 8), tempo=Fraction(185, 2)),
    "three five": score_of(SCALE, metre=(3, 5), tempo=Fraction(1, 1000)),
    "long bar": score_of(SCALE, metre=(255, 128), tempo=Fraction(10**30), key=Key(11)),
    "short and long": score_of(line(("1/100000", 60), (40, 62), ("1/67", 64))),
    "extremes": score_of(line((1, 0), (1, 127), (2, [0, 127]))),
    "overlaps": score_of([(Fraction(n, 3), 4, 62 + 2 * n) for n in range(7)]),
    "drums": score_of(("Kit", PERCUSSION, line((1, [36, 42]), (1, 46), (1, 56), (1, 5)))),
    "parts": score_of(*((f"Part {n}", n, line((4, 60))) for n in range(30))),
    "names": score_of((BROKEN, 0, SCALE), ("\ud800", 1, SCALE), title=BROKEN),
}


@pytest.mark.parametrize("name", EDGES)
def test_edge_cases_suit_verovio_and_abcm2ps(name):
    score = EDGES[name]
    picture = ElementTree.fromstring(svg.encode(score))
    assert len(picture.findall(".//{*}g[@class='notehead']")) >= score.note_count
    assert "%%Pages:" in abcm2ps(abc.encode(score))


def test_edge_cases_suit_lilypond():
    literal = (lilypond.text(EDGES[name], grand_staff=False) for name in ("empty", "overlaps"))
    compile_lilypond(*map(lilypond.encode, EDGES.values()), *map(str.encode, literal))


@pytest.mark.parametrize("name", ["five eight", "long bar", "extremes", "overlaps", "parts"])
def test_edge_cases_keep_their_notes(name):
    assert music21_notes(musicxml.text(EDGES[name])) == written_notes(EDGES[name])


def test_drums_keep_their_sounds():
    assert_close(abc2midi_notes(abc.encode(EDGES["drums"])), written_notes(EDGES["drums"]))
    document = ElementTree.fromstring(musicxml.text(EDGES["drums"]))
    keys = {
        sound.get("id"): int(sound.findtext("midi-unpitched")) - 1
        for sound in document.iter("midi-instrument")
    }
    assert [keys[each.get("id")] for each in document.iter("instrument")] == [42, 46, 56, 5, 36]


def test_titles_and_names_stay_text():
    score = EDGES["names"]
    document = ElementTree.fromstring(musicxml.encode(score))
    assert document.findtext(".//work-title") == document.findtext(".//part-name") == AWKWARD
    assert list(ElementTree.fromstring(svg.encode(score)).itertext()).count(AWKWARD) == 2
    assert r'"Café \"x\" \\ <b> &amp; #(exit) 100% $1 \\n Ж\\"' in lilypond.text(score)
    title = r'T:Café "x" \\ <b> &amp;amp; #(exit) 100\u0025 $$1 \\n Ж\\'
    assert title in abc.encode(score).decode().splitlines()
    assert len(abc2midi_notes(abc.encode(score))) == 10


@pytest.mark.parametrize("ending", ["abc", "ly", "musicxml", "svg"])
def test_a_note_of_a_billion_years_is_refused(tutti, ending):
    tutti("render", tutti.file("motif", "c*60"), "-o", f"out.{ending}").refused("limit of", "bars")


@pytest.mark.parametrize(
    ("writer", "voices", "limit"),
    [
        (svg, [Voice("", 0, (Note(0, 1, 60),) * 1_000_000)], "20,000 notes in an SVG"),
        (lilypond, [Voice("", 0, (Note(0, 1, 60),) * 1_000_000)], "250,000 notes"),
        (musicxml, [Voice("", 0, (Note(0, 40_000, 60),) * 100)], "250,000 notes"),
        (abc, [Voice(str(n), 0, ()) for n in range(1001)], "1,000 parts"),
        (abc, [Voice("", 0, tuple(Note(0, n, 60) for n in (1, 2, 3, 400_000)))], "200,000 bars"),
    ],
)
def test_limits_are_named(writer, voices, limit):
    with pytest.raises(LimitError, match=limit):
        writer.encode(Score(tuple(voices)))


def test_a_failure_of_the_engraver_is_an_ordinary_error(tutti, monkeypatch, tmp_path):
    (tmp_path / "verovio.py").write_text("import os; os._exit(134)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    tutti("render", tutti.file("motif", "c"), "-o", "out.svg").refused("could not engrave")
    assert not (tmp_path / "out.svg").exists()


KEYS = st.builds(Key, st.integers(-7, 7), st.booleans())
PERFORMERS = st.sampled_from([("Piano", 0), ("Viola", 41), ("Guitar", 24)])
STYLES = st.builds(
    lambda dynamic, start, end: Style(dynamic=dynamic, slur_start=start, slur_end=end),
    st.none() | st.integers(1, 127),
    st.booleans(),
    st.booleans(),
)


@st.composite
def counted_lines(draw):
    """Lines as a composer writes them: lengths divided evenly into notes, chords and rests."""
    chords = st.lists(st.integers(24, 108), max_size=3, unique=True)
    items = []
    for length in draw(st.lists(st.sampled_from([1, 2, 3, 4]), max_size=4)):
        count = draw(st.sampled_from([1, 2, 3, 4, 5, 7]))
        items += [(Fraction(length, count), draw(chords), draw(STYLES)) for _ in range(count)]
    return (*draw(PERFORMERS), line(*items))


def scores(lines, metres):
    return st.builds(
        lambda voices, metre, key: score_of(*voices, metre=metre, key=key),
        st.lists(lines, max_size=3),
        metres,
        KEYS,
    )


COUNTED = scores(counted_lines(), st.sampled_from([(4, 4), (3, 4), (6, 8), (2, 2), (5, 4)]))
TIMES = st.fractions(Fraction(1, 5000), 12, max_denominator=5000)
NOTES = st.lists(st.tuples(TIMES, TIMES, st.integers(0, 127), STYLES), max_size=12)
WILD = scores(
    st.tuples(st.text(max_size=4), st.integers(0, PERCUSSION), NOTES),
    st.tuples(st.integers(1, 255), st.integers(1, 255)),
)


# Shrinking a failure through a peer program takes many minutes.
@settings(max_examples=30, phases=[Phase.generate])
@given(COUNTED, st.booleans())
def test_counted_music_survives_musicxml(score, grand_staff):
    document = musicxml.text(score, grand_staff=grand_staff)
    assert_close(music21_notes(document), written_notes(score), within=0)


@settings(phases=[Phase.generate])
@given(COUNTED)
def test_counted_music_survives_abc(score):
    assert_close(abc2midi_notes(abc.encode(score)), written_notes(score))


@settings(phases=[Phase.generate])
@given(WILD, st.booleans())
def test_any_times_fill_their_bars_and_lose_no_note(score, grand_staff):
    document = ElementTree.fromstring(musicxml.text(score, grand_staff=grand_staff))
    bar = 4 * Fraction(int(document.findtext(".//beats")), int(document.findtext(".//beat-type")))
    struck = 0
    for part in document.iter("part"):
        divisions = 0
        for measure in part:
            divisions = int(measure.findtext(".//divisions", divisions))
            filled = Counter()
            for note in measure.iter("note"):
                struck += note.find("rest") is None and note.find("tie[@type='stop']") is None
                if note.find("chord") is None:
                    filled[note.findtext("voice")] += int(note.findtext("duration"))
            assert set(filled.values()) == {bar * divisions}
    # Unisons may be rounded onto one stem.
    distinct = {(*voice[:2], note.pitch) for voice in score.voices for note in voice.notes}
    assert len(distinct) <= struck <= score.note_count
