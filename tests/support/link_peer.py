"""A Link peer from aalink, which is not the binding that tutti uses."""

import asyncio
from contextlib import closing, contextmanager
from time import perf_counter

from tests.support.network import is_isolated


@contextmanager
def link_peer(tempo):
    from aalink import Link

    assert is_isolated(), "Link would announce itself on a real network"
    with closing(asyncio.new_event_loop()) as loop:
        peer = Link(tempo, loop)
        peer.quantum, peer.enabled = 4, True
        try:
            yield peer
        finally:
            peer.enabled = False


def sighting(peer):
    """Return a time on `perf_counter` and the peer's beat then: the closest pair of several."""
    pairs = ((perf_counter(), peer.beat, perf_counter()) for _ in range(9))
    before, beat, after = min(pairs, key=lambda pair: pair[2] - pair[0])
    return (before + after) / 2, beat
