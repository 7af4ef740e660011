"""Ableton Link, against a peer from another binding."""

import sys
from contextlib import closing

import pytest

from tests.support.jack import wait_for
from tests.support.link_peer import link_peer, sighting
from tests.support.network import isolated
from tutti.shell import TuttiError
from tutti.synth.clocks.link import LinkClock


@isolated
def test_tempo_goes_both_ways_and_bar_lines_agree():
    def is_about(tempo):
        return pytest.approx(tempo, abs=0.01)

    def beats_apart(bar):
        peer.quantum = bar
        (time, beat), ours = sighting(peer), clock.read()
        apart = ours.beat + (time - ours.time) * ours.tempo / 60 - beat
        return abs((apart + bar / 2) % bar - bar / 2)

    notices = []
    with link_peer(90) as peer:
        wait_for(lambda: peer.beat > 2)  # of sessions that began together, either may win
        with closing(LinkClock(120, notices.append, lambda: None)) as clock:
            wait_for(lambda: clock.read().peers == 1 and clock.read().tempo == is_about(90))
            wait_for(lambda: max(map(beats_apart, (4, 3, 3.5, 5))) < 0.01, "the bars to agree")
            clock.propose(140)
            wait_for(lambda: peer.tempo == is_about(140), "our tempo")
            peer.tempo = 75
            wait_for(lambda: clock.read().tempo == is_about(75), "the peer's tempo")
            assert not notices
            clock.propose(5000)
            wait_for(lambda: peer.tempo > 998, "the quickest tempo")
            assert notices == ["Link's tempo is from 20 to 999"]
        wait_for(lambda: peer.num_peers == 0, "tutti to leave")


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "link", None)
    with pytest.raises(TuttiError, match="Link is not installed") as refusal:
        LinkClock(120, print, print)
    assert "tutti-shell[link]" in refusal.value.hint
