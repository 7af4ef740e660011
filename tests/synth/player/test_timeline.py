"""The exact times of loops, swaps and phrases, as scripts render them. A beat is half a second."""

from fractions import Fraction
from itertools import count
from pathlib import Path

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.players import line, loop
from tutti.synth.arrange import collect, sequence, steady
from tutti.synth.errors import TuttiError
from tutti.synth.player.offline import OfflinePlayer
from tutti.synth.score import Control, Key, Note, Score, Stream, Style, Voice

C, D, E, F, G, A, B = 60, 62, 64, 65, 67, 69, 71


@pytest.fixture
def played(tutti):
    def render(*entries, options=()):
        notes = tutti.notes("tutti", "\n".join(entries), *options)
        return [(note.start, note.duration, note.pitch) for note in notes]

    return render


def onsets(notes, *pitches):
    return [start for start, _, pitch in notes if pitch in pitches]


def timed(score):
    score = steady(score)
    tick = score.tick_seconds
    notes = ((v.program, n) for v in score.voices for n in v.notes)
    return sorted((n.start * tick, n.duration * tick, n.pitch, program) for program, n in notes)


def test_a_swap_lands_on_the_bar_at_the_position_since_the_loop_began(played):
    notes = played("x = {c c c}", ":loop x", ":wait 1", "x = {d e f g a b}", ":wait 7")
    assert [pitch for *_, pitch in notes] == [C, C, C, C, A, B, D, E]
    assert [start for start, *_ in notes] == [beat / 2 for beat in range(8)]


def test_what_follows_a_wait_that_ends_on_a_bar_line_takes_the_next(played):
    notes = played("x = c**", "y = g**", ":loop x", ":wait 4", "x = e**", ":loop y", ":wait 8")
    assert notes == [(0, 2, C), (2, 2, C), (4, 2, E), (4, 2, G)]


def test_a_swap_ends_the_old_notes_and_only_the_last_edit_is_heard(played):
    notes = played("x = c***", ":loop x", "x = d", "x = e", ":wait 5")
    assert notes == [(0, 2, C), (2, 0.5, E)]


def test_undo_is_heard_on_the_bar(played):
    notes = played("x = c**", ":loop x", "x = e**", ":wait 5", ":undo", ":wait 7")
    assert [pitch for *_, pitch in notes] == [C, E, C]


def test_a_loop_that_ends_in_a_rest_keeps_its_period(played):
    assert onsets(played("x = {c ~ ~}", ":loop x", ":wait 9"), C) == [0, 1.5, 3]


def test_the_first_loop_sets_the_tempo_and_metre(played):
    slow, fast = "x = {@tempo 60 @time 3/4 c ~ ~}", "y = {@tempo 200 g ~}"
    notes = played(slow, fast, ":loop x", ":wait 1", ":loop y", ":wait 5")
    assert (onsets(notes, C), onsets(notes, G)) == ([0, 3], [3, 5])


def test_a_loop_after_silence_makes_a_new_grid(played):
    notes = played(
        "x = c**",
        "y = {@tempo 60 g}",
        ":loop x",
        ":wait 1",
        ":stop x",
        ":wait 1/2",
        ":loop y",
        ":wait 2",
    )
    assert notes == [(0, 0.5, C), (0.75, 1, G), (1.75, 1, G)]


def test_muting_is_at_once_and_keeps_the_place(played):
    notes = played("x = {c* d e}", ":loop x", ":wait 1", ":mute x", ":wait 2", ":unmute", ":wait 3")
    assert notes == [(0, 0.5, C), (1.5, 0.5, E), (2, 1, C)]


def test_a_tempo_change_has_no_jump_in_loops_or_phrases(played):
    notes = played("x = {c d}", ":loop x", "{@tempo 60 g a}", ":wait 1/2", ":tempo 30", ":wait 3/2")
    assert notes == [(0, 1.25, C), (0, 1.75, G), (1.25, 2, D), (1.75, 2, A)]


def test_tempo_auto_gives_the_tempo_back(played):
    notes = played(":tempo 60", "x = c", ":loop x", ":wait 2", ":tempo auto", ":wait 2")
    assert onsets(notes, C) == [0, 1, 2, 2.5]


def test_loops_end_with_the_script_and_phrases_finish(played):
    notes = played("x = c**", ":loop x", "g a", "b", ":wait 1")
    assert notes == [(0, 0.5, C), (0, 0.5, G), (0.5, 0.5, A), (1, 0.5, B)]


def test_stop_cuts_phrases_and_a_wait_leaves_a_gap(played):
    assert played("c** d", ":wait 1", ":stop", ":wait 1", "e") == [(0, 0.5, C), (1, 0.5, E)]


def test_loops_that_got_no_time_give_one_period_of_the_longest(played):
    notes = played("x = {c d}", "y = {g ~ ~ ~ ~}", ":loop x y")
    assert (onsets(notes, C, D), onsets(notes, G)) == ([0, 0.5, 1, 1.5, 2], [0])
    assert mido.MidiFile("out.mid").length == pytest.approx(2.5)


def test_seconds_runs_loops_on_or_cuts_the_script(played):
    script = ("x = c*", ":loop x", ":wait 3", "g")
    assert played(*script, options=["--seconds", 2.5])[1:] == [
        (1, 1, C),
        (1.5, 0.5, G),
        (2, 0.5, C),
    ]
    assert played(*script, options=["--seconds", 1.25]) == [(0, 1, C), (1, 0.25, C)]


def test_an_instrument_changes_on_the_bar(tutti):
    notes = tutti.notes("tutti", "x = c**\n:loop x\n:instrument x flute\n:wait 8")
    assert [note.program for note in notes] == [0, 73]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("x = c*2000\n:loop x", "a year of playing"),
        ("x = c'19\n:loop x", "notes a second"),
        ("x = c'9\n:loop x\n:tempo 2000", "notes a second"),
        ("x = {@tempo 99999999999 c}\n:loop x", "tempo"),
        ("x = c\n:loop x\n:wait 1000000000000", "5 million notes"),
        (":wait 1000000000000", "a year of playing"),
    ],
)
def test_absurd_music_is_refused(tutti, script, words):
    tutti.render("tutti", script).refused(words)
    assert not Path("out.mid").exists()


def test_a_sixteenth_program_is_refused_before_anything_changes():
    player = OfflinePlayer(None)
    band = {f"x{program}": line(C, program=program) for program in range(15)}
    loop(player, band)
    with pytest.raises(TuttiError, match="more than 15 programs"):
        loop(player, band | {"x0": line(D), "more": line(E, program=99)})
    with pytest.raises(TuttiError, match="more than 15 programs"):
        player.play(line(E, program=99), replace=False)
    loop(player, band | {"x0": line(D, program=99)})
    player.wait(Fraction(5))
    assert {(pitch, program) for *_, pitch, program in timed(player.score()) if pitch != C} == {
        (D, 99)
    }


@pytest.mark.parametrize("music", [Score(), Stream(lambda: iter(()))])
def test_music_of_no_length_cannot_loop(music):
    with pytest.raises(TuttiError, match="no length"):
        loop(OfflinePlayer(None), {"x": music})


def test_triplets_against_straight_notes_meet_on_every_beat():
    player = OfflinePlayer(None)
    loop(player, {"three": line(C, D, D, resolution=3), "four": line(G, A, A, A, resolution=4)})
    player.set_tempo(Fraction(977, 7))
    player.wait(Fraction(300))
    notes = timed(player.score())
    beats = [beat * Fraction(60 * 7, 977) for beat in range(300)]
    assert [n[0] for n in notes if n[2] == C] == [n[0] for n in notes if n[2] == G] == beats


def test_voices_keep_their_names_styles_metre_and_key():
    style = Style(bend=0.5, accent=True)
    voice = Voice("Alto", 52, (Note(0, 1, C, 99, style),), (Control(0, 7, 90),))
    score = Score((voice,), 3, 1, Fraction(90), (3, 4), Key(-2, True), "Air")
    player = OfflinePlayer(None)
    loop(player, {"x": score})
    assert player.score() == score


def test_a_swap_takes_up_the_controllers_that_it_has_passed_and_a_stop_lifts_the_pedal():
    controls = (Control(0, 7, 10), Control(1, 7, 20), Control(2, 64, 127))
    player = OfflinePlayer(None)
    loop(player, {"x": line(C)})
    loop(player, {"x": Score((Voice("new", 0, (Note(4, 1, D),), controls),), 8)})
    player.wait(Fraction(6))
    assert player.score().voices[1].controls == ((4, 7, 20), (4, 64, 127), (6, 64, 0))


def test_streams_loop_and_swap_as_scores_do():
    player = OfflinePlayer(None)
    loop(player, {"x": Stream(lambda: iter([line(C, D), line(E)]))})
    player.wait(Fraction(7))
    loop(player, {"x": Stream(lambda: (line(n, n) for n in count(20)))})
    player.wait(Fraction(4))
    assert [note[2] for note in timed(player.score())] == [C, D, E, C, D, E, C, D, 24, 24, 25]


def test_an_endless_phrase_needs_seconds():
    endless = Stream(lambda: (line(C)._replace(length=1000) for _ in count()))
    players = OfflinePlayer(None), OfflinePlayer(Fraction(1001))
    for player in players:
        player.play(endless, replace=False)
        player.wait(Fraction(1))
    with pytest.raises(TuttiError, match="may be endless"):
        players[0].score()
    assert players[1].score().note_count == 3


@st.composite
def scores(draw):
    length = draw(st.integers(2, 9))
    note = st.tuples(st.integers(0, length - 1), st.integers(1, 12), st.integers(60, 64))
    notes = draw(st.lists(note, min_size=1, max_size=5)) * draw(st.sampled_from([1, 1, 1, 30]))
    voice = Voice("line", draw(st.integers(0, 2)), tuple(Note(*note) for note in sorted(notes)))
    return Score((voice,), length, draw(st.integers(1, 4)), Fraction(draw(st.integers(40, 200))))


@given(st.lists(scores(), min_size=1, max_size=4), st.booleans())
def test_phrases_follow_one_another_as_a_sequence_does(pieces, waits):
    player = OfflinePlayer(None)
    for piece in pieces:
        player.play(piece, replace=False)
    player.wait(Fraction(waits, 100))
    score, expected = player.score(), sequence([steady(p, pieces[0].tempo) for p in pieces])
    assert (timed(score), score.seconds) == (timed(expected), expected.seconds)


@given(scores(), scores(), st.integers(0, 11), st.booleans())
def test_a_swapped_loop_is_where_it_would_have_been_all_along(old, new, beat, as_stream):
    new = new._replace(tempo=old.tempo, title="new")
    player = OfflinePlayer(None)
    loop(player, {"x": old})
    player.wait(Fraction(beat))
    loop(player, {"x": Stream(lambda: iter([new])) if as_stream else new})
    player.wait(Fraction(16 - beat))
    bar, end = ((beat // 4 + 1) * 4 * 60 / old.tempo, 16 * 60 / old.tempo)
    before = timed(collect(Stream(lambda: (old for _ in count())), bar))
    after = timed(collect(Stream(lambda: (new for _ in count())), end))
    assert timed(player.score()) == before + [note for note in after if note[0] >= bar]


@given(scores(), st.lists(st.tuples(st.integers(0, 9), st.integers(20, 400)), max_size=6))
def test_tempo_changes_lose_and_double_no_note(score, changes):
    steady, changing = OfflinePlayer(None), OfflinePlayer(None)
    for player in (steady, changing):
        loop(player, {"x": score})
        for thirds, tempo in [*changes, (1, 60)]:
            player.wait(Fraction(thirds, 3))
            player.set_tempo(Fraction(tempo) if player is changing else None)
    pitches = [[n.pitch for v in p.score().voices for n in v.notes] for p in (steady, changing)]
    assert pitches[0] == pitches[1]
