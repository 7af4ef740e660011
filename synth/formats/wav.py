"""Write a Score as a 16-bit stereo WAV file, played by the built-in synthesizer."""

import struct
from collections.abc import Iterator
from math import ceil

import numpy as np

from ..arrange import steady
from ..audio import RATE, SPAN
from ..audio.patches import Library
from ..audio.soundfont import DRUM_BANK, read_font
from ..audio.synthesizer import Synthesizer
from ..audio.tones import ring
from ..audio.waves import FULL_SCALE, Signal
from ..limits import LimitError
from ..midi.constants import Message
from ..midi.parts import programs_at_once
from ..midi.render import timed_messages
from ..score import PERCUSSION, Score
from . import Options

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_FRAME_BYTES = 4
_MAX_SECONDS = 6 * 3600  # sizes in the header have 32 bits
_MAX_TAIL = 10 * RATE
_LAST_FADE = RATE // 20
_BLOCK = 40  # spans; enough for numpy's cost per call not to count


def encode(score: Score, options: Options) -> Iterator[bytes]:
    """Refuse what cannot be written, then return the file piece by piece as it is played."""
    score = steady(score)
    end = round(score.end * score.tick_seconds * RATE)
    if end > _MAX_SECONDS * RATE:
        raise LimitError(
            f"this music is over the limit of {_MAX_SECONDS // 3600} hours (4 GB) in a WAV file",
            "write a .mid file, or render its start with `--seconds N`",
        )
    programs_at_once(score)
    library = Library(read_font(getattr(options.studio, "font", options.studio)))
    return _pieces(score, Synthesizer(library), end, end + _tail(score, library, end), options)


def _tail(score: Score, library: Library, end: int) -> int:
    """Return how many frames the last notes ring past the end. The header must say it first."""
    scale = score.tick_seconds * RATE
    earliest = (end - _MAX_TAIL) // scale
    releases: dict[tuple[int, int, int, int], int] = {}
    for voice in score.voices:
        preset = (DRUM_BANK, 0) if voice.program == PERCUSSION else (0, voice.program)
        for start, duration, pitch, velocity, _ in voice.notes:
            if (tick := start + duration) > earliest:
                sound = (*preset, pitch, velocity)
                # A voice with controls may have the pedal down.
                release = end if voice.controls else tick * scale.numerator // scale.denominator
                releases[sound] = max(release, releases.get(sound, 0))
    silences = (
        release + ring(patch) + _LAST_FADE
        for sound, release in releases.items()
        for patch in library.patches(*sound)
    )
    return min(_MAX_TAIL, max(0, ceil(max(silences, default=0)) - end))


def _pieces(
    score: Score, synthesizer: Synthesizer, end: int, length: int, options: Options
) -> Iterator[bytes]:
    size = length * _FRAME_BYTES
    layout = (1, 2, RATE, RATE * _FRAME_BYTES, _FRAME_BYTES, 16)
    total = _HEADER.size - 8 + size
    yield _HEADER.pack(b"RIFF", total, b"WAVE", b"fmt ", 16, *layout, b"data", size)
    written, percent = 0, -1
    blocks = _blocks(score, synthesizer, end)
    while written < length:
        block = next(blocks)[: length - written]
        if written + len(block) > length - _LAST_FADE:
            remaining = length - 1 - written - np.arange(len(block))
            block *= np.minimum(remaining / _LAST_FADE, 1)[:, None]
        yield np.rint(block * FULL_SCALE).astype("<i2").tobytes()
        written += len(block)
        if options.progress and percent < (percent := 100 * written // length):
            options.progress(written / length)


def _blocks(score: Score, synthesizer: Synthesizer, end: int) -> Iterator[Signal]:
    """Play the score, and go on for ever after it."""
    timeline = timed_messages(score, score.tick_seconds * RATE)
    coming = next(timeline, None)

    def before(horizon: int) -> Iterator[tuple[int, Message]]:
        nonlocal coming
        while coming and coming[0] < horizon:
            yield coming[0], coming[2]
            coming = next(timeline, None)

    while synthesizer.frame <= end:
        spans = min(_BLOCK, (end - synthesizer.frame) // SPAN + 1)
        yield synthesizer.play(before(synthesizer.frame + spans * SPAN), spans)
    synthesizer.release_all()
    while True:
        yield synthesizer.play(before(synthesizer.frame + _BLOCK * SPAN), _BLOCK)
