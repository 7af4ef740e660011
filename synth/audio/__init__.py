"""Built-in sound: a SoundFont player that turns MIDI messages into stereo frames.

Envelopes, pitch and filters are worked out once a span; notes start on any frame.
`soundfont`, `device` and `clock` do not import numpy, so an output can be tried quickly.
"""

from pathlib import Path
from typing import NamedTuple

RATE = 48_000  # frames a second
SPAN = 256  # frames


class Studio(NamedTuple):
    """What the user has chosen for built-in sound and audio files."""

    font: Path | None = None
    dry: bool = False  # whether there is no reverb, whatever the music asks
