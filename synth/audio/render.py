"""Play a whole Score on the synthesizer, for the audio formats."""

from collections.abc import Callable, Iterator
from heapq import merge
from math import ceil
from operator import itemgetter

import numpy as np

from ..arrange import steady
from ..limits import LimitError
from ..midi.constants import CHANNELS, SUSTAIN, Message
from ..midi.controllers import control_message
from ..midi.parts import programs_at_once, setup_of
from ..midi.render import timed_messages
from ..score import PERCUSSION, Score, Voice
from . import RATE, SPAN, Studio
from .channel import font_bank
from .patches import Library
from .reverb import RING
from .soundfont import read_font
from .synthesizer import Synthesizer
from .tones import ring
from .waves import Signal

_MAX_SECONDS = 6 * 3600  # sizes in a WAV file's header have 32 bits
_MAX_TAIL = 10 * RATE
_LAST_FADE = RATE // 20
_STRIDE, _BLOCK = 64, 256  # spans


class Rendering:
    """Refuses what cannot be played, and knows its `length` in frames before it starts."""

    def __init__(self, score: Score, studio: Studio) -> None:
        score = steady(score)
        self._end = round(score.end * score.tick_seconds * RATE)
        if self._end > _MAX_SECONDS * RATE:
            raise LimitError(
                f"this music is over the limit of {_MAX_SECONDS // 3600} hours in an audio file",
                "write a .mid file, or render its start with `--seconds N`",
            )
        self._score = score._replace(voices=tuple(map(_unrouted, score.voices)))
        programs_at_once(self._score)
        self._library = Library(read_font(studio.font))
        self._dry = studio.dry
        self.length = self._end + self._tail()

    def blocks(self, progress: Callable[[float], None] | None) -> Iterator[Signal]:
        """Yield the sound piece by piece, as `[frame, side]`."""
        done, percent, length = 0, -1, self.length
        endless = self._play()
        while done < length:
            block = next(endless)[: length - done]
            if self._library.damage:
                raise self._library.damage
            if done + len(block) > length - _LAST_FADE:
                remaining = length - 1 - done - np.arange(len(block))
                block *= np.minimum(remaining / _LAST_FADE, 1)[:, None]
            done += len(block)
            yield block
            if progress and percent < (percent := 100 * done // length):
                progress(done / length)

    def _tail(self) -> int:
        """Return how many frames the last notes ring past the end."""
        score, end = self._score, self._end
        scale = score.tick_seconds * RATE
        earliest = (end - _MAX_TAIL) // scale
        releases: dict[tuple[int, int, int, int], int] = {}
        for voice in score.voices:
            coarse, fine, program = setup_of(voice).sound
            bank = font_bank(coarse, fine, drums=voice.program == PERCUSSION)
            has_pedal = any(control.number == SUSTAIN for control in voice.controls)
            for start, duration, pitch, velocity, _ in voice.notes:
                if (tick := start + duration) > earliest:
                    sound = (bank, program, pitch, velocity)
                    release = end if has_pedal else tick * scale.numerator // scale.denominator
                    releases[sound] = max(release, releases.get(sound, 0))
        silences = (
            release + max(ring(patch), 0 if self._dry else RING + ring(patch) / 2) + _LAST_FADE
            for sound, release in releases.items()
            for patch in self._library.patches(*sound)
        )
        return min(_MAX_TAIL, max(0, ceil(max(silences, default=0)) - end))

    def _play(self) -> Iterator[Signal]:
        """Play the score, and go on for ever after it."""
        synthesizer = Synthesizer(self._library, dry=self._dry, stride=_STRIDE)
        messages = self._messages()
        coming = next(messages, None)

        def before(horizon: int) -> Iterator[tuple[int, Message]]:
            nonlocal coming
            while coming and coming[0] < horizon:
                yield coming
                coming = next(messages, None)

        while True:
            yield synthesizer.play(before(synthesizer.frame + _BLOCK * SPAN), _BLOCK)

    def _messages(self) -> Iterator[tuple[int, Message]]:
        """Return the score's messages, with a lift of every pedal at its end."""
        timed = timed_messages(self._score, self._score.tick_seconds * RATE)
        lifts = [(self._end + 1, control_message(n, SUSTAIN, 0)) for n in range(CHANNELS)]
        return merge(((frame, message) for frame, _, message in timed), lifts, key=itemgetter(0))


def _unrouted(voice: Voice) -> Voice:
    """Routes are for other synths, which may have their drums on any channel."""
    channel = None if voice.routed else voice.channel
    return voice._replace(channel=channel, routed=False, port=None)
