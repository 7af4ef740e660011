"""What a MIDI file says comes out again: by itself, changed, and beside other music."""

import io
from collections import Counter
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import mido
import pytest
from mido import Message, MetaMessage

from tutti.synth.arrange import cut, looped, sequence, steady
from tutti.synth.errors import TuttiError
from tutti.synth.formats.midi.mido_files import from_mido, to_mido
from tutti.synth.formats.midi.reader import read_midi
from tutti.synth.formats.midi.writer import encode
from tutti.synth.score import PERCUSSION, Bank, Key, Note, Score, Text, Voice

PUBLIC = sorted(Path(find_spec("music21").origin).parent.glob("midi/testPrimitive/*.mid"))


def file_of(*tracks, **options):
    return mido.MidiFile(tracks=[mido.MidiTrack(track) for track in tracks], **options)


def read(*tracks, **options):
    file_of(*tracks, **options).save(file=(buffer := io.BytesIO()))
    return read_midi(buffer.getvalue(), "in.mid")


def line(*pitches, ticks=480, channel=0):
    ons = [Message("note_on", note=pitch, channel=channel) for pitch in pitches]
    return [message for on in ons for message in (on, on.copy(velocity=0, time=ticks))]


def cc(number, value, channel=0):
    return Message("control_change", control=number, value=value, channel=channel)


def program(number, channel=0):
    return Message("program_change", program=number, channel=channel)


def metre(beats, unit=4, time=0):
    return MetaMessage("time_signature", numerator=beats, denominator=unit, time=time)


def events(file, *kinds):
    """Return each message of these kinds with its beat."""
    if isinstance(file, Score):
        file = mido.MidiFile(file=io.BytesIO(encode(file)))
    found, tick = [], 0
    for message in mido.merge_tracks(file.tracks, skip_checks=True):
        tick += message.time
        if message.type in kinds and getattr(message, "velocity", 1):
            found.append((Fraction(tick, file.ticks_per_beat), message))
    return found


def changed(score):
    """Return the Score as any change leaves it: without its file's tracks."""
    return score._replace(tracks=())


def standing(file, kind, value, usual):
    """Return a setting's changes, without those that change nothing."""
    values = {0: usual} | {beat: value(message) for beat, message in events(file, kind)}
    before = [None, *values.values()]
    return [item for item, old in zip(values.items(), before, strict=False) if item[1] != old]


def facts(file):
    return (
        Counter((beat, m.note, m.velocity, m.channel) for beat, m in events(file, "note_on")),
        standing(file, "set_tempo", lambda m: round(mido.tempo2bpm(m.tempo), 2), 120),
        standing(file, "time_signature", lambda m: (m.numerator, m.denominator), (4, 4)),
        standing(file, "key_signature", lambda m: m.key, "C"),
        Counter((beat, m.text) for beat, m in events(file, "lyrics", "marker", "copyright")),
    )


@pytest.mark.parametrize("path", PUBLIC, ids=lambda path: path.stem)
def test_a_public_file_keeps_its_facts(path):
    original, score = mido.MidiFile(path), read_midi(path.read_bytes(), path.name)
    assert to_mido(score).tracks == original.tracks
    assert facts(to_mido(changed(score))) == facts(original)


def test_a_file_by_itself_gains_nothing(tutti):
    track = [cc(0, 8, 4), *line(60, 62, channel=4), MetaMessage("end_of_track")]
    file_of([MetaMessage("end_of_track")], track).save("in.mid")
    tutti("render", "in.mid", "-o", "out.mid").ok()
    assert mido.MidiFile("out.mid").tracks == mido.MidiFile("in.mid").tracks


def test_a_changed_file_keeps_its_channel_and_gains_no_program():
    score = changed(read(line(60, 62, channel=4)))
    assert [m.channel for _, m in events(score, "note_on", "program_change")] == [4, 4]


def test_a_title_changes_only_where_the_file_had_one():
    named = read([MetaMessage("track_name", name="Old")], line(60))._replace(title="New")
    assert to_mido(named).tracks[0].name == "New"
    assert not events(read([], line(60))._replace(title="New"), "track_name")


def test_changes_are_kept_even_through_a_steady_score():
    changes = [MetaMessage("set_tempo", tempo=600_000, time=1920), metre(3)]
    score = read([*changes, MetaMessage("key_signature", key="C#m")], line(*range(60, 68)))
    assert (score.tempos, score.metres) == (((1920, 100),), ((1920, (3, 4)),))
    assert score.keys == ((1920, Key(4, True)),)
    for form in (steady(score), steady(changed(score))):
        assert [beat for beat, _ in events(form, "note_on")] == list(range(8))


@pytest.mark.parametrize(
    ("metres", "opening", "pickup"),
    [
        ([metre(1), metre(4, time=480)], (4, 4), 480),
        ([metre(6, 8), metre(6, 8, time=240)], (6, 8), 240),
        ([metre(4), metre(3, time=1920)], (4, 4), 0),
        ([metre(2), metre(4, time=1920)], (2, 4), 0),
    ],
)
def test_a_short_first_bar_is_an_upbeat(metres, opening, pickup):
    score = read(metres, line(*range(60, 69)))
    assert (score.metre, score.pickup) == (opening, pickup)
    assert events(changed(score), "time_signature")[1][0] == Fraction(metres[1].time, 480)


def test_a_metre_that_is_a_tick_late_is_on_its_bar_line():
    score = read([metre(3), metre(3, time=1), metre(2, time=2880)], line(*range(60, 69)))
    assert (score.metre, score.pickup, score.metres) == ((3, 4), 0, ((2880, (2, 4)),))


def test_banks_and_kits():
    score = read([cc(0, 8), program(4), *line(60)], [program(25, 9), *line(36, channel=9)])
    assert [(v.program, v.bank, v.kit) for v in score.voices] == [
        (4, Bank(8), None),
        (PERCUSSION, None, 25),
    ]
    chosen = [m for _, m in events(changed(score), "control_change", "program_change")]
    assert chosen == [cc(0, 8), program(4), program(25, 9)]


def test_parts_that_change_program_keep_their_pan_beside_other_music():
    tracks = [[program(68 + n, n), *line(*[72] * 6, channel=n)] for n in range(7)]
    for index, channel in enumerate((7, 8, 10, 11, 12)):
        tracks.append([cc(10, 10 + 25 * index, channel)])
        for number in (48, 45, 48):
            tracks[-1] += [program(number, channel), *line(*[40 + index] * 2, channel=channel)]
    score = read(*tracks)
    rival = Voice("", 45, (Note(0, 2880, 90),), channel=8, routed=True)
    pans, heard = {}, set()
    beside = score._replace(voices=(rival, *score.voices))
    for _, message in events(beside, "control_change", "note_on"):
        if message.type == "control_change":
            pans[message.channel] = message.value
        elif message.note < 50:
            heard.add((message.note, pans.get(message.channel)))
    assert heard == {(40 + index, 10 + 25 * index) for index in range(5)}
    assert len(to_mido(beside).tracks) == 14


def test_other_events_survive_a_cut():
    extras = [
        MetaMessage("copyright", text="nobody"),
        MetaMessage("marker", text="verse"),
        MetaMessage("lyrics", text="la"),
        Message("sysex", data=(0x7F, 0x7F, 4, 4, 0, 66)),
        cc(20, 1, channel=15),
        Message("note_on", note=60),
        Message("polytouch", note=60, value=9),
        Message("aftertouch", value=90, time=100),
    ]
    score = cut(read([*extras, Message("note_off", note=60, time=860)]), Fraction(1, 2))
    found = events(score, *(message.type for message in extras))
    assert sorted(m.bytes() for _, m in found) == sorted(m.bytes() for m in extras)


@pytest.mark.parametrize(("codec", "text"), [("gbk", "钢琴"), ("cp1251", "Скрипка")])
def test_text_keeps_its_bytes(codec, text):
    raw = text.encode(codec).decode("latin1")
    name = MetaMessage("track_name", name=raw)
    words = [MetaMessage(kind, text=raw) for kind in ("marker", "lyrics")]
    score = changed(read([name], [name, *words, *line(60)]))
    assert [m.name for _, m in events(score, "track_name")] == [raw, raw]
    assert [m.text for _, m in events(score, "marker", "lyrics")] == [raw, raw]
    renamed = score._replace(title="New", voices=(score.voices[0]._replace(name="Alto"),))
    assert [m.name for _, m in events(renamed, "track_name")] == ["New", "Alto"]


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("lyrics", ["Twin-", "kle", "star"]),
        ("lyrics", ["Twin", "kle ", "star\r"]),
        ("text", ["\\Twin", "kle", " star"]),
    ],
)
def test_lyrics_find_the_voice_that_sings_them(kind, texts):
    times = (0, 470, 490)
    words = [MetaMessage(kind, text=text, time=t) for text, t in zip(texts, times, strict=True)]
    heading = MetaMessage("text", text="@TStar")
    score = read([heading, *words], line(*[48] * 6, ticks=240), line(60, 60, 67, channel=1))
    assert [n.written.lyrics for n in score.voices[1].notes] == [("Twin-",), ("kle",), ("star",)]
    assert [m.text for _, m in events(changed(score), kind)][-3:] == texts


def test_a_marker_is_a_fermata_both_ways():
    marks = [MetaMessage("marker", text=text, time=480) for text in ("Fermata", "fermata")]
    score = read(marks, line(60, 62), line(48, ticks=960, channel=1))
    assert [[n.written.fermata for n in v.notes] for v in score.voices] == [[False, True], [True]]
    assert score.markers == (Text(960, "fermata"),)
    alone = score._replace(voices=score.voices[:1], markers=())
    assert [(beat, m.text) for beat, m in events(alone, "marker")] == [(1, "fermata")]


@pytest.mark.parametrize(
    ("tracks", "quarters"),
    [
        ([line(36, 38, 38) + line(38, ticks=120)], 4),
        ([line(36, 38, 38, 38)], 4),
        ([line(36, 38, 38) + line(38, ticks=500)], 4),
        ([line(36, 38, 38, 38) + line(38, ticks=10)], 8),
        ([[metre(1), metre(3, time=480)], line(55, 60, 62, 64, 65)], 6),
        ([[*line(36, 38), MetaMessage("end_of_track", time=480)]], 3),
    ],
)
def test_a_clip_that_ends_with_its_last_note_loops_in_whole_bars(tracks, quarters):
    clip = read(*tracks)
    assert looped(clip).quarters == quarters
    assert sequence([clip, clip]).length == 2 * clip.length


def test_a_short_clip_keeps_time_with_another_loop(tutti):
    file_of(line(36, 38, 38, channel=9) + line(38, ticks=120, channel=9)).save("beat.mid")
    Path("set.tutti").write_text(":load beat.mid\nx = {c d e f}\n:loop x beat\n:wait 12\n")
    tutti("render", "set.tutti", "-o", "out.mid").ok()
    strokes = events(mido.MidiFile("out.mid"), "note_on")
    assert [beat for beat, message in strokes if message.note == 36] == [0, 4, 8]


def test_routes_reach_the_file():
    bass = Voice("bass", 0, (Note(0, 1, 48),), channel=0, routed=True, port="two")
    _, tune, routed = to_mido(Score((Voice("tune", 0, (Note(0, 1, 64),)), bass), 1)).tracks
    assert tune[1:3] == [MetaMessage("midi_port", port=0), program(0)]
    assert routed[1:4] == [
        MetaMessage("device_name", name="two"),
        MetaMessage("midi_port", port=1),
        Message("note_on", note=48, velocity=80),
    ]


def test_a_file_of_mido_is_read_as_if_it_were_saved():
    tracks = [MetaMessage("set_tempo", tempo=400_000, time=480)], [program(5), *line(60, 62)]
    score = from_mido(file_of(*tracks))
    assert (score, score.tracks) == (read(*tracks), read(*tracks).tracks)
    named = file_of([], [MetaMessage("track_name", name="钢琴"), *line(60)])
    assert from_mido(named).voices[0].name == "钢琴"
    with pytest.raises(TuttiError, match="whole number of ticks"):
        from_mido(file_of(line(60, ticks=0.5)))
