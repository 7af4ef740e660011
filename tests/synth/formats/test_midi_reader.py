"""MIDI files as people have them, built byte by byte or by mido."""

import io
import struct
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.command import read_notes
from tutti.synth.arrange import steady, whole_voices
from tutti.synth.errors import TuttiError
from tutti.synth.formats.midi.reader import read_midi
from tutti.synth.formats.midi.writer import encode
from tutti.synth.score import BEND, PERCUSSION, Control, Key

END = "00 FF2F00"
TWO_NOTES = "00 903C40  10 803C00  00 903E40  10 803E00"


def chunk(kind, data):
    return kind + struct.pack(">I", len(data)) + data


def midi(*tracks, form=1, division=16, end=END):
    header = chunk(b"MThd", struct.pack(">HHH", form, len(tracks), division))
    return header + b"".join(chunk(b"MTrk", bytes.fromhex(track + end)) for track in tracks)


def meta(kind, data, delta=0):
    return bytes((delta, 0xFF, kind, len(data), *data)).hex()


def tempo(microseconds, delta=0):
    return meta(0x51, microseconds.to_bytes(3), delta)


def read(data):
    return read_midi(data, "song.mid")


def ticks(score):
    return [[note[:3] for note in voice.notes] for voice in score.voices]


def seconds(score):
    score = steady(score)
    tick = score.tick_seconds
    return [(n.start * tick, n.duration * tick) for voice in score.voices for n in voice.notes]


def riff(*chunks):
    parts = [kind + struct.pack("<I", len(d)) + d + bytes(len(d) % 2) for kind, d in chunks]
    body = b"RMID" + b"".join(parts)
    return b"RIFF" + struct.pack("<I", len(body)) + body


PLAIN = midi(TWO_NOTES)
SAME_MUSIC = {
    "format 0": midi(TWO_NOTES, form=0),
    "conductor": midi(tempo(500_000), TWO_NOTES),
    "running status": midi("00 903C40  10 3C00  00 3E40  10 3E00"),
    "across meta, sysex": midi("00 903C40  00 FF0101 41  10 3C00  00 F002 01F7  00 3E40 10 3E00"),
    "escape and real time": midi("00 F701F8  00 F8  00 F20102  00 FE " + TWO_NOTES),
    "pressure": midi("00 D040  00 41  00 A03C40 " + TWO_NOTES),
    "stray note-off": midi("00 803C00 " + TWO_NOTES),
    "padded times": midi("8000 903C40  808010 803C00  00 903E40  10 803E00"),
    "riff": riff((b"DISP", b"odd"), (b"data", PLAIN), (b"LIST", b"INFO")),
    "macbinary": bytes(128) + PLAIN,
    "unknown chunks": PLAIN[:14] + chunk(b"XFIH", b"MTrk") + PLAIN[14:] + chunk(b"XFKM", b"x"),
    "long header": chunk(b"MThd", PLAIN[8:14] + b"more") + PLAIN[14:],
    "trailing bytes": PLAIN + b"\x1a" * 50,
    "no end of track": midi(TWO_NOTES, end=""),
    "bytes after the end of track": midi(TWO_NOTES, end=END + "FFFF"),
    "overstated length": PLAIN[:18] + struct.pack(">I", 999) + PLAIN[22:],
    "odd metas": midi(
        tempo(0) + meta(0x51, b"\1") + meta(0x58, b"\0\2") + meta(0x58, b"\4\xff")
        + meta(0x59, b"\x40\0") + meta(0x59, b"") + meta(0, b"") + meta(0x77, b"?") + TWO_NOTES
    ),
}  # fmt: skip


@pytest.mark.parametrize("spelling", SAME_MUSIC)
def test_every_spelling_gives_the_same_score(spelling):
    assert ticks(read(PLAIN)) == [[(0, 16, 60), (16, 16, 62)]]
    assert read(SAME_MUSIC[spelling]) == read(PLAIN)


def test_voices_come_by_track_and_then_channel():
    score = read(midi("00 C228 00 C149", "00 992440 00 923C40 00 914040", "00 903040"))
    assert [(v.name, v.program, v.notes[0].pitch) for v in score.voices] == [
        ("Flute", 73, 64),
        ("Violin", 40, 60),
        ("Drums", PERCUSSION, 36),
        ("Piano", 0, 48),
    ]


@pytest.mark.parametrize(
    ("tracks", "programs"),
    [
        ([TWO_NOTES, "00 C005"], [5]),
        (["00 C005" + TWO_NOTES, "00 C006" + TWO_NOTES], [5, 6]),
        (["00 C005" + TWO_NOTES, meta(0x21, b"\1") + TWO_NOTES], [5, 0]),
    ],
)
def test_whose_program_counts(tracks, programs):
    assert [voice.program for voice in read(midi(*tracks)).voices] == programs


def test_a_change_of_program_is_heard_but_satie_sees_one_voice():
    data = midi("10 C028", "00 C005" + TWO_NOTES)
    Path("again.mid").write_bytes(encode(read(data)._replace(tracks=())))
    assert [note.program for note in read_notes("again.mid")] == [5, 40]
    as_written = whole_voices(read(data))
    assert [(voice.program, len(voice.notes)) for voice in as_written.voices] == [(5, 2)]


def test_title_tempo_metre_and_key_are_those_at_the_first_note():
    conductor = meta(3, b"Air") + tempo(1) + tempo(750_000, 4) + meta(0x58, b"\6\3\x18\x08")
    conductor += meta(0x59, b"\xfd\1") + meta(0x58, b"\2\2\x18\x08", 40)
    score = read(midi(conductor, meta(3, b"Alto") + "08 903C40"))
    assert score[1:] == (44, 16, 80, (6, 8), Key(-3, True), "Air")
    assert score.voices[0].name == "Alto"
    assert read(midi(meta(3, b"Air") + TWO_NOTES, form=0)).title == "Air"


def test_tempo_changes_keep_the_beats_and_the_seconds():
    data = midi(tempo(600_000) + tempo(333_303, 8), TWO_NOTES)
    first = Fraction(600_000 + 333_303, 2_000_000)
    assert seconds(read(data)) == [(0, first), (first, Fraction(333_303, 1_000_000))]
    assert read(data).tempo == 100
    assert ticks(read(data)) == ticks(read(PLAIN))


@pytest.mark.parametrize(("frames", "rate"), [(25, 25), (29, Fraction(30000, 1001))])
def test_smpte_time_ignores_the_tempo(frames, rate):
    score = read(midi(tempo(700_000) + tempo(9, 8), TWO_NOTES, division=(256 - frames) << 8 | 4))
    assert seconds(score) == [(0, Fraction(4) / rate), (Fraction(4) / rate,) * 2]


def test_the_patterns_of_format_2_follow_one_another():
    assert ticks(read(midi(TWO_NOTES, TWO_NOTES, form=2)))[1] == [(32, 16, 60), (48, 16, 62)]


@pytest.mark.parametrize(
    ("tracks", "notes"),
    [
        (["00 903C40  00 3C00"], [(0, 1)]),
        (["00 903C40", "20 FF0100"], [(0, 32)]),
        (["00 903C40  08 B07B00  08 FF0100"], [(0, 8)]),
        (["00 903C40", "08 803C00  08 FF0100"], [(0, 8)]),
        (["00 903C40  04 3C40  04 3C00  04 3C00"], [(0, 8), (4, 8)]),
        (["00 903C40  04 3C40  04 3C00  04 3C40  04 3C00"], [(0, 8), (4, 4), (12, 4)]),
    ],
    ids=["no length", "no end", "all notes off", "ended elsewhere", "overlap", "one end for two"],
)
def test_where_notes_end(tracks, notes):
    assert [note[:2] for note in read(midi(*tracks)).voices[0].notes] == notes


def test_controllers_and_bends_come_from_every_track():
    score = read(midi("00 B00750  08 407F  04 7900  00 7E00", "04 E00160  00 B10701" + TWO_NOTES))
    assert score.voices[0].controls == (
        Control(0, 7, 80),
        Control(4, BEND, 12289),
        Control(8, 64, 127),
        Control(12, 64, 0),
        Control(12, BEND, 8192),
    )


@pytest.mark.parametrize(
    ("data", "name"),
    [
        ("Flûte à bec".encode(), "Flûte à bec"),
        ("Flûte à bec".encode("cp1252"), "Flûte à bec"),
        ("Flûte".encode("utf-16"), "Flûte"),
        ("ピアノ".encode("cp932"), "ピアノ"),
        (b"\x1b[2Jalto\n\0", "[2Jalto"),
        (b"\x81", "\ufffd"),
    ],
)
def test_names_in_any_encoding(data, name):
    assert read(midi(meta(3, data) + TWO_NOTES)).voices[0].name == name


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"c d e", "not a MIDI file"),
        (b"RIFF\0\0\0\0WAVEfmt ", "recorded sound"),
        (riff((b"LIST", b"INFO")), "no MIDI data"),
        (PLAIN[:10], "header is cut short"),
        (midi(TWO_NOTES, form=3), "format 3"),
        (midi(TWO_NOTES, division=0), "0 ticks"),
        (midi(TWO_NOTES, division=0x8004), "128 frames"),
        (midi(TWO_NOTES, TWO_NOTES)[: len(PLAIN)], "promises 2 tracks, but it holds 1"),
        (PLAIN[:-4], "track 1 is cut short"),
        (midi("00 FF01 FFFFFF7F"), "track 1 is cut short"),
        (midi("", "00 3C40"), "track 2 has data before any event"),
        (midi("00 903C90"), "over 127"),
        (midi("00 F4"), "unknown kind F4"),
        (midi("FFFFFFFF00 903C40"), "more than four bytes"),
    ],
)
def test_damage_is_named(data, cause):
    with pytest.raises(TuttiError, match=f"`song.mid` .*{cause}"):
        read(data)


def test_limits():
    with pytest.raises(TuttiError, match=r"`song\.mid`.*10 MB"):
        read(PLAIN + bytes(10_000_000))
    with pytest.raises(TuttiError, match=r"`song\.mid`.*5 million"):
        read(midi("00 B00101" + "000101" * 3000, *["00 903C40"] * 2000))


def test_every_truncation_is_refused():
    data = midi(tempo(400_000), TWO_NOTES)
    for size in range(len(data)):
        with pytest.raises(TuttiError):
            read(data[:size])


@given(st.sampled_from(list(SAME_MUSIC.values())), st.data())
def test_any_damage_gives_a_score_or_a_refusal(original, draw):
    data = bytearray(original)
    places = st.tuples(st.integers(0, len(data) - 1), st.binary(max_size=3))
    for place, patch in draw.draw(st.lists(places, min_size=1, max_size=4)):
        data[place : place + 1] = patch
    with suppress(TuttiError):
        for voice in read(bytes(data)).voices:
            assert all(note.duration > 0 and 0 <= note.pitch < 128 for note in voice.notes)


STEP = st.tuples(st.integers(0, 300), st.integers(1, 300), st.integers(0, 127), st.integers(1, 127))


@given(
    st.lists(st.tuples(st.integers(0, 127), st.lists(STEP, max_size=8)), max_size=9),
    st.lists(st.tuples(st.integers(0, 500), st.integers(100_000, 2_000_000)), max_size=5),
    st.integers(24, 960),
)
def test_mido_hears_the_same(parts, tempos, division):
    file = mido.MidiFile(ticks_per_beat=division)
    file.add_track().extend(mido.MetaMessage("set_tempo", time=t, tempo=us) for t, us in tempos)
    for channel, (program, steps) in enumerate(parts):
        track = file.add_track()
        track.append(mido.Message("program_change", channel=channel, program=program))
        for rest, duration, pitch, velocity in steps:
            on = mido.Message("note_on", channel=channel, note=pitch, velocity=velocity, time=rest)
            track += [on, on.copy(velocity=0, time=duration)]
    file.save(file=(buffer := io.BytesIO()))
    Path("peer.mid").write_bytes(buffer.getvalue())
    theirs = sorted(read_notes("peer.mid"), key=lambda note: note.channel)
    score = read(buffer.getvalue())
    ours = [(n.pitch, n.velocity, voice.program) for voice in score.voices for n in voice.notes]
    assert ours == [(note.pitch, note.velocity, note.program) for note in theirs]
    for times, note in zip(seconds(score), theirs, strict=True):
        assert tuple(map(float, times)) == pytest.approx(note[:2], abs=0.001)


def test_a_file_through_the_command_line(tutti):
    Path("song.mid").write_bytes(SAME_MUSIC["riff"])
    assert tutti("run", "song.mid").ok().out.startswith("1 voice, 2 notes")
    Path("song.mid").write_bytes(PLAIN[:-4])
    tutti("run", "song.mid").refused("song.mid", "cut short")
