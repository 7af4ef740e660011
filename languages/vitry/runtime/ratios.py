"""Arithmetic on exact numbers. Unlike `Fraction`'s, it is quick on small ones, such as musical
times, and can be interrupted on huge ones.
"""

from fractions import Fraction
from numbers import Rational
from typing import NamedTuple, cast

from ....synth.limits import check_bits
from ...common.integers import gcd, reduced_product

Exact = int | Fraction

_SMALL = 1 << 256


@Rational.register
class _LowestTerms(NamedTuple):
    """What `Fraction` copies, where it would reduce a pair of integers again."""

    numerator: int
    denominator: int


def _huge(above: int, below: int) -> Exact:
    """Return a number that is in lowest terms."""
    check_bits(max(above.bit_length(), below.bit_length()))
    return above if below == 1 else Fraction(cast(Rational, _LowestTerms(above, below)))


def _small(above: int, below: int) -> Exact:
    return Fraction(above, below) if above % below else above // below


def add(a: Exact, b: Exact) -> Exact:
    (above, below), (other, under) = a.as_integer_ratio(), b.as_integer_ratio()
    if below < _SMALL and under < _SMALL:
        return _small(above * under + other * below, below * under)
    shared = gcd(below, under)
    total = above * (under // shared) + other * (below // shared)
    common = gcd(total, shared)
    return _huge(total // common, below // shared * (under // common))


def multiply(a: Exact, b: Exact) -> Exact:
    (above, below), (other, under) = a.as_integer_ratio(), b.as_integer_ratio()
    if abs(above) + abs(other) + below + under < _SMALL:
        return _small(above * other, below * under)
    return _huge(*reduced_product(above, below, other, under))


def divide(a: Exact, b: Exact) -> Exact:
    if not b:
        raise ZeroDivisionError
    if type(a) is int and type(b) is int and -_SMALL < b < _SMALL:
        return _small(a, b)
    above, below = b.as_integer_ratio()
    return multiply(a, _huge(below, above) if above > 0 else _huge(-below, -above))


def remainder(a: Exact, b: Exact) -> Exact:
    if type(a) is int and type(b) is int:
        return a % b
    (above, below), (other, under) = a.as_integer_ratio(), b.as_integer_ratio()
    return divide(above * under % (other * below), below * under)
