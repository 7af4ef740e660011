"""A keyboard is heard, with `:thru` and while it is recorded."""

from tests.support.jack import keyboard, piped_shell, wait_for
from tests.support.processes import input_readers, player_of


def test_a_keyboard_plays_on_a_phrases_route_and_lets_go_when_unplugged(session, probe, notices):
    with keyboard("keys") as keys:
        session.run("lead = {@instrument flute c}\n:route lead 5\n:thru keys lead")
        for message in (0xB0, 64, 127), (0x90, 62, 99):
            keys.send_message(message)
        probe.wait_for_notes()
        assert probe.hanging == {(4, 62), (4, "pedal")}
    probe.wait_for_silence()
    assert [note[2:] for note in probe.notes] == [(62, 99, 4, 73)]
    wait_for(lambda: "the input `keys:out` has gone" in notices.getvalue(), "a notice")
    session.run(":thru off")
    wait_for(lambda: not input_readers(), "the input to be closed")


def test_a_take_is_heard_opens_the_input_once_and_outlives_the_player(probe):
    with keyboard("keys") as keys, piped_shell("--port", "probe") as shell:
        shell.enter(":record riff")
        assert "recording from keys:out" in shell.stderr.readline()
        assert len(input_readers(shell.pid)) == 1
        for pitch in (62, 64):  # the player has reported one note when it passes on the next
            keys.send_message((0x90, pitch, 80))
            probe.wait_for_notes(1, pitch)
        player_of(shell.pid).kill()
        assert "another has taken over" in shell.stderr.readline()
        wait_for(lambda: (0, 62) not in probe.hanging, "the held note to end")
        shell.enter("")
        out, _ = shell.communicate(timeout=30)
    assert out.startswith("riff = ") and "d" in out.removeprefix("riff = ")


def test_an_input_that_the_output_leads_back_to_is_not_passed_on(session, notices):
    session.run(":port virtual\n:thru tutti:out\nc")
    wait_for(lambda: "is not passed on" in notices.getvalue(), "a notice")
