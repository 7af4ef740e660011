"""However the music or the shell ends, no note hangs; and a player that fails is replaced."""

import os
import signal
from pathlib import Path

import pytest

from tests.support.jack import Probe, piped_shell, wait_for
from tests.support.processes import is_gone, player_of
from tutti.synth.score import Control, Note, Score, Voice

HELD = ("pad = {@instrument flute [c e g]*8}", ":loop pad", "[-c -g]*8")
PEDALLED = Score((Voice("piano", 0, (Note(0, 900, 60),), (Control(0, 64, 127),)),), 900)


@pytest.mark.parametrize("command", [":stop", ":panic", ":port none"])
def test_commands_release_notes_and_the_pedal(session, probe, command):
    session.run("\n".join(HELD[:2]))
    session.play(PEDALLED, wait=False)
    wait_for(lambda: len(probe.hanging) == 5)
    session.run(command)
    probe.wait_for_silence()
    if command == ":panic":
        wanted = {(0xB0 | channel, 123, 0) for channel in range(16)}
        wait_for(lambda: wanted <= {message.data for message in probe.messages})


def test_quit_releases_a_loop(probe):
    with piped_shell("--port", "probe") as shell:
        shell.enter(*HELD[:2])
        probe.wait_for_notes(3)
        shell.enter(":quit")
        assert (shell.leave(), shell.returncode) == ("", 0)
    assert not probe.settle().hanging


@pytest.mark.parametrize(
    ("name", "kill"),
    [
        ("SIGINT", os.killpg),
        ("SIGTERM", os.kill),
        ("SIGHUP", os.killpg),
        ("SIGKILL", os.kill),
        ("SIGKILL", os.killpg),
    ],
)
def test_a_signal_to_the_shell_releases_every_note(probe, name, kill):
    with piped_shell("--port", "probe") as shell:
        shell.enter(":clock out", *HELD, ":wait 1000")
        probe.wait_for_notes(5)
        player = player_of(shell.pid)
        kill(shell.pid, getattr(signal, name))
        assert shell.leave() == ""
        wait_for(lambda: is_gone(player), "the player to end")
    assert not probe.settle().hanging
    assert (0xFC,) in [message.data for message in probe.messages]


@pytest.mark.parametrize(
    ("name", "word"), [("SIGKILL", "died"), ("SIGTERM", "died"), ("SIGSTOP", "hung")]
)
def test_a_failed_player_is_replaced_with_its_loops(session, probe, notices, name, word):
    session.run("x = {@tempo 300 @instrument flute c d e}\npad = -c*12\n:loop x pad")
    probe.wait_for_notes(5)
    player = player_of()
    player.send_signal(getattr(signal, name))
    wait_for(lambda: f"the player {word}" in notices.getvalue())
    before = len(probe.settle().onsets)
    probe.wait_for_notes(before + 5)
    session.run(":stop")
    probe.wait_for_silence()
    assert {onset.program for onset in probe.onsets if onset.pitch >= 60} == {73}
    assert is_gone(player)


def test_a_phrase_goes_on_after_the_player_dies(session, probe):
    notes = tuple(Note(index, 1, 30 + index) for index in range(60))
    session.play(Score((Voice("scale", 0, notes),), 60, 25), wait=False)
    probe.wait_for_notes(20)
    player_of().kill()
    session.wait()
    probe.wait_for_notes(1, 89)
    probe.wait_for_silence()
    assert probe.pitches.count(30) == 1 and len(set(probe.pitches)) > 55


def test_a_player_that_keeps_dying_gives_up_its_output_until_asked(session, probe, notices):
    session.run("x = {@tempo 900 c}\n:loop x")
    for deaths in range(1, 6):
        probe.wait_for_notes(len(probe.settle().onsets) + 1)
        player_of().kill()
        wait_for(lambda count=deaths: notices.getvalue().count("the player died") == count)
    assert "with no output" in notices.getvalue()
    with Probe("other") as other:
        session.run(":port other")
        other.wait_for_notes()


def test_stray_modules_in_the_working_directory_do_no_harm(tutti, probe):
    for name in ("fractions", "pickle", "queue", "rtmidi", "tutti"):
        Path(f"{name}.py").write_text("raise SystemExit('a stray module ran')")
    result = tutti.spawn("--port", "probe", stdin=":ports\nc'3").ok()
    assert "* probe:in" in result.out
    assert probe.settle().pitches == [60]
