"""`Music.Live`, and the help on Vitry's names."""

from pathlib import Path

import mido
import pytest

from tutti.languages.vitry.assistance import explain
from tutti.languages.vitry.compile.prelude import LIVE, PRELUDE
from tutti.languages.vitry.words import KEYWORDS

OPENING = "import Music.Live\nstarts m = map (fn ((at, _, _)) at) (notes m)\n"
VALUES = {
    "starts (euclid 3 8 bd), starts (euclid 5 8 c4)": "([0, 3/8, 3/4], [0, 1/4, 3/8, 5/8, 3/4])",
    "starts (euclid 2 2 bd), duration (euclid 0 3 bd)": "([0, 1/2], 1)",
    "notes (every 3 (up 12) c4)": "[(0, 1/4, 60), (1/4, 1/4, 60), (1/2, 1/4, 72)]",
    "set (map (fn ((_, _, k)) k) (notes (times 40 (sometimes (up 1) c4)))) == {60, 61}": "true",
    "rotate (-1) [a, b, c], notes (rotate (1/8) [c4, d4])": "([c, a, b], "
    "[(1/8, 1/4, 62), (3/8, 1/8, 60)])",
    "notes (swing 60 (melody (1/8) [c4, d4]))": "[(0, 3/20, 60), (3/20, 1/10, 62)]",
    "take 3 (starts (swing (75, 1/16) (forever (note (1/16) hh))))": "[0, 3/32, 1/8]",
    "notes (arpeggio (1/8) ({g4, c4} |* (3/2) >> d4))": "[(0, 1/8, 60), (1/8, 1/8, 67), "
    "(1/4, 1/8, 60), (3/8, 1/4, 62)]",
    "duration (humanize 20 (times 9 c4))": "9/4",
    "tagValues performer (on flute [bd, c4])": '[performer "Drums" 128, performer "Flute" 73]',
}


@pytest.mark.parametrize(("source", "shown"), VALUES.items())
def test_a_value(tutti, source, shown):
    assert tutti.run("vitry", OPENING + source, "--seed", 1).ok().out == f"{shown}\n"


def test_humanize_strays_within_its_bounds_and_by_the_seed(tutti):
    source = "import Music.Live as L\nL.humanize 10 (dynamic 60 (times 40 c4))"
    first, again, other = (tutti.notes("vitry", source, "--seed", seed) for seed in (1, 1, 2))
    assert first == again != other
    assert all(0 <= round(n.start - i / 2, 3) <= 0.011 for i, n in enumerate(first))
    assert all(50 <= note.velocity <= 70 for note in first)


def test_a_controller_is_set_or_swept(tutti):
    tutti.notes("vitry", OPENING + "cc 74 20 [c4, d4] >> cc 74 (ramp 30 110) {c4, e4}")
    values = [m.value for m in mido.MidiFile("out.mid") if m.is_cc(74)]
    assert values[:2] == [20, 30] and values[-1] == 110 and len(values) > 10
    assert values == sorted(set(values))


def test_a_file_has_the_names_only_if_it_imports_them(tutti):
    assert tutti.run("vitry", "bd, every 2").ok().out == "(bd, every 2)\n"
    tutti.render("vitry", "[bd]").refused("`bd` is unbound")
    Path("part.vitry").write_text("x = bd")
    assert tutti.script(":load part.vitry", ":vitry x").ok().out == "bd\n"
    Path("Music").mkdir()
    Path("Music/Live.vitry").write_text("bd = 1")
    assert tutti.run("vitry", "import Music.Live\nbd, sn").ok().out == "(1, sn)\n"


def test_entries_have_them_unless_they_are_stored_as_version_1(tutti):
    assert tutti.pitches("tutti", "euclid 2 4 bd") == [36, 36]
    assert tutti.script(":write a.mid every 2 (up 2) sn").ok()
    assert tutti.script("# tutti format 2", ":vitry bd").ok().out == "key 36\n"
    assert tutti.script("# tutti format 1", ":vitry bd").ok().out == "bd\n"


def test_the_users_names_win(tutti):
    entries = "# tutti format 2", "sn = {g}", ":vitry", "x = [bd, sn]", "bd = c4", "play x"
    assert tutti.pitches("tutti", "\n".join(entries)) == [60, 67]


def test_the_librarys_own_symbols_need_no_prefix(tutti):
    entries = 'x = on (performer "Reed" 21) (dynamic pp c4)', "tagValues velocity x"
    assert tutti.script(*entries).ok().out == "[32]\n"
    tutti.script("velocity").refused("`velocity`")


def test_every_name_has_help_and_every_example_runs(tutti):
    texts = {word: explain(word) for word in (*KEYWORDS, *PRELUDE, *LIVE)}
    assert [word for word, text in texts.items() if not text] == []
    assert all("vitry> " in texts[name] for name in LIVE)
    examples = {line for text in texts.values() for line in text.split("    vitry> ")[1:]}
    result = tutti.script("# tutti format 2", ":vitry", *sorted(examples)).ok()
    assert not result.err
