"""What a player sees, read from the LilyPond source since it is the easiest to spell out."""

import math
import random
from fractions import Fraction

import pytest

from tests.support.notation import lilypond_voices, line, music21_notes, score_of, written_notes
from tutti.synth.formats import lilypond
from tutti.synth.formats.abc import writer as abc
from tutti.synth.formats.musicxml import writer as musicxml
from tutti.synth.score import PERCUSSION, Key, Style

C = 72


def melody(*items, **fields):
    (voice,) = lilypond_voices(score_of(line(*items), **fields))
    return voice.replace("''", "")


@pytest.mark.parametrize(
    ("metre", "lengths", "written"),
    [
        ((4, 4), "1 2 1", "c4 c2 c4"),
        ((4, 4), "1/2 1 1 1 1/2", "c8 c4 c8~ c8 c4 c8"),
        ((4, 4), "3 3/2", "c2. c4~ | c8 r8 r4 r2"),
        ((3, 4), "1 3/2 1/2 1", "c4 c4. c8 | c4 r4 r4"),
        ((6, 8), "1 1 1", "c4 c8~ c8 c4"),
        ((5, 8), "5/2", "c4.~ c4"),
        ((4, 2), "8", r"c\breve"),
        ((2, 4), "2/3 1/3 1/3", r"\tuplet 3/2 { c4 c8 } \tuplet 3/2 { c8 r8 r8 }"),
        ((3, 4), "3/5 3/5 3/5 3/5 3/5", r"\tuplet 5/3 { c4 c4 c4 c4 c4 }"),
        ((1, 4), "1/3 1/9 1/9 1/9 1/3", r"\tuplet 3/2 { c8 \tuplet 3/2 { c16 c16 c16 } c8 }"),
        ((2, 4), "6/5 1/5 1/5 1/5 1/5", r"c4~ \tuplet 5/4 { c16 c16 c16 c16 c16 }"),
        ((1, 4), "2/3 2/3 2/3", r"\tuplet 3/2 { c4 c8~ } | \tuplet 3/2 { c8 c4 }"),
    ],
)
def test_values_show_the_beat(metre, lengths, written):
    assert melody(*((length, C) for length in lengths.split()), metre=metre) == written


@pytest.mark.parametrize(
    ("key", "pitches", "names"),
    [
        (Key(-1, minor=True), [74, 73, 70, 69], "d cis bes a"),
        (Key(-2, minor=True), [79, 78, 75, 74], "g fis ees d"),
        (Key(3, minor=True), [78, 77, 78, 73], "fis eis fis cis"),
        (Key(5, minor=True), [80, 79, 80, 75], "gis fisis gis dis"),
        (Key(-6), [78, 71, 70, 68], "ges ces bes aes"),
        (Key(), [72, 73, 74, 75, 76], "c cis d dis e"),
        (Key(), [83, 82, 81, 80, 79], "b bes a aes g"),
        (Key(), [75, 77, 79, 80, 82], "ees f g aes bes"),
        (Key(), [76, 78, 80, 73, 75], "e fis gis cis dis"),
    ],
)
def test_pitches_are_spelled_for_the_key(key, pitches, names):
    written = melody(*((1, pitch) for pitch in pitches), key=key, metre=(len(pitches), 4))
    assert written.replace("4", "").replace("'", "") == names


def test_an_accidental_holds_for_the_bar_and_is_recalled_in_the_next():
    score = score_of(line(*((1, pitch) for pitch in (66, 66, 67, 66, 65, 65, 64, 65))))
    assert abc.encode(score).decode().splitlines()[-1] == "^F2 F2 G2 F2 | =F2 F2 E2 F2 |]"
    assert musicxml.text(score).count("<accidental>") == 2


def test_a_waltz_keeps_its_chords_in_the_left_hand_and_finds_its_upbeat():
    tune = line((1, 67), *[(1, 72), (1, 74), (1, 76)] * 4)
    chords = [line(*[(1, None), (1, pitch), (1, pitch)] * 4, start=1) for pitch in (55, 60, 64)]
    score = score_of(tune, *chords, line(*[(1, 36), (2, None)] * 4, start=1), metre=(3, 4))
    right, left = lilypond_voices(score)
    assert right.startswith("g'4 | c''4 d''4 e''4 |")
    assert left.startswith("r4 | c,4 <g c' e'>4 <g c' e'>4 |")
    assert r"\partial 4" in lilypond.text(score) and "PianoStaff" in lilypond.text(score)
    assert music21_notes(musicxml.text(score)) == written_notes(score)


def test_a_second_voice_appears_only_where_it_is_needed():
    score = score_of(line((2, 76), (2, 74), (4, 72)), line((4, 67), (4, 64)))
    assert lilypond_voices(score) == [
        r"\voiceOne e''2 d''2 | \oneVoice <e' c''>1",
        r"\voiceTwo g'1 | s1",
    ]


@pytest.mark.parametrize(
    ("name", "program", "pitch", "clef"),
    [
        ("Viola", 41, 60, "alto"),
        ("Violin", 40, 55, "treble"),
        ("Cello", 42, 60, "bass"),
        ("tenor", 0, 57, '"treble_8"'),
        ("Contrabass", 43, 31, '"bass_8"'),
        ("Piano", 0, 45, "bass"),
        ("Drums", PERCUSSION, 38, "percussion"),
    ],
)
def test_instruments_have_their_clefs(name, program, pitch, clef):
    assert rf"\clef {clef} " in lilypond.text(score_of((name, program, line((4, pitch)))))


def test_far_passages_change_clef_or_take_an_ottava_line():
    cello = ("Cello", 42, line(*[(1, 43)] * 8, *[(1, 76)] * 8))
    flute = ("Flute", 73, line(*[(1, 72)] * 8, *[(1, 96)] * 8))
    low, high = lilypond_voices(score_of(cello, flute))
    assert r"| \clef treble e''4" in low and r"| \ottava #1 c''''4" in high


def test_styles_become_marks():
    soft, loud = Style(dynamic=48), Style(dynamic=100, accent=True)
    notes = [
        (1, C, soft._replace(slur_start=True)),
        (1, C, soft._replace(dynamic=50, slur_end=True)),
        (1, C, soft._replace(gate=Fraction(1, 2))),
        (2, C, loud),
        (3, C, Style(slur_start=True)),
    ]
    assert melody(*notes) == r"c4\p( c4) c4-. c4~->\f | c4 c2."


def test_two_hands_share_a_dynamic_or_have_theirs_apart():
    soft, loud = Style(dynamic=48), Style(dynamic=96)
    right = line((1, None), (3, 76, soft), (4, 76, loud))
    left = line((4, 48, soft), (4, 48, Style(dynamic=32)))
    assert lilypond_voices(score_of(right, left)) == [r"r4 e''2. | e''1^\f", r"c1^\p | c1\pp"]


def test_a_played_line_is_rounded_to_what_was_meant():
    meant = line((1, 76), ("1/2", 74), ("1/2", 72), *[("1/3", 71)] * 3, *[("1/4", 69)] * 4, (4, C))
    chance = random.Random(1)
    played = [
        (
            start + Fraction(chance.randint(0, 19), 480),
            Fraction(round(length * chance.uniform(380, 500)), 480),
            pitch,
        )
        for start, length, pitch in meant
    ]
    found = music21_notes(musicxml.text(score_of(played)))
    assert found[:-1] == written_notes(score_of(meant))[:-1] and found[-1][0] == 4


def test_an_accelerando_keeps_every_note_near_its_time():
    times = [Fraction(round(16 * math.log(1 + n / 32) * 9973), 9973) for n in range(41)]
    notes = [(times[n], times[n + 1] - times[n], 60 + n % 12) for n in range(40)]
    found = music21_notes(musicxml.text(score_of(notes)))
    assert [note[2] for note in found] == [note[2] for note in notes]
    assert all(abs(a[0] - b[0]) < 0.2 for a, b in zip(found, notes, strict=True))


def test_a_metre_in_fifths_is_written_in_quarters_at_the_same_speed():
    score = score_of(line(*[("4/5", C)] * 3), metre=(3, 5))
    assert r"\time 3/4 \tempo 4 = 150" in lilypond.text(score)
    assert lilypond_voices(score) == ["c''4 c''4 c''4"]


def test_compound_time_counts_dotted_beats():
    score = score_of(line((3, C)), metre=(6, 8), tempo=Fraction(90))
    assert r"\tempo 4. = 60" in lilypond.text(score) and b"Q:3/8=60" in abc.encode(score)
    assert '<sound tempo="90"/>' in musicxml.text(score)
