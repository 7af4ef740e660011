"""Keys, phrases, numerals and cadences."""

import io
import re
from pathlib import Path

import pytest

from tutti.languages.satie.harmony.chords import recognise
from tutti.languages.satie.harmony.key import find_key, parse_key
from tutti.languages.satie.harmony.model import trained
from tutti.languages.satie.harmony.phrases import phrase_ends
from tutti.languages.satie.harmony.symbols import numeral, parse_chord
from tutti.shell import Session
from tutti.synth.pitch import key_name
from tutti.synth.score import Key


def score_of(text):
    with Session(port="none", out=io.StringIO(), err=io.StringIO()) as session:
        session.run(f"x = {{{text}}}")
        return session.phrase("x")


@pytest.mark.parametrize(
    ("music", "answer"),
    [
        (
            "[{+c +d +c b +c} {g a g f e} {e d e d c} -{c f g g c}]",
            "key: C major\nbar 1: I ii6 I64 V7\nbar 2: I   perfect cadence",
        ),
        (
            "[c e g] [c f a] [c d f# a] [-b d g] [-g d b]",
            "key: C major\nbar 1: I IV64 V42/V V6\nbar 2: V   half cadence",
        ),
        (
            "{@key A minor [-a c e] [-g# -b d f] [-a c e] [e g# b] [f a +c]}",
            "key: A minor\nbar 1: i vii°7 i V\nbar 2: VI   interrupted cadence",
        ),
        ("[c e g] [-f c a] [c e g]", "key: C major\nbar 1: I IV I   plagal cadence"),
        (
            "{@time 3/4 -c [e g] [e g] -g [-b f d] [-b f d] c e g}",
            "key: C major\nbar 1: I\nbar 2: V7\nbar 3: I   perfect cadence",
        ),
        (
            "[+c g (f e) -c] [b g (d -b) -g] [+c g e -c]",
            "key: C major\nbar 1: I V I   perfect cadence",
        ),
    ],
)
def test_analysis(tutti, music, answer):
    assert tutti.script(f":analyse {music}").ok().out == f"{answer}\n"


def test_the_verb_takes_a_key_and_writes_the_numerals(tutti):
    file = tutti.file("motif", "[c e g] [d f# a] [-g -b d]")
    out = tutti("analyze", file, "--key", "C", "-o", "a.musicxml").ok().out
    assert out.startswith("key: C major\nbar 1: I V/V V")
    assert '"V/V"' in Path("a.musicxml").read_text(encoding="utf-8")


def test_each_key_signature_has_its_own_key(tutti):
    out = tutti("analyse", "barcarolle").ok().out
    assert re.findall("key: (.*)", out) == ["G minor", "G major", "G minor"]


def test_music_without_chords(tutti):
    result = tutti.script(":analyse c d e d c").ok()
    assert result.out == "key: C major\n" and "no chords" in result.err
    tutti.script(":analyse bd sn").refused("no notes, apart from percussion")


@pytest.mark.parametrize(
    ("tune", "signature", "key"),
    [
        ("g b a g +c b a f# g", Key(), "G major"),
        ("a b +c b a g# a", Key(), "A minor"),
        ("eb f g ab bb g f eb", Key(), "Eb major"),
        ("e g f# e b a g f# e", Key(1), "E minor"),  # a signature with no mode
        ("g a b +c +d b +c a +d", Key(1), "G major"),
        ("f g a bb a g f", Key(-1, True), "D minor"),
        ("e f# g# a b g# f# d# e", Key(-3, True), "E major"),  # it does not fit
    ],
)
def test_the_key_of_a_file(tune, signature, key):
    score = score_of(tune)
    notes = tuple(type(note)(*note) for note in score.voices[0].notes)
    bare = score._replace(voices=(score.voices[0]._replace(notes=notes),), key=signature)
    assert key_name(find_key(bare)) == key


def test_a_key_that_was_typed_is_kept():
    assert find_key(score_of("@key G major b a g f e*")) == Key(1)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Bb", "Bb major"),
        ("f#", "F# minor"),
        ("Dm", "D minor"),
        ("E flat Major", "Eb major"),
        ("bb", "Bb minor"),
    ],
)
def test_the_ways_to_name_a_key(text, key):
    assert key_name(parse_key(text)) == key


@pytest.mark.parametrize(
    ("tune", "beats"),
    [
        (r"c d e\fermata f g f e d c d e f g f e d c", [2, 16]),
        ("c d e f g ~ a g f e d c", [4, 11]),
        ("c d e f g** a g f e d d c*", [4, 14]),
        ("c c g g a a g e f f e e d d e c", [7, 15]),
        ("c d e f g f e d c", [8]),
    ],
)
def test_where_phrases_end(tune, beats):
    score = score_of(tune)
    assert [tick / score.resolution for tick in phrase_ends(score)] == beats


@pytest.mark.parametrize("minor", [False, True])
def test_every_chord_of_the_model_is_read_as_it_is_written(minor):
    key = Key(2, minor)
    for chord in trained().chords[minor]:
        word = numeral(chord, minor)
        if not re.fullmatch(r"vii\d*" + r"|ii\d*" * minor, word):  # these are read as diminished
            assert parse_chord(word, key) == chord
        classes = chord.classes(key)
        heard = recognise([36 + classes[chord.inversion], *(60 + each for each in classes)], key)
        assert set(heard.classes(key)) == set(classes)
