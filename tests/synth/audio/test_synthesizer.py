"""The synthesizer's answer to MIDI messages, heard on a font of pure tones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.sound import between, decibels, pitch, roughness, sine_font
from tutti.synth.audio import RATE, SPAN
from tutti.synth.audio.patches import Library
from tutti.synth.audio.soundfont import Generator, read_font
from tutti.synth.audio.synthesizer import MAX_TONES, Synthesizer

ON, OFF, CONTROL, PROGRAM, BEND = 0x90, 0x80, 0xB0, 0xC0, 0xE0
ATTACK, DECAY, SUSTAIN, RELEASE = (Generator.VOLUME + stage for stage in (1, 3, 4, 5))
A = (0, ON, 69, 127)
SMOOTH = {ATTACK: -6000}  # 31 ms, so that any click is the synthesizer's


def play(*events, font=None, seconds=1, block=24, dry=True, stride=1):
    """Each event is a time in seconds and then a message."""
    synthesizer = Synthesizer(Library(read_font(font or sine_font())), dry=dry, stride=stride)
    timed = sorted(((round(e[0] * RATE), e[1:]) for e in events), key=lambda pair: pair[0])
    parts = []
    while synthesizer.frame < seconds * RATE + SPAN:
        frames = range(synthesizer.frame, synthesizer.frame + block * SPAN)
        parts.append(synthesizer.play([pair for pair in timed if pair[0] in frames], block))
    return np.concatenate(parts)[: round(seconds * RATE)]


def level(sound, at=0.5):
    return decibels(between(sound, at - 0.05, at + 0.05))


@pytest.mark.parametrize("key", [36, 50, 69, 100, 127])
def test_every_register_is_in_tune(key):
    assert pitch(play((0, ON, key, 100))) == pytest.approx(key, abs=0.005)


@pytest.mark.parametrize(
    ("events", "change"),
    [
        ([(0, ON, 69, 64)], -11.9),
        ([A, (0.2, CONTROL, 7, 50)], -12.04),
        ([(0, CONTROL, 11, 32), A], -23.9),
        ([(0, CONTROL, 11, 32), A, (0.2, CONTROL, 121, 0)], 0),
        ([A, (0.2, CONTROL + 1, 7, 0), (0.2, OFF + 1, 69, 0), (0.2, OFF, 70, 0)], 0),
    ],
)
def test_velocity_volume_and_expression_are_squares(events, change):
    assert level(play(*events)) - level(play(A)) == pytest.approx(change, abs=0.1)


@pytest.mark.parametrize(
    "ending", [(OFF, 69, 0), (ON, 69, 0), (CONTROL, 123, 0), (CONTROL, 120, 0), (CONTROL, 7, 0)]
)
def test_a_note_ends_with_no_click(ending):
    for moment in np.linspace(0.2, 0.203, 4):
        sound = play(A, (moment, *ending), font=sine_font(SMOOTH), seconds=0.4)
        assert level(sound, 0.14) > -15 and not between(sound, 0.27, 0.4).any()
        assert roughness(sound) < 0.003


def test_the_pedal_holds_notes_until_it_is_lifted():
    events = (0, CONTROL, 64, 127), A, (0.1, OFF, 69, 0), (0.2, CONTROL, 123, 0)
    sound = play(*events, (0.6, CONTROL, 64, 0))
    assert level(sound) == pytest.approx(level(play(A)), abs=0.01)
    assert not between(sound, 0.7, 1).any()


def test_a_bend_moves_a_held_note_by_the_range_that_was_set():
    wide = [(0.5, CONTROL, number, value) for number, value in ((101, 0), (100, 0), (6, 12))]
    sound = play(A, (0.2, BEND, 0, 0), *wide, font=sine_font(SMOOTH))
    assert pitch(between(sound, 0.25, 0.5)) == pytest.approx(67, abs=0.005)
    assert pitch(between(sound, 0.55, 1)) == pytest.approx(57, abs=0.005)
    assert roughness(sound) < 0.01  # a corner, where a click would be a step


def test_the_next_notes_bend_and_pan_leave_a_released_note_alone():
    events = A, (0.1, OFF, 69, 0)
    font = sine_font({RELEASE: 2400})
    moved = play(*events, (0.1, BEND, 0, 0), (0.1, CONTROL, 10, 0), font=font)
    assert np.array_equal(moved, play(*events, font=font)) and level(moved) > -30


def test_the_modulation_wheel_adds_vibrato():
    sound = play((0, CONTROL, 1, 127), (0, ON, 105, 127))
    pitches = [pitch(between(sound, n / 100, n / 100 + 0.015)) for n in range(10, 40)]
    assert (min(pitches), max(pitches)) == pytest.approx((104.55, 105.45), abs=0.1)


def test_the_envelope_is_the_fonts():
    sound = play(A, font=sine_font({ATTACK: -2786, DECAY: 1200, SUSTAIN: 200}))  # 0.2 s, 2 s
    full = level(play(A))
    changes = [decibels(between(sound, t - 0.01, t + 0.01)) - full for t in (0.1, 0.4, 0.9)]
    assert changes == pytest.approx([-6, -10, -20], abs=0.3)


@pytest.mark.parametrize(("key", "resonance"), [(45, 0), (69, 0), (93, 0), (69, 120), (81, 120)])
def test_the_filter_has_two_poles_and_the_fonts_resonance(key, resonance):
    font = sine_font({Generator.CUTOFF: 6900, Generator.RESONANCE: resonance})
    filtered = level(play((0, ON, key, 100), font=font))
    ratio, quality = 2 ** ((key - 69) / 12), 10 ** (resonance / 200) / 2**0.5
    expected = -10 * np.log10((1 - ratio**2) ** 2 + (ratio / quality) ** 2) - resonance / 20
    assert filtered - level(play((0, ON, key, 100))) == pytest.approx(expected, abs=0.2)


def test_a_filter_sweep_is_smooth():
    sweep = {Generator.CUTOFF: 3000, Generator.SWEEP_TO_CUTOFF: 6000}
    fall = {Generator.SWEEP + 3: 0, Generator.SWEEP + 4: 1000}
    sound = play(A, font=sine_font(SMOOTH | sweep | fall), seconds=1.2)
    assert level(sound, 0.1) - level(sound, 1.1) == pytest.approx(39, abs=1)
    assert roughness(sound) < 0.0003


def test_zones_layers_presets_and_modulators():
    low = {Generator.KEYS: 59 << 8, Generator.SEMITONES: 1}
    high = {Generator.KEYS: 127 << 8 | 60, (0x0002, Generator.CENTS): 127}
    loud = {Generator.VELOCITIES: 127 << 8 | 100, Generator.SEMITONES: 24}
    font = sine_font(low, high, loud, preset={Generator.SEMITONES: -12})
    assert pitch(play((0, ON, 59, 50), font=font)) == pytest.approx(48, abs=0.005)
    assert pitch(play((0, ON, 60, 50), font=font)) == pytest.approx(48.5, abs=0.005)
    both = play((0, ON, 60, 100), font=font)
    assert [pitch(both, 49), pitch(both, 72)] == pytest.approx([49, 72], abs=0.005)


def test_a_missing_program_takes_the_nearest_but_a_missing_drum_kit_is_silent():
    assert np.array_equal(play((0, CONTROL, 0, 5), (0, PROGRAM, 90), A), play(A))
    assert not play((0, ON + 9, 38, 127)).any()


def test_a_recording_with_no_loop_ends_softly():
    sound = play((0, ON, 45, 127), font=sine_font(SMOOTH | {Generator.LOOP_MODE: 0}))
    assert level(sound, 0.1) > -15 and not between(sound, 0.2, 1).any()
    assert roughness(sound) < 0.003


def test_a_note_cuts_the_others_of_its_exclusive_class():
    font = sine_font({Generator.EXCLUSIVE_CLASS: 1})
    sound = play(A, (0.2, ON, 50, 60), font=font)
    assert level(sound) == pytest.approx(level(play((0, ON, 50, 60), font=font)), abs=0.1)


def test_stealing_keeps_the_newest_notes_and_makes_no_click():
    crowd = [(n / 1000, ON, 30 + n % 20, 30) for n in range(3 * MAX_TONES)]
    sound = play((0, ON, 60, 30), *crowd, (0.4, ON, 66, 30), font=sine_font(SMOOTH), seconds=0.7)
    spectrum = np.abs(np.fft.rfft(between(sound, 0.45, 0.7)[:, 0] * np.hanning(RATE // 4), RATE))
    assert spectrum[370] > 100 * spectrum[262]
    assert roughness(sound) < 0.001


def test_the_limiter_turns_down_without_distorting():
    crowd = [(0.2, ON + channel, 45, 127) for channel in range(8)]
    sound = between(play(*crowd, font=sine_font(SMOOTH)), 0.5, 1)
    assert 0.85 < np.abs(sound).max() < 0.9
    spectrum = np.abs(np.fft.rfft(sound[:, 0] * np.hanning(len(sound)), RATE))
    assert spectrum[200:].max() < spectrum[110] / 3000


def test_the_length_of_a_block_is_not_heard():
    events = (0.01, ON, 50, 90), (0.13, ON, 64, 70), (0.3, CONTROL, 10, 9), (0.4, OFF, 50, 0)
    font = sine_font({Generator.CUTOFF: 6000, Generator.VIBRATO_TO_PITCH: 30, RELEASE: 0})
    assert np.abs(play(*events, font=font, block=1) - play(*events, font=font)).max() < 1e-4


def test_live_and_in_a_file_the_sound_is_the_same():
    font = sine_font({Generator.CUTOFF: 5000, Generator.SWEEP_TO_CUTOFF: 4000, RELEASE: -1200})
    moves = (0.33, BEND, 0, 70), (0.34, CONTROL, 74, 90), (0.36, BEND, 0, 20)
    events = (0.013, ON, 50, 90), (0.2, OFF, 50, 0), (0.25, ON, 50, 70), *moves, (0.5, OFF, 50, 0)
    live = play(*events, font=font, dry=False, block=2)
    assert np.abs(live - play(*events, font=font, dry=False, block=128, stride=64)).max() < 3e-4


def test_a_note_sounds_the_same_whatever_was_played_before():
    sweep = {Generator.SWEEP_TO_CUTOFF: 4000, Generator.SWEEP + 5: -3000, Generator.CUTOFF: 5000}
    font = sine_font(sweep | {RELEASE: -2400})

    def notes(*lengths):
        strokes = [((n, ON, 60, 90), (n + length, OFF, 60, 0)) for n, length in enumerate(lengths)]
        return play(*(e for pair in strokes for e in pair), font=font, seconds=3)[2 * RATE :]

    assert np.abs(notes(0.1, 0.3, 0.3) - notes(0.5, 0.2, 0.3)).max() < 1e-4
    assert np.abs(notes(0.1, 0.1, 0.3) - notes(0.1, 0.1, 0.1)).max() > 0.01


def test_a_long_note_goes_on_smoothly():
    sound = between(play(A, font=sine_font(SMOOTH), seconds=11, block=64), 9, 11)
    assert roughness(sound) < 0.0003 and level(sound, 1.9) > -15


def entry(number, value):
    return [(0, CONTROL, *change) for change in ((101, 0), (100, number), (6, value))]


@pytest.mark.parametrize(
    ("events", "key"),
    [
        (entry(2, 66), 71),
        (entry(1, 96), 69.5),
        ([(0, CONTROL, 99, 0), (0, CONTROL, 98, 2), (0, CONTROL, 6, 66)], 69),
        ([(0, 0xF0, 0x7F, 0x7F, 4, 4, 0, 61, 0xF7)], 66),
        ([*entry(2, 66), (0, 0xF0, 0x7E, 0x7F, 9, 1, 0xF7)], 69),
    ],
    ids=["coarse", "fine", "not registered", "master", "reset"],
)
def test_tuning_parameters(events, key):
    assert pitch(play(*events, A)) == pytest.approx(key, abs=0.005)


@pytest.mark.parametrize(
    "choice",
    [
        [(0, CONTROL, 0, 120), (0, PROGRAM, 0)],
        [(0, 0xF0, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7), (0, CONTROL, 0, 127), (0, PROGRAM, 0)],
        [(0, 0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x15, 1, 0x19, 0xF7)],
    ],
    ids=["General MIDI 2", "XG", "GS"],
)
def test_any_channel_can_choose_a_kit(choice):
    font = sine_font(bank=128)
    assert level(play(*choice, A, font=font)) > -15 and not play(A, font=font).any()


def test_controller_74_closes_and_opens_the_filter_and_71_makes_it_ring():
    def heard(*changes, key=93):
        return level(play(*((0.1, CONTROL, *c) for c in changes), (0, ON, key, 100), font=font))

    font = sine_font({Generator.CUTOFF: 9300})
    levels = [heard((74, value)) for value in (0, 32, 64, 127)]
    assert levels == sorted(levels) and levels[2] == heard() and levels[0] < levels[2] - 30
    assert heard((71, 127)) - heard() == pytest.approx(13.5, abs=0.3)


def test_a_sweep_of_controller_74_makes_no_click():
    sweep = [(0.1 + step / 100, CONTROL, 74, 64 - step) for step in range(64)]
    sound = between(play(A, *sweep, font=sine_font(SMOOTH)), 0, 1)[:, 0]
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(RATE)))
    assert spectrum[2000:].max() < spectrum[440] / 1000


def test_controller_91_sets_the_reverb():
    def tail(*events):
        return play(*events, A, (0.2, OFF, 69, 0), dry=False, seconds=2)

    usual, most = tail(), tail((0, CONTROL, 91, 127))
    assert level(most) - level(usual) == pytest.approx(10, abs=0.1)
    assert level(usual, 0.4) > level(usual, 0.9) > level(usual, 1.6) > -120
    assert not between(tail((0, CONTROL, 91, 0)), 0.3, 2).any()


DATA = st.integers(0, 127)
EVENTS = st.tuples(
    st.floats(0, 0.1), st.sampled_from([ON, ON, ON + 9, OFF, CONTROL, PROGRAM, BEND]), DATA, DATA
)
SETTINGS = st.dictionaries(st.integers(0, 60), st.integers(-32768, 32767), max_size=12)


@given(st.lists(EVENTS, max_size=30), SETTINGS)
def test_any_messages_on_any_settings_stay_below_full_scale(events, settings):
    settings.pop(Generator.SAMPLE, None)
    sound = play(A, *events, font=sine_font(settings), seconds=0.15, block=8, dry=False)
    assert np.abs(sound).max() < 0.9
