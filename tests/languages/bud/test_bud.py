"""Whole programs: text, instructions, notes and errors."""

import re

import mido
import pytest

from tests.support.command import SCORES


def shown(tutti, source, name="x"):
    out = tutti.run("bud", f"{source}\nshow").ok().out
    return re.search(rf"^    {name} = (?:\[.*\])?(.*)", out, re.MULTILINE)[1].strip()


P = "multi_pattern p 0 * 2 4\nmulti_pattern q 1 -1\nmulti_pattern r 0 *\n"
TWO = "multi_pattern p 0 1 * 2 ; * -3 * -5\nmulti_pattern q 0 2 ; * 1\n"


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("multi_pattern x +1 007 -0;* *\t3", "1 7 0 ; * * 3"),
        ("multi_pattern x ;", ";"),
        ("multi_pattern x 1 { a { b\n} # } 2 # { 3", "1 2"),
        ("multi_pattern 12 1\nmulti_pattern play 2\nconcatenate x 12 play", "1 2"),
        (P + "transpose x p -2", "-2 * 0 2"),
        (P + "mirror x p", "4 2 * 0"),
        (P + "repeat x q 2", "1 -1 1 -1"),
        (TWO + "repeat x p 0", ";"),
        (f"multi_pattern e\nrepeat x e {10**30}", ""),
        (P + "transform x p 3 2", "0 * * * 4 8"),
        (P + "transform x p 0 -1", "0 -2 -4"),
        (P + f"transform x q {10**30} 1", "1 -1"),
        (P + "partial_compose x p 2 q", "0 * 3 1 4"),
        (P + "full_compose x p r q r", "0 * * 3 1 4 *"),
        (P + "binarily_compose x p q", "1 -1 * 3 1 5 3"),
        (P + "multi_pattern e\npartial_compose x p 1 e", "* 2 4"),
        (TWO + "partial_compose x p 2 q", "0 1 3 * 2 ; * -3 * * -4"),
        (TWO + "binarily_compose x p q", "0 2 1 3 * 2 ; * * -2 * * -4"),
        ("multi_pattern p *\nfull_compose x p", "*"),
        (P + "colorize x q a b c\nmulti_pattern q 5", "a | 1 -1 | b c"),
        (P + "colorize x %a q %b %c", "a | 1 -1 | b c"),
        (P + "mono-colorize x % root q %b", "root | 1 -1 | b b"),
        ("multi-pattern x 0-1.2+3 - 17 .\n--1", "0 -1 . 2 ; 3 -17 . 1"),
        ("multi-pattern p 1 . -2 inverse x p", "-1 . 2"),
        ("multi-pattern repeat 1 . concatenate-repeat x repeat 2", "1 . 1 ."),
        ("multi-pattern p 1 . multi-pattern q . 2 stack x p q p", "1 . ; . 2 ; 1 ."),
        ("multi-pattern p 1 + 2 stack-repeat x p 2", "1 ; 2 ; 1 ; 2"),
        ("multi-pattern p 1 .\n  {old:} transform x p 2 3", "3 . ."),
        ("monoid cyclic 5 multi-pattern p 3 4 full-compose x p p p", "1 2 2 3"),
        ("monoid mul multi-pattern p -3 4 partial-compose x p 1 p", "9 -12 4"),
        ("monoid mul-mod 5 multi-pattern p 3 4 homogeneous-compose x p p", "4 2 2 1"),
        ("monoid max -1 multi-pattern p -1 4 homogeneous-compose x p p", "-1 4 4 4"),
        ("monoid mul-mod 1 multi-pattern p 0\nmobiusate x full 0 p", "0 ; 0"),
        ("monoid max 3 multi-pattern p 4\nmobiusate x full 0 p", "3 ; 3"),
        (P + "mobiusate x full 2 q", "2 0 0 -2 ; -2 0 0 2"),
        (P + "temporize x full 2 q 0", "2 0 0 -2"),
        (P + "harmonize x partial 1 q q", "1 -1 ; 1 -1"),
        (f"multi_pattern p 1{'0' * 5000}\ntranspose x p 1", f"1{'0' * 4999}1"),
    ],
    ids=lambda text: text[-40:],
)
def test_values(tutti, source, value):
    assert shown(tutti, source) == value


@pytest.mark.parametrize(
    ("source", "outcomes"),
    [
        ("temporize x full 9 p 2", {"9", *(f"{n} {r}" for n in range(1, 9) for r in ("*", "* *"))}),
        ("rhythmize x full 2 p y", {"2", "1 * 1"}),
        ("harmonize x full 2 p d", {"2 ; 2", "1 ; 5"}),
        ("arpeggiate x full 2 p d", {"2 ; 2", "1 * ; * 5"}),
        ("monoid mul\ntemporize x full 2 d 1", {"0 0 0 16", "0 * 0 16", "0 0 4 *", "0 * 4 *"}),
    ],
)
def test_ready_made_grammars(tutti, source, outcomes):
    values = "multi_pattern p 1\nmulti_pattern y 0 * 0\nmulti_pattern d 0 4\n"
    out = tutti.run("bud", values + f"{source}\nshow\n" * 60, "--seed", 1).ok().out
    found = set(re.findall(r"x = \[.*\] (.*)", out))
    assert found <= outcomes and len(found) >= min(4, len(outcomes))


def test_show_keeps_two_tables_with_the_latest_name_first(tutti):
    source = (
        "set_sounds 3 4\nmulti_pattern p 0 ; *\nmulti_pattern q 5\ncolorize p p a\nmirror p p\n"
        "monoid cyclic 7 show"
    )
    assert tutti.run("bud", source).ok().out.splitlines()[4:] == [
        "    tempo: 192 bpm",
        "    monoid: cyclic 7",
        "MIDI sounds:",
        "    3 4",
        "Multi-patterns:",
        "    p = [multiplicity = 2, length = 1, arity = 0] 0 ; *",
        "    q = [multiplicity = 1, length = 1, arity = 1] 5",
        "Colored multi-patterns:",
        "    p = a | 0 ; * |",
    ]


def test_pitches(tutti):
    source = "multi_pattern p -2 -1 0 1 2 7\nplay p\nset_scale 5 7\nset_root 60\nplay p"
    assert tutti.pitches("bud", source) == [53, 56, 57, 59, 60, 69, 48, 53, 60, 65, 72, 101]


def test_rests_prolong_or_are_silent_and_plays_follow_one_another(tutti):
    source = """set_tempo 60
        multi_pattern p * 0 * 0
        multi-pattern dot .
        concatenate q p dot p
        play q
        set_tempo 120
        play p"""
    times = [(note.start, note.duration) for note in tutti.notes("bud", source)]
    assert times == [(1, 2), (3, 1), (6, 2), (8, 1), (9.5, 1), (10.5, 0.5)]


def test_each_voice_has_its_sound_and_no_note_is_dropped(tutti):
    notes = tutti.notes("bud", "sounds 5 6 multi-pattern p 0 stack-repeat q p 20 play q")
    assert sorted(note.program for note in notes) == [0] * 18 + [5, 6]
    assert 9 not in {note.channel for note in notes}


@pytest.mark.parametrize(
    ("scale", "root", "key"),
    [
        ("2 1 2 2 1 3 1", 57, "Am"),
        ("2 2 1 2 2 2 1", 63, "Eb"),
        ("2 1 2 2 2 1 2", 62, "Am"),
        ("2 1 2 2 2 2 1", 60, "Cm"),
        ("3 2 2 3 2", 66, "F#m"),
        ("1 3 1 2 1 2 2", 64, "C"),
        ("1 " * 12, 67, "G"),
    ],
)
def test_the_key_suits_the_scale_and_an_atom_is_an_eighth(tutti, scale, root, key):
    tutti.render("bud", f"scale {scale} root {root} tempo 240 multi-pattern p 0 + 1 play p").ok()
    file = mido.MidiFile("out.mid")
    events = {message.type: message for message in file.tracks[0]}
    assert (events["key_signature"].key, events["set_tempo"].tempo) == (key, 500_000)
    assert [track.name for track in file.tracks[1:]] == ["Voice 1", "Voice 2"]


def test_quit_keeps_what_was_played(tutti):
    assert tutti.pitches("bud", "multi_pattern p 0\nplay p\nquit\nplay nothing") == [57]


def test_a_syntax_error_runs_nothing_and_another_error_stops_there(tutti):
    assert tutti.run("bud", "show\nset_root").refused(":2:").out == ""
    assert tutti.run("bud", "show\nset_root 128\nshow").refused(":2:").out.count("Context") == 1


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("Set_root 60", "did you mean `set_root`? Case matters"),
        ("set_root-1", "no instruction is called `set_root-1`"),
        ("root60", "no instruction is called `root60`"),
        ("set_root\n60", "the form is `set_root PITCH`"),
        ("set_root 60 61", "`61` was not expected"),
        ("set_root 0x2", "`0x2` was not expected"),
        ("set_root 6\x7f", "U+007F"),
        ("root +60", "`+` was not expected"),
        ("root 60 tmpo 90", "did you mean `tempo`?"),
        ("root 60 set_tempo 90", "start a new line"),
        ("root 60 mirror root p", "cannot be a name"),
        ("root 60 write out p", "`p` was not expected"),
        ("show show", "`show` was not expected"),
        ("sounds", "needs more arguments"),
        ("root -", "missing after `-`"),
        ("show }", "closes no comment"),
        ("{ { } show", "never closed"),
        ("multi_pattern p 0*1", "with blanks between them"),
        ("multi_pattern p 0 .", "`.` was not expected"),
        ("multi-pattern p 0 *", "`*` was not expected"),
        ("multi-pattern 7 0", "`7` was not expected"),
        ("multi_pattern p 0 1 ;", "voice 2 has 0 atoms, but voice 1 has 2"),
        ("multi-pattern p 0 1 + 0 .", "voice 2 has 1 beat, but voice 1 has 2"),
        ("set_scale 2 2", "sum to 12 semitones, not 4"),
        ("set_scale 0 12", "from 1 to 12, not 0"),
        ("set_tempo 0", "1 or more"),
        ("set_sounds 0 128", "from 0 to 127, not 128"),
        ("monoid cyclic 0", "1 or more"),
        ("monoid cyclic show", "needs a number"),
        ("monoid add 3", "takes no number"),
        ("monoid min 3", "no monoid is called `min`"),
        ("monoid cyclic 3 multi-pattern p 3", "its degrees are 0 to 2"),
        ("monoid max 0 multi-pattern p 1 inverse q p", "`q` has the degree -1"),
        (P + "colorize c q a a a\nmirror q p\nmonoid max 0", "the rule `c` has the degree -1"),
        (P + "play pp", "no pattern is called `pp`"),
        (P + "colorize c q a a a\nplay c", "it is a rule"),
        (P + "generate x full 1 a p", "it is a pattern"),
        (P + "generate x ful 1 a p", "did you mean `full`?"),
        (P + "colorize c q a a", "needs 2 input colours, not 1"),
        (P + "colorize c q a %a %a", "`%a` was not expected"),
        (P + "transpose x p 50\nplay x", "degree 50 of `x` would sound at pitch 143"),
        (P + "repeat x p -1", "0 or more"),
        (P + "concatenate-repeat x p 0", "1 or more"),
        (P + "stack-repeat x p 0", "1 or more"),
        (P + "stack x p q", "`q` has length 2, but `p` has 4"),
        (P + "stack x q r", "`r` has arity 1, but `q` has 2"),
        (P + "partial_compose x p 4 q", "from 1 to 3, not 4"),
        ("multi_pattern p *\npartial_compose x p 1 p", "has arity 0"),
        (P + "full_compose x p q", "needs 3 patterns, not 1"),
        (P + "mobiusate x full -1 p", "the size is 0 or more"),
        (P + "temporize x full 1 p -1", "0 or more"),
        (P + "rhythmize x full 1 p q", "have to be 0"),
        (P + "harmonize x full 1 p r", "no rest"),
        (TWO + "mobiusate x full 1 p", "only one"),
        (TWO + "multi_pattern r 0\nconcatenate x p r", "`r` has multiplicity 1, but `p` has 2"),
        (TWO + "transform x p 1 1", "needs 2 factors, not 1"),
        (TWO + "transform x p 2 1 1", "5 atoms in one voice and 6 in another"),
    ],
    ids=lambda text: text[-40:],
)
def test_errors(tutti, source, words):
    tutti.run("bud", source).refused("program.bmb:", words)


@pytest.mark.parametrize(
    "source",
    [
        f"repeat x p {10**12}",
        f"transform x p {10**12} 1",
        f"multi_pattern e\nstack-repeat x e {10**30}",
        "repeat x q 2000\nbinarily_compose x x x",
        "repeat x q 1000000\nconcatenate x x x x",
        "repeat x q 2000\narpeggiate x full 1 p x",
        f"temporize x full 1 p {10**12}",
        f"repeat x q 50000\ntranspose x x {'9' * 50000}",
    ],
    ids=lambda text: text[:40],
)
def test_too_many_atoms(tutti, source):
    tutti.run("bud", P + source).refused("5 million notes or atoms")


def test_too_many_digits(tutti):
    source = "monoid mul multi-pattern p 2" + " homogeneous-compose p p p" * 40
    tutti.run("bud", source).refused("a million digits")


@pytest.mark.parametrize("score", sorted(SCORES.glob("*.bmb")), ids=lambda path: path.stem)
def test_a_score_stays_in_range_whatever_is_drawn(tutti, score):
    for seed in range(10):
        pitches = tutti.pitches("bud", score.read_text(), "--seed", seed)
        assert len(pitches) > 50 and min(pitches) >= 30 and max(pitches) <= 105
