import os
import re
from pathlib import Path

import pytest

from tests.support.terminal import (
    ALT_ENTER,
    CTRL_C,
    CTRL_D,
    CTRL_R,
    CTRL_U,
    ENTER,
    RIGHT,
    TAB,
    Terminal,
)


@pytest.fixture
def terminal():
    with Terminal("--port", "none") as terminal:
        yield terminal.ready()


def shows(terminal, line):
    terminal.until(lambda: terminal.line == line)
    terminal.type(CTRL_U).ready()


def test_the_label_follows_the_language_and_ctrl_d_leaves(terminal):
    shows(terminal.type("multi_pattern p 0"), "bud>   multi_pattern p 0")
    shows(terminal.type("(A, 1)"), "tune>  (A, 1)")
    shows(terminal.type("REQUIRE: x"), "satie> REQUIRE: x")
    terminal.enter(":vitry", "vitry>").enter("6 * 7", "vitry>").see("\n42\n")
    assert terminal.type(CTRL_D).status() == 0


def test_entries_are_coloured_and_have_a_usage_line(terminal):
    terminal.type("@tempo 90 c").until(lambda: terminal.line.endswith("90 c"))
    row = terminal.screen.buffer[terminal.screen.cursor.y]
    assert len({row[column].fg for column in (7, 14, 17)}) == 3
    terminal.type(CTRL_U + "transpose ").until(lambda: terminal.text.count("transpose") == 2)
    terminal.type(CTRL_U + ":instrument ").see(":instrument NAME PROGRAM")


def test_tab_completes_commands_keywords_names_paths_and_ports(terminal):
    Path("my song.mtf").touch()
    terminal.enter("refrain = c")
    for typed, completed in (
        (":pan", "motif> :panic"),
        ("multi_", "bud>   multi_pattern"),
        ("c refr", "motif> c refrain"),
        ("@instrument glock", "motif> @instrument glockenspiel"),
        (":loop ref", "motif> :loop refrain"),
        (":load my", 'motif> :load "my song.mtf"'),
        (":port virt", "motif> :port virtual"),
    ):
        shows(terminal.type(typed + TAB), completed)


def test_unfinished_entries_continue_and_alt_enter_adds_a_line(terminal):
    terminal.enter("x = {c d", "  ...>").enter("e}")
    terminal.type("y = x" + ALT_ENTER).ready("  ...>").enter("z = {y y}")
    terminal.enter(":as motif z").see("{c d e c | d e}")
    terminal.type("(c" + ENTER * 3).see("never closed").ready()


def test_a_paste_waits_for_enter_and_runs_as_a_script(terminal):
    terminal.paste("x = {c\r\nd}\r\nmulti_pattern p 0\r\n:as motif {x x}")
    terminal.see("...> :as motif").type(ENTER).see("{c d c d}")


def test_history_is_searched_and_suggested_in_the_next_shell(terminal):
    terminal.enter("memorable = {c d e}").enter("other = c")
    with Terminal("--port", "none") as later:
        later.ready().type("mem").see("memorable = {c d e}")
        shows(later.type(RIGHT + " f"), "motif> memorable = {c d e} f")
        later.type(CTRL_R + "{c d").see("memorable = {c d e}")


def test_the_live_view_follows_the_loops_and_leaves_typing_alone(terminal):
    terminal.enter("riff = {@instrument marimba @tempo 240 c e g e}").enter("low = -c**")
    terminal.enter(":loop riff low").enter(":mute low").see("240 bpm").see("marimba").see("muted")
    terminal.type("half typed")
    bars = set()
    terminal.until(
        lambda: bars.update(re.findall(r"bar (\d+) beat", terminal.text)) or len(bars) > 2
    )
    shows(terminal, "motif> half typed")
    terminal.type(CTRL_C).until(lambda: "muted" not in terminal.text)


def test_the_live_view_shows_a_swap_that_waits_for_its_bar(terminal):
    terminal.enter("riff = {@time 255/4 c e}").enter(":loop riff").see("\N{BLACK SQUARE}")
    terminal.enter("riff = d").see("swaps on the bar")


@pytest.mark.parametrize(
    "endless",
    [
        "letfun f(n) = if n < 2 then 1 else f(n - 1) + f(n - 2) in show 1234; f(99) end",
        ":vitry do (print 1234) (loop n = 0 (recur (n + 1)))",
    ],
)
def test_ctrl_c_stops_an_evaluation_and_nothing_else(terminal, endless):
    terminal.enter("riff = {c e}").enter(":loop riff")
    terminal.type(endless + ENTER).see("\n1234").type(CTRL_C).see("interrupted").ready()
    terminal.see("riff  motif  piano").enter(":as motif riff").see("\n{c e}")


def test_programs_read_lines_at_the_prompt(terminal):
    terminal.type(':vitry "hello " ++ prompt "name?"' + ENTER).see("\nname?")
    terminal.type("Erik" + ENTER).see('"hello Erik"').ready()


@pytest.mark.parametrize("options", [(), ("--plain",)])
def test_a_watched_file_is_loaded_at_each_save(options):
    Path("live.mtf").write_text("x = c")
    with Terminal("--port", "none", *options) as terminal:
        terminal.ready().enter(":watch live.mtf").type(":as motif").see(":as motif")
        Path("live.mtf").write_text("x = (c")
        terminal.see("never closed")
        Path("draft").write_text("x = {f g}")
        os.replace("draft", "live.mtf")
        terminal.see("reloaded live.mtf").type(" x" + ENTER).see("{f g}")


def test_plain_has_no_escape_codes():
    with Terminal("--port", "none", "--plain") as terminal:
        terminal.ready().enter("x = {c", "  ...>").enter("d}").enter(":roll x").enter("nonsense")
        terminal.see("error").type(CTRL_C).see("^C").ready().type(CTRL_D)
        assert terminal.status() == 0
        assert "\x1b" not in terminal.raw and terminal.raw.isascii()


def test_no_color_is_honoured():
    with Terminal("--port", "none", NO_COLOR="1") as terminal:
        terminal.ready().enter("@tempo 90 nonsense").enter(":roll c d").see("error")
        cells = [cell for row in terminal.screen.buffer.values() for cell in row.values()]
        assert {cell.fg for cell in cells} == {"default"}


def test_a_file_name_cannot_steer_the_terminal():
    name = "\x1b]0;title\x07.mtf"
    Path(name).write_text("c \x1b[2J")
    with Terminal("run", name) as terminal:
        assert terminal.status() == 2
        assert "\x1b]" not in terminal.raw and "\x1b[2J" not in terminal.raw
