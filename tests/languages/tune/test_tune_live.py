"""A Tune program at a real MIDI port."""


def test_show_run_and_the_value_are_heard_in_turn(tutti, probe):
    source = "t = (C, 1/2) | (E, 1/2)\nwrite t + 2 : up.mid\nshow t\nrun up.mid\nreverse t"
    tutti.spawn("play", tutti.file("tune", source), "--port", "probe").ok()
    assert probe.settle().pitches == [60, 64, 62, 66, 64, 60]
    assert not probe.hanging
