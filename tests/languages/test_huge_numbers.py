"""Exact arithmetic on numbers of any size agrees with Python's."""

import math
import operator
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tutti.languages.common.integers import gcd
from tutti.languages.vitry.runtime import numbers as arithmetic
from tutti.languages.vitry.runtime.values import exact


def numbers(*bits):
    sizes, seeds, signs = st.sampled_from(bits), st.integers(0, 3), st.sampled_from([1, -1])
    return st.builds(lambda n, seed, sign: sign * Random(seed).getrandbits(n), sizes, seeds, signs)


HUGE = numbers(0, 9, 70_000, 70_001, 74_100, 90_000)
TERMS = st.builds(operator.mul, numbers(0, 3, 8, 255, 600), numbers(3, 300))
RATIOS = st.builds(lambda above, below: exact(Fraction(above, below or 1)), TERMS, TERMS)


@given(HUGE, HUGE, numbers(5, 70_000), st.integers(-1, 1))
def test_gcd(a, b, factor, offset):
    assert gcd(a * factor, b * factor) == math.gcd(a * factor, b * factor)
    assert gcd(a, a + offset) == math.gcd(a, a + offset)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (arithmetic.add, operator.add),
        (arithmetic.subtract, operator.sub),
        (arithmetic.multiply, operator.mul),
        (arithmetic.divide, operator.truediv),
        (arithmetic.remainder, operator.mod),
    ],
)
@given(RATIOS, RATIOS.filter(bool), st.booleans())
def test_vitrys_results_are_in_lowest_terms(ours, theirs, a, b, twice):
    a = b if twice else a
    result, wanted = ours(a, b), exact(theirs(Fraction(a), b))
    assert (type(result), result.as_integer_ratio()) == (type(wanted), wanted.as_integer_ratio())


@pytest.mark.parametrize("source", ["1 / 0", "(1/2) / 0", "1 % 0", "(1/2) % 0", "(1 / 9^999) / 0"])
def test_vitry_does_not_divide_by_zero(tutti, source):
    tutti.run("vitry", source).refused("divides by zero")
