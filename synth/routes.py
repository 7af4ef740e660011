"""Put music on the channels and the output that a user has chosen for it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

from .arrange import Part, parts_of
from .score import Music, Score, Stream


class Route(NamedTuple):
    channels: tuple[int, ...]  # from 0; the voices take them in turn
    port: str | None = None  # None for the main output


def _on_route(score: Score, route: Route, insists: bool, order: dict[Part, int]) -> Score:
    voices = []
    for part, voice in parts_of(score):
        if insists or not voice.routed:
            channel = route.channels[order.setdefault(part, len(order)) % len(route.channels)]
            voice = voice._replace(channel=channel, routed=True, port=route.port)
        voices.append(voice)
    return score._replace(voices=tuple(voices))


class _Routed(NamedTuple):
    """A stream's `draw` on a route. Unlike a closure, it equals its like."""

    stream: Stream
    route: Route
    insists: bool

    def __call__(self) -> Iterator[Score]:
        order: dict[Part, int] = {}
        return (_on_route(score, self.route, self.insists, order) for score in self.stream.draw())


def with_route(music: Music, route: Route | None, *, insists: bool = True) -> Music:
    """Route every voice, or unless it `insists`, those that have no route yet."""
    if route is None:
        return music
    if isinstance(music, Score):
        return _on_route(music, route, insists, {})
    return music._replace(draw=cast(Callable[[], Iterator[Score]], _Routed(music, route, insists)))
