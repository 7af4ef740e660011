"""The JACK server itself goes away and comes back."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.support.command import ROOT, require
from tests.support.jack import piped_shell

PROBE = [sys.executable, ROOT / "tests/support/midi_probe.py", "record", "--server"]


@pytest.mark.xdist_group("jack")
def test_sound_returns_when_the_server_does():
    require("jackd")
    pytest.importorskip("rtmidi")
    from tests.support.midi_probe import jack_server

    def hear_a_flute(server, start):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen([*PROBE, server.name, "--seconds", "30"], **pipes) as probe:
            assert "listening" in probe.stderr.readline()
            start()
            assert any("[192, 73]" in line for line in probe.stdout)
            assert '"data": [144' in probe.stdout.readline()
            probe.terminate()

    def is_one_player_enough():
        # A name of its own, which no other test takes while the server is down.
        name = "probe-restart"
        with ExitStack() as stack:
            with jack_server(name) as server:
                shell = stack.enter_context(piped_shell())
                entries = "x = {@tempo 600 @instrument flute c}", ":loop x"
                hear_a_flute(server, lambda: shell.enter(*entries))
                assert "has gone" in shell.stderr.readline()
            with jack_server(name) as server:
                hear_a_flute(server, lambda: None)
                said = shell.leave()
        assert "the player died" not in said
        return "the player" not in said

    # libjack hangs if the server ends just as a client joins. Another player then brings the sound.
    assert any(is_one_player_enough() for _ in range(5))
