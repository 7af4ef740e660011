"""Deep recursion, long programs and the limits."""

import threading

import pytest

from tutti.shell import Session
from tutti.synth.errors import TuttiError

DEEP = "f n = if n == 0 then 0 else 1 + {}\nf 10000"
ENDLESS = [
    "f n = 1 + f n\nf 0",
    "f n = head (map f [n])\nf 0",
    "f n = sortBy (fn (a b) f n) [1, 2]\nf 0",
    "f n = {[f n]}\nf 0",
    "f n = n : f\nf 0",
    "t = [t]\nt",
    "f n = [f n]\nf 0 == f 0",
    "f n = [f n]\nf 0 < f 0",
    "m = score (fn (bpm) perform bpm m)\nevents m",
    'm = score (fn (bpm) writeMidi "a.mid" m)\nevents m',
]


@pytest.mark.parametrize(
    "call", ["f (n - 1)", "sum (map f [n - 1])", "(match n (m : nat = let (k = (f $ m - 1)) k))"]
)
def test_recursion_reaches_ten_thousand(tutti, call):
    assert tutti.run("vitry", DEEP.format(call)).ok().out == "10000\n"


@pytest.mark.parametrize("call", ["f (n - 1)", "f $ n - 1", "false || f (n - 1)", "recur (n - 1)"])
def test_tail_calls_use_no_stack(tutti, call):
    source = f"f n = match n\n  0 = true\n  _ = {call}\nf 130000"
    assert tutti.run("vitry", source).ok().out == "true\n"


@pytest.mark.parametrize("source", ENDLESS)
def test_endless_recursion_is_an_error(tutti, source):
    tutti.run("vitry", source).refused("program.vitry:", "too deep")


def test_endless_recursion_is_an_error_on_the_drawing_thread():
    faults = []

    def draw():
        with pytest.raises(TuttiError) as fault:
            list(stream.draw())
        faults.append(fault.value.message)

    with Session(port="none", language="vitry") as session:
        session.run("f n = head (map f [n])\ntune = times 3000 c4 >> f 0")
        stream = session.phrase("tune")
    thread = threading.Thread(target=draw)
    thread.start()
    thread.join()
    assert faults == ["this recursion is too deep"]


@pytest.mark.parametrize("wrap", ["(x, 1)", "[x]", "p x", "{x}", "fn x", "x -> 1"])
def test_long_chains_are_made_hashed_and_freed(tutti, wrap):
    source = f"length {{iter (fn (x) {wrap}) 100000 0}}"
    assert tutti.run("vitry", source).ok().out == "1\n"


@pytest.mark.parametrize(
    "source",
    [
        " + ".join(["1"] * 5000),
        "4 * duration (" + " >> ".join(["c4"] * 5000) + ")",
        "length (notes (" + " <> ".join(["c4"] * 5000) + "))",
        "4 * duration (foldl (>>) silence (repeat c4 5000))",
        "length (foldl (flip append) [] (0 .. 5000))",
        "x0 = 0\n" + "".join(f"x{n + 1} = x{n} + 1\n" for n in range(5000)) + "x5000",
        "do\n  0\n" + "  _ + 1\n" * 5000,
    ],
    ids=range(7),
)
def test_long_flat_programs(tutti, source):
    assert tutti.run("vitry", source).ok().out == "5000\n"


@pytest.mark.parametrize(
    ("source", "limit"),
    [
        ("9 ^ (9 ^ 12)", "million digits"),
        ("iter (fn (x) x * x) 60 (2/3 - 1/6)", "million digits"),
        ('iter (fn (s) s ++ s) 60 "a"', "10 MB"),
        ("length (iter (fn (xs) xs ++ xs) 60 [1])", "5 million"),
        ("reverse (map succ (0 .. 10 ^ 12))", "5 million"),
        ("retro (c4 >> up 1 (forever c4) <> c3)", "500,000 events"),
        ("chord (cycle [c4])", "100,000 parts"),
        ("forever silence", "no event"),
        ("forever c4", "3600 seconds"),
        ("note 10000 c4", "3600 seconds"),
        ("lilypond (forever (rest 0))", "100,000 events"),
    ],
)
def test_a_limit(tutti, source, limit):
    tutti.render("vitry", source).refused(limit)
