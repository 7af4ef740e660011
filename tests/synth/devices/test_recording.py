"""`:record`, from a real input and from exact times."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.jack import keyboard, piped_shell
from tutti.languages.motif.to_source import print_score
from tutti.synth.clocks.clock import Grid, Timing, pulse_through
from tutti.synth.devices.input.quantise import quantise


def presses(*notes):
    """Return the messages for notes of (beat, beats held, pitch), from second 100 at tempo 120."""
    messages = []
    for start, held, pitch in notes:
        messages.append((100 + start / 2, (0x90, pitch, 64)))
        messages.append((100 + (start + held) / 2, (0x90, pitch, 0)))
    return sorted(messages)


def tidied(*notes, timing=None):
    score = quantise(presses(*notes), 200, timing or Timing())
    beat = score.resolution
    beats = [(n.start / beat, n.duration / beat, n.pitch) for v in score.voices for n in v.notes]
    return beats, score.quarters


def test_notes_come_back_as_motif(probe, tutti):
    with keyboard("keys") as keys, piped_shell("--port", "probe") as shell:
        shell.enter(":tempo 600", "click = --c", ":loop click", ":record riff")
        assert "recording from keys:out" in shell.stderr.readline()
        for pitch in (60, 62, 64):
            keys.send_message((0x90, pitch, 64))
            probe.wait_for_notes(1, pitch)
            probe.wait_for_notes(probe.pitches.count(36) + 3, 36)
            keys.send_message((0x90, pitch, 0))
        shell.enter("", ":stop", ":write riff.mid riff")
        out, _ = shell.communicate(timeout=30)
    assert shell.returncode == 0
    assert out.startswith("riff = ")
    starts, _, pitches = zip(*(n[:3] for n in tutti.notes("motif", f"{out}\nriff")), strict=True)
    assert pitches == (60, 62, 64) and starts[0] < starts[1] < starts[2]


def test_recording_says_what_is_missing(jack, tutti):
    tutti.pipe(":record riff").refused("there is no MIDI input")
    with keyboard("keys"):
        result = tutti.pipe(":record riff kyes", ":record riff keys", "")
    result.refused("no input is called `kyes`", "no notes came from keys:out")


def test_loose_playing_becomes_whole_bars_of_plain_lengths():
    played = (0, 0.8, 60), (1.04, 0.55, 62), (1.47, 0.2, 64), (2.02, 1.7, 65), (4.05, 0.9, 67)
    expected = [(0, 1, 60), (1, 0.5, 62), (1.5, 0.25, 64), (2, 2, 65), (4, 1, 67)]
    assert tidied(*played) == (expected, 8)


def test_keys_that_go_down_together_are_a_chord():
    played = presses((0, 0.45, 60), (0.5, 0.45, 62), (1, 0.9, 64), (1.02, 0.9, 67))
    assert print_score(quantise(played, 200, Timing())) == ("{@dynamic mp  (c d) [e g] ~*}", None)


def test_clear_triplets_are_kept_and_a_loose_sixteenth_is_not_one():
    notes, _ = tidied((0, 0.3, 60), (0.35, 0.3, 62), (0.65, 0.3, 64), (1, 0.2, 65), (1.29, 0.7, 67))
    assert [start for start, *_ in notes] == [0, 1 / 3, 2 / 3, 1, 1.25]


def test_with_loops_a_recording_starts_at_its_bar_line():
    pulse = pulse_through(Fraction(100), Fraction(7), Fraction(120))
    timing = Timing(pulse, grid=Grid(Fraction(7), Fraction(120), (3, 4)))
    assert tidied((7.03, 0.9, 60), (8, 1.2, 62), timing=timing) == ([(1, 1, 60), (2, 1, 62)], 3)
    assert tidied((5.95, 1, 60), timing=timing) == ([(0, 1, 60)], 3)


def test_a_key_that_is_still_down_ends_with_the_recording():
    score = quantise([(10, (0x90, 60, 90))], 11, Timing())
    assert [note[:4] for note in score.voices[0].notes] == [(0, 2 * score.resolution, 60, 90)]


def test_a_take_keeps_its_velocities_and_its_drums():
    hits = (0, 36, 110), (0.01, 42, 70), (0.26, 42, 51), (0.49, 38, 96)
    played = [(t + late, (0x99, key, v * (not late))) for t, key, v in hits for late in (0, 0.02)]
    score = quantise(sorted(played), 2, Timing())
    assert print_score(score) == ("{([bd\\110 hh\\70] hh\\51) sn\\f ~*}", None)


@pytest.mark.parametrize("step", [Fraction(1, 4), Fraction(1, 3)])
@given(st.lists(st.tuples(st.integers(1, 6), st.floats(-0.015, 0.015)), min_size=1, max_size=12))
def test_a_little_jitter_moves_no_note(step, gaps):
    starts = [0]
    for gap, _ in gaps:
        starts.append(starts[-1] + gap * step)
    errors = [0, *(error for _, error in gaps)]
    notes, length = tidied(*((s + e, 0.2, 60) for s, e in zip(starts, errors, strict=True)))
    assert [start for start, *_ in notes] == pytest.approx(starts)
    assert length % 4 == 0
