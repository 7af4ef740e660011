"""Built-in sound: a SoundFont player that turns MIDI messages into stereo frames.

Envelopes, pitch and filters are worked out once a span; notes start on any frame.
`soundfont`, `device` and `clock` do not import numpy, so an output can be tried quickly.
"""

RATE = 48_000  # frames a second
SPAN = 256  # frames
