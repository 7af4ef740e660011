"""Mending changes as few notes as brute force does."""

import re
from operator import ne
from pathlib import Path
from random import Random

import mido
import pytest

from tests.languages.satie.test_solver import Composer, brute_force
from tests.support.command import read_notes
from tutti.languages.common.source import Source
from tutti.languages.satie.draft import make_draft
from tutti.languages.satie.parser import parse
from tutti.languages.satie.program import EMPTY, extend

STEPS = "DECLARE VOICES: a  REQUIRE: contour-of a at t in [1i, 2i]"


def mend(tutti, rules, piece, *options):
    files = tutti.file("satie", rules), tutti.file("motif", piece)
    return tutti("mend", *files, "-o", "out.mid", *options)


def test_a_wrong_note_is_changed_and_named_and_the_rhythm_stays(tutti):
    out = mend(tutti, STEPS, "@time 3/4  c* d  +e' f' g").ok().out
    assert "bar 2, beat 1: a E5 to " in out
    notes = read_notes("out.mid")
    assert [note.start for note in notes] == [0, 1, 1.5, 1.75, 2]
    assert [note.pitch for note in notes] in ([60, 62, 63, 65, 67], [60, 62, 64, 65, 67])


def test_changes_spread_beyond_the_faulty_notes_if_they_must(tutti):
    mend(tutti, STEPS, "c d c d c +d +c +d +c +d +c").ok()
    old = [60, 62, 60, 62, 60, 74, 72, 74, 72, 74, 72]
    assert sum(n.pitch != p for n, p in zip(read_notes("out.mid"), old, strict=True)) == 4
    tutti("check", "program.rules", "out.mid").ok()


def test_a_held_note_is_one_note_and_the_tune_is_spared(tutti):
    rules = "DISALLOW: v < w and diads-of(w, v) at t = 12i"
    out = mend(tutti, rules, "[{c c d} {-c* -d}]", "--align").ok().out
    assert re.findall(r"voice (\d) (\w+) to", out) == [("1", "C3"), ("1", "D3")]


def test_rules_that_nothing_obeys_are_named(tutti):
    result = mend(tutti, 'REQUIRE: "high", p > 70p  REQUIRE: "low", p < 70p', "c d")
    assert result.status == 1 and "high" in result.out and not Path("out.mid").exists()


def test_a_saved_mending_is_replayed(tutti):
    first = tutti.script(STEPS, ":mend x c d +e f", ":save x").ok()
    assert tutti("run", "x.tutti").ok().out == first.out


@pytest.mark.parametrize("seed", range(25))
def test_no_piece_is_nearer(tutti, seed):
    composer = Composer(seed)
    text, size = composer.program(), composer.size
    program = extend(EMPTY, parse(Source(text)))
    pieces = brute_force(program, make_draft(program, {}, size.steps, None), size, composer.pitches)
    old = Random(seed).choice(list(pieces))
    file = mido.MidiFile()
    for start in range(0, len(old), size.steps):
        track = file.add_track()
        for pitch in old[start : start + size.steps]:
            track.append(mido.Message("note_on", note=pitch))
            track.append(mido.Message("note_off", note=pitch, time=file.ticks_per_beat))
    file.save("in.mid")
    distances = [sum(map(ne, old, new)) for new, (broken, _) in pieces.items() if not broken]
    result = tutti("mend", tutti.file("satie", text), "in.mid")
    assert result.status == (0 if distances else 1), result.err
    assert len(re.findall(r"beat \d: ", result.out)) == min(distances, default=0)
