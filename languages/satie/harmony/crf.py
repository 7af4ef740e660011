"""Fit a linear-chain conditional random field. Only training needs this, and numpy with it."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Features = list[list[str]]  # for each candidate, or each pair of candidates

_ROUNDS = 70
_RATE = 0.12
_RIDGE, _LASSO = 10.0, 0.3


class Step(NamedTuple):
    features: Features
    right: list[bool]  # the candidates that agree with what is known of the answer
    link: Hashable  # to the step before


class _Table:
    """The features of an array's cells, as the numbers of their weights."""

    def __init__(self, shape: tuple[int, ...], numbers: dict[str, int]) -> None:
        self._shape, self._numbers = shape, numbers
        self._parts: list[tuple[NDArray[np.intp], NDArray[np.intp]]] = []

    def add(self, cells: Sequence[int], features: Features) -> None:
        numbers = self._numbers
        found = [[numbers.setdefault(name, len(numbers)) for name in each] for each in features]
        self._parts.append((np.repeat(cells, len(found[0])), np.array(found).ravel()))

    def close(self) -> None:
        self._cells, self._features = map(np.concatenate, zip(*self._parts, strict=True))
        self._used = np.bincount(self._cells, minlength=int(np.prod(self._shape))) > 0

    def potentials(self, weights: Floats) -> Floats:
        sums = np.bincount(self._cells, weights[self._features], len(self._used))
        return (np.exp(sums) * self._used).astype(np.float32).reshape(self._shape)

    def gradient(self, counts: Floats) -> Floats:
        sums = np.bincount(self._features, counts.ravel()[self._cells], len(self._numbers))
        return sums.astype(np.float32)


def fit(
    chains: Sequence[Sequence[Step]], link_features: Callable[..., list[Features]]
) -> dict[str, float]:
    """Return the weights that make the right candidates likeliest, keeping most of them at 0."""
    chains = sorted(chains, key=len, reverse=True)
    columns = [[c[at] for c in chains if at < len(c)] for at in range(len(chains[0]))]
    steps = [step for column in columns for step in column]
    width = max(len(step.right) for step in steps)
    kinds = {link: n for n, link in enumerate(dict.fromkeys(s.link for s in steps[len(chains) :]))}
    numbers: dict[str, int] = {}
    singles = _Table((len(steps), width), numbers)
    pairs = _Table((len(kinds), width, width), numbers)
    right = np.zeros((len(steps), width), np.float32)
    for n, step in enumerate(steps):
        singles.add(range(n * width, n * width + len(step.right)), step.features)
        right[n, : len(step.right)] = step.right
    for link, n in kinds.items():
        for row, features in enumerate(link_features(link), n * width):
            pairs.add(range(row * width, row * width + len(features)), features)
    singles.close()
    pairs.close()
    links = np.array([kinds.get(step.link, 0) for step in steps])
    heights = [len(column) for column in columns]

    weights, mean, square = np.zeros((3, len(numbers)), np.float32)
    for round_ in range(1, _ROUNDS + 1):
        single, pair = singles.potentials(weights), pairs.potentials(weights)
        expected = _counts(single, pair, links, heights)
        observed = _counts(single * right, pair, links, heights)
        slope = singles.gradient(expected[0] - observed[0]) + _RIDGE * weights
        slope += pairs.gradient(expected[1] - observed[1])
        # Adam, and then a shrinking towards zero by as much as the lasso asks.
        mean += 0.2 * (slope - mean)
        square += 0.05 * (slope**2 - square)
        pace = _RATE * (1 - round_ / _ROUNDS / 1.1) / (np.sqrt(square / (1 - 0.95**round_)) + 1)
        weights -= pace * mean / (1 - 0.8**round_)
        weights = np.sign(weights) * np.maximum(np.abs(weights) - pace * _LASSO, 0)
    return {name: float(weights[number]) for name, number in numbers.items() if weights[number]}


def _counts(
    single: Floats, pair: Floats, links: NDArray[np.intp], heights: list[int]
) -> tuple[Floats, Floats]:
    """Return how often each candidate and each pair is expected, by the forward-backward method.

    The rows hold every chain's first step, then every second step, and so on.
    """
    starts = np.cumsum([0, *heights])
    spans = [
        (slice(before, before + height), slice(start, start + height))
        for before, start, height in zip(starts, starts[1:], heights[1:], strict=False)
    ]
    forward, backward = single / single.sum(1, keepdims=True), np.ones_like(single)
    behind, ahead = np.zeros((2, *single.shape), np.float32)
    for before, now in spans:
        reached = (forward[before, None] @ pair[links[now]])[:, 0] * single[now]
        total = reached.sum(1, keepdims=True)
        forward[now], ahead[now], behind[now] = (
            reached / total,
            single[now] / total,
            forward[before],
        )
    for before, now in reversed(spans):
        ahead[now] *= backward[now]
        backward[before] = (pair[links[now]] @ ahead[now, :, None])[..., 0]
    order = np.argsort(links, kind="stable")
    groups = np.split(order, np.searchsorted(links[order], range(1, len(pair))))
    return forward * backward, pair * np.array([behind[rows].T @ ahead[rows] for rows in groups])
