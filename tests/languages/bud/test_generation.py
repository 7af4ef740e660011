"""Generation, against a model that makes every step the slow way."""

import re
from collections import Counter, defaultdict
from itertools import product
from math import prod, sqrt
from random import Random
from statistics import mean, pstdev

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.grammars import grammar
from tutti.languages.bud.generation.chance import shares
from tutti.languages.bud.generation.derivation import Derivation
from tutti.languages.bud.generation.generator import generate
from tutti.languages.bud.monoid import Monoid
from tutti.languages.bud.pattern import Rule, compose, pattern_of

SHAPES = ("partial", "full", "colored")
MONOIDS = (Monoid(), Monoid("cyclic", 3), Monoid("mul"), Monoid("mul-mod", 4), Monoid("max", 0))
HUGE = 10**12


def applied(state, chosen, monoid):
    """Apply the rules that are chosen by place, from right to left."""
    pattern, colours = state
    for place, rule in sorted(chosen, key=lambda pair: -pair[0]):
        pattern = compose(pattern, [rule.pattern], monoid, place)
        colours = colours[:place] + rule.inputs + colours[place + 1 :]
    return pattern, colours


def choices(shape, colours, rules):
    """List what one step may apply, each with its probability."""
    offers = [[(i, rule) for rule in rules if rule.output == c] for i, c in enumerate(colours)]
    if shape == "colored":
        places = ([(i, rule) for i, c in enumerate(colours) if c == rule.output] for rule in rules)
        return [(chosen, 1 / len(rules)) for chosen in places]
    if shape == "full":
        ways = prod(map(len, offers))
        return [(chosen, 1 / ways) for chosen in product(*offers)] or [([], 1)]
    return [
        ([pair] if pair else [], 1 / len(colours) / max(1, len(offer)))
        for offer in offers
        for pair in offer or [None]
    ] or [([], 1)]


def odds(shape, size, rules, monoid):
    states = {(pattern_of([(monoid.unit,)] * rules[0].pattern.multiplicity), ("a",)): 1}
    for _ in range(size):
        following = defaultdict(float)
        for state, chance in states.items():
            for chosen, share in choices(shape, state[1], rules):
                following[applied(state, chosen, monoid)] += chance * share
        states = following
    results = defaultdict(float)
    for (pattern, _), chance in states.items():
        results[pattern.voices] += chance
    return results


@st.composite
def grammars(draw):
    multiplicity, rules = draw(st.integers(1, 2)), []
    for output in ["a", *draw(st.lists(st.sampled_from("abc"), max_size=3))]:
        length = draw(st.sampled_from([0, 1, 1, 1, 2, 2]))
        voice = st.tuples(*[st.sampled_from([0, 1, 2, 1, 2, "*"])] * length)
        pattern = pattern_of([draw(voice) for _ in range(multiplicity)])
        inputs = draw(st.tuples(*[st.sampled_from("abc")] * pattern.arity))
        rules.append(Rule(output, pattern, inputs))
    return rules


@pytest.mark.parametrize("shape", SHAPES)
@given(rules=grammars(), monoid=st.sampled_from(MONOIDS), size=st.integers(0, 5))
def test_results_have_the_odds_of_the_definition(shape, rules, monoid, size):
    size = min(size, 3) if shape == "full" else size
    random, runs = Random(1), 200
    expected = odds(shape, size, rules, monoid)
    drawn = Counter(
        generate(shape, size, "a", rules, monoid, lambda: random).voices for _ in range(runs)
    )
    assert set(drawn) <= set(expected)
    for result, chance in expected.items():
        assert abs(drawn[result] - runs * chance) <= 5 * sqrt(runs * chance * abs(1 - chance)) + 3


def test_surplus_beats_shift_the_places_in_a_long_derivation():
    random, derivation = Random(2), Derivation(2, Monoid())
    growing = pattern_of([(1, 2, 0, "*"), (0, 3, -1, 1)])
    erasing = pattern_of([("*",), (5,)])
    inputs, beats = [0], [[0], [0]]
    for step in range(9000):
        pattern = erasing if step > 20 and random.random() < 0.3 else growing
        place = random.randrange(len(inputs))
        first = derivation.apply(pattern, inputs[place])
        inputs[place : place + 1] = range(first, first + pattern.arity)
        for degrees, voice in zip(beats, pattern.voices, strict=True):
            degrees[place : place + 1] = [degrees[place] + atom for atom in voice if atom != "*"]
    assert [
        [atom for atom in voice if atom != "*"] for voice in derivation.result().voices
    ] == beats


@pytest.mark.parametrize("draws", [300, 10**30])
def test_shares_are_multinomial(draws):
    random = Random(3)
    samples = [list(shares(random, draws, 3)) for _ in range(2000)]
    assert {sum(sample) for sample in samples} == {draws}
    for counts in zip(*samples, strict=True):
        deviations = [(3 * count - draws) / sqrt(2 * draws) for count in counts]
        assert abs(mean(deviations)) < 0.1 and abs(pstdev(deviations) - 1) < 0.1
        assert 900 < sum(count % 2 for count in counts) < 1100


def result(tutti, source):
    return re.search(
        r"x = \[.*\] ?(.*)", tutti.run("bud", f"{source}\nshow", "--seed", 1).ok().out
    )[1]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("rules", "value"),
    [
        (["1 2 | b b b"], "0"),
        (["1 2 | a z z"], "1 2"),
        (["1 2 | a b b", "0 | b b"], "1 2"),
        (["1 2 | a b b", "* | b"], "* *"),
        (["1 | a a"], str(HUGE)),
        (["1 ; -2 | a a", "1 ; -2 | a a"], f"{HUGE} ; {-2 * HUGE}"),
    ],
)
def test_a_huge_size_costs_nothing_if_nothing_grows(tutti, shape, rules, value):
    assert result(tutti, grammar(shape, HUGE, *rules)) == value


@pytest.mark.parametrize(
    ("monoid", "degree", "value"),
    [
        ("cyclic 7", 3, 3 * HUGE % 7),
        ("mul-mod 7", 3, pow(3, HUGE, 7)),
        ("mul", -1, 1),
        ("max 0", 4, 4),
    ],
)
def test_a_huge_size_under_each_monoid(tutti, monoid, degree, value):
    source = f"monoid {monoid}\n" + grammar("full", HUGE, f"{degree} | a a")
    assert result(tutti, source) == str(value)


def test_a_huge_size_around_a_cycle_of_colours(tutti):
    source = grammar("full", 2 * HUGE + 2, "0 5 | a b c", "1 | b c", "100 | c b")
    assert result(tutti, source) == f"{101 * HUGE + 1} {101 * HUGE + 105}"


def test_a_huge_size_is_shared_among_the_inputs(tutti):
    source = grammar("partial", HUGE, "0 0 0 | a b z b", "1 | b b")
    first, idle, last = map(int, result(tutti, source).split())
    assert idle == 0 and first != last and abs(first + last - 2 * HUGE / 3) < 10 * sqrt(HUGE)


def test_a_deep_derivation_whose_inputs_keep_shifting(tutti):
    source = grammar("full", 20_000, "0 0 | a b a", "1 | b b")
    assert result(tutti, source).split() == [*map(str, range(19_999, -1, -1)), "0"]


@pytest.mark.parametrize(
    ("shape", "size", "rules", "limit"),
    [
        ("full", 90, ["0 1 | a a a"], "notes or atoms"),
        *((shape, HUGE, ["0 * | a a"], "notes or atoms") for shape in SHAPES),
        ("partial", HUGE, ["0 1 2 | a a a z"], "notes or atoms"),
        ("partial", HUGE**2, ["0 1 | a a z"], "notes or atoms"),
        ("partial", HUGE, ["0 " * 40 + "| a" + " b" * 40, "0 1 2 | b b b b", "0 * | b z"], "atoms"),
        *((shape, HUGE, ["0 1 | a a b", "| b"], "rule instances") for shape in SHAPES),
        *((shape, HUGE, ["1 | a a", "2 | a b", "3 | b a"], "rule instances") for shape in SHAPES),
    ],
)
def test_limits(tutti, shape, size, rules, limit):
    tutti.run("bud", grammar(shape, size, *rules), "--seed", 1).refused("5 million", limit)


def test_a_power_is_refused_before_it_is_taken(tutti):
    tutti.run("bud", "monoid mul\n" + grammar("full", HUGE, "2 | a a")).refused("million digits")


@pytest.mark.parametrize(
    ("shape", "size", "opening"),
    [
        ("partial", 16, "0 * 3 6 * 3 * 6 9 * * 5 9 * 9 11 *"),
        ("full", 5, "0 2 3 * 2 6 * * 3 5 6 * * 5 9 * 9 * 11 15"),
        (
            "colored",
            12,
            "0 * 3 * 3 * 6 * 6 * 9 * 3 * 6 * 6 * 9 * 9 * 12 * 6 * 9 * 9 * 12 * 12 * 15 9",
        ),
    ],
)
def test_a_seed_gives_the_same_music_in_every_release(tutti, shape, size, opening):
    source = grammar(shape, size, "0 2 | a a b", "1 * | b a", "-1 3 | a b a")
    assert result(tutti, source).startswith(opening)
