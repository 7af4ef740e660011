"""Vitry's music library, and what reaches a MIDI file and the printed page."""

from pathlib import Path

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.command import read_notes

VALUES = {
    "bs3, cb4, gs8, c9": "(key 60, key 59, key 116, c9)",
    "events (rest 0), events silence, duration (rest 1 <> c4)": "([(0, 0, (), [])], [], 1)",
    "perform 60 (note (1 sec) 60), notes (note (1 sec) c4 |* 2)": "([(0, 1/4, 60, [])], "
    "[(0, 1, 60)])",
    "notes (chord (after (1/4) g4) [e4, c4] d4)": "[(0, 1/4, 64), (0, 1/4, 62), (1/4, 1/4, 67), "
    "(1/4, 1/4, 60)]",
    "notes ((note 1 c4 <> d4) >> e4)": "[(0, 1, 60), (0, 1/4, 62), (1, 1/4, 64)]",
    "notes (score (fn (bpm) [(1, 1, bpm, [])]) >> c4)": "[(1, 1, 120), (2, 1/4, 60)]",
    "notes (weighted [(0, c4), (1, d4)]), notes (gliss 1 cs4 c4)": "([(0, 1/4, 62)], "
    "[(0, 1/2, 61), (1/2, 1/2, 60)])",
    "events (quantize (1/4) (rest (1/16) >> note (1/32) c4))": "[(0, 0, (), []), (0, 1/4, 60, [])]",
    "notes (trill 1 (1/8) {c4, g4})": "[(0, 1/8, 60), (0, 1/8, 67), (1/8, 1/8, 61), "
    "(1/8, 1/8, 68)]",
    "length (notes (tremolo 0.1 (note (0.1 * 3) c4)))": "3",
    "map locrian [1, 4, -1], pentatonic 5, wholeTone 2, round (100 * pythagorean 4)": (
        "([1, 6, -2], 12, 4, 408)"
    ),
    "map (tagValues slur . phrase) [[rest 1, c4, d4, e4], c4]": "[[0, 1/2, 1], [0]]",
    "tagValues x (retag x single (tag x 1 c4 >> d4)), tagValues bpm (tempo 9 (tempo 60 c4))": (
        "([[1], [()]], [60])"
    ),
    "notes (part piano (c4 >> on oboe d4)), duration (part oboe c4)": "([(0, 1/4, 60)], 1/4)",
    "take 1 (notes (part piano (quantize 1 (skip 9 (tempo 60 (pan 0 (forever c4)))))))": (
        "[(0, 1, 60)]"
    ),
    "a = c4 >> choose a b\nb = d4 >> a\nduration (cut 2000 a)": "2000",
}
ERRORS = {
    "note (1/4) 128": "outside MIDI's range",
    "c4 >> 60": "`60` is not music",
    "up 1 ([c4] | [e4])": "make types",
    "c4 >> list": "`list` is not music",
    '"c4"': "is not music",
    "x = 1": "has no music",
    "arrange choir [c4]": "needs 4 parts",
    "dynamic 200 c4": "no dynamic",
    'on (performer "A" 129) c4': "`on` needs",
    "tag gate 0 c4": "`gate` needs a number above 0",
    "tag velocity loud c4": "`loud` is unbound",
    "keySig 8 c4": "-7 to 7",
    "score (fn [1])": "not an event",
    "score (fn [(1, 1, 60, []), (0, 1, 60, [])])": "in order of `pos`",
    "score (fn [(0, -1, 60, [])])": "cannot last",
}


@pytest.mark.parametrize(("source", "shown"), VALUES.items())
def test_a_value(tutti, source, shown):
    assert tutti.run("vitry", source).ok().out == f"{shown}\n"


@pytest.mark.parametrize(("source", "words"), ERRORS.items())
def test_faulty_music(tutti, source, words):
    tutti.render("vitry", source).refused("program.vitry:", words)
    assert not Path("out.mid").exists()


def messages(*kinds):
    return [message for message in mido.MidiFile("out.mid") if message.type in kinds]


def test_velocities(tutti):
    source = "[c4, accent c4, dynamic pp (accent c4), dynamic fff (accent c4), tag velocity 0 c4]"
    assert [note.velocity for note in tutti.notes("vitry", source)] == [80, 96, 48, 127, 1]


def test_pan(tutti):
    tutti.notes("vitry", "sweep (-1) 1 (times 3 c4)")
    assert [m.value for m in messages("control_change") if m.control == 10] == [0, 64, 127]


def test_microtones_that_overlap_are_bent_on_channels_of_their_own(tutti):
    notes = tutti.notes("vitry", "note 1 60.25 <> note 1 63.5 <> note 1 67")
    bends = {message.channel: message.pitch for message in messages("pitchwheel")}
    assert [(n.pitch, bends.get(n.channel, 0)) for n in notes] == [(60, 1024), (64, -2048), (67, 0)]


def test_performers_have_tracks_in_order_of_appearance(tutti):
    notes = tutti.notes("vitry", "on violin (after 1 c5) <> on drums (key 36) <> rest 1")
    assert [note.channel == 9 for note in notes] == [True, False]
    assert [track.name for track in mido.MidiFile("out.mid").tracks[1:]] == ["Violin", "Drums"]


def test_the_first_event_heads_the_file(tutti):
    notes = tutti.notes("vitry", 'title "Air" (keySig 2 (meter 6 8 (tempo 60 c4))) >> d4')
    assert [note[:2] for note in notes] == [(0, 1), (1, 0.5)]
    tempo, metre, key, change = messages("set_tempo", "time_signature", "key_signature")
    assert change.tempo == 500_000
    assert (tempo.tempo, metre.numerator, key.key) == (1_000_000, 6, "D")
    assert mido.MidiFile("out.mid").tracks[0].name == "Air"


def test_write_midi_writes_what_render_does(tutti):
    piece = "accel 2 (staccato (on oboe (times 200 [c4, {e4, g4}])))"
    assert tutti.run("vitry", f'writeMidi "a.mid" ({piece})').ok().out == ""
    assert read_notes("a.mid") == tutti.notes("vitry", piece)


@pytest.mark.parametrize(
    ("music", "texts"),
    [
        ("tempo 60 c4 >> d4 >> tempo 120 e4", ["\\tempo 4 = 60", "c'4 d'4 e'8"]),
        ("melody [0.251, 0.124] [60.4, 61]", ["c'4 cis'8"]),
        ("on viola c4 <> on tuba c2", ["\\clef treble", "\\clef bass"]),
        ("keySig (-3) ({g4, eb4} |* 4 >> note (5/4) c4)", ["<ees' g'>1", "c'1~"]),
        ("phrase [dynamic p (accent c4), staccato d4]", ["\\p", "->", "-.", "(", ")"]),
    ],
)
def test_lilypond(tutti, music, texts):
    printed = tutti.run("vitry", f"lilypond ({music})").ok().out
    assert [text for text in texts if text not in printed] == []


def test_musicxml_has_a_part_for_each_performer_who_plays(tutti):
    source = "duet = on flute c5 <> {c2, c6}\nmusicxml duet ++ musicxml (part piano duet)"
    printed = tutti.run("vitry", source).ok().out
    assert (printed.count("<part "), printed.count("<staves>")) == (3, 0)


def test_endless_music_is_cut_by_seconds_before_its_fault(tutti):
    pitches = tutti.pitches("vitry", "t = c4 >> up 1 t\nt", "--seconds", 5)
    assert pitches == list(range(60, 70))


def test_a_seed_fixes_the_notes(tutti):
    source = "times 20 (choose c4 d4) >> melody (1/4) (map (fn 60 + random 12) (0 .. 20))"
    takes = [tutti.pitches("vitry", source, "--seed", seed) for seed in (1, 1, 2)]
    assert takes[0] == takes[1] != takes[2]
    assert set(takes[0][:20]) == {60, 62}


def test_draws_are_uniform_and_independent(tutti):
    source = (
        "pairs = map (fn 3 * random 3 + head (map random [3])) (0 .. 9000)\n"
        "counts = map (fn (n) length (retain (== n) pairs)) (0 .. 9)\n"
        "minimum counts > 880 && maximum counts < 1120"
    )
    assert tutti.run("vitry", source, "--seed", 1).ok().out == "true\n"


TIMES = st.sampled_from(["(1/4)", "(1/3)", "(2/7)", "1", "(300 ms)"])
PIECES = st.recursive(
    st.builds("note {} {}".format, TIMES, st.integers(50, 70)) | TIMES.map("rest {}".format),
    lambda inner: (
        st.builds("({}) {} ({})".format, inner, st.sampled_from([">>", "<>"]), inner)
        | st.builds(
            "{} ({})".format,
            st.sampled_from(["tempo 70", "times 3", "retro", "skip (1/5)", "cut 2", "accel 2"]),
            inner,
        )
    ),
    max_leaves=6,
)


@given(PIECES)
def test_the_file_holds_the_events(tutti, piece):
    source = f'm = {piece}\nprint (join " " (map (fn ((at, _, _)) approx (2 * at)) (notes m)))\nm'
    starts = [float(word) for word in tutti.render("vitry", source).ok().out.split()]
    assert [note.start for note in read_notes("out.mid")] == pytest.approx(starts, abs=0.003)
