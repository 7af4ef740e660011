"""Changing a running set. Scripts are rendered, so the times are exact."""

from pathlib import Path

import mido
import pytest

from tests.support.command import read_notes


def messages(kind, path="out.mid"):
    file, tick = mido.MidiFile(path), 0
    for message in mido.merge_tracks(file.tracks):
        tick += message.time
        if message.type == kind:
            yield round(tick / file.ticks_per_beat, 3), message


@pytest.fixture
def play(tutti):
    """Render entries, and return each note's beat and pitch."""

    def render(*entries, seed=1):
        tutti.render("tutti", "\n".join(entries), "--seed", seed).ok()
        return sorted((beat, m.note) for beat, m in messages("note_on") if m.velocity)

    return render


def pitches(hits):
    return [pitch for _, pitch in hits]


def test_swing(play):
    hits = play("x = (c c)%4", ":swing x 60", ":loop x", ":wait 4")
    assert [beat for beat, _ in hits[:4]] == [0, 0.6, 1, 1.6]
    hits = play("x = (c c c c)%4", ":loop x", ":wait 1", ":swing * 75 16", ":wait 7")
    assert [beat for beat, _ in hits[14:20]] == [3.5, 3.75, 4, 4.375, 4.5, 4.875]


def test_a_level_fades_and_stays(play):
    entries = ("x = {c c c c}", ":level x 50", ":loop x", ":wait 3.5", ":level x 0 over 2")
    hits = play(*entries, ":wait 12.5", "x = {d d d d}", ":stop x", ":loop x", ":wait 4")
    levels = [note.velocity for note in read_notes("out.mid")]
    assert levels[:4] == [40] * 4 and levels == sorted(levels, reverse=True)
    assert len(set(levels)) > 4 and hits[-1][0] < 12


def test_transpose_spares_the_drums(play):
    hits = play("x = {c**}", "k = {bd**}", ":loop x k", ":wait 2", ":transpose * 2", ":wait 6")
    assert pitches(hits) == [36, 60, 36, 62]


def test_a_sweep_holds_its_last_value_and_can_be_made_again(play):
    sweep = ":cc x 74 20..110 over 2"
    play("x = {c**}", sweep, ":loop x", ":wait 12", sweep, ":wait 4")
    values = [(beat, m.value) for beat, m in messages("control_change") if m.control == 74]
    first = [value for beat, value in values if beat < 11]
    assert (first[0], first[-1]) == (20, 110) and first == sorted(first) and len(first) > 30
    assert (12, 20) in values


def test_a_fill_follows_its_names_and_can_be_taken_off(play):
    assert (
        pitches(play("x = {c**}", ":every 3 x g* a*", ":loop x", ":wait 24"))
        == [60, 60, 67, 69] * 2
    )
    entries = ("x = {c* d*}", ":every 2 x retro x", ":loop x", ":wait 7", "x = {e* f*}", ":wait 8")
    hits = play(*entries, ":every off x", ":wait 9")
    assert pitches(hits) == [60, 62, 62, 60, 64, 65, 65, 64, 64, 65, 64, 65]


@pytest.mark.parametrize(
    ("entries", "size"),
    [
        (("multi_pattern p 0 1 2 3", "colorize c p a a a a a", "generate g partial 3 a c"), 10),
        (("g = line (shuffle [c4, d4, e4, f4, g4, a4])",), 6),
        (("times 6 (choose c4 e4 g4)", ":keep g", ":stop"), 6),
        (
            (
                "DECLARE VOICES: v",
                "DECLARE LENGTH: 3",
                "REQUIRE: p > 50p and p < 70p",
                ":synth g",
                ":stop",
            ),
            3,
        ),
    ],
)
def test_a_fresh_take_each_pass_and_the_same_for_a_seed(play, entries, size):
    entries = (*entries, ":fresh g", ":loop g", ":wait 60")
    first = pitches(play(*entries))
    assert first == pitches(play(*entries)) != pitches(play(*entries, seed=2))
    assert len({tuple(first[i : i + size]) for i in range(0, 5 * size, size)}) > 2


@pytest.mark.parametrize(
    ("entries", "name"),
    [
        ((":loop g5 >> choose c4 d4 e4 f4",), "loop1"),
        ((":loop dice.vitry",), "loop1"),
        (("+g", ":stop", ":loop it >> choose c4 d4 e4 f4", "c3 >> c3"), "loop1"),
        ((":keep x choose c4 d4 e4 f4", ":keep x g5 >> x"), "x"),
    ],
)
def test_a_fresh_take_is_made_from_what_its_entry_was(play, entries, name):
    Path("dice.vitry").write_text("play (g5 >> choose c4 d4 e4 f4)")
    heard = pitches(play(*entries, ":stop", f":fresh {name}", f":loop {name}", ":wait 48"))
    assert heard[::2] == [79] * 24 and set(heard[1::2]) == {60, 62, 64, 65}


def test_a_fresh_take_has_no_side_effects_and_one_that_fails_is_repeated(tutti, play):
    value = 'if random 2 == 0 then error "no" else key (60 + random 12)'
    definition = f':vitry g = do\n  print "made"\n  {value}'
    for seed in range(10):
        result = tutti.render("tutti", f"{definition}\n:fresh g\n:loop g\n:wait 20", "--seed", seed)
        if result.status == 0:
            break
    assert result.out == "made\n" and len(read_notes("out.mid")) == 20


def test_quantize_keeps_phrases_together(play):
    hits = play(
        "x = {c**}", "y = {g**}", ":quantize 4", ":loop x", ":wait 5", ":loop y", ":wait 15"
    )
    assert [beat for beat, pitch in hits if pitch == 67] == [16]


def test_a_scene_comes_back_whole_and_can_be_taken_back(play):
    entries = ("x = {c**}", "y = {e**}", ":loop x", ":scene one", ":wait 2", "x = {d**}", ":loop y")
    entries += (":transpose x 12", ":wait 4", ":go one", ":wait 4", "z = g", ":wait 4")
    hits = play(*entries, ":undo", ":undo", ":wait 6")
    assert hits == [(0, 60), (4, 64), (4, 74), (8, 60), (12, 60), (16, 64), (16, 74)]


def test_once_lands_on_the_bar(play):
    hits = play("x = {c**}", ":loop x", ":wait 1", ":once g a", ":wait 7")
    assert [hit for hit in hits if hit[1] > 60] == [(4, 67), (5, 69)]


def test_an_entry_loops_under_a_name_of_its_own(play):
    hits = play(":loop {c d}*", ":loop g4 |* 4", ":wait 7", ":stop loop2", ":wait 5")
    assert pitches(hits) == [60, 62, 60, 67, 62, 60, 62]


def test_undo_touches_only_the_loops_that_its_entry_did(play):
    entries = (":loop c**", ":loop d**", ":loop e**", ":stop loop1", ":mute loop2", ":wait 1")
    assert play(*entries, ":undo", ":wait 4", ":redo", ":wait 7") == [(8, 64)]


def test_a_number_may_have_its_unit(tutti):
    entries = (":loop c", ":tempo 90bpm", ":swing * 60% 16", ":level * 50 %", ":quantize 2 bars")
    shown = tutti.script(*entries, ":loops", ":tempo", ":quantize").ok().out
    assert "swing 60, level 50" in shown and shown.endswith("90 bpm, set by `:tempo`\n2\n")


def test_a_capture_holds_the_swap(play):
    entries = ("x = {c c c c}", ":loop x", ":wait 6", "x = {g g g g}", ":wait 6.5")
    play(*entries, ":capture take.mid", ":capture last.mid 1")
    assert [note.pitch for note in read_notes("take.mid")][:12] == [60] * 8 + [67] * 4
    assert [note.pitch for note in read_notes("last.mid")] == [67] * 4


def test_settings_are_listed_undone_saved_and_resumed(tutti):
    settings = (":route x 3", ":swing x 60", ":level x 50", ":transpose x -2", ":cc x 74 20")
    settings += (":every 2 x d", ":fresh x")
    shown = "channel 3, swing 60, level 50, transpose -2, cc74 20, every 2, fresh"
    entries = ("x = choose c4 e4", *settings, ":level x 10", ":undo", ":loop x", ":scene a")
    assert shown in tutti.pipe(*entries, ":loops", ":save set.tutti").ok().out
    assert shown in tutti.script(":load set.tutti", ":loops").ok().out
    assert shown in tutti.pipe(":go a", ":loops", options=["--resume"]).ok().out


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (":swing y 60", "no phrase is called `y`"),
        (":swing x 100", "from 1 to 99"),
        (":level x loud", "not a percentage"),
        (":cc x 123 0", "from 0 to 119"),
        (":cc x 74 20..110", "needs its length"),
        (":every 0 x d", "from 1"),
        (":every 2 x thme", "thme"),
        (":fresh on", "endless"),
        (":go nowhere", "no scene"),
        (":loop thme", "thme"),
        (":loop *", "name the phrases"),
        (":route x 17", "from 1 to 16"),
        (":transpose * 2", "nothing loops"),
        (":capture a.mid", "nothing has been heard"),
    ],
)
def test_misuse_is_named(tutti, entry, words):
    tutti.render("tutti", f"x = c\n:vitry on = forever c4\n{entry}").refused(words)


def test_routes_reach_a_file(tutti, play):
    play("bass = -{c g}", "tune = {e f}", ":route bass 1", ":loop tune bass", ":wait 4")
    assert {(n.pitch < 60, n.channel) for n in read_notes("out.mid")} == {(True, 0), (False, 1)}
    assert [m.channel for _, m in messages("program_change")] == [1]
    entries = ("x = c", ":route x 4,5,6", "x = [{d d} {f f} {a a}]", ":write x.mid x", ":route")
    assert (
        tutti.script(*entries, ":route x auto", ":write y.mid x").ok().out == "x  channel 4,5,6\n"
    )
    assert [note.channel for note in read_notes("x.mid")] == [3, 4, 5] * 2
    assert [note.channel for note in read_notes("y.mid")] == [0, 1, 2] * 2


def test_one_channel_for_all_that_has_no_route(tutti):
    Path("set.tutti").write_text("x = [c e]\ny = g\n:route y 2\n:loop x y\n:wait 1")
    tutti("render", "set.tutti", "-o", "out.mid", "--channel", 5).ok()
    assert [note.channel for note in read_notes("out.mid")] == [4, 4, 1]
    assert not list(messages("program_change"))
