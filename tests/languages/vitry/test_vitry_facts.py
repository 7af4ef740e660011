"""What Vitry's Scores know beyond their notes, their own or a borrowed phrase's."""

import io
from fractions import Fraction

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.command import SCORES
from tests.support.scores import heard
from tutti.languages.common.source import Source
from tutti.shell import Session
from tutti.synth.arrange import collect, steady
from tutti.synth.pitch import spelling_name
from tutti.synth.score import Key


def music(*entries, seconds=None):
    """Return the Score of the last entry, which is Vitry, with its changes."""
    with Session(port="none", out=io.StringIO(), err=io.StringIO()) as session:
        for entry in (*entries[:-1], f":vitry piece = {entries[-1]}"):
            session.run(entry)
        phrase = session.phrase("piece")
    return phrase.unfolded or phrase if seconds is None else collect(phrase, seconds)


def in_beats(score, changes):
    return [(Fraction(tick, score.resolution), *rest) for tick, *rest in changes]


def notes_of(score):
    return [note for voice in score.voices for note in voice.notes]


def exported(kind):
    file, tick, found = mido.MidiFile("out.mid"), 0, []
    for message in mido.merge_tracks(file.tracks):
        tick += message.time
        found += [(tick / file.ticks_per_beat, message)] * (message.type == kind)
    return found


@pytest.mark.parametrize(
    ("source", "tempos"),
    [
        ("times 4 c4 >> tempo 60 (times 4 d4)", [(0, 120), (4, 60)]),
        ("tempo 90 (times 2 c4) <> tempo 60 (times 8 d4)", [(0, 90)]),
        ("(tempo 90 c4 >> tempo 60 c4) <> (tempo 90 e4 >> tempo 60 e4)", [(0, 90), (1, 60)]),
        ("forever (times 5 c4 >> tempo 60 (times 3 d4))", [(0, 120), (5, 60), (8, 120), (13, 60)]),
    ],
)
def test_the_first_part_has_the_tempo_map(tutti, source, tempos):
    tutti.render("vitry", source, "--seconds", 10).ok()
    assert [(beat, round(mido.tempo2bpm(m.tempo))) for beat, m in exported("set_tempo")] == tempos


def test_a_long_ritardando_stays_on_its_beats():
    score = music("line (map (fn (i) tempo (130 - i) c4) (0 .. 60))")
    assert (score.resolution, len(score.tempos)) == (1, 59)


def test_a_note_that_is_held_through_changes_of_tempo_keeps_its_seconds(tutti):
    source = "(times 6 c4 >> tempo 40 (times 6 d4) >> times 6 e4) <> note 7 c2"
    assert tutti.notes("vitry", source)[0][:3] == (0, 14, 36)


def test_a_metre_and_a_key_hold_until_others_are_stated():
    score = music("meter 3 4 c4 >> times 2 d4 >> keySig (-1, minor) (meter 2 4 e4) >> keySig 9 f4")
    assert in_beats(score, score.metre_map().items()) == [(0, (3, 4)), (3, (2, 4))]
    assert in_beats(score, score.key_map().items()) == [(0, Key()), (3, Key(-1, True))]


def test_written_pitches_keep_their_spelling_and_their_place():
    cell, whole = "cell = melody (1/8) [db4, es4]", "piece = retro (up 12 cell) >> on piano bs3"
    score = music(f":vitry {cell}", whole.removeprefix("piece = "))
    sources = {source.number: source for source in map(Source, (cell, whole))}
    notes = notes_of(score)
    assert [spelling_name(note.spelling) for note in notes] == ["E#", "Db", "B#"]
    assert [Source.at(n.written.place, sources).text for n in notes] == ["es4", "db4", "bs3"]
    assert score.voices[0].explicit and not music("c4").voices[0].explicit


def test_no_program_can_see_where_a_note_was_written(tutti):
    source = "events db4, db4 == cs4, events c4 == events (key 60), {c4, key 60}"
    assert tutti.run("vitry", source).ok().out == "([(0, 1/4, 61, [])], true, true, {key 60})\n"


@pytest.fixture
def song():
    say, meta = mido.Message, mido.MetaMessage
    track = [meta("key_signature", key="Dm"), meta("time_signature", numerator=3)]
    track += [say("control_change", channel=4, control=n, value=v) for n, v in ((0, 8), (7, 90))]
    track += [say("program_change", channel=4, program=4), meta("marker", text="verse")]
    track += [say("program_change", channel=9, program=25), say("note_on", channel=9, note=36)]
    for pitch, tempo in ((62, 600_001), (65, 433_333)):
        track += [meta("lyrics", text="la"), say("note_on", channel=4, note=pitch)]
        track += [say("control_change", channel=4, control=64, value=127, time=120)]
        track += [meta("set_tempo", tempo=tempo, time=360)]
        track += [say("control_change", channel=4, control=64, value=0, time=840)]
        track += [say("note_off", channel=4, note=pitch, time=120)]
    track += [say("note_off", channel=9, note=36)]
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save("song.mid")
    return ":load song.mid"


def test_a_borrowed_file_keeps_its_facts(song):
    score = music(song, "times 2 song")
    keys, drums = sorted(score.voices, key=lambda voice: voice.program)
    assert (score.key, score.metre, len(score.markers)) == (Key(-1, True), (3, 4), 2)
    assert [beat for beat, _ in in_beats(score, score.tempos)] == [1, 4, 6, 7, 10]
    assert (keys.channel, keys.bank.coarse, keys.program, drums.kit) == (4, 8, 4, 25)
    pedal = [(float(t), v) for t, number, v in in_beats(score, keys.controls) if number == 64]
    assert pedal[:4] == [(0.25, 127), (2.75, 0), (3.25, 127), (5.75, 0)] and len(pedal) == 8
    assert [note.start / score.resolution for note in keys.notes] == [0, 3, 6, 9]


def test_what_is_left_of_a_borrowed_voice_still_has_its_controllers(song):
    score = music(song, "skip 1 song")
    assert (0, 7, 90) in next(voice for voice in score.voices if voice.program == 4).controls


def test_a_whole_piece_passes_through_unchanged():
    def facts(score):
        notes = [[(*n[2:4], n.written) for n in voice.notes] for voice in score.voices]
        changes = [in_beats(score, each) for each in (score.tempos, score.metres, score.keys)]
        return heard(steady(score)), notes, changes, score.pickup / score.resolution, score[3:]

    with Session(port="none") as session:
        session.run(f":motif piece = {{{(SCORES / 'barcarolle.mtf').read_text()}}}")
        session.run(":vitry again = tempo 72 piece")
        ours, theirs = (session.phrase(name).unfolded for name in ("again", "piece"))
    assert facts(ours) == facts(theirs)


TEMPOS = st.sampled_from([50, 72, 120, 133])
LINES = st.lists(st.tuples(TEMPOS, st.sampled_from(["1/8", "1/3", "1", "5"])), min_size=1)


@given(st.lists(LINES, min_size=1, max_size=3))
def test_whatever_leads_every_note_keeps_its_seconds(lines):
    parts = (" >> ".join(f"tempo {bpm} (note ({d}) c4)" for bpm, d in line) for line in lines)
    expected = []
    for line in lines:
        time = 0
        for bpm, length in line:
            expected.append((time, seconds := Fraction(length) * 240 / bpm))
            time += seconds
    ours = heard(music(" <> ".join(f"({part})" for part in parts), seconds=10_000))
    assert [float(t) for note in ours for t in note[:2]] == pytest.approx(
        [float(t) for note in sorted(expected) for t in note], abs=0.002
    )
