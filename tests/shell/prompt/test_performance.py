"""A set at the prompt: what is lit, what suspends it, and the processes of its fresh takes."""

import sys
from functools import partial

import psutil
import pytest

from tests.support.command import TUTTI, require
from tests.support.jack import piped_shell, wait_for
from tests.support.processes import is_gone
from tests.support.terminal import CTRL_C, ENTER, Terminal
from tutti.shell import TuttiError
from tutti.shell.engine.fresh import Supplier, UnderstudyProcess

CTRL_Z = "\x1a"


def lit(terminal):
    """Return the tokens that are lit under the status line, which is reversed too."""
    rows = ([row[x] for x in sorted(row)] for row in terminal.screen.buffer.values())
    marked = ("".join(c.data if c.reverse and c.fg == "brown" else "\0" for c in r) for r in rows)
    return {token for row in marked for token in row.split("\0") if token}


@pytest.mark.parametrize(
    ("entries", "tokens"),
    [
        (["x = {c eb}"], {"c", "eb"}),
        (["cell = {c eb}", "x = up 2 cell", ":transpose x 3"], {"c", "eb"}),
        (["multi_pattern p 0 * -12", "transpose x p 1"], {"0", "-12"}),
        (["x = ((C, 1) | (D#, 1)) + 2"], {"(C, 1)", "(D#, 1)"}),
        (["x = retro (c4 >> fs4)"], {"c4", "fs4"}),
        (["x = choose c4 fs4", ":fresh x"], {"c4", "fs4"}),
    ],
)
def test_each_sounding_token_is_lit(entries, tokens):
    with Terminal("--port", "none") as terminal:
        terminal.ready().paste("\n".join([*entries, ":tempo 300", ":loop x"])).type(ENTER)
        seen = set()
        terminal.until(lambda: seen.update(lit(terminal)) or tokens <= seen)
        assert all(any(part in token for token in tokens) for part in seen)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no job control")
@pytest.mark.parametrize("options", ["", "--plain"])
def test_ctrl_z_suspends_in_silence_and_fg_goes_on(probe, options):
    require("bash")
    with Terminal("--norc", "-i", command="bash", PS1="$ ") as terminal:
        terminal.ready("$").type(f"{TUTTI} --port probe {options}{ENTER}").ready()
        terminal.enter(":loop [c**** {e g}%8]")
        probe.wait_for_notes(3)
        terminal.type(CTRL_Z).see("Stopped").ready("$")
        probe.wait_for_silence()
        heard = len(probe.settle().pitches)
        terminal.enter("jobs", "$")
        assert len(probe.settle().pitches) == heard
        terminal.type("fg" + ENTER)
        probe.wait_for_notes(heard + 2)
        terminal.type(":tune 6 * 7" + ENTER).see("42").ready().type(CTRL_C)
        probe.wait_for_silence()
        terminal.type(":quit" + ENTER).ready("$")


def test_an_understudy_ends_with_its_loop_and_with_a_shell_that_is_killed():
    def understudies():
        children = (child for child in psutil.Process(shell.pid).children() if not is_gone(child))
        return [child for child in children if "understudy" in " ".join(child.cmdline())]

    with piped_shell("--port", "none") as shell:
        for ending in (":stop x", ":fresh x off", ":reset", None):
            shell.enter("x = choose c4 d4", ":fresh x", ":loop x")
            (understudy,) = wait_for(understudies, "an understudy")
            shell.enter(ending) if ending else shell.kill()
            wait_for(partial(is_gone, understudy), "it to end")


def test_an_understudy_ends_if_its_loop_stops_while_it_starts():
    def start():
        understudy = UnderstudyProcess()
        supplier.close(lambda: False)
        return understudy

    supplier = Supplier("x", start)
    with pytest.raises(TuttiError, match="has stopped"):
        supplier.take(1, ())
