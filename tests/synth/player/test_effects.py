"""Effects, fills, takes and scenes, at the exact beats that the offline player gives."""

from fractions import Fraction
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.players import line, loop
from tutti.synth.errors import TuttiError
from tutti.synth.player.loop import Effects, Fill, Level, Loop, Sweep, Swing
from tutti.synth.player.offline import OfflinePlayer
from tutti.synth.score import Control, Note, Score, Stream, Voice

C, D, E, F, G, A = 60, 62, 64, 65, 67, 69
BAR = line(C, C, C, C)
ENDLESS = Stream(lambda: (BAR for _ in count()), endless=True)


def shaped(music, **effects):
    return Loop(music, effects=Effects(**effects))


def perform(*steps, notify=print):
    """Each step is the loops, a number of beats to wait, or something to do to the player."""
    player = OfflinePlayer(None, notify)
    for step in steps:
        if isinstance(step, dict):
            loop(player, step)
        elif callable(step):
            step(player)
        else:
            player.wait(Fraction(step))
    return player.score()


def notes(score):
    beat = Fraction(1, score.resolution)
    every = (note for voice in score.voices for note in voice.notes)
    return sorted(note.at(note.start * beat, note.duration * beat) for note in every)


def hits(score):
    return [(note.start, note.pitch) for note in notes(score)]


def pitches(score):
    return [note.pitch for note in notes(score)]


def controls(score):
    return [(Fraction(t, score.resolution), *rest) for v in score.voices for t, *rest in v.controls]


def scene(loops):
    return lambda player: player.set_loops(loops, together=True)


def test_swing_begins_on_the_bar_and_spares_the_odd_eighth():
    eighths = line(*[C] * 5, resolution=2, metre=(5, 8))
    score = perform({"x": eighths}, 1, {"x": shaped(eighths, swing=Swing(Fraction(75)))}, 4)
    assert [float(start) for start, _ in hits(score)] == [
        *(0, 0.5, 1, 1.5, 2),
        *(2.5, 3.25, 3.5, 4.25, 4.5),
    ]


@given(st.integers(1, 99), st.sampled_from([1, 2, 4]), st.integers(1, 7), st.integers(1, 9))
def test_swing_keeps_every_note_in_its_order_and_joined(percent, unit, resolution, length):
    music = line(*range(C, C + length), resolution=resolution)
    swing = Swing(Fraction(percent), Fraction(1, unit))
    swung = notes(perform({"x": shaped(music, swing=swing)}, 8))
    assert [note.pitch for note in swung] == pitches(perform({"x": music}, 8))
    assert [n.start for n in swung[1:]] == [n.start + n.duration for n in swung[:-1]]


@pytest.mark.parametrize("music", [BAR, ENDLESS])
def test_a_fade_sets_out_from_where_the_level_stands_and_outlasts_a_swap(music):
    down, up = Level(Fraction(0), Fraction(1)), Level(Fraction(100), Fraction(1))
    score = perform(
        *({"x": music}, 1, {"x": shaped(music, level=down)}, 2, {"x": shaped(music, level=up)}),
        *({"x": shaped(line(D), level=up)}, 6),
    )
    assert [note.velocity for note in notes(score)] == [80, 80, 60, 40, 50, 60, 70, 80, 80]


def test_a_fade_and_a_sweep_that_are_given_early_begin_with_the_loop():
    fade = Level(Fraction(100), Fraction(1), before=Fraction(0))
    late = shaped(line(G), level=fade, controls={74: Sweep(10, 12, Fraction(1))})
    score = perform({"x": BAR}, 1, {"x": BAR, "y": late}, 8)
    assert [(n.start, n.velocity) for n in notes(score) if n.pitch == G] == [
        *((5, 20), (6, 40), (7, 60), (8, 80))
    ]
    assert controls(score) == [(4, 74, 10), (6, 74, 11), (8, 74, 12)]


def test_a_controller_outranks_the_music_and_gives_it_back():
    voice = Voice("line", 0, (Note(0, 1, C),), (Control(0, 74, 30),))
    music, held = Score((voice,), 1), {74: Sweep(99, 99), 71: Sweep(5, 5)}
    score = perform({"x": music}, 0.5, {"x": shaped(music, controls=held)}, 2, {"x": music}, 0.25)
    assert controls(score) == [
        *((0, 74, 30), (0.5, 71, 5), (0.5, 74, 99), (2.5, 71, 64), (2.5, 74, 30))
    ]


def test_a_controller_stands_through_a_swap_and_reaches_a_new_instrument():
    held = {74: Sweep(20, 20)}
    swaps = ({"x": shaped(x, controls=held)} for x in (BAR, line(D), line(E, program=5)))
    score = perform(next(swaps), 1, next(swaps), 4, next(swaps), 4)
    assert controls(score) == [(0, 74, 20), (8, 74, 20)]


def test_the_controllers_of_old_music_go_back_to_rest():
    quiet = Score((Voice("line", 0, (Note(0, 4, C),), (Control(0, 7, 30),)),), 4)
    assert controls(perform({"x": quiet}, 1, {"x": BAR}, 4)) == [(0, 7, 30), (4, 7, 100)]


def test_notes_that_are_transposed_off_the_keys_are_left_out():
    assert pitches(perform({"x": shaped(line(C, 120), transpose=12)}, 2)) == [72]


def test_a_fill_is_cut_or_padded_and_counts_from_the_start_of_the_loop():
    two = line(C, D)
    short, long = Fill(2, line(G)), Fill(2, line(G, A, A, A))
    assert hits(perform({"x": shaped(two, fill=short)}, 6)) == [
        *((0, C), (1, D), (2, G), (4, C), (5, D))
    ]
    score = perform({"x": two}, 3, {"x": shaped(two, fill=long)}, 7)
    assert pitches(score) == [C, D, C, D, C, D, G, A, C, D]
    assert pitches(perform({"x": shaped(two, fill=Fill(1, ENDLESS))}, 4)) == [C] * 4


def test_a_new_fill_cuts_no_note_that_is_held():
    pad = Score((Voice("pad", 0, (Note(0, 8, C),)),), 8)
    score = perform({"x": pad}, 1, {"x": shaped(pad, fill=Fill(2, line(G)))}, 15)
    assert [note[:3] for note in notes(score)] == [(0, 8, C), (8, 1, G)]


def test_takes_follow_the_written_pass_each_at_its_own_length():
    def take(number):
        if number in (3, 4):
            raise TuttiError("no luck")
        return line(*[number] * (number % 2 + 1))

    said = []
    score = perform({"x": Loop(line(C, C), take=take)}, 8, notify=said.append)
    assert pitches(score) == [C, C, 2, 2, 2, 5, 5, 6]
    assert said == ["`x` repeats its last take, as a new one failed: no luck"]


def test_a_loop_that_turns_fresh_takes_the_number_of_its_pass():
    fresh = Loop(BAR, effects=Effects(fill=Fill(4, line(G))), take=lambda n: line(n, n, n, n))
    score = perform({"x": BAR}, 5, {"x": fresh}, 15)
    assert [pitch for start, pitch in hits(score) if not start % 4] == [C, C, 3, G, 5]


def test_quantize_holds_back_swaps_mutes_and_stops_but_not_effects():
    y, z = line(E, E, E, E), line(G, G, G, G)
    later = {"x": shaped(line(D), transpose=1), "y": Loop(y, muted=True)}
    score = perform(lambda p: p.set_quantize(2), {"x": BAR, "y": y, "z": z}, 1, later, 8)
    assert pitches(score) == [C, E, G] * 4 + [C + 1, E, G] * 4 + [D + 1]


def test_a_stop_that_waits_can_be_called_off_and_the_last_one_ends_the_grid():
    def quantize(player):
        player.set_quantize(1)

    assert len(hits(perform(quantize, {"x": BAR}, 1, {}, 1, {"x": BAR}, 4))) == 6
    score = perform(quantize, {"x": BAR}, 1, {}, 4, {"y": line(G, tempo=Fraction(60))}, 1)
    assert (hits(score)[3:], score.seconds) == ([(3, C), (5, G)], 3.5)


def test_a_scene_changes_everything_at_one_bar_line():
    soft = shaped(BAR, level=Level(Fraction(50)), controls={1: Sweep(9, 9)})
    score = perform({"x": BAR, "y": line(E)}, 1, scene({"x": soft, "z": Loop(line(G))}), 4)
    assert [note[2:4] for note in notes(score)] == [(C, 80), (E, 80)] * 4 + [(C, 40), (G, 80)]
    assert controls(score) == [(4, 1, 9)]


def test_an_upbeat_leads_to_the_bar_line():
    tune = line(G, C, D, E, pickup=1)
    score = perform({"x": tune}, 2, {"x": tune, "y": line(A)}, 4)
    assert (score.pickup, [start for start, pitch in hits(score) if pitch == A]) == (1, [5])
    in_time, too_late = (
        hits(perform({"x": line(A)}, t, {"x": line(A), "y": tune}, 5 - t)) for t in (1, 3.5)
    )
    assert [hit for hit in in_time if hit[1] != A] == [(3, G), (4, C)]
    assert [hit for hit in too_late if hit[1] != A] == [(4, C)]


def test_once_keeps_the_tempo_of_the_loops_and_outlasts_them():
    slow, call = line(C, tempo=Fraction(60)), line(G, A, A, tempo=Fraction(200))
    score = perform({"x": slow}, 1, lambda player: player.once(call), 4)
    assert (hits(score)[-3:], score.seconds) == ([(4, G), (5, A), (6, A)], 7)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (shaped(ENDLESS, fill=Fill(2, BAR)), "no passes"),
        (shaped(BAR, swing=Swing(Fraction(100))), "from 1 to 99"),
        (shaped(BAR, controls={74: Sweep(0, 128)}), "from 0 to 127"),
        (Loop(Score()), "no length"),
    ],
)
def test_a_change_is_refused_whole(wrong, words):
    def refused(player):
        with pytest.raises(TuttiError, match=words):
            loop(player, {"y": line(G), "z": wrong})

    assert pitches(perform({"x": BAR}, 1, refused, 7)) == [C] * 8


def test_each_output_has_its_own_limit_of_programs():
    def on(port, program):
        return Score((Voice("line", program, (Note(0, 1, C),), port=port),), 1)

    band = {f"{port}{program}": on(port, program) for port in "ab" for program in range(15)}
    assert len(perform(band, 1).voices) == 30
    with pytest.raises(TuttiError, match="more than 15 programs"):
        perform(band | {"more": on("b", 99)})
