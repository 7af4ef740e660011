"""Keys and named rules, and the words that `:help` knows."""

from pathlib import Path

import mido
import pytest
from pygments.token import Name, Operator, String

from tutti.languages.satie import reference, words
from tutti.languages.satie.highlight import SatieLexer

IN_KEY = 'REQUIRE: "foreign", flatten interval-bt(key-of v, pitches-of v at t) in mode-of v\n'


def check(tutti, rules, piece, *options):
    return tutti("check", tutti.file("satie", rules), tutti.file("motif", piece), *options)


@pytest.mark.parametrize(
    ("declared", "options", "piece", "key", "tonic", "third"),
    [
        ("DECLARE KEY: Bb major", (), "c", "Bb major", 10, 4),
        ("DECLARE KEY: f# Minor", (), "c", "F# minor", 6, 3),
        ("DECLARE KEY: Bb major", ("--key", "E minor"), "c", "E minor", 4, 3),
        ("", (), "@key D minor  d e f g a", "D minor", 2, 3),
        ("", (), "g b a g +c b a f# g", "G major", 7, 4),
    ],
)
def test_the_key_is_asked_for_declared_or_found(tutti, declared, options, piece, key, tonic, third):
    rules = f"REQUIRE: key-of v = {tonic}p and mode-of v at 2 = {third}i {declared}"
    assert check(tutti, rules, piece, *options).ok().out.splitlines()[1:] == [f"key: {key}"]


def test_rules_without_a_key_print_none(tutti):
    assert "key" not in "".join(check(tutti, "REQUIRE: p > 0p", "g b a g").ok()[1:])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DECLARE KEY: H major", "not a tonic"),
        ("DECLARE KEY: D dorian", "not a mode"),
        ("DECLARE KEY: G", "as in `DECLARE KEY: F# minor`"),
        ("DECLARE KEY: G major DECLARE KEY: G minor", "already declared as G major"),
        ("DECLARE STEP: bar", "a `beat` or a `note`"),
        ('REQUIRE: true and "name"', "comes first"),
        ("REQUIRE: key-of 60p = 0p", "needs a Voice"),
    ],
)
def test_a_faulty_form_is_refused(tutti, text, message):
    check(tutti, text, "c").refused(message)


def test_the_new_words_capture_no_old_name(tutti):
    rules = """DECLARE VOICES: a  DECLARE LENGTH: 2  DEFINE: key = 62p  DEFINE: offset = 2i
    REQUIRE: pitches-of a at beat = key-offset and pitches-of a at note = pitches-of a at major"""
    assert tutti.pitches("satie", rules) == [60, 60]
    tokens = list(SatieLexer().get_tokens('key-offset key-of "a; b"'))
    assert {(Name, "key"), (Operator.Word, "key-of"), (String, '"a; b"')} <= set(tokens)


def test_a_verdict_uses_names_and_spells_in_the_key(check):
    rules = f'DECLARE KEY: F minor\n{IN_KEY}DISALLOW: "flat; low", p = 61p'
    assert check(rules, [65, 66, 61]).out.splitlines()[1:] == [
        "a.rules:2: foreign",
        "  step 1 (bar 1, beat 2): voice 0 Gb4",
        "a.rules:3: flat; low",
        "  step 2 (bar 1, beat 3): voice 0 Db4",
        "key: F minor",
    ]
    assert "C#4" in check("DISALLOW: p = 61p", [61]).out


def test_a_name_stands_before_or_after_a_weight(check):
    rules = 'PREFER: "a", weight 2, true  PREFER: weight 3, "b", true  AVOID: "c", true'
    assert "the score is 5 of 6" in check(rules).ok().out


def test_a_solved_piece_has_its_key_and_spelling(tutti):
    rules = """DECLARE VOICES: a  DECLARE LENGTH: 1  DECLARE KEY: Eb minor
    REQUIRE: pitches-of a at t = key-of a + 68i"""
    result = tutti("synth", tutti.file("satie", rules), "-o", "out.mid").ok()
    assert result.out.splitlines()[1:] == ["voice 0:   B4"] and "key: Eb minor" in result.err
    assert [m.key for m in mido.MidiFile("out.mid") if m.type == "key_signature"] == ["Ebm"]
    tutti("render", "program.rules", "-o", "out.ly").ok()
    assert "ces" in Path("out.ly").read_text()


def test_every_word_has_help_whose_example_is_well_typed(tutti):
    known = [*words.KEYWORDS, *words.TYPES, *reference._FUNCTIONS, "end", "iv_p5", "V7", "require"]
    lines = [line for word in known for line in reference.explain(word).splitlines()]
    entries = {line.partition("satie> ")[2]: None for line in lines if "DECLARE VOICES" not in line}
    assert tutti.script(*entries).ok().err == ""
    assert "tonic" in tutti.script(":help key-of").ok().out
    assert reference.explain("nonsense") is None
