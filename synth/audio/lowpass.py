"""The resonant two-pole low-pass filter of SoundFont, for many tones at once.

numpy has no recursive filter. Over a short run of frames the recursion equals a product with a
triangular matrix, so only the two frames that each run hands to the next are found in a loop.
"""

from itertools import pairwise

import numpy as np

from . import RATE, SPAN
from .waves import Curve, Signal

MEMORY = 4  # the last two frames in, and the last two out
_RUN = 16
_RUNS = SPAN // _RUN


def lowpass(signal: Signal, hertz: Curve, quality: Curve, memory: Signal) -> Signal:
    """Filter `signal[tone, span, frame]`, going on from each tone's row of `memory`."""
    tones, spans = hertz.shape
    angle = 2 * np.pi / RATE * hertz
    damping, cosine = np.sin(angle) / (2 * quality), np.cos(angle)
    first, second = 2 * cosine / (1 + damping), (damping - 1) / (1 + damping)

    flat = np.concatenate((memory[:, :2], signal.reshape(tones, -1)), axis=1)
    pairs = flat[:, 1:] + flat[:, :-1]
    drive = np.add(pairs[:, 1:], pairs[:, :-1], out=signal.reshape(tones, -1))
    drive = drive.reshape(tones, spans, _RUNS, _RUN)

    echo = _impulse_response(first, second)
    gain = (1 - cosine) / (2 + 2 * damping)
    padded = np.zeros((tones, spans, 2 * _RUN - 1), np.float32)
    padded[..., _RUN - 1 :] = echo[..., :-1] * gain[..., None]
    triangle = np.lib.stride_tricks.sliding_window_view(padded, _RUN, axis=2)[:, :, ::-1]
    filtered = drive @ np.ascontiguousarray(triangle)

    # What the last frame but one, and the last, of a run add to each frame of the next.
    ringing = np.stack((second[..., None] * echo[..., :-1], echo[..., 1:]), axis=2)
    handed = _hand_over(filtered[..., -2:], ringing[..., -2:], memory)
    filtered += handed @ ringing.astype(np.float32)
    result: Signal = filtered.reshape(signal.shape)
    return result


def _impulse_response(first: Curve, second: Curve) -> Curve:
    """Of `y[n] = first * y[n - 1] + second * y[n - 2]`, whose poles must be complex."""
    pole = first / 2 + 1j * np.sqrt(-second - first * first / 4)
    powers = np.repeat(pole[..., None], _RUN + 1, axis=2).cumprod(axis=2)
    response: Curve = powers.imag / pole.imag[..., None]
    return response


def _hand_over(endings: Signal, carry: Curve, memory: Signal) -> Signal:
    """Return the two frames before each run, given how each run would end after silence.

    The runs of all spans are first chained side by side, so that no loop is long.
    """
    tones, spans = endings.shape[:2]
    # Each ending is row 0, plus rows 1 and 2 weighted by the two frames before its span.
    chain = np.zeros((_RUNS + 1, 3, 2, spans, tones))
    chain[1:, 0] = endings.transpose(2, 3, 1, 0)
    chain[0, 1, 0] = chain[0, 2, 1] = 1
    weights = np.ascontiguousarray(carry.transpose(2, 3, 1, 0))
    for earlier, later in pairwise(chain):
        later += earlier[:, :1] * weights[0] + earlier[:, 1:] * weights[1]
    frames = np.empty((2, spans + 1, tones))
    frames[:, 0] = memory[:, 2:].T
    # Then each span is chained to the one before, the two before that, and so on, doubling.
    whole, reach = chain[-1].copy(), 1
    while reach < spans:
        earlier, later = whole[:, :, :-reach], whole[:, :, reach:]
        joined = earlier[:, :1] * later[1] + earlier[:, 1:] * later[2]
        joined[0] += later[0]
        later[:], reach = joined, 2 * reach
    frames[:, 1:] = whole[0] + whole[1] * frames[0, 0] + whole[2] * frames[1, 0]
    handed = chain[:-1, 0] + chain[:-1, 1] * frames[0, :-1] + chain[:-1, 2] * frames[1, :-1]
    return handed.transpose(3, 2, 0, 1).astype(np.float32, order="C")
