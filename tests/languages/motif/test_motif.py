import mido
import pytest

from tests.support.command import read_notes


@pytest.mark.parametrize(
    ("source", "pitches"),
    [
        ("c d e f g a b", [60, 62, 64, 65, 67, 69, 71]),
        ("b bb bbb cb b# c##", [71, 70, 69, 59, 72, 62]),
        ("c#d c!d c#4 c#b", [61, 62, 60, 62, 61, 65, 61, 71]),
        ("@key A minor 1 2 3 4 5 6 7", [69, 71, 60, 62, 64, 65, 67]),
        ("@key Gb major c c! 3b 6!", [59, 60, 69, 63]),
        ("@key D minor <b: 1> <eb: 1 3 5> b", [71, 63, 67, 70, 70]),
        ("+2c -3a +2 +2 c +2b + 2b +2{5} ++5", [84, 33, 74, 74, 60, 95, 73, 91, 91]),
        ("+2<-- a comment, not a scale\nc // d", [74, 60]),
        ("x = c  y = x  x = {x d}  y x", [60, 60, 62]),
        ("a = c  a", [69]),
        ("bass = c  2nd = d  bass 2nd {bass = e bass} bass", [60, 62, 64, 60]),
        ("x = f  {@key G major x} x", [66, 65]),
        ("$:: = <$: 1 3 5>  $::m = <$: 1 3b 5>  G Am F#m", [67, 71, 62, 69, 60, 64, 66, 69, 61]),
        ("$::5 = <$: 1>  $::b5 = <$: 5b>  Bb5 Eb5", [65, 70]),
        ("~ ~", []),
    ],
)
def test_pitches(tutti, source, pitches):
    assert tutti.pitches("motif", source) == pitches


@pytest.mark.parametrize(
    ("source", "times"),
    [
        ("c*2 c' c.. c.*. c*0", [(0, 2), (2, 0.25), (2.25, 0.875), (3.125, 1.75), (4.875, 0.5)]),
        ("c* 2", [(0, 1), (1, 0.5)]),
        ("{c.}.", [(0, 1.125)]),
        ("({c d} e)*.", [(0, 0.5), (0.5, 0.5), (1, 0.5)]),
        ("(c. e)", [(0, 0.375), (0.375, 0.125)]),
        ("x = c.  (+x (d e))*", [(0, 0.75), (0.75, 0.125), (0.875, 0.125)]),
        ("({c.} e)", [(0, 0.3), (0.3, 0.2)]),
        ("[c* e] g", [(0, 1), (0, 0.5), (0.5, 0.5)]),
        ("[e c*] g", [(0, 1), (0, 0.5), (1, 0.5)]),
        ("@time 6/8 @tempo 60 c", [(0, 0.5)]),
        ("{@tempo 60 c}* d", [(0, 2), (2, 0.5)]),
        ("({@tempo 60 c} d) e", [(0, 0.5), (0.5, 0.25), (0.5, 0.5)]),
        ("@tempo 1 c", [(0, 60)]),
        ("[c* {~ c*}]", [(0, 1), (0.5, 1)]),
    ],
)
def test_times(tutti, source, times):
    assert [note[:2] for note in tutti.notes("motif", source)] == times


def test_fifteen_programs_sound_at_once_and_sixteen_do_not(tutti):
    voices = [f"{{@play {number} c}}" for number in range(1, 17)]
    notes = tutti.notes("motif", f"[{' '.join(voices[:15])}]")
    assert sorted(note.program for note in notes) == list(range(15))
    assert {note.channel for note in notes} == set(range(16)) - {9}
    tutti.render("motif", f"[{' '.join(voices)}]").refused("more than 15 programs")
    assert [note.program for note in tutti.notes("motif", " ".join(voices))] == list(range(16))


def test_the_opening_directives_head_the_file(tutti):
    tutti.render("motif", "x = {@key Eb minor @tempo 90 @time 6/8 @play FrenchHorn c}  x x").ok()
    meta = {m.type: m for track in mido.MidiFile("out.mid").tracks for m in track if m.is_meta}
    assert round(mido.tempo2bpm(meta["set_tempo"].tempo)) == 90
    assert (meta["time_signature"].numerator, meta["time_signature"].denominator) == (6, 8)
    assert (meta["key_signature"].key, meta["track_name"].name) == ("Ebm", "French Horn")


@pytest.mark.parametrize(
    ("source", "place", "words"),
    [
        ("theme = c\nc thme", "2:3", "did you mean `theme`?"),
        ("unused = nothing c", "1:10", "`nothing`"),
        ("c4", "1:1", "an octave is a sign"),
        ("cde", "1:1", "`c d e`"),
        ("c ( )", "1:5", "cannot be empty"),
        ("{c\n(d e}", "2:5", "`(` on line 2 is still open"),
        ("c {d", "1:3", "never closed"),
        ("c###", "1:4", "one accidental"),
        ("c x = d", "1:3", "before the music"),
        ("c & d", "1:3", "`&`"),
        ("x = c", "1:6", "no music"),
        ("@Tempo 90 c", "1:1", "`@tempo`"),
        ("@tempo 0 c", "1:8", "from 1"),
        ("@time 4/0 c", "1:9", "from 1"),
        ("@key H major c", "1:6", "`H`"),
        ("@key C dorian c", "1:8", "`dorian`"),
        ("@instrument 129 c", "1:13", "1 to 128"),
        ("@instrument violn c", "1:13", "`violin`"),
        ("<3: 1>", "1:2", "not a degree"),
        ("c +6c", "1:5", "132"),
    ],
)
def test_errors_give_the_place_and_the_cause(tutti, source, place, words):
    tutti.render("motif", source).refused(f"program.mtf:{place}: error", words)


def test_long_flat_programs_do_not_recurse(tutti):
    chain = "x = c\n" + "x = {x d}\n" * 3000 + "x"
    assert len(tutti.notes("motif", chain)) == 3001
    assert tutti.pitches("motif", "+-" * 3000 + "c" + "*'" * 3000) == [60]
    assert tutti.pitches("motif", "{(" * 100 + "c" + ")}" * 100) == [60]


def test_directives_and_templates_last_between_entries(tutti):
    tutti.script("@key D major", "$::5 = <$: [1 5]>", "@tempo 60", "f G5", ":write a.mid").ok()
    assert [note[:3] for note in read_notes("a.mid")] == [(0, 1, 66), (1, 1, 62), (1, 1, 67)]
