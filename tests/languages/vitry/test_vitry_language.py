"""Vitry's syntax and evaluation, through `tutti run`."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

VALUES = {
    "1..4, 440Hz, 2e, 1.5e2, 32e4i, [1,-2]": "([1, 2, 3], 440 Hz, 2 2.718281828459045, 150.0, "
    "320000i, [1, -2])",
    r'["\101\u00e9\'", "\ud83c\udfb5"]': '["Aé\'", "\U0001f3b5"]',
    '\u201ccurly\u201d ++ " \u201ca\u2013b\u201d"': "curly \u201ca\u2013b\u201d",
    "#| a\nb |# 1 ; c": "1",
    "1e7, 9999999.0, 0.00099, -1.5e-7, 0.0": "(1.0E7, 9999999.0, 9.9E-4, -1.5E-7, 0.0)",
    "2i ^ 2, -2i, 1e10 + 1e-5i": "(-4 + 0i, -2i, 1.0E10 + 1.0E-5i)",
    "4 ^ (1/2), (2/3) ^ -2": "(2.0, 9/4)",
    "1/2 sec, -3 sec, f (3 sec), 1 2, min, foldl min 9 [3]": "((1/2) Hz, (-3) sec, f (3 sec), 1 2, "
    "60 sec, 3)",
    "(1 | 2) & nat, (a -> b) -> c, a -> b -> c, a | (b | c)": "((1 | 2) & nat, (a -> b) -> c, "
    "a -> b -> c, a | b | c)",
    "(|) = p\n(<>) = q\n1 | 2 <> 3, 1 <> 2 | 3": "(q (p 1 2) 3, q 1 (p 2 3))",
    "- 2 + 3, -2 ^ 2, 2 * -3, 2 ^ 3 ^ 2, (/ 2) 5, (,) 1 2": "(1, -4, -6, 64, 2/5, (1, 2))",
    'a | b == b | a, {1, 2} == {2, 1.0}, "a" == ["a"], () == [], id == id, c4 >> c4 == c4 >> c4': (
        "(true, true, false, false, true, false)"
    ),
    "{[1], [1.0], (1, 2), {1, 2}, {2, 1}, 1 sec, 1000 ms}": "{[1], (1, 2), {1, 2}, 1 sec}",
    '(1, 2) < (1, 3), [] < [1], "a" < "b", 1 ms < 1 sec': "(true, true, true, true)",
    "x = 1\n  + 2\n-1\nx": "3",
    "f x =\n  x + 1\nf\n  2": "3",
    "if 1 < 2\n  a\n  b": "a",
    "if true then\n    a\n  else\n    b": "a",
    "if false 1 -1": "-1",
    "(fn x x) 1, (fn [] 1) [], (fn [a b] b) (p 2), (fn (~x) 1) (1 / 0)": "(x x, 1, 2, 1)",
    "let r = (succ 1) succ r": "3",
    "let f = fn (x) x + 1 g = 2 f g": "3",
    "let a = f 1\n    f x = x + k\n    k = 2\n  a": "3",
    "let c = d\n    d = c\n  c, d": "(c, c)",
    'let (x = print "run") 1': "run\n1",
    "loop (a, b) = (0, 1)\n     n = a + 10\n  if n == 0 then a else recur (b, a + b) (n - 1)": "55",
    "f ~x n = if n == 0 then ok else recur (1 / 0) (n - 1)\nf 1 3": "ok",
    "do\n  f n = if n == 0 then 1 else n * f (n - 1)\n  let x = 3\n  f x": "6",
    "do ((print 1) (print 2))": "1\n2",
    "do\n  x = 1\n  f y = x\n  x = 2\n  (f 0, x)": "(1, 2)",
    'f (h, t) = t\ng [a, b] = b\nf "abc", g "xy"': '("bc", "y")',
    "f (-1/2) = half\nf _ = other\nf (-0.5), f 1": "(half, other)",
    "n : float = 3\nn": "3.0",
    "`[] = fn (x) box x\n[], [1], [1, 2]": "(box (), box 1, box (1, 2))",
    "[1 .. 3], [(1 .. 3)], {1 .. 3}": "([1, 2], [[1, 2]], {[1, 2]})",
    "unused = 1 +++ A.b\n1": "1",
    '[] : (), "ab" : [char], [1, a] : [nat, symbol], id : a -> b, nat & x : int, key 1 : key nat': (
        "(true, true, true, true, true, true)"
    ),
    'typeOf "a", typeOf (-1), typeOf true, typeOf Hz, typeOf nat, typeOf c4, typeOf silence': (
        "(string, int, bool, Hz, type, term, music)"
    ),
    'imply string -> nat = length\nf n:nat = n\nf s:symbol = s\nf "abc", f x': "(3, x)",
    "hit = up 2 c4\nimplicit bool -> music = const hit\nnotes hit == notes true": "true",
    "module A\n  print 1\n2": "2",
    "in A\n  x = 1\nin B\n  x = 2\n  print 0\nimport A, B\nx, A.x": "(2, 1)",
    'real, wholes, inTurn, level, read "pi"': "(real, wholes, inTurn, level, pi)",
    'occurs ", 999, ...]" (show (arith 1 0))': "true",
}
PRELUDE = {
    'take 2 "abc", drop 1 "abc", init "ab", substr 1 2 "abcd", remove 0 "ab", sort "ba"': (
        '("ab", "bc", "a", "bc", "b", "ab")'
    ),
    'filter (== "a") "aba", dropWhile (== "a") "ab", concat "a" "b", "a" ++ [1]': (
        '("b", "b", "ab", ["a", 1])'
    ),
    "take 3 (foldr prepend [] (arith 1 0)), take 3 (concat (cycle [[1], []]))": (
        "([0, 1, 2], [1, 1, 1])"
    ),
    "take 2 (scanl (+) 0 [1, 1 / 0]), take 1 (interp 0 [1, 1 / 0]), zip [] [1 / 0]": (
        "([0, 1], [1], [])"
    ),
    "interl [1, 2, 3] [4, 5], unzip [(1, 2)], update 1 9 [1, 2], append 2 {1}": (
        "([1, 4, 2, 5], ([1], [2]), [1, 9], [1, 2])"
    ),
    "take 2 (unfold (fn (s) (s, 2 * s)) 3), head (partition 2 (arith 1 0)), last [1, 2]": (
        "([3, 6], [0, 1], 2)"
    ),
    "sortBy (fn (a b) compare (fst a) (fst b)) [(1, x), (0, y), (1, a)], sort [[2], [1, 3]]": (
        "([(0, y), (1, x), (1, a)], [[1, 3], [2]])"
    ),
    "any isOdd (arith 1 0), all isEven (arith 1 0), contains 3 (arith 1 0), lookup 1 []": (
        "(true, false, true, ())"
    ),
    "sum [], product [], sum (1 sec) (2 sec), mean 1 2, intersection [3, 1] {1, 3}": (
        "(0, 1, 3 sec, 3/2, {3, 1})"
    ),
    "round (-1/2), round 0.49999999999999994, 7.5 % -2, lcm 4 6, signum (-2.5), log 1000": (
        "(0, 0, -0.5, 12, -1, 3.0)"
    ),
    'join ", " [1, "a", ["b"]], sort (shuffle (0 .. 5)), pick [1], random 1': (
        '("1, a, [\\"b\\"]", [0, 1, 2, 3, 4], 1, 0)'
    ),
}
ERRORS = {
    "x = 1\nx + lenght [1]": ("2:3", "`lenght` is unbound", "`length`"),
    "tune = [c4, d44]\nnotes tune": ("1:13", "is not music", "`d4`"),
    "f x = note x c4\nf 0": ("1:7", "`note` needs"),
    "print 1\n(1 +)": ("2:4", "missing after `+`"),
    "if true then 1": ("`else` is missing",),
    "[1, , 2]": ("before this comma",),
    '"a\\qb"': ("1:3", "not an escape"),
    "#| open": ("never closed",),
    "f (x = 1)": ("this is a binding",),
    "(x = 1)": ("this is a binding",),
    "x = 1 y = 2": ("second `=`",),
    "1 + (let x = 1)": ("has no body",),
    "f x = 1\nf x y = 2": ("2:1", "2 parameters"),
    "f x = 1\nf = 2": ("bound twice",),
    "f x x = 1": ("bound twice",),
    "f 1/2 = 1": ("among parameters",),
    "(,) a b = 1": ("cannot be bound",),
    "do\n  import A": ("declares something",),
    "infix left 13 (+)": ("not a fixity",),
    "1 +++ 2": ("operator `+++` is unbound",),
    "A.b": ("`A.b` is unbound",),
    "f 0 = 1\nf 1 = 1\nf 2": ("3:1", "no clause of `f`"),
    "implicit bool -> nat = const 1\nmatch true (n : nat = n)": ("no arm",),
    "(a, b) = 3\na": ("does not match",),
    "let (a = b + 1) (b = a + 1) 0": ("needs itself",),
    "xs = delay xs\nhead xs": ("needs itself",),
    "recur 1": ("not inside",),
    "f x = x\ng n = true && f n\ng 5": ("2:12", "`true` or `false`"),
    '"a" 1': ("not a function",),
    "1e308 * 10": ("too large",),
    "10 ^ 400 + 0.5": ("too large",),
    "0.0 ^ -1": ("divides by zero",),
    "ln 0": ("not defined",),
    "sec * sec": ("no such unit",),
    '1 < "a"': ("no order",),
    'read "1 * 2"': ("unbound",),
    "take (-1) []": ("from 0 up",),
    "in A\n  import B\nin B\n  import A": ("cycle",),
    'error ("no " ++ "way")': ("1:1", "no way"),
}


@pytest.mark.parametrize(("source", "shown"), (VALUES | PRELUDE).items())
def test_a_value(tutti, source, shown):
    assert tutti.run("vitry", source).ok().out == f"{shown}\n"


@pytest.mark.parametrize(("source", "words"), ERRORS.items())
def test_an_error(tutti, source, words):
    assert tutti.run("vitry", source).refused("program.vitry:", *words).out == ""


def test_files_are_imported_once_with_their_fixities_and_conversions(tutti):
    Path("Lib").mkdir()
    Path("Lib/Base.vitry").write_text('hidden = 1\nshared = do (print "once") (2)')
    Path("Lib/Ops.vitry").write_text(
        "import Base\ninfix right 9 (~~)\n(~~) a b = a - b\ntwo = shared\n"
        "implicit bool -> nat = const 7\nmain = print 0"
    )
    source = (
        "import Lib.Ops\n       Lib.Base as B\n"
        "f n:nat = n\n5 ~~ 3 ~~ 1, two + B.shared, f true, hidden"
    )
    assert tutti.run("vitry", source).ok().out == "once\n(3, 4, 7, hidden)\n"


def test_a_cycle_of_files_is_refused(tutti):
    Path("A.vitry").write_text("import B")
    Path("B.vitry").write_text("import A")
    tutti.run("vitry", "import A").refused("B.vitry:1:8", "cycle")


def test_files_are_written_and_read(tutti):
    source = 'writeFile "é.txt" "a\\nü"\nlength (readFile "é.txt")'
    assert tutti.run("vitry", source).ok().out == "3\n"
    tutti.run("vitry", 'readFile "none"').refused("1:1", "no such file")


def test_prompt_prints_and_reads_lines(tutti):
    program = tutti.file("vitry", 'prompt "Name?", prompt "More?"')
    assert tutti.spawn("run", program, stdin="Ada\n").ok().out == 'Name?\nMore?\n("Ada", "")\n'


def test_a_script_that_is_played_prints_what_is_not_music(tutti):
    program = tutti.file("vitry", "#!/usr/bin/env tutti\n[1, 2]")
    assert tutti("play", program, "--port", "none").ok().out == "[1, 2]\n"


LITERALS = st.recursive(
    st.integers().map(str)
    | st.fractions().map(str)
    | st.floats(allow_nan=False, allow_infinity=False).map(repr)
    | st.sampled_from(['"a\\n\\""', "x", "()", "2 sec", "1.5 - 2i", "p 1 (-2)"]),
    lambda inner: st.builds(
        lambda pair, parts: pair[0] + ", ".join(parts) + pair[1],
        st.sampled_from(["[]", "{}", "()"]),
        st.lists(inner, max_size=3),
    ),
)


@given(LITERALS)
def test_what_is_shown_reads_back(tutti, literal):
    assert tutti.run("vitry", f"v = [{literal}]\nread (show v) == v").ok().out == "true\n"
