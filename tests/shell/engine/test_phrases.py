from pathlib import Path

import pytest

from tests.support.command import read_notes
from tutti.shell import Session, TuttiError


def written(tutti, *entries, x=""):
    tutti.script(*entries, f":write! out.mid {x}").ok()
    return read_notes("out.mid")


def pitches(tutti, *entries, x=""):
    return [note.pitch for note in written(tutti, *entries, x=x)]


DEFINITIONS = {
    "motif": "x = {c e}",
    "bud": "set_scale 4 8\nset_root 60\nmulti_pattern x 0 1",
    "tune": "x = (C, 1) | (E, 1)",
    "vitry": ":vitry x = c4 >> e4",
}


@pytest.mark.parametrize("maker", DEFINITIONS)
@pytest.mark.parametrize(
    ("use", "shift"), [("play x", 0), (":play x", 0), ("+x", 12), (":vitry up 2 x", 2)]
)
def test_any_language_uses_any_phrase(tutti, maker, use, shift):
    assert pitches(tutti, DEFINITIONS[maker], use) == [60 + shift, 64 + shift]


def test_a_borrowed_phrase_counts_in_quarter_notes_and_takes_the_instrument(tutti):
    notes = written(tutti, "multi_pattern p 0 * 2", "{@tempo 60 @instrument flute p c}")
    assert [(*note[:3], note.program) for note in notes] == [
        (0, 1, 57, 73),
        (1, 0.5, 60, 73),
        (1.5, 1, 60, 73),
    ]


def test_the_latest_definition_wins_but_a_language_prefers_its_own(tutti):
    entries = ("x = c", "x = (D, 1)")
    assert pitches(tutti, *entries, x="x") == [62]
    assert pitches(tutti, *entries, "x") == [60]
    assert pitches(tutti, "multi_pattern x 0", "x = e", "play x") == [64]


def test_it_is_the_last_thing_played_note_for_note(tutti):
    entries = (":vitry times 20 (choose c4 d4 e4 f4)", ":write a.mid", ":keep take", "g")
    assert written(tutti, *entries, x="take") == read_notes("a.mid")


def test_x_is_a_phrase_a_file_or_an_entry(tutti):
    Path("my piece.mtf").write_text("x = g  x a")
    assert pitches(tutti, "x = c", x="x") == [60]
    assert pitches(tutti, "x = c", x="x +x") == [60, 72]
    assert pitches(tutti, "x = c", x='"my piece.mtf"') == [67, 69]
    assert pitches(tutti, "x = c", ":play my piece.mtf", ":play x = d x", x="x") == [60]
    assert pitches(tutti, x=":vitry [c4, d4]") == [60, 62]
    assert len(pitches(tutti, x="minuet")) > 100


def test_undo_and_redo_cross_languages(tutti):
    entries = ("x = c", "x = (D, 1)", "g", ":vitry x = e4")
    assert pitches(tutti, *entries, ":undo", x="x") == [62]
    assert pitches(tutti, *entries, ":undo", ":undo", x="x") == [60]
    assert pitches(tutti, *entries, ":undo", ":undo", ":redo", ":redo", x="x") == [64]
    assert pitches(tutti, *entries, ":reset", ":undo", x="x") == [64]
    tutti.script(*entries, ":undo", "y = c", ":redo").refused("nothing to bring back")


def test_reset_forgets_and_browse_lists(tutti):
    entries = (*DEFINITIONS.values(), "c", ":keep kept")
    rows = [line.split()[:2] for line in tutti.script(*entries, ":browse").ok().out.splitlines()]
    assert all(["x", language] in rows for language in DEFINITIONS) and ["kept", "kept"] in rows
    assert "nothing is defined" in tutti.script(*entries, ":reset", ":browse").ok().err


def test_an_instrument_stays_with_its_name(tutti):
    entries = ("x = c", ":instrument x French Horn", "x = d")
    assert [note[2:] for note in written(tutti, *entries, x="x")] == [(62, 80, 0, 60)]
    assert written(tutti, *entries, ":instrument x drums", x="x")[0].channel == 9
    assert written(tutti, *entries, ":instrument x auto", x="x")[0].program == 0


def test_the_seed_repeats_random_choices(tutti):
    draw = ":vitry times 30 (choose c4 d4 e4)"
    assert pitches(tutti, ":seed 5", draw) == pitches(tutti, draw, ":seed 5", draw)
    assert pitches(tutti, ":seed 5", draw) != pitches(tutti, ":seed 6", draw)
    assert pitches(tutti, ":seed 5", draw) != pitches(tutti, ":seed 5", draw, draw)


@pytest.mark.parametrize("command", [":write old.mid c", ":save old.tutti"])
def test_a_file_is_replaced_only_with_a_bang(tutti, command):
    name, target = command.split()[:2]
    Path(target).write_text("precious")
    tutti.script(command).refused("exists already", f"{name}!")
    assert Path(target).read_text() == "precious"
    tutti.script(command.replace(name, f"{name}!")).ok()
    assert Path(target).read_bytes() != b"precious"


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (":loop", "needs a phrase"),
        (":loop themee", "did you mean `theme`?"),
        (":loop number", "not music"),
        (":loop it", ":keep"),
        (":stop theme", "no loop is called"),
        (":tempo 0", "from 1 to"),
        (":tempo fast", "not a tempo"),
        (":wait -1", "not a number of beats"),
        (":instrument theme kazoo", "no instrument"),
        (":keep 2x", "cannot name"),
        (":reload", "no file has been loaded"),
        (":load program.tutti", "loads itself"),
        (":write out.txt", "ending"),
        (":save out.mid", ".tutti"),
        (":as tune", "cannot be printed as Tune"),
        (":quit now", "does not take `now`"),
    ],
)
def test_misused_commands_say_why(tutti, entry, cause):
    result = tutti.script("theme = c", ":tune number = 3", "theme", entry)
    result.refused("program.tutti:4:", cause)


def test_a_looping_name_has_to_stay_music(tutti):
    tutti.script("x = c", ":loop x", ":tune x = 3").refused("`x` is looping")
    tutti.script("x = c", ":loop x", "x = +9c").refused("outside MIDI")


def test_the_python_interface(tmp_path):
    with Session(port="none", seed=1) as session:
        session.run("theme = {e d c*}''''")
        with pytest.raises(TuttiError, match="never closed"):
            session.run("theme = {g")
        score = session.phrase("theme")
        session.play("theme")
        assert session.phrase() == score
        session.write(tmp_path / "theme.mid", "theme")
        with pytest.raises(TuttiError, match="exists already"):
            session.write("theme.mid", score)
    assert [note.pitch for note in read_notes("theme.mid")] == [64, 62, 60]


def test_a_redefined_loop_is_not_played_once_as_well(tutti):
    script = "x = {c c c c}\n:loop x\n:wait 2\nx = repeat 4 : (E, 1)\n:wait 6"
    assert tutti.pitches("tutti", script) == [60] * 4 + [64] * 4
