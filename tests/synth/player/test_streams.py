"""Music that is endless, huge, failing or stuck, at a real port."""

import threading
from fractions import Fraction
from itertools import count

import pytest

from tests.support.jack import wait_for
from tests.support.players import loop
from tutti.synth.errors import TuttiError
from tutti.synth.score import PERCUSSION, Note, Score, Stream, Voice


def beat(pitch, duration=1, tempo=3000):
    return Score((Voice("line", 0, (Note(0, duration, pitch),)),), 1, tempo=Fraction(tempo))


def failing():
    yield beat(60, duration=100_000)
    yield beat(62)
    raise TuttiError("the third beat is missing")


def test_an_endless_stream_is_drawn_only_a_little_ahead(session, probe):
    drawn = count()
    session.play(Stream(lambda: (beat(next(drawn) % 100, tempo=1200) for _ in count())), wait=False)
    probe.wait_for_notes(10)
    session.run(":stop")
    probe.wait_for_silence()
    assert probe.pitches[:10] == list(range(10))
    assert next(drawn) < len(probe.pitches) + 20 * 6


def test_phrases_follow_a_stream_in_order(session, probe):
    session.play(Stream(lambda: map(beat, range(40, 45))), wait=False)
    session.play(beat(50), wait=False)
    session.play(Stream(lambda: map(beat, range(60, 63))))
    assert probe.settle().pitches == [40, 41, 42, 43, 44, 50, 60, 61, 62]


def test_a_stream_that_fails_stops_with_its_error(session, probe):
    with pytest.raises(TuttiError, match="third beat"):
        session.play(Stream(failing))
    probe.wait_for_notes(2)
    probe.wait_for_silence()
    session.play(beat(64))
    probe.wait_for_notes(1, 64)


def test_a_loop_that_fails_stops_alone(player, probe, said):
    loop(player, {"good": beat(40), "bad": Stream(failing)})
    wait_for(lambda: said)
    assert said == ["the loop `bad` has stopped: the third beat is missing"]
    probe.wait_for_notes(len(probe.onsets) + 3)
    assert {pitch for _, pitch in probe.hanging} <= {40}
    assert [loop.name for loop in player.status().loops] == ["good"]


def test_a_stuck_stream_starves_no_other_and_is_called_off(player, probe):
    called_off = threading.Event()

    def stuck():
        yield beat(40)
        try:
            while True:
                called_off.wait(0.01)
        finally:
            called_off.set()

    finite = {"finite": Stream(lambda: map(beat, (60, 61, 62)))}
    loop(player, {"stuck": Stream(stuck)} | finite)
    probe.wait_for_notes(20)
    assert [pitch for pitch in probe.pitches if pitch != 40][:18] == [60, 61, 62] * 6
    loop(player, finite)
    assert called_off.wait(30)


def test_a_new_phrase_replaces_one_that_sounds(player, probe):
    player.play(beat(60, duration=100_000), replace=True)
    player.play(beat(61), replace=False)
    probe.wait_for_notes(2)
    player.play(beat(62), replace=True)
    player.finish()
    probe.wait_for_notes(3)
    probe.wait_for_silence()


def test_a_huge_score_is_taken_a_page_at_a_time(player, probe):
    read = set()

    class Watched(tuple):
        def __getitem__(self, index):
            read.add(index)
            return super().__getitem__(index)

    notes = Watched(Note(index, 1, index % 100) for index in range(200_000))
    player.play(Score((Voice("long", 0, notes),), len(notes), 200), replace=False)
    probe.wait_for_notes(400)
    assert probe.pitches[:400] == list(range(100)) * 4
    assert 400 <= len(read) < 30_000
    assert player.status().phrase.total == 500


@pytest.mark.parametrize(
    "music",
    [
        beat(60, duration=10**400),
        beat(60)._replace(tempo=Fraction(10**400)),
        beat(60)._replace(resolution=2**5000),
        Stream(lambda: (Score() for _ in count())),
    ],
)
def test_absurd_music_is_refused_and_the_player_lives(player, probe, said, music):
    with pytest.raises(TuttiError, match="limit"):
        player.play(music, replace=False)
        player.finish()
    player.play(beat(64)._replace(resolution=2**2000), replace=False)
    probe.wait_for_notes(1, 64)
    probe.wait_for_silence()
    assert not any("player" in notice for notice in said)


def test_endless_vitry_music_loops_and_swaps_on_the_bar(session, probe):
    session.run(":clock out\n:tempo 900\n:vitry\nx = forever c4\n:loop x")
    probe.wait_for_notes(2)
    session.run(":vitry x = forever e4")
    probe.wait_for_notes(2, 64)
    assert min(beat for beat, pitch in probe.beats if pitch == 64) % 4 == 0
    assert probe.pitches == sorted(probe.pitches)


def test_a_loop_finds_a_channel_while_one_program_holds_them_all(player, probe, said):
    pads = tuple(Voice("pad", 0, (Note(0, 9000, 40 + index),)) for index in range(15))
    held = {"pads": Score(pads, 9000, tempo=Fraction(3000))}
    loop(player, held)
    loop(player, held | {"flute": Score((Voice("flute", 73, (Note(0, 1, 80),)),), 1)})
    probe.wait_for_notes(3, 80)
    assert {onset.program for onset in probe.onsets if onset.pitch == 80} == {73}
    assert (len(probe.hanging - {(c, 80) for c in range(16)}), said) == (15, [])
    player.stop()
    probe.wait_for_silence()


def test_drums_that_always_overlap_do_not_hoard_their_note_offs(player, probe):
    roll = Voice("drums", PERCUSSION, (Note(0, 2, 38),))
    loop(player, {"roll": Score((roll,), 1, 10, Fraction(3000))})
    probe.wait_for_notes(300)
    assert len(probe.onsets) - len(probe.notes) < 70
    player.stop()
    probe.wait_for_silence()


def test_a_loop_that_has_failed_can_be_started_again(session, probe, notices):
    session.run(':vitry bad = (c4 >> times 2200 d4) |/ 600 >> error "too far"')
    for starts in (1, 2):
        session.run(":loop bad")
        probe.wait_for_notes(starts, 60)
        wait_for(lambda count=starts: notices.getvalue().count("has stopped") == count)
