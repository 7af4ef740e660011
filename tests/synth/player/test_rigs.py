"""Routes, several outputs and whole MIDI files, at real ports."""

from pathlib import Path

import mido
import pytest

from tests.support.jack import Probe, wait_for
from tutti.shell import TuttiError

DUO = "bass = {@tempo 900 -c -c}\ntune = {@tempo 900 @instrument flute e e}"
START, CONTINUE, STOP, POSITION = 0xFA, 0xFB, 0xFC, 0xF2


def data(probe, kind=None):
    return [m.data for m in probe.messages if kind in (None, m.data[0] >> 4)]


def keys(probe):
    return {(onset.channel, onset.pitch) for onset in probe.onsets}


def save(*messages):
    file = mido.MidiFile(ticks_per_beat=480)
    file.tracks.append(mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=50_000), *messages]))
    file.save("in.mid")
    return [tuple(message.bytes()) for message in messages]


def cc(number, value, channel=0):
    return mido.Message("control_change", control=number, value=value, channel=channel)


def note(pitch, channel=0, ticks=480):
    on = mido.Message("note_on", note=pitch, channel=channel)
    return on, on.copy(velocity=0, time=ticks)


def test_two_ports_get_their_own_loops_from_the_first_note(session, probe):
    with Probe("two") as two:
        session.run(f"{DUO}\n:route bass 2 two\n:loop tune bass\n:wait 8\n:stop")
        session.close()
        assert (keys(probe.settle()), keys(two.settle())) == ({(0, 64)}, {(1, 48)})
        assert len(probe.onsets) == len(two.onsets) >= 8
        assert (data(two, 0xC), probe.hanging, two.hanging) == ([], set(), set())


def test_others_keep_off_a_route_whatever_its_port_is_called(session, probe):
    session.run(f"{DUO}\n:route bass 1 PROBE\n:loop tune")
    probe.wait_for_notes()
    session.run(":loop bass")
    probe.wait_for_notes(1, 48)
    assert (keys(probe), data(probe, 0xC)) == ({(1, 64), (0, 48)}, [(0xC1, 73)])


def test_a_route_waits_for_its_port_and_one_that_goes_costs_the_others_nothing(
    session, probe, notices
):
    session.run(f":clock out\n{DUO}\n:route bass 2 two\n:cc bass 74 9\n:loop tune bass")
    probe.wait_for_notes(3)
    for _ in range(2):
        with Probe("two") as two:
            two.wait_for_notes()
            assert (0xB1, 74, 9) in data(two)
        wait_for(lambda: "has gone" in notices.getvalue())
    beats = [beat for beat, _ in probe.beats]
    assert beats == list(range(len(beats)))
    assert notices.getvalue().count("no output is called `two` yet") == 1


def test_a_route_to_an_ambiguous_port_is_refused(session):
    with Probe("synth-a"), Probe("synth-b"), pytest.raises(TuttiError, match="several outputs"):
        session.run(f"{DUO}\n:route bass 2 synth")


def test_no_program_is_sent_again_while_it_stands(session, probe):
    session.run("x = {@tempo 900 @instrument flute c}\n:loop x")
    probe.wait_for_notes()
    session.run("x = {@tempo 900 @instrument flute d}")
    probe.wait_for_notes(1, 62)
    session.run(":stop\n{@instrument flute e'3}")
    probe.wait_for_notes(1, 64)
    assert data(probe, 0xC) == [(0xC0, 73)]


def test_a_controller_goes_back_to_rest_when_its_loop_stops(session, probe):
    session.run(f"{DUO}\n:cc tune 74 9\n:loop tune bass")
    probe.wait_for_notes(2)
    session.run(":stop tune")
    wait_for(lambda: data(probe, 0xB) == [(0xB0, 74, 9), (0xB0, 74, 64)])


def test_a_file_by_itself_comes_out_as_it_is_and_leaves_the_synth_at_rest(tutti, probe):
    sent = save(
        mido.Message("sysex", data=(0x7E, 0x7F, 9, 1)),
        *(cc(0, 1, 4), mido.Message("program_change", program=5, channel=4), cc(74, 90, 4)),
        *(cc(101, 0, 4), cc(100, 0, 4), cc(6, 12, 4), cc(1, 0, 7)),
        *(*note(60, 4), mido.Message("aftertouch", value=3, channel=4), *note(62, 12)),
    )
    tutti("play", "in.mid", "--port", "probe").ok()
    heard = data(probe.settle())
    assert heard[: len(sent)] == sent
    assert {(0xB4, 74, 64), (0xB4, 6, 2), (0xB4, 0, 0)} <= set(heard[len(sent) :])


def test_a_file_shares_the_port_with_a_loop_that_joins_it(session, probe):
    drums = [message for _ in range(4000) for message in note(36, 9)]
    held = mido.Message("note_on", note=40)
    save(cc(10, 5), held, *drums, held.copy(velocity=0))
    session.play("in.mid", wait=False)
    probe.wait_for_notes(2, 36)
    session.run("x = {@tempo 900 [sn c]}\n:loop x")
    probe.wait_for_notes(2, 38)
    probe.wait_for_notes(probe.pitches.count(36) + 3, 36)
    assert {key for key in keys(probe) if key[0] in (0, 9)} == {(0, 40), (9, 36), (9, 38)}
    session.run(":stop")
    probe.wait_for_silence()


def test_a_file_gets_the_piano_back_where_it_names_no_program(session, probe):
    save(*note(62))
    session.play("{@instrument flute c'3}")
    session.play("in.mid")
    assert [onset.program for onset in probe.settle().onsets] == [73, 0]


def test_the_clock_goes_to_the_ports_that_are_chosen_with_the_song_position(session, probe):
    def transport(port):
        return [m for m in data(port) if m[0] in (START, CONTINUE, STOP, POSITION)]

    with Probe("two") as two:
        session.run(f"{DUO}\n:clock out probe\n:loop tune")
        probe.wait_for_notes(2)
        session.run(":clock out probe two")
        wait_for(lambda: (0xF8,) in data(two))
        session.run(":stop")
        wait_for(lambda: (STOP,) in data(two) and (STOP,) in data(probe))
        (_, low, high), *rest = transport(two)
        missed = data(probe).count((0xF8,)) - data(two).count((0xF8,))
    assert transport(probe) == [(POSITION, 0, 0), (START,), (STOP,)]
    assert (rest, (high << 7 | low) * 6, missed % 96) == ([(CONTINUE,), (STOP,)], missed, 0)


def test_built_in_sound_and_a_port_play_together(session, probe, notices):
    session.run(f"{DUO}\n:route bass 2 builtin\n:loop tune bass")
    probe.wait_for_notes(3)
    with Probe("two") as two:
        session.run(":route tune 3 two")
        two.wait_for_notes(3)
        session.run(":capture take.mid")
    assert Path("take.mid").exists() and "the player" not in notices.getvalue()
    assert 48 not in probe.pitches
