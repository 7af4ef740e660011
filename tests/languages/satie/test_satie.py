"""The language, by its verdicts. Unless a test gives a piece, a is C5 B4 C5 and b is C4 G3 C3."""

from pathlib import Path

import pytest

from tutti.languages.satie.includes import library_names

DUET = "DECLARE VOICES: a, b\n"
LIBRARY = "INCLUDE: stdlib.rules\n"


@pytest.mark.parametrize(
    "fact",
    [
        "true or false and false",
        "false => false => false",
        "not (false <=> false => true)",
        "1 < 2 = 3 < 4",
        "9 - 3 - 2 = 4 and 5 + 7 mod 4 = 8 and (0 - 1) mod 4 = 3 and 7 mod (0 - 4) = 0 - 1",
        "pitches-of a at 0T = 72P and start = 0t and end = 2t and a < b",
        "contour-of b at 1t = 7i down and diads-of(a, b) at 0t = 12i down",
        "contour-of b at 1t = 7i and contour-of b at 1t > 2i and contour-of b at 1t < 2i down",
        "contour-of b at 1t is 5i and contour-of b at 1t is-not 7i",
        "contour-of b at 1t is 19i down",
        "0i up = 0i down and 3i down = 3i and 5i down < 2i up and 2i - 5i = 3i",
        "flatten 14i down = 2i down and flatten interval-bt(74p, 60p) = 10i up",
        "17i down mod 12i = 5i down and 17i mod 5i down = 2i and 61p mod 12p = 1p",
        "4i + 60p = 64p and 60p - 4i down = 64p and 60p + (2i - 5i) = 57p and 60p - 2p = 58p",
        "pitches-of a at 0t + 100i = 172p and 0i up - contour-of a at 0t = 1i up",
        "up != down and [up] contains up and [[1, 2], [3]] at 1 at 0 = 3",
        "contour-of b contains 5i and not (contour-of b contains 5i up) and 55p in pitches-of b",
        "exists [v in [a, b], i in contour-of v] where i = 7i down",
        "(forall a in [1, 2], a < 3) and pitches-of a at 0t = 72p",
        "[forall x in [1], x = 1, false] at 0",
        "[true, pitches-of a at 9t = 0p, 1 mod 0 = 0] at 0",
    ],
)
def test_facts(check, fact):
    assert check(f"{DUET}REQUIRE: {fact}").ok().err == ""
    assert check(f"{DUET}DISALLOW: {fact}").status == 1


@pytest.mark.parametrize(
    ("rule", "instances", "held"),
    [
        ("pitches-of v at t = 72p", 6, 2),
        ("v = w or diads-of(v, w) at 0t = 0i", 4, 2),
        ("p + 12i = 84p", 6, 2),
        ("60p in [p, q]", 36, 11),
        ("n < 10", 256, 10),
        ("i <= 2i", 255, 5),
        ("x and d = up", 4, 1),
        ("contour-of a at t < 0i up", 2, 1),
        ("t = end => pitches-of a at (t - 1t) = 0p", 2, 1),
        ("[72p, 0p] at n in pitches-of a", 2, 1),
        ("forall u in [t, t + 1t], pitches-of a at u > 0p", 2, 2),
        ("[pitches-of a at t, pitches-of a at (t + 1t)] at 0 = 72p", 3, 2),
    ],
)
def test_instances(check, rule, instances, held):
    assert f" {held} of their {instances} instances" in check(f"{DUET}PREFER: {rule}").ok().out


def test_scope_is_lexical_and_functions_have_their_own_names(check):
    rules = """DEFINE: x = 1  DEFINE: x(n) = n + x  DEFINE: xs = [x]  DEFINE: x = 10
    DEFINE: hide(x Pitch, unused Boolean) = x + 4i   DEFINE: 2nd# = 2i
    DEFINE: within(s TimeSeries of Pitch, l List of List of Pitch) = forall p in s, p in (l at 0)
    DECLARE VOICES: a, b   DECLARE VOICES: top, low
    DISALLOW: x(x) = 11 and xs at 0 = 1 and hide(60p, true) + 2nd# = 66p and top = a
        and within(pitches-of top, [[71p, 72p]])"""
    assert check(rules).status == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("REQUIRE: 60p", "a rule needs a Boolean, but this is a Pitch"),
        ("REQUIRE: not p = 60p", "needs a Boolean"),
        ("REQUIRE: pitches-of a at t + 1t = 60p", "at (t + 1t)"),
        ("REQUIRE: pitches-of a at 0 = 60p", "`0t`"),
        ("REQUIRE: pitches-of a at (t + 1) = 60p", "`1t`"),
        ("REQUIRE: p >= C4", "INCLUDE: stdlib.rules"),
        ("REQUIRE: 4i - 60p = 0p", "`-` cannot take an Interval and a Pitch"),
        ("REQUIRE: a + b = a", "cannot take a Voice"),
        ("REQUIRE: true < false", "cannot take a Boolean"),
        ("REQUIRE: [1] = [1]", "cannot take a List of Integer"),
        ("REQUIRE: [1] in [[1]]", "cannot take a List of Integer"),
        ("REQUIRE: 12 is 0", "Pitch or Interval"),
        ("REQUIRE: x = y", "its type cannot be told"),
        ("REQUIRE: x in x", "`in` needs"),
        ("REQUIRE: xs at 0 = 60p", "it is a sequence"),
        ("REQUIRE: true => forall x in [1], true", "needs parentheses"),
        ("REQUIRE: 1 in []", "no empty lists"),
        ("REQUIRE: 1 = -1", "no unary minus"),
        ("REQUIRE: 1 == 1", "single `=`"),
        ("REQUIRE: 1 = ", "something is missing"),
        ("REQUIRE : true", "a statement starts with"),
        ("require: true", "REQUIRE:"),
        ("DEFINE: weight = 1", "reserved word"),
        ("DEFINE: f(x, y) = x > 60p", "the type of `y`"),
        ("DEFINE: f(s) = 60p in s", "the type of `s`"),
        ("DEFINE: f(x, x) = x > 0", "named twice"),
        ("DEFINE: f(v) = pitches-of v at t", "nothing is called `t`"),
        ("DEFINE: f(n Integer) = f(n)", "no function is called `f`"),
        ("DEFINE: f(x) = x + 4i  REQUIRE: f(60p) = 64p", "`f` needs an Interval"),
        ("DEFINE: f(x) = x > 0  REQUIRE: f(1, 2)", "takes 1 argument, not 2"),
        ("DEFINE: f(l List of Pitch) = true  REQUIRE: f(pitches-of a)", "a TimeSeries of Pitch"),
        ("DEFINE: x = pitches-of a at 3t", "the index 3 is out of range"),
        ("PREFER: weight 0, 3i + 4i up = 7i", "with a direction"),
        ("REQUIRE: false and 120p + 10i > 0p", "the pitch 130"),
        ("REQUIRE: 3 mod (n - 200) < 9999", "is zero"),
        ("REQUIRE: 3i mod interval-bt(0p, 5p) = 3i", "cannot be measured"),
        ("DECLARE KEY: 60p", "not supported"),
        ("DECLARE TIME UNIT TICKS: 4", "not supported"),
        ("DECLARE LENGTH: 0", "at least 1"),
        ("DECLARE LENGTH: 3  DECLARE LENGTH: 4", "already declared as 3"),
        ("DECLARE LENGTH: 4", "has 3 steps"),
        ("DECLARE VOICES: c", "already declared as 2"),
        ("DECLARE VOICES: c, c", "named twice"),
        ('INCLUDE: "stdlib.rules"', "no quotes"),
        ("INCLUDE: stdlib", "its ending"),
        ("INCLUDE: stdlbi.rules", "did you mean `stdlib.rules`"),
        ("INCLUDE: ./a.rules", "includes itself"),
    ],
)
def test_errors_have_a_place_and_a_cause(check, text, words):
    check(DUET + text).refused("a.rules:2:", words)


def test_an_included_file_is_sought_here_then_beside_then_in_the_library(check):
    Path("lib").mkdir()
    Path("lib/one.rules").write_text("INCLUDE:two.rules INCLUDE: three.rules;comment")
    Path("lib/two.rules").write_text("DEFINE: x = x + 1")
    Path("two.rules").write_text("DEFINE: x = x + 10")
    Path("lib/three.rules").write_text("DEFINE: x = x + 100  INCLUDE: ../far/stdint.rules")
    rules = "DEFINE: x = 0  INCLUDE: lib/one.rules  INCLUDE: lib/one.rules\n"
    assert check(rules + "REQUIRE: x = 220 and iv_oct = 12i").ok().err == ""


@pytest.mark.parametrize("name", [name for name in library_names() if name.startswith("std")])
def test_each_library_file_works_alone(check, name):
    check(f"INCLUDE: {name}").ok()


def test_the_library(check):
    facts = """C4 = 60p and A0 = 21p and G9 = 127p and Bb3 = A#3 and note_classes at 6 = Gb
    and iv_step at 0 = 2i and isConsonant(19i) and isDissonantP(C4, D5) and isConsonantP(G4, C4)
    and isDiatonic(D, sc_dorian, B2) and not isDiatonic(E, sc_phyrgian, F#)
    and isScaleDegree(G4, sc_major, 7, 54p) and getScaleDegree(B, sc_minor, 3) = 14p
    and isInChord(G, ch_dom7, F2) and ch_all at 8 at 3 = 10i and ch_sevenths at 5 at 1 = 3i
    and isContraryMotion(a, b, 0t) and isObliqueMotion(a, b, 1t) and not isParallelMotion(a, b, 1t)
    and isParallelMotion(a, b, 2t) and not isSimilarMotion(a, b, 2t)
    and isSimilarMotion(a, b, 3t)"""
    piece = [60, 62, 62, 64, 65], [55, 53, 53, 55, 60]
    assert check(f"{LIBRARY}{DUET}REQUIRE: {facts}", *piece).ok().err == ""


@pytest.mark.parametrize(
    ("rules", "hint"),
    [
        ("DECLARE VOICES: soprano, bass REQUIRE: pitches-of sopran at t > 0p", "`soprano`"),
        ("REQUIRE: pitches-of v at edn > 0p", "`end`"),
        ("REQUIRE: ture or true", "`true`"),
        (f"{LIBRARY}REQUIRE: c4 >= 0p", "`C4`"),
        (f"{LIBRARY}REQUIRE: Fb >= 0p", "no such name"),
        ("REQUIRE: C4 > 0p", "INCLUDE: stdlib.rules"),
        ("REQUIRE: pitches-of top at t > 0p  DECLARE VOICES: top, low", "further on"),
        ("REQUIRE: t = end => contour-of v at (t + 2t) = 0i", "every instance is dropped"),
    ],
)
def test_slips_are_warned_of(check, rules, hint):
    result = check(rules).ok()
    assert result.err.count("warning:") == 1 and hint in result.err


def test_ordinary_free_variables_draw_no_warning(check):
    rule = "diads-of(a, voice) at time = step or ANY_PITCH = 0p or contour-of v1 at t = b or true"
    assert check(f"{LIBRARY}REQUIRE: {rule}", [60, 62]).ok().err == ""


def doubling(first, step, times):
    return first + "".join(step.format(n + 1, n) for n in range(times))


@pytest.mark.parametrize(
    ("rules", "limit"),
    [
        ("DECLARE LENGTH: 1000000000", "5 million notes"),
        ("REQUIRE: i + j + k > 0", "5 million rule instances"),
        ("DEFINE: s = [1, 2] REQUIRE: " + "forall x in s, " * 60 + "true", "5 million rule"),
        ("REQUIRE: " + "forall x in [1], " * 5000 + "true", "200 deep"),
        ("REQUIRE: " + "(" * 5000 + "true" + ")" * 5000, "200 deep"),
        (doubling("DEFINE: x0 = 1 ", "DEFINE: x{} = [x{}] ", 5000), "200 deep"),
        ("REQUIRE: 1 < " + "9" * 1_000_100, "million digits"),
        (
            doubling("DEFINE: f0(x) = x + x + 1 ", "DEFINE: f{0}(x) = f{1}(f{1}(x)) ", 60)
            + "REQUIRE: f60(1) > 0",
            "calls in one rule instance",
        ),
    ],
    ids=lambda text: text[:25],
)
def test_limits(check, rules, limit):
    check(rules).refused(limit)


def test_includes_that_double_are_refused(check):
    Path("0.rules").write_text("DEFINE: x = 1")
    for n in range(60):
        Path(f"{n + 1}.rules").write_text(f"INCLUDE: {n}.rules\n" * 2)
    check("INCLUDE: 60.rules").refused("10 MB")


def test_long_flat_programs_are_checked_explained_and_solved(check, tutti):
    rules = "\n".join(
        [
            "DECLARE VOICES: a  DECLARE LENGTH: 2  DEFINE: x = pitches-of a at 0t",
            doubling("DEFINE: f0(n Pitch) = n ", "DEFINE: f{}(n) = f{}(n) ", 3000),
            "REQUIRE: f3000(x)" + " + 1i" * 3000 + " = 3061p",
            "REQUIRE: " + "x > 0p => " * 3000 + "not " * 3000 + "(contour-of a at 0t = 1i up)",
        ]
    )
    assert "a C4" in check(rules, [60, 60]).out
    assert tutti.pitches("satie", rules) == [61, 62]
