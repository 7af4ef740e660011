"""The piano roll."""

import re
from fractions import Fraction
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tutti.shell.terminal.piano_roll import draw_roll
from tutti.synth.score import PERCUSSION, Key, Note, Score, Stream, Voice


def line(*pitches, name="Piano", program=0):
    return Voice(name, program, tuple(Note(n, 1, pitch) for n, pitch in enumerate(pitches)))


def plain(music, width=80):
    return draw_roll(music, width, colour=False, plain=True)


@pytest.fixture
def roll(tutti, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    return lambda *entries: tutti.script(*entries, options=["--plain"]).ok().out.splitlines()


def test_repeated_notes_rests_and_a_note_over_the_bar_line(roll):
    assert roll(":roll c c (e e) f* ~ d") == [
        "    1                2",
        " F4 |    .   .   #========.   .   .   |",
        " E4 |    .   #=#=.   |    .   .   .   |",
        " D4 |    .   .   .   |    .   #===.   |",
        " C4 |#===#===.   .   |    .   .   .   |",
        "#= Piano",
    ]


def test_triplets_fall_on_the_grid(roll):
    assert roll("@time 2/4", ":roll (c c c) (c c)")[1] == " C4 |#=#=#=#==#==|"


def test_bars_follow_the_upbeat_and_the_changes(roll):
    music = "{@time 3/4 @pickup 1 c db c*} {@tempo 90 @time 2/4 c c}"
    assert roll(f":roll {music}") == [
        "                      2/4, 90 bpm",
        "         1            2",
        "Db4 |    |#===.   .   |    .   |",
        " C4 |#===|    #=======|#===#===|",
        "#= Piano",
    ]


def test_drums_have_names(roll):
    lines = roll("beat = {-2c -2d}", ":instrument beat drums", ":roll beat")
    assert [row.split("|")[0].strip() for row in lines[1:3]] == ["acoustic snare", "bass drum"]


def test_a_flat_key_has_flat_names():
    assert "Bb4 |#" in plain(Score((line(70),), key=Key(-1)))


def test_voices_are_told_apart_by_colour_or_else_by_symbol():
    score = Score((line(64, name="tune", program=73), line(60), line(62)))
    coloured = draw_roll(score, 80, colour=True, plain=False)
    tints = re.findall("\x1b\\[(\\d+)m▐", coloured)
    assert len(set(tints)) == 3 and sorted(tints[:3]) == sorted(tints[3:])
    assert plain(score).endswith("1= tune (flute)   2= Piano 1   3= Piano 2")
    assert "D4 │3━" in draw_roll(score, 80, colour=False, plain=False)


def test_a_long_piece_is_wrapped_and_cut_with_a_count_of_the_rest():
    text = plain(Score((line(*[60, 62, 64, 65] * 1000),)))
    bars = [int(n) for ruler in re.findall(r"^ +(\d[\d ]*)$", text, re.M) for n in ruler.split()]
    assert len(bars) > 20 and bars == list(range(1, len(bars) + 1))
    assert text.count("#") - 1 == 4 * len(bars) and text.count("\n") <= 62
    left = 1000 - len(bars)
    assert text.endswith(f"not shown: {left} more bars, with {4 * left:,} notes")


def test_a_bar_wider_than_the_terminal_is_broken():
    text = plain(Score((line(*[60] * 64),), metre=(64, 4)), 30)
    assert text.count("#") - 1 == 64 and "(1)" in text


def test_only_the_start_of_endless_music_is_drawn():
    def forever(score):
        return Stream(lambda: (score for _ in count()))

    assert plain(forever(Score((line(60),), 1))).endswith("the music goes on")
    assert plain(forever(Score())) == "there are no notes at the start"
    short = Score((line(60, 62),), 2)
    assert plain(Stream(lambda: iter([short]))) == plain(short)
    assert plain(Score(length=4)) == "there are no notes"


def test_huge_sizes_are_drawn_in_brief():
    assert "billion" in plain(Score((Voice("", 0, (Note(0, 10**5000, 60),)),)))
    assert "#" in plain(Score((line(60, 61),), resolution=10**5000))
    assert "#" in plain(Score((line(60, 61),), metre=(10**12, 4)))
    crowd = plain(Score((line(*[60] * 50_000),), resolution=1000))
    assert crowd.endswith("notes")


def test_names_stay_text():
    score = Score((line(60, name="Flûte\x1b[2J\n" + "長" * 99),))
    assert plain(score).splitlines()[-1].startswith("#= Flute?[2J ???")
    legend = draw_roll(score, 30, colour=False, plain=False).splitlines()[-1]
    assert legend == "▐█ Flûte\ufffd[2J " + "長" * 7 + "..."


NOTES = st.builds(Note, st.integers(0, 300), st.integers(1, 60), st.integers(0, 127))
VOICES = st.builds(
    Voice,
    st.text(max_size=30),
    st.sampled_from([0, 40, PERCUSSION]),
    st.lists(NOTES, max_size=12).map(lambda notes: tuple(sorted(notes))),
)
METRES = st.tuples(st.integers(1, 13), st.sampled_from([1, 3, 4, 8, 32]))
SCORES = st.builds(
    Score,
    st.lists(VOICES, max_size=4).map(tuple),
    st.integers(0, 400),
    st.sampled_from([1, 3, 7, 12, 96]),
    st.just(Fraction(120)),
    METRES,
    metres=st.dictionaries(st.integers(1, 300), METRES).map(lambda d: tuple(sorted(d.items()))),
    pickup=st.integers(0, 9),
)


@given(SCORES, st.integers(20, 200))
def test_any_score_fits_the_width_in_ascii(score, width):
    text = plain(score, width)
    assert text.isascii() and all(row.isprintable() for row in text.split("\n"))
    assert max(map(len, text.split("\n"))) <= width
