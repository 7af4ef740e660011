"""The device's clock against the computer's, simulated."""

import random

import numpy as np
import pytest

from tutti.synth.audio import RATE
from tutti.synth.audio.clock import DeviceClock

PERIOD = 480


def follow(speed, seconds, stall=0.0):
    """Return the frames given to four notes a second, and how many seconds off each one is."""
    chance, clock = random.Random(1), DeviceClock(99.9)
    frames, errors = [], []
    for call in range(1, seconds * 100):
        lost = stall if call > seconds * 50 else 0
        now = 100 + call * PERIOD / RATE / speed + lost
        clock.observe(now + chance.random() * 0.009, call * PERIOD)
        due = 101 + len(frames) / 4
        if due < now + 0.07:
            frames.append(clock.frame(due))
            errors.append(frames[-1] / RATE - (due - 100 - lost) * speed)
    return np.array(frames), np.array(errors)


def test_late_calls_move_no_note_by_a_single_frame():
    frames, _ = follow(1, 60)
    assert set(np.diff(frames)) == {RATE // 4}


@pytest.mark.parametrize("speed", [0.9998, 1.0002])
def test_a_device_that_runs_fast_or_slow_is_followed_without_drift(speed):
    frames, errors = follow(speed, 600)
    assert np.abs(errors).max() < 0.004
    assert np.abs(np.diff(frames) - RATE // 4).max() <= 4


def test_a_stall_is_made_up_at_one_stroke():
    frames, errors = follow(1, 20, stall=0.1)
    assert np.count_nonzero(np.diff(frames) != RATE // 4) <= 2 and abs(errors[-1]) < 0.003
