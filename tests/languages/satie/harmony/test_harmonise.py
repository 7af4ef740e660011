"""Tunes and chords set in four parts, at the prompt and on the command line."""

import io
import re
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from tests.support.command import read_notes
from tests.support.peers import parallels, slices
from tests.support.reading import CORPUS
from tests.support.terminal import Terminal
from tutti.shell import Session
from tutti.synth.formats.readers import read_music

MINOR_TUNE = "{@key D minor a b a g f e d*}"
HYMN = r"{@key G major g g a b +c b a* b +d +c b a a g*\fermata}"


@pytest.fixture
def session():
    with Session(port="none", seed=1, out=io.StringIO(), err=io.StringIO()) as session:
        yield session


def numerals(score):
    return [text for _, text in score.numerals]


def written(path):
    return read_music(Path(path).read_bytes(), path).score


def classes(score):
    return [{pitch % 12 for pitch in pitches} for pitches in slices(score)]


def test_a_tune_in_d_minor(tutti):
    entries = f"tune = {MINOR_TUNE}", ":harmonise hymn tune", ":write h.mid hymn"
    result = tutti.pipe(*entries).ok()
    assert result.out.startswith("specification in satb.rules is satisfied")
    assert "voice 0:   A4  A#4   A4   G4   F4   E4   D4\n" in result.out
    assert "key: D minor" in result.err
    pitches = [note.pitch for note in read_notes("h.mid")]
    assert any(pitch % 12 == 1 for pitch in pitches) and pitches[-4] % 12 == 2
    tutti("check", "satb.rules", "h.mid").ok()


def test_the_key_is_found_and_both_verbs_set_a_tune_alike(tutti):
    tutti.render("motif", "g b a g +c b a f# g").ok()
    first = tutti("harmonize", "out.mid", "-o", "h.mid", "--seed", 3).ok()
    assert "key: G major" in first.err
    assert {7, 11} <= classes(written("h.mid"))[-1] <= {7, 11, 2}
    assert tutti("synth", "satb.rules", "--given", "soprano=out.mid", "--seed", 3).out == first.out
    assert "key: E minor" in tutti("harmonise", "out.mid", "--key", "e").ok().err


def test_another_take_and_another_seed_really_differ(session):
    session.run(f":harmonise hymn {HYMN}")
    takes = [session.phrase("hymn")]
    for entry in (":next", ":next", ":seed 2", f":harmonise hymn {HYMN}"):
        session.run(entry)
        takes += [session.phrase("hymn")] * (entry != ":seed 2")
    assert len({take.voices[3].notes for take in takes}) == 4
    for old, new in pairwise(takes[:3]):
        assert len(set(new.numerals) - set(old.numerals)) >= len(new.numerals) / 4
    for take in takes:
        assert [n.pitch for n in take.voices[0].notes] == [
            n.pitch for n in takes[0].voices[0].notes
        ]
        assert numerals(take)[-1] == "I" and not parallels(take)


def test_a_saved_setting_comes_back_with_its_numerals(tutti):
    tutti.pipe(f":harmonise hymn {HYMN}", ":next", ":write a.mid hymn", ":save s.tutti").ok()
    Path("a.mid").rename("first.mid")
    tutti.pipe(":load s.tutti", ":write b.mid hymn", options=("--seed", 9)).ok()
    assert read_notes("b.mid") == read_notes("first.mid")
    assert numerals(written("b.mid")) == numerals(written("first.mid")) != []


def test_a_chorale_tune_gets_cadences_and_a_few_ornaments(tutti):
    tutti("harmonise", CORPUS / "bach" / "bwv281.mxl", "-o", "h.mid", "--seed", 1).ok()
    score = written("h.mid")
    assert not parallels(score)
    added = [
        note for voice in score.voices[1:] for note in voice.notes if note.start % score.resolution
    ]
    assert 2 <= len(added) <= len(score.voices[0].notes) / 2
    assert tutti("analyse", "h.mid").ok().out.count("cadence") == 4
    tutti("check", "satb.rules", "h.mid").ok()


@pytest.mark.parametrize("number", Random(1).sample(range(1, 200), 4))
def test_a_folk_song_is_set_without_parallels(tutti, number):
    song = f"{CORPUS / 'essenFolksong' / 'kinder0.abc'}#{number}"
    tutti("harmonise", song, "-o", "h.mid", "--seed", number).ok()
    assert len(written("h.mid").voices) == 4 and not parallels(written("h.mid"))
    tutti("check", "satb.rules", "h.mid").ok()


@pytest.mark.parametrize(
    "tune",
    [
        "c",
        "{@time 6/8 @pickup 1 -g c* d e* c d* -b c*.}",
        "{-g -e -f -g -a -g}",
        "c c# d d# e f f# g",
        "[{[e g +c] d [e +c] d [e +c]} -{[c g] g c [g b] c}]",
    ],
)
def test_odd_tunes_are_set(tutti, tune):
    tutti("harmonise", tutti.file("motif", tune), "-o", "h.mid", "--seed", 1).ok()
    tutti("check", "satb.rules", "h.mid").ok()


def test_the_rules_have_the_last_word(session):
    session.run("INCLUDE: satb.rules")
    session.run(
        'REQUIRE: "major triads", fits([0i, 4i, 7i], t) and degree(bass, t) in [0i, 5i, 7i]'
    )
    session.run(f":harmonise hymn {HYMN}")
    assert set(numerals(session.phrase("hymn"))) == {"I", "IV", "V"}


def test_other_rules_stay_as_they_were(tutti):
    entries = ":load parallels.rules", ":rules", f":harmonise h {MINOR_TUNE}", ":next", ":rules"
    out = tutti.script(*entries).ok().out
    before, *takes = out.split("specification in satb.rules")
    assert len(takes) == 2 and out.endswith(before)


def test_a_note_that_cannot_be_set_is_named(tutti):
    result = tutti("harmonise", tutti.file("motif", "e d +3c d c"))
    assert result.status == 1 and "out of range" in result.out
    assert "note 3 (bar 1, beat 3): C7 cannot be set" in result.out


def test_four_voices_from_numerals(tutti):
    tutti("synth", "satb.rules", "--key", "G major", "--chords", "I vi ii6 V I", "-o", "h.mid").ok()
    assert classes(written("h.mid"))[:4] == [{7, 11, 2}, {4, 7, 11}, {9, 0, 4}, {2, 6, 9}]


@pytest.mark.parametrize(
    ("chords", "key", "found"),
    [
        ("G Em | C D7 | G", (1, False), "I vi IV V7 I"),
        ("Am, Dm/F, E7, Am", (0, True), "i iv6 V7 i"),
        (
            "i iv Ger65 i64 V7 VI N6 viio7/V V i",
            (-3, True),
            "i iv Ger65 i64 V7 VI bII6 vii°7/V V i",
        ),
        ("I-V65/V-V-I", (0, False), "I V65/V V I"),
        ("C F Gsus4 G C", (0, False), "I IV V I"),
    ],
)
def test_chords_are_voiced_and_voiced_anew(session, chords, key, found):
    session.run(f":chords {chords}")
    session.run(":synth p")
    first = session.phrase("p")
    session.run(":next")
    for take in (first, session.phrase("p")):
        assert (take.key, " ".join(numerals(take))) == (key, found)
    assert slices(first) != slices(session.phrase("p"))


def test_chords_under_a_tune_and_over_a_bass(session):
    session.run(":chords I V I IV I")
    session.run(":harmonise a b a g* e d")  # the long note has one chord
    assert (session.phrase("a").key, numerals(session.phrase("a"))) == (
        (1, False),
        ["I", "V", "I", "IV", "I"],
    )
    session.run(":chords C G C")
    session.run(":given bass -{c -b c}")
    session.run(":synth b")
    assert numerals(session.phrase("b")) == ["I", "V6", "I"]
    session.run(":chords")
    session.run(":given bass -{c d e f g g c*}")
    session.run(":synth c")
    assert re.fullmatch("I .* V7? I", " ".join(numerals(session.phrase("c"))))


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (("--chords", "I Q"), 2, "`Q` is not a chord"),
        (("--chords", "I V", "--key", "H"), 2, "`H` is not a key"),
        (("program.mtf", "--chords", "I V"), 2, "2 chords cannot fill 3 steps"),
        (
            ("program.mtf", "--chords", "C F C"),
            1,
            "chord 2 (bar 1, beat 2) cannot be set: the given D4",
        ),
        (("--chords", "I IV Gsus4"), 1, "chord 3 (bar 1, beat 3) cannot be set under these rules"),
        ((), 2, "there is nothing to harmonise"),
    ],
)
def test_what_cannot_be_done_is_explained(tutti, words, status, message):
    tutti.file("motif", "e d c")
    result = tutti("harmonise", *words)
    assert result.status == status and message in result.out + result.err


def test_a_terminal_shows_voices_bars_and_numerals():
    with Terminal("--port", "none") as terminal:
        terminal.ready().enter(":chords i iv6 i6 iv i64 V i")
        terminal.enter(f":harmonize hymn {MINOR_TUNE}")
        text = re.sub(" +", " ", terminal.text)
    assert "key: D minor\nbar 1 2\nsoprano | A4 Bb4 A4 G4 | F4 E4 D4\nalto |" in text
    assert "\n i iv6 i6 iv i64 V i\n" in text and "voice 0" not in text
