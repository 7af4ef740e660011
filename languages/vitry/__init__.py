"""Vitry: a functional language with lazy lists, and a library for composing that is written in it.

Text goes through `lexer` and `parser` to flat runs, which `reader` shapes into a `tree`. `compile`
makes closures of it, `runtime` is what they work on, and `music` turns their values into Scores.

Programs recurse far deeper than the C stack allows, so evaluation only ever goes from Python
function straight to Python function. Nothing that may run Vitry code is called from a generator,
from a special method, with `*arguments`, or by `map`, `sorted` and their like.
"""
