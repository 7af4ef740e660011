"""Long chains, deep recursion, and the limits."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tutti.languages.tune import compiler, language

LONG = 5000
HUGE = "huge = letfun p(n) = if n == 0 then 10 else let x = p(n - 1) in x * x end in p(19) end\n"
CHAINS = {
    "join": ("(A, 1) | " * LONG + f"(A, 1) == repeat {LONG + 1} : (A, 1)", "True"),
    "sum": ("1 + " * LONG + "0", str(LONG)),
    "series": ("(" + "1; " * LONG + "2)", "2"),
    "else if": ("if false then 1 else " * LONG + "2", "2"),
    "minus": ("-" * LONG + "-3", "-3"),
    "not": ("!" * LONG + "true", "True"),
    "and": ("true && " * LONG + "false", "False"),
    "let": ("x = 0\n" + "let x = x + 1 in " * LONG + "x" + " end" * LONG, str(LONG)),
    "assign": ("x = 0\n" + "x := " * LONG + "1", "1"),
    "call": ("letfun f(x) = f in f" + "(1)" * LONG + " end", "<function f>"),
    "slice": ("(A, 1)" + "[0:1]" * LONG, "[(A, 1)]"),
}


@pytest.mark.parametrize("chain", CHAINS)
def test_a_chain_takes_no_room_from_calls(tutti, monkeypatch, chain):
    monkeypatch.setattr(language, "_FRAMES", 1000)
    source, printed = CHAINS[chain]
    assert tutti.run("tune", source).ok().out == printed + "\n"


def test_recursion_goes_as_deep_as_promised(tutti):
    source = f"letfun f(n) = if n == 1 then 1 else 1 + f(n - 1) in f({compiler.MAX_CALLS}) end"
    assert tutti.spawn("run", tutti.file("tune", source)).ok().out == f"{compiler.MAX_CALLS}\n"


@pytest.mark.parametrize("body", ["f(n)", "1 + f(n + 1)", "show f(n)"])
def test_endless_recursion_is_an_ordinary_error(tutti, body):
    path = tutti.file("tune", f"letfun f(n) = {body} in f(1) end")
    tutti.spawn("run", path).refused(":1:", "limit of depth")


@pytest.mark.parametrize(
    ("source", "limit"),
    [
        (f"repeat {10**12} : (A, 1)", "5 million notes"),
        ("(repeat 5000000 : (A, 1)) | (A, 1)", "5 million notes"),
        ("letfun f(t) = f(t | t) in f((A, 1)) end", "5 million notes"),
        ("letfun f(n) = f(n * n) in f(9) end", "million digits"),
        ("1" * 1_000_001, "million digits"),
        (HUGE + "(A, 1) / huge / huge", "million digits"),
        (HUGE + "(repeat 1000 : (A, 1)) * huge * huge", "million digits"),
        (HUGE + "repeat 100000 : (A, 1) / huge", "100 million digits"),
        (HUGE + "letfun f(t) = f(t | t[0:1] / 3) in f((A, 1) / huge) end", "limit of depth"),
        ("(" * 5000 + "1" + ")" * 5000, "200 deep"),
    ],
    ids=lambda text: text[-30:],
)
def test_limits(tutti, source, limit):
    tutti.run("tune", source).refused("program.tune:", limit)


PITCHES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]
INDEX = st.integers(-300, 300)
STEPS = st.one_of(
    st.tuples(st.just("join"), INDEX, INDEX),
    st.tuples(st.just("slice"), INDEX, st.integers(-40, 1000)),
    st.tuples(st.just("slice"), st.integers(0, 40), st.integers(-40, -1)),
    st.tuples(st.sampled_from(["repeat", "reverse", "move", "slow"]), st.integers(1, 5), INDEX),
)


@settings(max_examples=30)
@given(st.lists(STEPS, min_size=10, max_size=40))
def test_long_tunes_behave_as_lists(tutti, steps):
    lists = [[(n * 7 % 12, n) for n in range(size)] for size in (1, 3, 31, 70, 200)]

    def notes(model, separator):
        return separator.join(f"({PITCHES[pitch]}, {units})" for pitch, units in model)

    lines = [f"t{index} = {notes(model, '|')}" for index, model in enumerate(lists)]
    for kind, a, b in steps:
        last, model = f"t{len(lists) - 1}", lists[-1]
        left, right = a % len(lists), b % len(lists)
        text, model = {
            "join": (f"t{left} | {last} | t{right}", lists[left] + model + lists[right]),
            "slice": (f"{last}[{a}:{b}]", model[a:b]),
            "repeat": (f"repeat {a % 6} : {last}", model * (a % 6)),
            "reverse": (f"reverse {last}", model[::-1]),
            "move": (f"{last} + {b}", [((pitch + b) % 12, units) for pitch, units in model]),
            "slow": (f"{last} * 3 / {3 * a}", [(pitch, units * a) for pitch, units in model]),
        }[kind]
        lines.append(f"t{len(lists)} = show ({text})[0:1000]")
        lists.append(model[:1000])
    lines.append(f"t{len(lists) - 1} == t{len(lists) - 2}")
    expected = [*(f"[{notes(model, ',')}]" for model in lists[5:]), str(lists[-1] == lists[-2])]
    assert tutti.run("tune", "\n".join(lines)).ok().out.splitlines() == expected
