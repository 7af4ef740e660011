"""Telling ports by their names, as ALSA and the others give them."""

import sys

import pytest

from tutti.shell import TuttiError
from tutti.shell.commands.devices import describe_ports
from tutti.synth.devices.names import Absent, find_port, leads_back, likely_to_sound, same_port
from tutti.synth.devices.output import Ports

THROUGH, VIRTUAL = "Midi Through:Midi Through Port-0 14:0", "Virtual Raw MIDI 0-0:VirMIDI 0-0 16:0"


@pytest.fixture(autouse=True)
def on_linux(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")


def fluid(process, client=128):
    return f"FLUID Synth ({process}):Synth input port ({process}:0) {client}:0"


def test_an_exact_name_wins_and_a_changed_number_does_not_matter():
    names = [THROUGH, "Synth 128:0", "Synth Two 20:0"]
    assert find_port("synth", names, "output") == names[1]
    assert find_port("Synth Two 24:0", names, "output") == names[2]
    assert (same_port("Synth 129:0", names), same_port("Syn", names)) == (names[1], None)
    with pytest.raises(Absent):
        find_port("organ", names, "output")


def test_fluidsynth_is_known_under_a_new_process_id_and_two_can_be_told_apart():
    assert same_port(fluid(110), [THROUGH, fluid(205, 129)]) == fluid(205, 129)
    assert find_port(fluid(110), [THROUGH, fluid(205)], "output") == fluid(205)
    assert f"* {fluid(205)}" in describe_ports(Ports((THROUGH, fluid(205))), fluid(110))
    both = [fluid(110), fluid(205, 129)]
    for request in ("205", "FLUID Synth (205)", "129:0"):
        assert find_port(request, both, "output") == both[1]
    with pytest.raises(TuttiError, match="several outputs"):
        find_port("fluid", both, "output")


def test_a_known_synth_comes_first_and_a_loop_back_not_at_all():
    cables = [THROUGH, VIRTUAL, "loopMIDI Port 1", "IAC Driver Bus 1", "LoopBe Internal MIDI 2"]
    others = ["UM-ONE 20:0", "RC-505 Loop Station 24:0"]
    assert likely_to_sound([*cables, *others, fluid(1)]) == [fluid(1), *others]


def test_a_loop_back_leads_back_and_a_synth_with_keys_does_not():
    assert leads_back(THROUGH, THROUGH) and leads_back("IAC Driver Bus 1", "IAC Driver Bus 1")
    assert not leads_back("IAC Driver Bus 1", "IAC Driver Bus 2")
    assert not leads_back("minilogue 20:0", "minilogue 20:0")
