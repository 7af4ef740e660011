"""Measure sound, record it from JACK, and make SoundFonts whose sound is known."""

import os
import struct
import subprocess
import wave
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from tests.support.jack import wait_for
from tutti.synth.audio import RATE
from tutti.synth.audio.soundfont import Generator

SINE_KEY, SINE_PERIOD = 69, 100  # the test font's recording is 440 Hz, at 44,000 frames a second


def read_wav(path):
    """Return `[frame, side]`, from -1 to 1."""
    with wave.open(str(path)) as file:
        assert (file.getnchannels(), file.getsampwidth(), file.getframerate()) == (2, 2, RATE)
        assert Path(path).stat().st_size == 44 + 4 * file.getnframes()
        return _frames(file.readframes(file.getnframes()))


def _frames(data):
    return np.frombuffer(data[: len(data) // 4 * 4], "<i2").reshape(-1, 2) / 32768


def between(sound, start, end):
    return sound[round(start * RATE) : round(end * RATE)]


def decibels(sound):
    return 10 * np.log10(np.mean(np.square(sound, dtype=float)) + 1e-20)


def pitch(sound, near=None):
    """Return the MIDI pitch of the strongest partial, or of the strongest within 3 semitones."""
    mono = sound.sum(axis=1) * np.hanning(len(sound))
    power = np.abs(np.fft.rfft(mono, 1 << 17))[1:] ** 2
    pitches = 69 + 12 * np.log2(np.fft.rfftfreq(1 << 17, 1 / RATE)[1:] / 440)
    if near is not None:
        power[np.abs(pitches - near) > 3] = 0
    power[np.abs(pitches - pitches[power.argmax()]) > 0.7] = 0  # a vibrato has sidebands
    return (pitches * power).sum() / power.sum()


def onsets(sound, gap=0.01):
    """Return the frames at which sound follows so many seconds of silence."""
    heard = np.flatnonzero(np.abs(sound).max(axis=1) > 0.0005)
    return heard[np.diff(heard, prepend=-RATE) > gap * RATE].tolist()


def roughness(sound):
    """Return the largest third difference: tiny for smooth low tones, a step's size for a click."""
    return np.abs(np.diff(sound, 3, axis=0)).max()


def _chunk(name, *parts):
    body = b"".join(parts)
    return name + struct.pack("<I", len(body)) + body


def _level(level, zones):
    """Return the tables of one preset's or instrument's zones, each a dict of generators."""
    bags, generators, modulators = b"", b"", b""
    for zone in [*zones, {}]:
        bags += struct.pack("<HH", len(generators) // 4, len(modulators) // 10)
        for key, value in zone.items():
            if isinstance(key, tuple):
                modulators += struct.pack("<HHh4x", *key, value)
            else:
                generators += struct.pack("<Hh", key, value)
    return (
        _chunk(level + b"bag", bags),
        _chunk(level + b"mod", modulators, bytes(10)),
        _chunk(level + b"gen", generators, bytes(4)),
    )


def sine_font(*zones, preset=None, padding=0, compressed=False, bank=0):
    """Write a font with one melodic preset, which loops a cosine, and return its path.

    Each zone is a dict of generators; a key `(source, generator)` makes a modulator.
    """
    count = 20 * SINE_PERIOD
    cosine = np.cos(2 * np.pi * np.arange(count) / SINE_PERIOD)
    zones = [{Generator.LOOP_MODE: 1} | zone | {Generator.SAMPLE: 0} for zone in zones or [{}]]
    data, kind = np.rint(16000 * cosine).astype("<i2").tobytes(), 1
    if compressed:
        soundfile.write("sine.ogg", 0.49 * cosine, 440 * SINE_PERIOD, compression_level=0)
        data = Path("sine.ogg").read_bytes()
        count, kind = len(data), 0x11
    header = (0, count, SINE_PERIOD, 3 * SINE_PERIOD, 440 * SINE_PERIOD, SINE_KEY, 0, kind)
    tables = (
        _chunk(b"phdr", struct.pack("<22xH14x", bank), struct.pack("<24xH12x", 1)),
        *_level(b"p", [(preset or {}) | {Generator.INSTRUMENT: 0}]),
        _chunk(b"inst", bytes(22), struct.pack("<20xH", len(zones))),
        *_level(b"i", zones),
        _chunk(b"shdr", struct.pack("<20x5IBb2xH", *header), bytes(46)),
    )
    samples = _chunk(b"smpl", data, bytes(padding))
    lists = _chunk(b"LIST", b"sdta", samples), _chunk(b"LIST", b"pdta", *tables)
    path = Path("sine.sf2")
    path.unlink(missing_ok=True)  # an earlier one may still be mapped
    path.write_bytes(_chunk(b"RIFF", b"sfbk", *lists))
    return path


def _connections():
    return subprocess.run(["jack_lsp", "-c"], capture_output=True, text=True, timeout=30).stdout


@contextmanager
def recording():
    """Record tutti's audio ports, once they exist. Yields a function that returns the sound."""
    ports = ["tutti:playback0", "tutti:playback1"]
    wait_for(lambda: f"   {ports[1]}" in _connections(), "built-in sound to start")
    path = Path("recording.wav")
    path.unlink(missing_ok=True)
    command = ["jack_rec", "-f", path, "-d", "600", "-b", "16", "-B", "1000000", *ports]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.STDOUT) as recorder:
        try:
            wait_for(lambda: path.exists() and path.stat().st_size > 1000, "the recorder")
            yield lambda: _frames(path.read_bytes()[44:])
        finally:
            recorder.terminate()


def without_devices():
    """Return an environment in which Linux's sound systems find nothing to play on."""
    Path("alsa.conf").touch()
    return os.environ | {
        "ALSA_CONFIG_PATH": os.path.abspath("alsa.conf"),
        "PULSE_SERVER": "unix:" + os.path.abspath("no-pulse"),
        "JACK_DEFAULT_SERVER": "tutti-absent",
        "JACK_NO_START_SERVER": "1",
    }
