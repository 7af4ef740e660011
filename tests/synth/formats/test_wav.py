"""WAV files, measured."""

import subprocess
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support.command import require
from tests.support.sound import between, decibels, onsets, pitch, read_wav, roughness, sine_font
from tutti.synth.audio import RATE, Studio
from tutti.synth.audio.soundfont import Generator, default_font
from tutti.synth.errors import TuttiError
from tutti.synth.files import write_files
from tutti.synth.formats import Options, wav
from tutti.synth.formats.midi import writer as midi
from tutti.synth.midi.general_midi import INSTRUMENTS
from tutti.synth.score import PERCUSSION, Control, Note, Score, Style, Voice

RELEASE = Generator.VOLUME + 5


def score_of(*voices):
    """Ticks are milliseconds."""
    return Score(voices, resolution=1000, tempo=Fraction(60))


def sound_of(*notes, program=0, controls=(), font=None):
    score = score_of(Voice("", program, notes, controls))
    write_files({Path("out.wav"): wav.encode(score, Options(Studio(font, dry=True)))})
    return read_wav("out.wav")


def test_render_writes_the_pitches_at_a_healthy_level(tutti):
    tutti("render", tutti.file("motif", "c e g +c"), "-o", "out.WAV").ok()
    sound = read_wav("out.WAV")
    for n, key in enumerate([60, 64, 67, 72]):
        assert pitch(between(sound, n / 2 + 0.1, n / 2 + 0.5), key) == pytest.approx(key, abs=0.1)
    assert 0.08 < np.abs(sound).max() < 0.9


def test_write_takes_the_font_of_the_command_line(tutti):
    tutti.script(":write out.wav a", options=("--soundfont", sine_font(), "--dry")).ok()
    sound = between(read_wav("out.wav"), 0.1, 0.4)
    assert pitch(sound) == pytest.approx(69, abs=0.002)
    assert roughness(sound) < 0.0005


def test_notes_start_on_their_very_frame():
    starts = [0, 301, 602, 911, 1277, 1500, 1803]
    notes = (Note(start, 100, 69) for start in starts)
    heard = onsets(sound_of(*notes, font=sine_font()))
    assert [frame - heard[0] for frame in heard] == [start * RATE // 1000 for start in starts]
    assert heard[0] <= 2


def test_pan_and_bend_of_a_note():
    styles = Style(pan=0), Style(pan=127, bend=0.5), Style(pan=64, bend=-2)
    notes = (Note(n * 1000, 500, 69, 80, style) for n, style in enumerate(styles))
    sound = sound_of(*notes, font=sine_font())
    left, right, middle = (between(sound, n + 0.1, n + 0.4) for n in range(3))
    assert not left[:, 1].any() and not right[:, 0].any()
    assert np.array_equal(middle[:, 0], middle[:, 1])
    assert decibels(left) == pytest.approx(decibels(middle), abs=0.1)
    assert [pitch(left), pitch(right), pitch(middle)] == pytest.approx([69, 69.5, 67], abs=0.005)


def test_the_last_release_is_kept_and_ends_in_silence():
    sound = sound_of(Note(0, 500, 69), font=sine_font({RELEASE: 2400}))  # 25 dB a second
    fall = decibels(between(sound, 0.2, 0.3)) - decibels(between(sound, 1.45, 1.55))
    assert fall == pytest.approx(25, abs=0.5)
    assert decibels(between(sound, 2.4, 2.5)) > -80 and len(sound) < 4 * RATE
    assert not sound[-100:].any()


def test_a_release_of_minutes_is_faded_out():
    sound = sound_of(Note(0, 100, 45), font=sine_font({RELEASE: 8000}))
    assert len(sound) == 10.1 * RATE
    assert roughness(sound) < 0.005 and not sound[-1].any()


def test_a_pedal_left_down_is_lifted_at_the_end():
    notes = Note(0, 100, 57), Note(900, 100, 69, 1)
    sound = sound_of(*notes, controls=(Control(0, 64, 127),), font=sine_font())
    assert pitch(between(sound, 0.7, 0.9)) == pytest.approx(57, abs=0.01)
    assert not sound[-RATE // 50 :].any()


def test_closing_rests_are_kept_and_no_music_is_an_empty_file(tutti):
    tutti("render", tutti.file("motif", "c ~***"), "-o", "out.wav").ok()
    assert len(read_wav("out.wav")) == 4.5 * RATE
    assert len(sound_of()) == 0


def test_a_full_orchestra_does_not_clip():
    notes = (Note(n % 3 * 150, 500, 30 + n, 127) for n in sorted(range(60), key=lambda n: n % 3))
    sound = sound_of(*notes, program=INSTRUMENTS["church_organ"])
    assert 0.8 < np.abs(sound).max() < 0.9
    assert decibels(between(sound, 0.3, 0.5)) > -18


@pytest.mark.parametrize(
    ("instrument", "key"),
    [
        ("alto_sax", 64),
        ("accordion", 83),
        ("harmonica", 72),
        ("lead_2_sawtooth", 93),
        ("muted_trumpet", 98),
        ("whistle", 72),
        ("whistle", 96),
    ],
)
def test_notes_that_the_font_leaves_out_or_mistunes_are_in_tune(instrument, key):
    sound = between(sound_of(Note(0, 600, key), program=INSTRUMENTS[instrument]), 0.2, 0.6)
    assert pitch(sound, key) == pytest.approx(key, abs=0.15) and decibels(sound) > -40


def test_every_drum_of_general_midi_sounds():
    keys = range(35, 82)
    notes = (Note(n * 200, 100, key, 100) for n, key in enumerate(keys))
    cuts = tuple(Control(n * 200 + 150, 120, 0) for n in range(len(keys)))
    sound = sound_of(*notes, program=PERCUSSION, controls=cuts)
    for n, key in enumerate(keys):
        assert np.abs(between(sound, n / 5, n / 5 + 0.15)).max() > 0.01, key
        assert not between(sound, n / 5 + 0.17, n / 5 + 0.2).any(), key


@pytest.mark.parametrize("programs", [range(64), range(64, 128)])  # it reads 128 tracks at most
def test_every_program_sounds_as_fluidsynth_plays_it(programs):
    require("fluidsynth")
    # All-sound-off comes before the next note, so that each program is heard alone.
    voices = [
        Voice("", program, (Note(n * 600, 350, 62),), (Control(n * 600 + 550, 120, 0),))
        for n, program in enumerate(programs)
    ]
    score = score_of(*voices)
    dry = Options(Studio(dry=True))
    write_files({Path("out.wav"): wav.encode(score, dry), Path("in.mid"): midi.encode(score)})
    options = ["-qni", "-R0", "-C0", "-g1", f"-r{RATE}", "-F", "peer.wav"]
    subprocess.run(["fluidsynth", *options, default_font(), "in.mid"], check=True)
    ours, theirs = read_wav("out.wav"), read_wav("peer.wav")
    louder = []
    for n, program in enumerate(programs):
        start = n * 0.6
        held = [between(sound, start, start + 0.35) for sound in (ours, theirs)]
        released = [between(sound, start + 0.35, start + 0.55) for sound in (ours, theirs)]
        for mine, peer in held, released:
            if decibels(peer) > -60:
                louder.append(decibels(mine) - decibels(peer))
        # The whistle is mended here, and from 112 on come drums and noises.
        if program < 112 and program != INSTRUMENTS["whistle"]:
            assert pitch(held[0], 62) == pytest.approx(pitch(held[1], 62), abs=0.12), program
    # Detuned layers beat against each other, and in the two players not always in step.
    departures = np.abs(louder - np.median(louder))
    assert len(louder) > 100 and np.percentile(departures, 80) < 1 and departures.max() < 8


def test_progress_rises_to_the_end_and_memory_does_not():
    def peak(seconds):
        shares = []
        notes = tuple(Note(n * 1000, 900, 69) for n in range(seconds))
        pieces = wav.encode(score_of(Voice("", 0, notes)), Options(Studio(font), shares.append))
        next(pieces)
        tracemalloc.start()
        size = sum(map(len, pieces))
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert shares == sorted(shares) and shares[-1] == 1 and 10 < len(shares) <= 101
        assert size > (seconds - 1) * RATE * 4
        return most

    font = sine_font()
    assert peak(60) < 1.2 * peak(15)


def test_what_a_wav_file_cannot_hold_is_refused_before_the_work(tutti):
    result = tutti("render", tutti.file("motif", "c" + "*" * 40), "-o", "out.wav")
    result.refused("limit of 6 hours", "--seconds")
    assert not Path("out.wav").exists()
    crowd = score_of(*(Voice("", program, (Note(9, 1, 60),)) for program in range(16)))
    with pytest.raises(TuttiError, match="more than 15 programs"):
        wav.encode(crowd, Options())


def test_there_is_a_little_reverb_and_none_when_dry(tutti):
    piece, font = tutti.file("motif", "a"), sine_font()
    tutti("render", piece, "-o", "wet.wav", "--soundfont", font).ok()
    tutti("render", piece, "-o", "dry.wav", "--soundfont", font, "--dry").ok()
    wet, dry = read_wav("wet.wav"), read_wav("dry.wav")
    assert len(dry) < 0.7 * RATE and not wet[-100:].any()
    assert -35 < decibels(between(wet, 0.6, 0.8)) - decibels(between(dry, 0.1, 0.4)) < -12
    assert decibels(wet[-RATE // 5 :]) < -80


def test_a_file_is_heard_with_its_tuning(tutti):
    changes = [Control(0, *change) for change in ((101, 0), (100, 2), (6, 66))]
    score = score_of(Voice("", 79, (Note(0, 1000, 69),), tuple(changes)))
    Path("in.mid").write_bytes(midi.encode(score))
    tutti("render", "in.mid", "-o", "out.wav").ok()
    assert pitch(between(read_wav("out.wav"), 0.2, 0.9), 70) == pytest.approx(71, abs=0.15)


def test_a_kit_is_heard_and_a_route_is_not():
    def drum(**later):
        score = score_of(Voice("", PERCUSSION, (Note(0, 100, 36),), **later))
        return b"".join(wav.encode(score, Options()))

    assert drum(kit=25) != drum() == drum(channel=1, routed=True, port="machine")


@pytest.mark.parametrize("ending", ["mp3", "ogg", "flac"])
def test_a_compressed_file_holds_the_sound_of_the_wav_file(tutti, ending):
    piece = tutti.file("motif", '@title "Étude" c e g')
    for name in ("out.wav", f"out.{ending}"):
        tutti("render", piece, "-o", name).ok()
    plain = read_wav("out.wav")
    with soundfile.SoundFile(f"out.{ending}") as file:
        assert (file.format, file.samplerate, file.frames) == (ending.upper(), RATE, len(plain))
        assert file.title.endswith("tude")
        error = decibels(file.read() - plain) - decibels(plain)
    assert error < (-100 if ending == "flac" else -15)
    assert Path(f"out.{ending}").stat().st_size < Path("out.wav").stat().st_size / 3
