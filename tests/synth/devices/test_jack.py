"""Clients that the JACK server turns away."""

import os
import socket
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from tutti.synth.audio.device import FRAME_BYTES, Device
from tutti.synth.devices.jack import admitted

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="JACK's socket is sought on Linux")


def test_a_running_server_is_asked_again_for_the_audio_device(jack, monkeypatch):
    import miniaudio

    real = miniaudio.PlaybackDevice
    refusals = [miniaudio.MiniaudioError("refused")] * 2

    def refusing(*arguments, **options):
        if refusals:
            raise refusals.pop()
        return real(*arguments, **options)

    monkeypatch.setattr(miniaudio, "PlaybackDevice", refusing)
    monkeypatch.setattr(miniaudio, "get_enabled_backends", lambda: {miniaudio.Backend.JACK})
    device = Device(lambda frames: bytes(frames * FRAME_BYTES))
    device.close()
    assert device.system == "JACK" and not refusals


def test_a_crashed_server_is_not_waited_for(monkeypatch):
    name = f"crashed-{os.getpid()}"
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    left_behind = Path(f"/dev/shm/jack_{name}_{os.getuid()}_0")
    open_client = Mock(side_effect=ConnectionError)
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(left_behind))
    try:
        with pytest.raises(ConnectionError):
            admitted(open_client, ConnectionError)
    finally:
        left_behind.unlink()
    assert open_client.call_count == 1
