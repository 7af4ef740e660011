"""Loops under a clock from outside, and under late cues. Time is made up, and so exact."""

import math
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from tests.support.players import line, loop
from tutti.synth.clocks.clock import Reading
from tutti.synth.player.client.planner import Planner
from tutti.synth.player.client.sources import Takes
from tutti.synth.player.events import ClockMessage, NoteOff, NoteOn, Proposal
from tutti.synth.player.loop import Effects, Fill, Loop
from tutti.synth.player.plan import Cue
from tutti.synth.player.scheduler.timeline import Timeline

SCALE = line(*range(8))


class Follower(Planner):
    """A player whose time moves when it is told to. A note's pitch is its beat in `SCALE`."""

    def __init__(self):
        super().__init__()
        self.time, self.events = Fraction(0), []
        self._timeline, self._chunks = Timeline(live=True), {}

    def _now(self):
        return self._timeline.master.beat(self.time)

    def _opening(self, stream):
        return next(stream.draw())

    def _deliver(self, cue, sources):
        self._chunks |= {n: new.chunks(Takes(new, print)) for n, new in sources.items()}
        self._timeline.cue(cue, self.time)

    def send_clock(self, ports):
        self._issue(Cue(self._now(), self._plan._replace(clock_ports=tuple(ports))))

    def read(self, beat, tempo=60, **transport):
        reading = None if beat is None else Reading(float(self.time), beat, tempo, **transport)
        self._timeline.read(reading, self.time)
        self._halted = self._timeline.master.halted
        if reading and (jump := self._timeline.sync.jump):
            self._jump(*jump)
        self.run(0)

    def run(self, seconds):
        """Return the times and pitches of the notes that start meanwhile."""
        timeline, before = self._timeline, len(self.events)
        self.time += Fraction(seconds)
        while timeline.is_due(self.time, cues_too=True):
            step = timeline.step()
            self.events += [(step.seconds, event) for event in step.events]
            for track in timeline.starved():
                timeline.feed(track.source, next(self._chunks[track.source]), None)
        self._halted = timeline.master.halted
        return [(time, e.note.pitch) for time, e in self.events[before:] if type(e) is NoteOn]

    def given(self, kind):
        return [event for _, event in self.events if type(event) is kind]


def test_loops_wait_for_start_and_obey_stop_continue_and_song_position():
    player = Follower()
    player.read(0, running=False)
    loop(player, {"x": line(99)})
    loop(player, {"x": SCALE})
    assert player.run(10) == []
    player.read(0, jumps=1)
    assert player.run(2.5) == [(10, 0), (11, 1), (12, 2)]
    player.read(2.5, running=False, jumps=1)
    assert (player.run(7.5), len(player.given(NoteOff))) == ([], 3)
    player.read(2.5, jumps=1)
    assert player.run(1) == [(20.5, 3)]
    player.read(14, running=False, jumps=2)
    player.read(14, 120, jumps=2)
    assert player.run(1.5) == [(21, 6), (21.5, 7), (22, 0)]
    player.read(0, 120, jumps=3)
    assert player.run(1) == [(22.5, 0), (23, 1)]


def test_a_mute_does_not_undo_the_tempo_and_leaving_the_clock_makes_no_jump():
    player = Follower()
    player.read(0)
    loop(player, {"x": SCALE, "y": line(99)})
    loop(player, {"x": SCALE, "y": Loop(line(99), muted=True)})
    assert player.run(2.5) == [(0, 0), (1, 1), (2, 2)]
    player.read(None)
    assert player.run(1) == [(2.75, 3), (3.25, 4)]


def test_a_first_loop_waits_for_the_bar_line_of_the_session_and_a_stop_does_not():
    player = Follower()
    player.read(1001, peers=1)
    loop(player, {"x": SCALE})
    assert player.run(5) == [(3, 0), (4, 1)]
    player.stop()
    player.run(0.5)
    loop(player, {"y": SCALE})
    player.run(0.5)
    player.end_loops()
    assert player.run(9) == [] == player.given(Proposal)


def test_a_new_phase_holds_the_loops_back_and_loses_no_note():
    player = Follower()
    loop(player, {"x": SCALE})
    heard = player.run(0.75)
    player.read(500.5, 120, peers=1)
    heard += player.run(3)
    assert heard == [(0, 0), (0.5, 1), (1.5, 2), (2, 3), (2.5, 4), (3, 5), (3.5, 6)]
    player.read(8, 120, peers=2)
    assert player.run(2.5) == [(5.25, 7), (5.75, 0)]


def test_a_swap_that_is_cued_too_late_doubles_no_note_and_cuts_none():
    player = Follower()
    loop(player, {"x": SCALE})
    heard = player.run(2.25)
    player._now = lambda: Fraction(39, 10)
    loop(player, {"x": line(*range(10, 18))})
    heard += player.run(0.125)
    assert len(player.given(NoteOff)) == 4
    assert [pitch for _, pitch in heard + player.run(1)] == [0, 1, 2, 3, 4, 15, 16]


@given(st.lists(st.tuples(*(st.integers(0, n) for n in (12, 5, 2, 2, 2))), max_size=12))
def test_no_note_is_lost_or_doubled_however_late_the_cues_are(changes):
    player, beat = Follower(), Fraction(0)
    player._now = lambda: beat
    loop(player, {"x": SCALE})
    for gap, lateness, program, every, quantum in changes:
        player.run(Fraction(gap, 7))
        beat = max(beat, player.time * 2 - Fraction(lateness, 3))
        player.set_quantize(quantum or None)
        effects = Effects(fill=Fill(every, SCALE) if every else None)
        loop(player, {"x": Loop(line(*range(8), program=program), effects=effects)})
    player.run(Fraction(33, 8))
    heard = [event.note.pitch for event in player.given(NoteOn)]
    assert heard == [index % 8 for index in range(math.ceil(player.time * 2))]


def test_the_tempo_is_proposed_when_it_is_asked_for_or_there_is_no_peer():
    player = Follower()
    player.read(0, peers=0)
    loop(player, {"x": SCALE})
    player.run(1)
    player.read(1, peers=1)
    for _ in range(2):
        player.set_tempo(Fraction(90))
    player.run(1)
    assert player.given(Proposal) == [(120,), (90,), (90,)]


def test_clock_out_joins_with_the_song_position_and_passes_on_a_stop():
    player = Follower()
    player.read(0)
    loop(player, {"x": SCALE})
    player.run(5)
    player.send_clock(["drums"])
    player.run(4)
    player.read(9, running=False)
    messages = [event.message for event in player.given(ClockMessage)]
    assert messages == [(0xF2, 32, 0), (0xFB,), *[(0xF8,)] * 24, (0xFC,)]
