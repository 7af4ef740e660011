"""What a rendered script or a capture keeps of its Scores."""

import pickle
from fractions import Fraction

import pytest

from tests.support.players import line, loop
from tutti.synth.arrange import sequence
from tutti.synth.errors import TuttiError
from tutti.synth.player.client import history
from tutti.synth.player.loop import Effects, Loop, Sweep
from tutti.synth.player.offline import OfflinePlayer
from tutti.synth.score import Bank, Control, Event, Key, Note, Score, Text, Voice, Written, alike

C, D, E, G = 60, 62, 64, 67
SUNG = Written(spelling=-5, fermata=True, lyrics=("la",))
PIECE = Score(
    (
        Voice(
            "Alto",
            52,
            tuple(Note(tick, 1, 61, written=SUNG) for tick in range(7)),
            (Control(0, 7, 90),),
            explicit=True,
            bank=Bank(1),
            channel=3,
            events=(Event(2, b"\xd3\x10"),),
        ),
    ),
    *(7, 1, Fraction(90), (3, 4), Key(-2, True), "Air"),
    tempos=((2, Fraction(45)), (5, Fraction(180))),
    metres=((4, (2, 4)),),
    keys=((4, Key(1)),),
    pickup=1,
    markers=(Text(4, "Coda"),),
)


def pitches(score):
    return [note.pitch for note in sorted(n for voice in score.voices for n in voice.notes)]


@pytest.mark.parametrize("pieces", [[PIECE], [PIECE, line(C, D), PIECE]])
def test_phrases_keep_all_that_they_hold(pieces):
    player = OfflinePlayer(None)
    for piece in pieces:
        player.play(piece, replace=False)
    player.wait(Fraction(1))
    score, expected = player.score(), sequence(pieces)
    assert alike(score, expected)
    assert {note.written for note in score.voices[0].notes} == {SUNG}


def test_an_override_stands_for_the_opening_tempo():
    player = OfflinePlayer(None)
    player.set_tempo(Fraction(180))
    player.play(PIECE, replace=False)
    score = player.score()
    assert (score.tempo, score.tempos) == (180, ((2, 90), (5, 360)))


def test_a_loop_folds_its_tempos_and_a_change_of_tempo_keeps_its_beats():
    player = OfflinePlayer(None)
    loop(player, {"x": line(C, D, tempos=((1, Fraction(60)),))})
    player.wait(Fraction(3))
    player.set_tempo(Fraction(77))
    player.wait(Fraction(3))
    score = player.score()
    assert [note[:2] for note in score.voices[0].notes] == [(0, 1), (1, 2), (3, 1), (4, 2)]
    assert (score.resolution, score.tempo, score.tempos) == (1, 120, ((3, 77),))


def test_silence_before_the_music_keeps_its_length():
    player = OfflinePlayer(None)
    player.wait(Fraction(4))
    loop(player, {"x": line(C)})
    player.set_tempo(Fraction(30))
    player.wait(Fraction(1))
    score = player.score()
    assert (score.tempo, score.seconds) == (30, 4)


def test_a_capture_takes_the_last_whole_bars_with_the_controllers_that_stood():
    player = OfflinePlayer(None)
    with pytest.raises(TuttiError, match="nothing has been heard"):
        player.capture()
    player.wait(Fraction(1, 3))
    tune = line(*range(C, C + 12), metre=(3, 4))
    loop(player, {"x": Loop(tune, effects=Effects(controls={74: Sweep(9, 9)}))})
    player.wait(Fraction(10))
    last, whole = player.capture(2), player.capture()
    assert (pitches(last), last.quarters, last.pickup) == (list(range(63, 69)), 6, 0)
    assert (last.metre, last.voices[0].controls) == ((3, 4), ((0, 74, 9),))
    assert (pitches(whole), whole.quarters) == (list(range(60, 70)), 10)
    assert pitches(player.capture(99)) == list(range(60, 69))
    player.stop()
    player.wait(Fraction(50))
    assert (pitches(player.capture(1)), player.capture().quarters) == ([69], 10)


def test_a_capture_goes_back_an_hour():
    player = OfflinePlayer(None)
    loop(player, {"x": line(C, tempo=Fraction(1))})
    player.wait(Fraction(100))
    assert player.capture().seconds == 3600


def test_the_history_forgets_old_notes_but_not_what_stands(monkeypatch):
    monkeypatch.setattr(history, "_BLOCK_BYTES", 2000)
    monkeypatch.setattr(history, "_MOST_BYTES", 5000)
    past, player = history.History(), OfflinePlayer(None)
    monkeypatch.setattr(player._transcript, "take", lambda step: past.add(pickle.dumps([step])))
    waltz = line(C, E, G, tempo=Fraction(99), metre=(3, 4), key=Key(2))
    loop(player, {"x": Loop(waltz, effects=Effects(controls={74: Sweep(9, 9)}))})
    player.wait(Fraction(600))
    transcript, now = past.transcript(Fraction(600))
    score = transcript.capture(now, None, is_looping=True)
    assert 6 < score.note_count < 200 and score[3:6] == waltz[3:6]
    assert score.voices[0].controls == ((0, 74, 9),)
    assert all(note.pitch == (C, E, G)[note.start % 3] for note in score.voices[0].notes)
