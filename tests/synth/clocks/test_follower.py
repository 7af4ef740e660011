"""Following MIDI clock, from made-up times."""

import math
from random import Random
from statistics import median

import pytest

from tutti.synth.clocks.follower import Follower
from tutti.synth.devices.input.received import Received


class Master:
    """Sends to a follower, and keeps by how many seconds that would have missed each pulse."""

    def __init__(self, jitter=0.0, seed=0):
        self.follower = Follower()
        self.time, self.position, self.errors = 1000.0, 0, []
        self.delay = lambda time: random.uniform(-jitter, jitter)
        self._arrived = 0.0
        random = Random(seed)

    @property
    def reading(self):
        return self.follower.reading

    def send(self, kind, value=0):
        return self.follower.hear(Received(self.time, kind, value=value))

    def pulse(self, count, tempo=100):
        for _ in range(count):
            time, beat, followed, running, *_ = self.reading
            if running:
                self.errors.append(time + (self.position / 24 - beat) * 60 / followed - self.time)
            self._arrived = max(self._arrived, self.time + self.delay(self.time))
            self.follower.hear(Received(self._arrived, "clock"))
            self.position += self.reading.running
            self.time += 60 / tempo / 24
        return self

    def started(self, lead_in=48, tempo=100):
        self.pulse(lead_in, tempo).send("start")
        return self


def worst(errors):
    return max(map(abs, errors))


@pytest.mark.parametrize("lead_in", [0, 1, 31])
def test_beat_one_is_the_first_pulse_after_start(lead_in):
    master = Master().pulse(lead_in)
    assert master.send("start") and (master.reading.running, master.reading.beat) == (False, 0)
    master.time += 0.011  # a master need not keep its pulses in step across a Start
    first = master.time
    assert master.send("clock") and master.reading.running
    assert master.reading[:2] == pytest.approx((first, 0))
    master.time, master.position = first + 0.025, 1
    assert master.pulse(48).reading[1:3] == pytest.approx((2, 100))


def test_pulses_alone_give_a_tempo_and_start_nothing():
    reading = Master().pulse(24, 133).reading
    assert not reading.running and reading.tempo == pytest.approx(133)


def test_stop_holds_the_place_while_pulses_go_on_and_continue_takes_it_up():
    master = Master().started().pulse(60)
    assert master.send("stop")
    stopped = master.pulse(100).reading
    assert (stopped.running, stopped.beat, stopped.jumps) == (False, 2.5, 1)
    assert not master.follower.has_ceased(master.time + 60)
    master.time += 7
    master.send("continue")
    assert not master.reading.running
    assert master.pulse(13).reading[1:5] == pytest.approx((3, 100, True, 1))
    assert worst(master.errors) < 1e-6


def test_a_song_position_moves_the_place_whether_or_not_the_song_runs():
    master = Master().started().pulse(30)
    master.send("stop")
    assert master.send("songpos", 32) and master.reading.beat == 8
    master.send("continue")
    assert master.pulse(1).reading[1:5] == pytest.approx((8, 100, True, 2))
    assert master.send("songpos", 4)
    assert master.pulse(1).reading[1:5] == pytest.approx((1, 100, True, 3))
    master.send("start")
    assert master.pulse(1).reading[1:5] == pytest.approx((0, 100, True, 4))


def test_other_messages_and_a_needless_continue_change_nothing():
    master = Master().started().pulse(30)
    before = master.reading
    assert not any(master.send(kind) for kind in ("note_on", "continue", "lost"))
    assert master.reading == before


def test_jitter_is_smoothed_and_nothing_drifts_in_ten_minutes():
    errors = Master(0.002).started(tempo=60).pulse(24 * 600, 60).errors
    assert median(map(abs, errors)) < 0.0003 and worst(errors) < 0.002
    assert abs(median(errors[-1000:]) - median(errors[:1000])) < 0.0002


def test_pulses_that_come_by_the_audio_period_are_smoothed():
    master = Master()
    master.delay = lambda time: math.ceil(time * 375) / 375 - time - 0.5 / 375
    assert worst(master.started().pulse(480).errors) < 0.0005


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tempo", [30, 60, 99, 104, 140, 240])
def test_a_change_of_tempo_is_followed_within_a_beat(tempo, seed):
    master = Master(0.002, seed).started().pulse(200).pulse(24, tempo)
    assert master.reading.tempo == pytest.approx(tempo, rel=0.02)
    assert worst(master.pulse(48, tempo).errors[-48:]) < 0.003


def test_an_accelerando_is_followed():
    master = Master(0.002).started()
    for step in range(24 * 16):
        master.pulse(1, 100 + step / 12)
    assert worst(master.errors) < 0.004


@pytest.mark.parametrize("seconds", [0.02, 0.1, 0.9])
def test_pulses_that_a_stall_held_up_move_nothing(seconds):
    master = Master().started().pulse(100)
    resumed = master.time + seconds
    master.delay = lambda time: max(0, resumed - time)
    assert worst(master.pulse(100).errors) < 0.001


def test_when_pulses_cease_the_tempo_is_kept_and_when_they_return_so_is_the_place():
    master = Master().started().pulse(100)
    before = master.reading
    assert not master.follower.has_ceased(master.time + 0.1)
    assert master.follower.has_ceased(master.time + 1) and master.reading == before
    master.time, master.position = master.time + 10, master.position + 400
    assert worst(master.pulse(48).errors[-40:]) < 1e-6
    assert not master.follower.has_ceased(master.time)
