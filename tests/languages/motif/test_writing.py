"""What a Motif Score knows beyond its notes, and the signs for finishing a piece."""

import io
from fractions import Fraction
from pathlib import Path

import mido
import pytest

from tests.support.command import SCORES
from tests.support.scores import heard
from tutti.languages.common.source import Source
from tutti.shell import Session
from tutti.synth.arrange import sequence, steady
from tutti.synth.formats.readers import read_music
from tutti.synth.pitch import spelling_name
from tutti.synth.score import Key


def music(*entries):
    """Return the last entry's Score, with its changes."""
    with Session(port="none", out=io.StringIO(), err=io.StringIO()) as session:
        for entry in entries[:-1]:
            session.run(entry)
        session.run(f":motif piece = {{{entries[-1]}}}")
        score = session.phrase("piece")
    return score.unfolded or score


def in_beats(score, changes):
    return [(Fraction(tick, score.resolution), value) for tick, value in changes.items()]


def notes_of(score):
    return [note for voice in score.voices for note in voice.notes]


@pytest.mark.parametrize(
    ("source", "notes"),
    [
        ("c* & c {d e}%2", [(0, 3, 60), (3, 1, 62), (4, 1, 64), (5, 1, 62), (6, 1, 64)]),
        ("[c e] & [c f]", [(0, 2, 60), (0, 1, 64), (1, 1, 65)]),
        ("(c d) & | (d e)", [(0, 0.5, 60), (0.5, 1, 62), (1.5, 0.5, 64)]),
        ("x = +c & +c & +c  x", [(0, 3, 72)]),
        ("c & {@tempo 60 c}", [(0, 2, 60)]),
        ("(c & c d)*.", [(0, 2, 60), (2, 1, 62)]),
        ("(c % 2 d*)", [(0, 0.25, 60), (0.25, 0.25, 60), (0.5, 0.5, 62)]),
        ("(c.^ e)", [(0, 0.75, 60), (0.75, 0.25, 64)]),
        ("{c d\\legato e & e}\\staccato", [(0, 0.5, 60), (1, 1, 62), (2, 1, 64)]),
        ("c\\fermata d", [(0, 1, 60), (1, 1, 62)]),
        ("[{@tempo 120 c d} {@tempo 60 e f}]", [(0, 1, 60), (1, 1, 62), (0, 2, 64), (2, 2, 65)]),
    ],
)
def test_beats(source, notes):
    score = music(source)
    beat = score.resolution
    assert [(n.start / beat, n.duration / beat, n.pitch) for n in notes_of(score)] == notes


@pytest.mark.parametrize(
    ("source", "velocities"),
    [
        ("{@dynamic p c} {@dynamic f c c^} {@dynamic 40..100 c c c}", [48, 96, 112, 40, 70, 100]),
        ("@dynamic f..p  c* d\\ppp e & e", [96, 16, 48]),
        ("@dynamic fff c^ {d^}^ e\\1", [127, 127, 1]),
        ("x = {@dynamic 10..20 c d}  x%2", [10, 20, 10, 20]),
    ],
)
def test_velocities(tutti, source, velocities):
    assert [note.velocity for note in tutti.notes("motif", source)] == velocities


def test_drums(tutti):
    notes = tutti.notes("motif", "@play flute @key E major +{bd hh sn oh} {@play drums -f}")
    assert [(n.pitch, n.channel) for n in notes] == [(key, 9) for key in (36, 42, 38, 46, 54)]
    assert tutti.pitches("motif", "bd = {c d} bd") == [60, 62]
    assert [note.pitch for note in notes_of(music(":vitry sn = g4", "sn"))] == [67]


@pytest.mark.parametrize(
    ("source", "tempos"),
    [
        ("{@tempo 120 c d e f} {@tempo 100 c d e f}", [(0, 120), (4, 100)]),
        ("| {@tempo 90 c} d", [(0, 90), (1, 120)]),
        ("[{c d} {@tempo 60 e [f a] g}]", [(0, 120)]),
        ("[c {d {@tempo 60 e}}]", [(0, 120), (1, 60)]),
        ("[c** ~] {@tempo 60 d}", [(0, 120), (1, 60)]),
    ],
)
def test_the_first_voice_has_the_tempo_map(source, tempos):
    score = music(source)
    assert in_beats(score, score.tempo_map().tempos) == tempos


def test_metre_and_key_change_for_a_block():
    score = music("c d <g: f f> {@time 3/4 @key E major 1 2 3} c")
    assert in_beats(score, score.metre_map()) == [(0, (4, 4)), (4, (3, 4)), (7, (4, 4))]
    assert in_beats(score, score.key_map()) == [(0, Key()), (4, Key(4)), (7, Key())]


def test_a_pickup_counts_the_units_of_its_block_and_a_later_one_moves_the_metre():
    score = music("@time 6/8 @pickup 3 {@tempo 60 c*.} d** {@time 3/4 @pickup 1 e f*.}")
    assert score.pickup / score.resolution == 1.5
    assert in_beats(score, score.metre_map()) == [(0, (6, 8)), (4.5, (3, 4))]


def test_spelling_slurs_fermatas_and_instruments_are_kept():
    score = music('@title "A & B" @key D major {db f f## 3b}\\legato\\fermata')
    notes = notes_of(score)
    assert [spelling_name(note.spelling) for note in notes] == ["Db", "F#", "F##", "F"]
    assert [note.written.fermata for note in notes] == [False, False, False, True]
    assert notes[0].style.slur_start and notes[-1].style.slur_end and score.title == "A & B"
    voices = music("[{c d} {@instrument piano e f}]").voices
    assert [voice.explicit for voice in voices] == [False, True]


def test_a_note_knows_its_token_through_names_and_octaves():
    entries = "cell = {eb bd}", ":motif piece = {+cell g#}"
    sources = {source.number: source for source in map(Source, (entries[0], entries[1][7:]))}
    places = [note.written.place for note in notes_of(music(entries[0], "+cell g#"))]
    assert [Source.at(place, sources).text for place in places] == ["eb", "g#", "bd"]


def test_a_borrowed_file_keeps_its_facts(tutti):
    say, meta = mido.Message, mido.MetaMessage
    track = [meta("key_signature", key="Dm"), meta("time_signature", numerator=3)]
    track += [say("control_change", channel=4, control=n, value=v) for n, v in ((0, 8), (64, 127))]
    track += [say("program_change", channel=4, program=4), meta("marker", text="verse")]
    for tempo in (500_000, 750_000):
        track += [meta("set_tempo", tempo=tempo), meta("lyrics", text="la")]
        track += [
            say("note_on", channel=4, note=62),
            say("note_off", channel=4, note=62, time=1440),
        ]
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save("song.mid")
    score = music(":load song.mid", "+song%2")
    (voice,) = score.voices
    assert in_beats(score, score.tempo_map().tempos) == [(0, 120), (3, 80), (6, 120), (9, 80)]
    assert (score.key, score.metre, len(score.markers)) == (Key(-1, True), (3, 4), 2)
    assert (voice.channel, voice.bank.coarse, voice.program) == (4, 8, 4)
    assert [control.number for control in voice.controls] == [64, 64]
    assert [(note.pitch, note.written.lyrics) for note in voice.notes] == [(74, ("la",))] * 4


def test_a_bar_check_warns_once_for_a_slip(tutti):
    result = tutti.render("motif", "c d e | f g a b | c d e f | g' | c").ok()
    assert result.err.count("warning") == 2
    assert "1:7: warning" in result.err and "beat 4 of bar 1" in result.err
    assert "beat 4.5 of bar 3" in result.err
    assert "beat 3 of bar 1" in tutti.script("x = {c d | e}").ok().err


@pytest.mark.parametrize("name", ["barcarolle.mtf", "groove.mtf"])
def test_the_bundled_pieces_pass_their_bar_checks_and_survive_midi(tutti, name):
    assert "warning" not in tutti("render", SCORES / name, "-o", "a.mid").ok().err
    score, back = music((SCORES / name).read_text()), read_music(Path("a.mid").read_bytes(), "a")
    assert in_beats(back.score, back.score.key_map()) == in_beats(score, score.key_map())
    assert back.score.note_count == score.note_count > 200


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("c & ~", "nothing to tie"),
        ("c | & c", "`c & | c`"),
        ("c%0", "from 1"),
        ("c%9999999", "5 million"),
        ("[c | e]", "in a voice"),
        ("{|}", "needs music"),
        ("c\\stacato", "`\\staccato`"),
        ("@dynamic p..loud c", "`loud` is no dynamic"),
        ("@dynamic 128 c", "1 to 127"),
        ("@pickup 1/0 c", "number of units"),
        ("@title Waltz c", "double quotes"),
        ("@instrument guitar c", "`acoustic_guitar_nylon`, `acoustic_guitar_steel`"),
        ("r c", "`~`"),
        ("c * 8", "`%8`"),
        ("kick", "`bd`"),
    ],
)
def test_refusals(tutti, source, words):
    tutti.render("motif", source).refused(words)


def test_a_note_that_rings_into_the_next_phrase_keeps_its_seconds():
    first, second = music("[{c* {@tempo 240 d}} ~]"), music("@tempo 60 e f")
    whole = sequence([first, second])
    assert in_beats(whole, whole.tempo_map().tempos) == [(0, 120), (1, 60)]
    assert [note[:3] for note in heard(steady(whole))] == [
        (0, 1, 60),
        (0.5, 1, 64),
        (1, 0.25, 62),
        (1.5, 1, 65),
    ]
