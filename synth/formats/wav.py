"""Write a Score as a 16-bit stereo WAV file, played by the built-in synthesizer."""

import struct
from collections.abc import Iterator
from itertools import chain

from ..audio import RATE
from ..audio.render import Rendering
from ..audio.waves import sixteen_bit
from ..score import Score
from . import Options

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_FRAME_BYTES = 4


def encode(score: Score, options: Options) -> Iterator[bytes]:
    """Refuse what cannot be written, then return the file piece by piece as it is played."""
    rendering = Rendering(score, options.studio)
    size = rendering.length * _FRAME_BYTES
    layout = (1, 2, RATE, RATE * _FRAME_BYTES, _FRAME_BYTES, 16)
    total = _HEADER.size - 8 + size
    header = _HEADER.pack(b"RIFF", total, b"WAVE", b"fmt ", 16, *layout, b"data", size)
    blocks = rendering.blocks(options.progress)
    return chain([header], (sixteen_bit(block).tobytes() for block in blocks))
