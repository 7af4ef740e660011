"""The fixed rules of Vitry's `lilypond` and `musicxml`."""

import pytest

from tests.support.notation import lilypond_voices, line, score_of
from tutti.synth.formats import lilypond
from tutti.synth.formats.musicxml import writer as musicxml
from tutti.synth.score import Key


def voices(*items, **fields):
    return lilypond_voices(score_of(line(*items), **fields), grand_staff=False)


def test_notes_have_absolute_names_and_their_own_durations():
    notes = (1, 60), ("3/4", 66), ("1/4", 58), (1, None), (3, [67, 60, 64])
    assert voices(*notes, metre=(5, 4)) == ["c'4 fis'8. ais16 r4 <c' e' g'>2~ | <c' e' g'>4 r1"]


@pytest.mark.parametrize(
    ("sharps", "written"), [(-7, "ees'4 b'4 ges'4 f'4"), (7, "dis'4 b'4 fis'4 f'4")]
)
def test_only_black_keys_have_accidentals(sharps, written):
    assert voices((1, 63), (1, 71), (1, 66), (1, 65), key=Key(sharps)) == [written]


def test_notes_are_cut_into_the_longest_values_wherever_they_stand():
    assert voices(("1/2", 60), ("7/2", 62), ("1/64", 64))[0].startswith("c'8 d'2.~ d'8 | e'256 r2.")


def test_only_odd_durations_are_tuplets():
    written = r"\tuplet 3/2 { c'8 } d'4 \tuplet 3/2 { e'4 }"
    assert voices(("1/3", 60), (1, 62), ("2/3", 64), metre=(2, 4)) == [written]


def test_each_performer_has_one_staff_with_a_clef_by_mean_key():
    piano, viola = line((4, [30, 89])), ("Viola", 41, line((4, 60)))
    score = score_of(piano, viola, key=Key(0, minor=True), metre=(6, 8))
    source = lilypond.text(score, grand_staff=False)
    assert source.count(r"\new Staff") == 2 and source.count(r"\tempo 4 = 120") == 1
    assert r"\clef bass \key c \major \time 6/8" in source and r"\clef treble" in source
    document = musicxml.text(score, grand_staff=False)
    assert document.count("<part id") == 2 and "<staves>" not in document


def test_overlaps_go_to_further_voices():
    score = score_of([(0, 2, 72), (1, 2, 60)])
    assert lilypond_voices(score, grand_staff=False) == [
        r"\voiceOne c''2 r2",
        r"\voiceTwo r4 c'2 r4",
    ]
