"""`tutti check`: which notes are read from a piece, and how a failure is explained."""

import sys
from pathlib import Path

import mido

from tests.support.command import SCORES

RULES = """DECLARE VOICES: top, low
; No wide leaps,
; in any voice.
REQUIRE: forall move in contour-of v,   ; a remark
    move <= 5i
DISALLOW: v != w and diads-of(v, w) at t = 0i
REQUIRE: n != 3 or end = 0t
PREFER: weight 2, p >= 60p
"""


def motif(tutti, rules, piece, *options):
    return tutti("check", tutti.file("satie", rules), tutti.file("motif", piece), *options)


def test_a_failure_shows_each_rule_with_its_places(tutti):
    result = motif(tutti, RULES, "@time 3/4 [{c. +c' c +c c +c} {-g. -a' c c c c}]")
    assert (result.status, result.err) == (1, "")
    assert result.out.splitlines() == [
        "music in program.mtf does not satisfy specification in program.rules",
        "program.rules:4: REQUIRE: forall move in contour-of v, move <= 5i",
        "  ; No wide leaps, in any voice.",
        "  steps 0 to 1 (bar 1, beat 1): top C4 C5",
        "  steps 1 to 2 (bar 1, beat 2.5): top C5 C4",
        "  steps 2 to 3 (bar 1, beat 3): top C4 C5",
        "  and 2 more",
        "program.rules:6: DISALLOW: v != w and diads-of(v, w) at t = 0i",
        "  step 2 (bar 1, beat 3): top C4, low C4",
        "  step 4 (bar 2, beat 2): top C4, low C4",
        "program.rules:7: REQUIRE: n != 3 or end = 0t",
        "  whatever the notes are, with n = 3",
        "preferences: 0 of 1 hold throughout, and 10 of their 12 instances; the score is 1.67 of 2",
    ]


def test_places_beyond_those_that_are_traced_are_still_counted(check):
    assert "  and 497 more" in check("REQUIRE: p = 0p", [60] * 500).out


def test_the_bundled_pair_in_the_original_spelling_too(tutti):
    assert "A4 G4" in tutti("check", "parallels.rules", "octaves.mtf").out
    tutti("render", "mended.mtf", "-o", "in.mid").ok()
    answer = "music in in.mid satisfies specification in parallels.rules\n"
    assert tutti("parallels.rules", "-midi", "in.mid").ok().out.startswith(answer)


def test_a_check_does_not_load_the_solver(tutti):
    Path("z3.py").write_text("raise SystemExit(9)")
    paths = {"PYTHONPATH": ".", "PATH": str(Path(sys.executable).parent)}
    tutti.spawn("check", SCORES / "parallels.rules", SCORES / "mended.mtf", env=paths).ok()


def test_even_chords_are_voices_highest_first(tutti):
    rules = "DECLARE VOICES: a, b, c  REQUIRE: v < w => diads-of(w, v) at t > 0i up"
    motif(tutti, rules, "[c g e] [a d f]").ok()
    motif(tutti, rules, "c d e f  g [a c]").refused("chord of 2 notes at bar 2, beat 2")


def test_align_holds_notes_and_starts_when_all_have_entered(tutti):
    rules = (
        "DECLARE VOICES: a, b  DECLARE LENGTH: 9  DISALLOW: diads-of(b, a) at t = 5i and end = 2t"
    )
    piece = "[{g e f g} {~ c* d}]"
    motif(tutti, rules, piece).refused("4, 2", "--align")
    assert motif(tutti, rules, piece, "--align").out.splitlines()[2:] == [
        "  step 1 (bar 1, beat 3): a F4, b C4",
        "  step 2 (bar 1, beat 4): a G4, b D4",
    ]


def test_channels_are_voices_and_bars_ignore_changes_of_tempo(tutti):
    file = mido.MidiFile(type=0, ticks_per_beat=100)
    track = file.add_track()
    for bar, chord in enumerate([{9: 36, 3: 48, 1: 60}, {3: 50, 1: 50}]):
        track.append(mido.MetaMessage("set_tempo", tempo=500_000 * (bar + 1)))
        track.extend(mido.Message("note_on", channel=c, note=n) for c, n in chord.items())
        track.append(mido.MetaMessage("set_tempo", tempo=250_000, time=100))
        track.append(mido.MetaMessage("text", time=299))
        track.extend(mido.Message("note_off", channel=c, note=n) for c, n in chord.items())
    file.save("in.mid")
    rules = tutti.file("satie", "DECLARE VOICES: a, b  REQUIRE: diads-of(b, a) at t = 12i up")
    assert tutti("check", rules, "in.mid").out.splitlines()[2:] == [
        "  step 1 (bar 2, beat 1): a D3, b D3"
    ]


def test_music_that_does_not_fit_is_an_error(tutti, check):
    check("DECLARE VOICES: a").refused("a.rules:1:1", "for 1 voice, but `in.mid` has 2")
    check("", []).refused("no notes")
    Path("in.mid").write_bytes(b"MThd\0\0")
    tutti("check", "a.rules", "in.mid").refused("in.mid")
    tutti("check", "in.mid", "a.rules").refused("is not a Satie program")


def test_all_lists_every_place(check):
    out = check("REQUIRE: p = 0p", [60] * 300, options=["--all"]).out
    assert out.count("voice 0 C4") == 300 and "more" not in out


def test_bars_follow_the_upbeat_and_the_changes_of_metre(tutti):
    out = motif(tutti, "DISALLOW: p = 70p", "@pickup 1  a# c** {@time 3/4 c*. c a#}").out
    assert out.splitlines()[2:] == [
        "  step 0 (bar 0, beat 4): voice 0 A#4",
        "  step 4 (bar 3, beat 2): voice 0 A#4",
    ]


def test_the_faulty_notes_are_named_on_the_page(tutti):
    rules = 'DISALLOW: "too high", p > 70p  DISALLOW: "never", p > 90p'
    assert motif(tutti, rules, "c +c d", "-o", "out.musicxml").status == 1
    page = Path("out.musicxml").read_text()
    assert page.count("too high") == 1 and "never" not in page


def test_parallels_are_found_between_crossed_voices(tutti):
    def status(lower):
        piece = f"[{{e -c -d e e e e e e}} {{c {lower} c c c c c c}}]"
        return tutti("check", "parallels.rules", tutti.file("motif", piece)).status

    assert (status("-g -a"), status("-f -g")) == (1, 0)


def test_voices_in_different_rhythms_draw_a_warning(tutti):
    piece = "[{e g* a} {c* d e}]"
    assert "--align" in motif(tutti, "REQUIRE: true", piece).ok().err
    assert motif(tutti, "REQUIRE: true", piece, "--align").ok().err == ""
    assert motif(tutti, "DECLARE STEP: beat", piece).ok().err == ""


def test_is_draws_a_warning_where_a_falling_interval_decides(check):
    fifths = "DISALLOW: contour-of v at t is 7i"
    assert "falling interval" in check(fifths, [67, 60]).ok().err
    assert check(fifths, [60, 67]).err == ""
    assert check(f"{fifths} and contour-of v at t > 0i up", [67, 60]).ok().err == ""


def test_a_part_that_changes_its_program_is_one_voice(tutti):
    file = mido.MidiFile()
    track = file.add_track()
    for program in (0, 40):
        track.append(mido.Message("program_change", program=program))
        track.append(mido.Message("note_on", note=60))
        track.append(mido.Message("note_off", note=60, time=480))
    file.save("in.mid")
    tutti("check", tutti.file("satie", "DECLARE VOICES: a DECLARE LENGTH: 2"), "in.mid").ok()
