"""Motif's notices, and what it tells the shell."""

import pytest

from tests.support.command import read_notes
from tutti.languages.common.source import Source
from tutti.languages.motif.reference import ENTRIES
from tutti.shell import Session


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("x = c d e", "`x = {c d e}`"),
        ("a = {c d}", "`a` is still the note"),
        ("riff * 4", "`riff%4`"),
        ("riff*4", "16 times as slow"),
        ("x = (c d) * 2", "%2`"),
        ("riff + 2", "`up 2 riff`"),
        ("~\\fermata", "on a rest"),
    ],
)
def test_a_likely_slip_keeps_its_meaning_and_gets_a_notice(tutti, entry, words):
    result = tutti.script("riff = {c e}", entry).ok()
    assert words in result.err and result.err.count("warning") == 1


def test_what_is_meant_gets_no_notice(tutti):
    entries = "x = c  x d", "c* 2", "[c e]*2", "x +2", "2 + 3", "{y = c\nd e}", "crash*2"
    assert not tutti.script(*entries).ok().err
    assert "warning" not in tutti.render("motif", "x = c d e").ok().err


def test_a_directive_that_is_cut_short_does_not_swallow_the_next_entry(tutti):
    result = tutti.pipe("@key G", "f", ":write a.mid", "@tempo", "e", ":write b.mid")
    assert "`@key G major`" in result.err and "missing after `@tempo`" in result.err
    assert [read_notes(name)[0].pitch for name in ("a.mid", "b.mid")] == [66, 64]


def test_a_stored_directive_may_still_run_over_two_lines(tutti):
    assert tutti.pitches("tutti", "# tutti format 1\n@key G\nminor\nb") == [70]


@pytest.mark.parametrize("word", [*ENTRIES, "fermata", "bd", "drums", "marimba", "mf"])
def test_each_word_has_help_whose_example_plays(tutti, word):
    example = tutti.script(f":help {word}").ok().out.split("motif> ")[1].splitlines()[0]
    assert "warning" not in tutti.render("motif", example).ok().err


def motif_of(session):
    return session._engine.definitions.language("motif")


def test_names_are_sorted_without_playing_and_a_phrase_is_performed_once():
    with Session(port="none") as session:
        session.run("cell = {c e}\nriff = {cell bd}\nsong = riff%2\n$::m = <$: 1>\n:vitry v = c4")
        motif = motif_of(session)
        names = motif.names_in(Source("x = {y = c  y}  x y riff Am Bm7 v hh bb"))
        assert names == ({"riff", "Am"}, {"y", "Bm7"})
        assert motif.uses("song") == {"riff", "cell"}
        song = motif.phrase("song")
        session.run("cell = g")
        assert motif.phrase("song") is song
        session.run("@key D major")
        assert motif.phrase("song") != song
